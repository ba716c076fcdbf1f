"""Reads the numbers of a volume column or row."""

from collections.abc import Iterable
from itertools import islice

from cfp.core.errors import InputError
from cfp.io.draft import Options
from cfp.io.grid import Grid, Row
from cfp.io.tables.values import decimal_mark, is_missing, number, refuse_errors

HOW_TO_SKIP = "--volume-column none ignores volumes"


class VolumeReader:
    def __init__(self, grid: Grid, options: Options, own: Iterable[str], others: Iterable[str]):
        """The decimal mark is the option's, or else that which `own` or `others` numbers show."""
        self._grid = grid
        self._decimal = (
            {"point": ".", "comma": ",", None: None}[options.decimal]
            or decimal_mark(set(own))
            or decimal_mark(islice(others, 5000))
            # Where commas part the cells, decimals are written with a point.
            or ("." if grid.delimiter == "," else None)
        )
        self._known: dict[tuple[type, str], float] = {}

    def read(self, row: Row, column: int) -> float | None:
        text = row.at(column)
        if is_missing(text):
            return None
        if (key := (type(text), text)) not in self._known:
            refuse_errors(self._grid, row, column)
            try:
                self._known[key] = number(text, self._decimal)
                if not 0 <= self._known[key] < float("inf"):
                    raise InputError(f"a volume must be 0 or more, not {text}")
            except InputError as error:
                place = self._grid.place(row, column)
                raise InputError(f"{place}: {error} ({HOW_TO_SKIP})") from None
        return self._known[key]
