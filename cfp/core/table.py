"""A titled table of plain values, which every output format knows how to write."""

from collections.abc import Sequence
from typing import Any, NamedTuple

# In place of a format spec: a number that is shown as an `amount`, or as `cash`.
ROUNDED = "rounded"
CASH = "cash"


class Table(NamedTuple):
    """A value is text, a number or None. `formats` are format specs for the columns' numbers."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]
    formats: Sequence[str] = ()

    def texts(self) -> list[list[str]]:
        """The rows as they are shown to a reader."""
        formats = [*self.formats, *[""] * len(self.header)]
        return [list(map(_shown, row, formats)) for row in self.rows]

    def numeric_columns(self) -> list[bool]:
        columns = range(len(self.header))
        return [not any(isinstance(row[n], str) for row in self.rows) for n in columns]


def amount(volume: float) -> str:
    """Shares of a lot are not worth their decimals beside hundreds."""
    return f"{volume:,.0f}" if abs(volume) >= 100 else f"{volume:.3g}"


def cash(number: float) -> str:
    """A sum of money, with no sign. Nor are cents worth showing beside hundreds."""
    if 0 < abs(number) < 0.1:
        return f"{number:.2g}"
    is_whole = abs(number) >= 100 or round(number, 2) == round(number)
    return f"{number:,.0f}" if is_whole else f"{number:,.2f}"


def _shown(value: Any, spec: str) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    if spec == ROUNDED:
        return amount(value)
    if spec == CASH:
        return cash(value)
    if spec:
        return format(value, spec)
    return f"{value:,}" if isinstance(value, int) else f"{value:,.10g}"
