"""The rows and columns that a mapping selects."""

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import chain, compress

import numpy as np

from cfp.core.errors import InputError, quoted, unknown
from cfp.io.applying.joins import joined
from cfp.io.findings import Findings
from cfp.io.grid import Grid, Row
from cfp.io.mapping import SINGLE_ROLES, Column, Place, TableMapping
from cfp.io.tables.books import Book, Shelf
from cfp.io.tables.listing import Listing, listing_at, remembered
from cfp.io.tables.values import same
from cfp.io.text import naming
from cfp.io.workbook import Workbook

_MAX_TITLE_ROWS = 200


class Roles(dict[str, tuple[int, ...]]):
    """Each role's columns, from 0."""

    def __missing__(self, role: str) -> tuple[int, ...]:
        return ()

    def one(self, role: str) -> int | None:
        return self[role][0] if self[role] else None

    @property
    def taken(self) -> set[int]:
        return set(chain.from_iterable(self.values()))


def roles_of(listing: Listing, table: TableMapping) -> Roles:
    roles = Roles()
    for role, columns in table.columns.items():
        source = table.source_of(role if role != "time_unit" else "columns.time_unit")
        if len(columns) > 1 and role in SINGLE_ROLES:
            raise InputError(f"{source}: this takes one column, not {len(columns)}")
        roles[role] = tuple(listing.named(column, source) for column in columns)
    return roles


def require(roles: Roles, table: TableMapping, *needed: str) -> None:
    for role in (role for role in needed if not roles[role]):
        raise InputError(f"{table.source_of('columns')}: the role {role!r} has no column")


def listing_of(table: TableMapping, shelf: Shelf, findings: Findings) -> Listing:
    """With its joins and filters. A filter on the table's own column comes before the joins."""
    wanted = [*chain(*table.columns.values(), *(each.on for each in table.join)), *table.keep]
    listing = placed(grid_with(shelf[table.file], table, wanted), table, wanted)
    filters = [(key, name) for key in ("keep", "skip") for name in getattr(table, key)]
    late = [each for each in filters if table.join and not _has(listing, each[1])]
    listing = filtered(listing, table, [each for each in filters if each not in late])
    for join in table.join:
        book = shelf[join.file]
        with naming(book.origin(join)):
            theirs = placed(grid_with(book, join, join.on.values()), join, join.on.values())
        listing = joined(listing, theirs, join, book, findings)
    return filtered(listing, table, late)


def span_of(grid: Grid, place: Place) -> tuple[int, int]:
    """The slice of the grid's rows that `rows` gives."""
    source = place.source_of("rows")
    text = place.rows or ".."
    ends = re.fullmatch(r"([0-9]{0,9})\.\.([0-9]{0,9})", text.strip())
    if not ends:
        raise InputError(
            f"{source} takes the table's first and last row, such as 3..40, not {text!r}"
        )
    start, stop = grid.span(int(ends[1] or 1), float(ends[2] or "inf"))
    if start >= stop:
        raise InputError("the file has no data" + (f" in {source} {text}" if place.rows else ""))
    return start, stop


def grid_with(book: Book, place: Place, wanted: Iterable[Column]) -> Grid:
    """Where the sheet or the delimiter is not said, it is the one that shows the named columns."""
    names = [column for column in wanted if isinstance(column, str)]

    def matches(grid: Grid) -> int:
        return max((_matches(row, names) for row in grid.rows[:_MAX_TITLE_ROWS]), default=0)

    if not isinstance(book.content, Workbook) or place.sheet is not None:
        return book.grid(place, lambda sample: matches(sample) > 0)
    sheets = book.content.sheets()
    best = max(map(matches, sheets.values()))
    likely = [name for name, grid in sheets.items() if matches(grid) == best]
    if len(likely) > 1:
        raise InputError(f"{place.source_of('file')}: say which `sheet`, of {quoted(likely)}")
    return sheets[likely[0]]


def placed(grid: Grid, place: Place, wanted: Iterable[Column]) -> Listing:
    names = [column for column in wanted if isinstance(column, str)]
    start, stop = span_of(grid, place)
    has_header = place.header is not False
    if place.rows is None and has_header:
        head = grid.rows[:_MAX_TITLE_ROWS]
        usual = min(sorted(row.filled for row in head)[len(head) // 2], 2)
        merits = [(_matches(row, names), len({*row.cells} - {""}) >= usual) for row in head]
        start = merits.index(max(merits))
    listing = listing_at(grid, start, stop, has_header)
    listing = without_rows(listing, place.skip_rows) if place.skip_rows else listing
    if not listing.rows:
        last = grid.place(grid.rows[stop - 1])
        raise InputError(f"{last}: the file ends here, with no rows of data")
    return listing


def _matches(row: Row, names: Sequence[str]) -> int:
    return sum(any(same(text, name) for text in row.cells[:400]) for name in names[:30])


def _has(listing: Listing, name: str) -> bool:
    return any(same(title, name) for title in listing.titles)


@remembered
def without_rows(listing: Listing, numbers: tuple[int, ...]) -> Listing:
    skipped = set(numbers)
    return listing.with_rows([row for row in listing.rows if row.number not in skipped])


def filtered(listing: Listing, table: TableMapping, filters: Iterable[tuple[str, str]]) -> Listing:
    """Each filter is "keep" or "skip", and a column's name."""
    for key, name in filters:
        source = table.source_of(f"{key}.{name}")
        values = getattr(table, key)[name]
        column = listing.named(name, source)
        texts = listing.codes(column)[0]
        for value in (value for value in values if key == "keep" and value not in texts):
            raise InputError(f"{source}: {unknown('value', value, texts)}")
        listing = _with_values(listing, column, values, key == "keep")
        if not listing.rows:
            raise InputError(f"{source}: no row is left")
    return listing


@remembered
def _with_values(listing: Listing, column: int, values: tuple[str, ...], keep: bool) -> Listing:
    return rows_where(listing, column, lambda text: (text in values) == keep)


def rows_where(listing: Listing, column: int, test: Callable[[str], bool]) -> Listing:
    texts, codes = listing.codes(column)
    passes = np.array(list(map(test, texts)), bool)
    if passes.all():
        return listing
    return listing.with_rows(list(compress(listing.rows, passes[codes].tolist())))
