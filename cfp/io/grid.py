"""A sheet or a delimited file as rows of trimmed text."""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import chain, compress, islice
from operator import attrgetter, itemgetter, not_
from typing import Any, NamedTuple
from unicodedata import normalize

# Spaces of every kind, and the invisible marks that come with pasted text.
PADDING = " \t\n\r\v\f\u00a0\u2007\u2009\u200b\u200e\u200f\u202f\u3000\ufeff"
_BATCH = 10_000


class Number(str):
    """A workbook's number with a fraction. Its point is a decimal mark for certain."""


class Row(NamedTuple):
    number: int
    cells: Sequence[str]
    after_gap: bool

    def at(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    @property
    def filled(self) -> int:
        return len(self.cells) - self.cells.count("")

    @property
    def first(self) -> str:
        return next(filter(None, self.cells))

    @property
    def width(self) -> int:
        """The number of cells up to the last that is filled."""
        width = len(self.cells)
        while not self.cells[width - 1]:
            width -= 1
        return width


@dataclass
class Grid:
    """Blank rows are left out. `delimiter` is None for a sheet, and " " for any white space."""

    rows: list[Row]
    delimiter: str | None = None
    # The listings that were taken from it, so that guessing and reading share their work.
    listings: dict[Any, Any] = field(default_factory=dict, repr=False, compare=False)

    @classmethod
    def of(
        cls, numbered_rows: Iterator[tuple[int, Sequence[str]]], delimiter: str | None
    ) -> "Grid":
        # Each step here runs in C, which in a long file is several times quicker than a loop.
        numbers = list[int]()
        cells = list[Sequence[str]]()
        while batch := list(islice(numbered_rows, _BATCH)):
            numbers += map(itemgetter(0), batch)
            cells += map(itemgetter(1), batch)
        is_filled = list(map(any, cells))
        fields = zip(numbers, cells, chain([False], map(not_, is_filled)), strict=False)
        return cls(list(map(partial(tuple.__new__, Row), compress(fields, is_filled))), delimiter)

    def span(self, first: int, last: float) -> tuple[int, int]:
        """The slice of `rows` that has these numbers in the file."""
        number = attrgetter("number")
        return bisect_left(self.rows, first, key=number), bisect_right(self.rows, last, key=number)

    def without_columns(self, columns: Collection[int]) -> "Grid":
        """Those columns are left blank, so that the others keep their numbers."""
        rows: list[tuple[int, Sequence[str]]] = []
        for number, cells, after_gap in self.rows:
            rows += [(number, ())] * after_gap
            rows.append((number, ["" if n in columns else text for n, text in enumerate(cells)]))
        return Grid.of(iter(rows), self.delimiter)

    def place(self, row: Row, column: int | None = None) -> str:
        if self.delimiter is not None:
            return f"line {row.number}" + ("" if column is None else f", column {column + 1}")
        return f"row {row.number}" if column is None else f"cell {letters(column)}{row.number}"


def cell_text(value: Any) -> str:
    """Of a value that a workbook or a DataFrame holds."""
    if isinstance(value, str):
        return value and normalize("NFC", value.strip(PADDING))
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else Number(f"{value:.15g}")
    return str(value)


def column_of(rows: Sequence[Row], column: int) -> list[str]:
    try:
        return list(map(itemgetter(column), map(attrgetter("cells"), rows)))
    except IndexError:
        return [row.at(column) for row in rows]


def letters(column: int) -> str:
    """A spreadsheet's name for a column."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
