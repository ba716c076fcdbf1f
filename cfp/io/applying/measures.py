"""A column of lengths, areas or money, in metres or in whole units of one currency."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from cfp.core.arrays import FloatArray
from cfp.core.errors import InputError
from cfp.io.applying.amounts import decimal_of
from cfp.io.tables.listing import Listing
from cfp.io.tables.units import Dimension, Unit, split_unit, unit_in_header
from cfp.io.tables.values import is_ambiguous, is_missing, number, refuse_errors
from cfp.io.text import naming

_LARGEST = 1e12
_ROWS_FOR_THE_DECIMAL_MARK = 200


class Measures(NamedTuple):
    """`values` are by row, with NaN for a blank."""

    values: FloatArray
    currencies: set[str]
    is_converted: bool


class MeasureReader:
    """The decimal mark is that which is said, or else that which any cell of the table shows."""

    def __init__(self, listing: Listing, said: str | None) -> None:
        self._listing = listing
        self._is_said = said is not None
        cells = (text for row in listing.rows[:_ROWS_FOR_THE_DECIMAL_MARK] for text in row.cells)
        self._decimal = decimal_of(listing.grid, said, map(_digits, cells))

    def read(
        self,
        column: int,
        dimension: Dimension,
        noun: str,
        may_be_negative: bool = False,
        title: str | None = None,
    ) -> Measures:
        """A cell's own unit comes before that of its header, which may be another `title`."""
        listing = self._listing
        usual = unit_in_header(listing.title(column) if title is None else title, dimension)
        values = np.full(len(listing.rows), np.nan)
        units = {usual or Unit()}
        for index, text in enumerate(listing.values(column)):
            # Such a cell has a cost for each place.
            if is_missing(text) or (dimension == "money" and text.startswith("{")):
                continue
            refuse_errors(text, place := listing.place(index, column))
            with naming(place):
                digits, own = split_unit(text, dimension)
                unit = own or usual or Unit()
                value = self._number(digits, dimension, own, unit) * unit.factor
                if value < 0 and not may_be_negative:
                    raise InputError(f"{noun} must be 0 or more, not {text}")
                if abs(value) > _LARGEST:
                    raise InputError(f"{noun} must be at most 1e12, not {text}")
            # Converting must not add digits that were never there.
            values[index] = value if unit.factor == 1 else float(f"{value:.14g}")
            units.add(unit)
        currencies = {unit.currency for unit in units} - {""}
        return Measures(values, currencies, any(unit.factor != 1 for unit in units))

    def _number(self, digits: str, dimension: Dimension, own: Unit | None, unit: Unit) -> float:
        """Money has no three decimals, so "€4,000" and "4.000 €" are both four thousand."""
        is_whole_money = dimension == "money" and unit.factor == 1 and not self._is_said
        if is_whole_money and is_ambiguous(digits) and (own or self._decimal is None):
            return number(digits, "." if "," in digits else ",")
        return number(digits, self._decimal)


def _digits(text: str) -> str:
    dimensions: tuple[Dimension, ...] = ("money", "area", "length")
    for dimension in dimensions:
        with suppress(InputError):
            return split_unit(text, dimension)[0]
    return text
