"""A table with a row for each record, and its columns by name."""

import shlex
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import wraps
from typing import Any, NamedTuple, TypeVar, cast

from cfp.core.arrays import IntArray
from cfp.core.errors import InputError, unknown
from cfp.io.grid import Grid, Row, column_of, letters
from cfp.io.mapping import Column
from cfp.io.tables.codes import coded
from cfp.io.tables.contents import Contents
from cfp.io.tables.values import SpreadsheetError, is_error, refuse_errors, same

Function = TypeVar("Function", bound=Callable[..., Any])
# Columns are weighed on so many rows. A longer file says nothing new about them.
_ROWS_WEIGHED = 20_000


def remembered(function: Function) -> Function:
    """For work on a whole listing that guessing tries and reading then needs."""

    @wraps(function)
    def recall(listing: "Listing", *arguments: Hashable) -> Any:
        key = (function, *arguments)
        if key not in listing.memory:
            listing.memory[key] = function(listing, *arguments)
        return listing.memory[key]

    return cast(Function, recall)


class Joined(NamedTuple):
    """Columns from `first` on came from another table, whose row's number is the cell before."""

    first: int
    name: str
    grid: Grid


@dataclass(eq=False)
class Listing:
    """With no header, its columns go by number."""

    grid: Grid
    header: Row | None
    rows: list[Row]
    joined: tuple[Joined, ...] = ()
    memory: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    def with_rows(self, rows: list[Row]) -> "Listing":
        return Listing(self.grid, self.header, rows, self.joined)

    def forget(self) -> None:
        """What it remembers may be itself, or a listing that remembers more."""
        memory = self.memory
        self.memory = {}
        for value in memory.values():
            if isinstance(found := value[0] if isinstance(value, tuple) else value, Listing):
                found.forget()

    @property
    def titles(self) -> Sequence[str]:
        return self.header.cells if self.header else ()

    @property
    def width(self) -> int:
        return max((len(row.cells) for row in [*self.rows[:50], self.header] if row), default=0)

    def title(self, column: int) -> str:
        return self.header.at(column) if self.header else ""

    def name(self, column: int) -> str:
        return repr(self.title(column)) if self.title(column) else f"column {column + 1}"

    def names(self, columns: Sequence[int]) -> str:
        if len(columns) > 2 and columns[-1] - columns[0] == len(columns) - 1:
            return f"{self.name(columns[0])} to {self.name(columns[-1])}"
        return " and ".join(map(self.name, columns))

    def place(self, index: int, column: int | None = None) -> str:
        row = self.rows[index]
        for first, name, grid in reversed(self.joined):
            if column is not None and column >= first and row.at(first - 1):
                theirs = row._replace(number=int(row.at(first - 1)))
                return f"{name}: {grid.place(theirs, column - first)}"
        return self.grid.place(row, column)

    def values(self, column: int) -> list[str]:
        """Only the last column is remembered, as each takes 8 bytes a row."""
        if self.memory.get("column") != column:
            self.memory |= {"column": column, "values": column_of(self.rows, column)}
        values: list[str] = self.memory["values"]
        return values

    @remembered
    def codes(self, column: int) -> tuple[list[str], IntArray]:
        return coded(self.values(column))

    @remembered
    def typed_codes(self, column: int) -> tuple[list[str], IntArray]:
        """A workbook's number 1.234 and the text "1.234" are equal, and may not mean the same."""
        if self.grid.delimiter is not None and not self.joined:
            return self.codes(column)
        values = self.values(column)
        pairs, codes = coded(list(zip(values, map(type, values), strict=True)))
        return [text for text, _ in pairs], codes

    def place_of(self, text: str, column: int) -> str:
        """Where a column first has this text."""
        return self.place(self.values(column).index(text), column)

    @remembered
    def labels(self, columns: tuple[int, ...]) -> tuple[list[str], IntArray]:
        """Several columns make one label."""
        for column in columns:
            self.refuse_errors(column)
        if len(columns) == 1:
            return self.codes(columns[0])
        cells = zip(*map(self.values, columns), strict=True)
        return coded([" ".join(filter(None, each)) for each in cells])

    @remembered
    def contents(self, column: int) -> Contents:
        return Contents(column_of(self.rows[:_ROWS_WEIGHED], column))

    def are_alike(self, first: int, second: int) -> bool:
        """Whether two columns are different names for the same things."""
        one = self.contents(first)
        other = self.contents(second)
        return one.settle(other) and other.settle(one)

    def refuse_errors(self, column: int) -> None:
        texts = self.codes(column)[0]
        whole = "".join(texts)
        if ("#" in whole or "Err:" in whole) and (faulty := next(filter(is_error, texts), None)):
            try:
                refuse_errors(faulty, self.place_of(faulty, column))
            except SpreadsheetError as error:
                error.fills_its_column = all(map(is_error, filter(None, texts)))
                raise

    def named(self, wanted: Column, source: str) -> int:
        """`source` is the option or key that names it."""
        titles = self.titles
        width = self.width
        if isinstance(wanted, int):
            if not 1 <= wanted <= max(width, self._widest() if wanted > width else 0):
                raise InputError(f"{source}: there is no column {wanted}; the last is {width}")
            return wanted - 1
        found = [n for n, title in enumerate(titles) if title == wanted]
        found = found or [n for n, title in enumerate(titles) if title and same(title, wanted)]
        if len(found) > 1:
            places = " and ".join(str(n + 1) for n in found)
            raise InputError(f"{source}: columns {places} are both {wanted!r}; give the number")
        found = found or [n for n in range(width) if wanted.upper() in (str(n + 1), letters(n))]
        if not found:
            raise InputError(f"{source}: {unknown('column', wanted, filter(None, titles))}")
        return found[0]

    @remembered
    def _widest(self) -> int:
        return max((len(row.cells) for row in self.rows), default=0)

    def called(self, column: int) -> Column:
        """The plainest way to name a column: by its header if that is enough."""
        title = self.title(column)
        with suppress(InputError):
            if title not in ("", "none") and self.named(title, "") == column:
                return str(title)
        return column + 1

    def option(self, role: str, column: int) -> str:
        """The option that picks a column, as it is typed."""
        name = self.called(column)
        if isinstance(name, int) and str(name) in self.titles:
            name = letters(column)
        return f"--{role}-column {shlex.quote(str(name))}"


def listing_at(grid: Grid, start: int, stop: int, has_header: bool) -> Listing:
    """Of a slice of the grid's rows."""
    if (key := (start, stop, has_header)) not in grid.listings:
        header = grid.rows[start] if has_header else None
        grid.listings[key] = Listing(grid, header, grid.rows[start + has_header : stop])
    listing: Listing = grid.listings[key]
    return listing
