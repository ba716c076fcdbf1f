"""A sheet or a delimited file as rows of trimmed text."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

# Spaces of every kind, and the invisible marks that come with pasted text.
PADDING = " \t\n\r\v\f\u00a0\u2007\u2009\u200b\u200e\u200f\u202f\u3000\ufeff"


class Number(str):
    """A workbook's number with a fraction. Its point is a decimal mark for certain."""


class Row(NamedTuple):
    number: int
    cells: list[str]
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

    @classmethod
    def of(cls, numbered_rows: Iterable[tuple[int, list[str]]], delimiter: str | None) -> "Grid":
        rows, gap = [], False
        for number, cells in numbered_rows:
            if any(cells):
                rows.append(Row(number, cells, gap))
            gap = not any(cells)
        return cls(rows, delimiter)

    def place(self, row: Row, column: int | None = None) -> str:
        if self.delimiter is not None:
            return f"line {row.number}" + ("" if column is None else f", column {column + 1}")
        return f"row {row.number}" if column is None else f"cell {letters(column)}{row.number}"


def letters(column: int) -> str:
    """A spreadsheet's name for a column."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
