"""A titled table of plain values, which every output format knows how to write."""

from collections.abc import Sequence
from typing import Any, NamedTuple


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


def _shown(value: Any, spec: str) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    if spec:
        return format(value, spec)
    return f"{value:,}" if isinstance(value, int) else f"{value:,.10g}"
