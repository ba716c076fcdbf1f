"""The numbers of a column: volumes, counts, lot sizes and unit loads."""

from collections.abc import Callable, Iterable, Sequence
from itertools import islice

import numpy as np

from cfp.core.arrays import FloatArray
from cfp.core.errors import InputError
from cfp.core.plant.plant import MIN_UNIT_LOAD
from cfp.io.grid import Grid
from cfp.io.tables.listing import Listing, remembered
from cfp.io.tables.values import decimal_mark, is_missing, number, refuse_errors

HOW_TO_SKIP = "--volume-column none ignores volumes"
MARKS = {"point": ".", "comma": ",", None: None}


def decimal_of(
    grid: Grid, said: str | None, own: Iterable[str], others: Iterable[str] = ()
) -> str | None:
    """The decimal mark that is said, or else that which `own` or `others` numbers show."""
    # Where commas part the cells, decimals are written with a point.
    usual = "." if grid.delimiter == "," else None
    return MARKS[said] or decimal_mark(own) or decimal_mark(islice(others, 5000)) or usual


@remembered
def amounts_of(listing: Listing, column: int, decimal: str | None, noun: str) -> FloatArray:
    """By row; NaN where it has none."""
    texts, codes = listing.typed_codes(column)

    def place(code: int) -> str:
        return listing.place(int((codes == code).argmax()), column)

    found: FloatArray = amounts(texts, decimal_of(listing.grid, decimal, texts), noun, place)[codes]
    return found


def unit_loads_of(listing: Listing, column: int, decimal: str | None) -> FloatArray:
    """By row; NaN where it has none, or the 0 that exports write for none."""
    loads = amounts_of(listing, column, decimal, "a unit load")
    for index in np.flatnonzero((loads > 1e12) | ((loads > 0) & (loads < MIN_UNIT_LOAD)))[:1]:
        raise InputError(
            f"{listing.place(index, column)}: a unit load must be from {MIN_UNIT_LOAD:g} to 1e12"
        )
    return np.where(loads > 0, loads, np.nan)


def sums_of(listing: Listing, columns: Sequence[int], decimal: str | None, noun: str) -> FloatArray:
    """By row; NaN where all the columns are blank."""
    each = [amounts_of(listing, column, decimal, noun) for column in columns]
    if len(each) == 1:
        return each[0]
    return np.where(np.isnan(each).all(axis=0), np.nan, np.nansum(each, axis=0))


def amounts(
    texts: Sequence[str], decimal: str | None, noun: str, place: Callable[[int], str]
) -> FloatArray:
    found = np.full(len(texts), np.nan)
    for index, text in enumerate(texts):
        if is_missing(text):
            continue
        try:
            found[index] = number(text, decimal)
            if not 0 <= found[index] < np.inf:
                raise InputError(f"{noun} must be 0 or more, not {text}")
        except InputError as error:
            refuse_errors(text, place(index))
            advice = f" ({HOW_TO_SKIP})" if noun == "a volume" else ""
            raise InputError(f"{place(index)}: {error}{advice}") from None
    return found
