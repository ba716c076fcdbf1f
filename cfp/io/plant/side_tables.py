"""Finds the machines table and the demand table, in a file of their own or among the sheets."""

import os
from collections.abc import Callable, Mapping
from typing import NamedTuple

from cfp.core.errors import InputError, quoted
from cfp.io import delimited
from cfp.io.draft import Options
from cfp.io.findings import Findings
from cfp.io.grid import Grid
from cfp.io.tables import header_words
from cfp.io.tables.data_rows import data_rows
from cfp.io.tables.listing import Listing
from cfp.io.tables.volumes import HOW_TO_SKIP, VolumeReader
from cfp.io.text import decode, naming
from cfp.io.workbook import Workbook, content_of

_MOST_TITLE_ROWS = 20
Columns = dict[str, int]


class Kind(NamedTuple):
    """`columns_of` gives a header's columns by role, that of the labels first; or nothing."""

    noun: str
    needs: str
    sheet_words: tuple[str, ...]
    columns_of: Callable[[Listing], Columns]
    # Whether a sheet is this table although its name does not say so.
    is_evident: Callable[[Listing, Columns], bool]


class SideTable(NamedTuple):
    """`place` is its file or its sheet, and `book` the routings' workbook if it is in that."""

    listing: Listing
    columns: Columns
    place: str
    book: str = ""

    @property
    def origin(self) -> str:
        return f"{self.book}: {self.place}" if self.book else self.place

    @property
    def description(self) -> str:
        return f"{self.place} ({', '.join(map(self.listing.name, self.columns.values()))})"


def from_file(
    kind: Kind, path: str | os.PathLike[str], encoding: str | None, findings: Findings
) -> SideTable:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the file of the {kind.noun}, not {type(path).__name__}")
    said = Findings()
    with naming(path):
        if isinstance(content := content_of(path), Workbook):
            sheets = content.sheets()
            name = sheet_of(kind, sheets, any_will_do=True) or next(iter(sheets))
            table = from_sheet(kind, sheets[name], name, said)
        else:
            text, guesses = decode(content, encoding)
            said.warnings += guesses
            grid = delimited.split(text, lambda sample: _found(kind, sample) is not None)
            table = _table(kind, grid, "", said)
    findings.warnings += (f"{path}: {text}" for text in said.warnings)
    return table._replace(place=f"{path}: {table.place}".removesuffix(": "))


def from_sheet(kind: Kind, grid: Grid, name: str, findings: Findings) -> SideTable:
    place, said = f"sheet {name!r}", Findings()
    with naming(place):
        table = _table(kind, grid, place, said)
    findings.warnings += (f"Sheet {name!r}: {text}" for text in said.warnings)
    return table


def sheet_of(kind: Kind, sheets: Mapping[str, Grid], any_will_do: bool = False) -> str | None:
    """A sheet named for the table comes first, then one that has only its columns to show."""
    found = {name: each for name, grid in sheets.items() if (each := _found(kind, grid))}
    named = [name for name in found if header_words.says(name, *kind.sheet_words)]
    names = named or [name for name in found if any_will_do or kind.is_evident(*found[name])]
    exact = [name for name in names if header_words.same(name, kind.sheet_words[0])]
    if len(exact or names) > 1:
        raise InputError(
            f"the {kind.noun} could be on sheet {quoted(names)}; name the right one "
            f"{kind.sheet_words[0].capitalize()!r}"
        )
    return next(iter(exact or names), None)


def _found(kind: Kind, grid: Grid) -> tuple[Listing, Columns] | None:
    for number, row in enumerate(grid.rows[:_MOST_TITLE_ROWS]):
        listing = Listing(grid, row, grid.rows[number + 1 :])
        is_title = row.filled == 1 and any(other.filled > 1 for other in listing.rows[:5])
        if not is_title and len(row.cells) < 400 and (columns := kind.columns_of(listing)):
            return listing, columns
    return None


def _table(kind: Kind, grid: Grid, place: str, findings: Findings) -> SideTable:
    if (found := _found(kind, grid)) is None:
        first = f"; it starts with {quoted(grid.rows[0].cells)}" if grid.rows else ""
        raise InputError(f"a {kind.noun} needs a header with {kind.needs}{first}")
    listing, columns = found
    label, *others = columns.values()
    assert listing.header is not None
    rows = (
        data_rows(
            grid,
            listing.header,
            listing.rows,
            label,
            lambda row: not others or any(map(row.at, others)),
            None,
            findings,
        )
        if listing.rows
        else []
    )
    if not rows:
        raise InputError(f"{grid.place(listing.header)}: there are no rows under the header")
    for row in rows:
        if grid.delimiter is not None and row.width > len(listing.titles):
            raise InputError(
                f"{grid.place(row)}: more cells than the header has; quote a {grid.delimiter!r} "
                "inside a cell"
            )
    listing = Listing(grid, listing.header, rows)
    for column in columns.values():
        listing.refuse_errors(column)
    for row in (row for row in rows if not row.at(label)):
        raise InputError(f"{grid.place(row, label)}: the {next(iter(columns))} is missing")
    return SideTable(listing, columns, place)


def amounts(table: SideTable, role: str, decimal: str | None) -> list[float | None]:
    """Each row's number, or None where it has none."""
    listing, column = table.listing, table.columns.get(role)
    if column is None:
        return [None] * len(listing.rows)
    others = (text for row in listing.rows for text in row.cells)
    reader = VolumeReader(listing.grid, Options(decimal=decimal), listing.values(column), others)
    try:
        return [reader.read(row, column) for row in listing.rows]
    except InputError as error:
        cause = str(error).removesuffix(f" ({HOW_TO_SKIP})").replace("a volume", f"the {role}")
        raise InputError(cause) from None
