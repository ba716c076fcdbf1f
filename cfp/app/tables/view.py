"""The top of one table as the screen shows it, with each column's roles."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from cfp.app.files import Source, shelf_of, sources_in
from cfp.app.tables.state import Stated, Tables
from cfp.core.errors import InputError
from cfp.io.applying.selection import grid_with, listing_of, placed
from cfp.io.findings import Findings
from cfp.io.grid import Row, letters
from cfp.io.mapping import TEXT_LAYOUTS, Column, Join, Place, TableMapping
from cfp.io.tables.listing import Listing
from cfp.io.tables.values import natural

_ROWS = 8
_ROWS_ABOVE = 3
_MAX_COLUMNS = 150
_MAX_VALUES = 500


class ColumnView(NamedTuple):
    """`number` counts from 0. `roles` have their reasons."""

    number: int
    title: str
    roles: dict[str, str]
    is_joined: bool

    @property
    def name(self) -> str:
        return self.title or f"Column {self.number + 1}"


class JoinView(NamedTuple):
    """`ours` and `theirs` are the names of the columns, and `pairs` the numbers of the keys."""

    source: Source
    ours: dict[int, str]
    theirs: dict[int, str]
    pairs: list[tuple[int | None, int | None]]


@dataclass(frozen=True)
class TableView:
    """`values` are those of the column that is about to be filtered, unless they are too many."""

    name: str
    table: TableMapping | None
    sources: list[Source]
    roles: tuple[str, ...] = ()
    columns: list[ColumnView] = field(default_factory=list)
    above: Sequence[Row] = ()
    header: Row | None = None
    rows: Sequence[Row] = ()
    row_count: int = 0
    joins: list[JoinView] = field(default_factory=list)
    filtered: int | None = None
    values: list[str] | None = None

    @property
    def source(self) -> Source | None:
        return source_of(self.table, self.sources) if self.table else None

    @property
    def used(self) -> dict[str, list[str]]:
        """By role, the names of its columns."""
        names = {role: [c.name for c in self.columns if role in c.roles] for role in self.roles}
        return {role: each for role, each in names.items() if each}

    @property
    def ends(self) -> tuple[str, str]:
        """The first row and the last, as they are said."""
        first, _, last = ((self.table and self.table.rows) or "..").partition("..")
        top = self.header or next(iter(self.rows), None)
        return first or str(top.number if top else 1), last


def view_of(tables: Tables, name: str, filtered: int | None = None) -> TableView:
    stated = tables.stated
    sources = sources_in(tables.stated.files)
    if name not in stated.mappings:
        return TableView(name, None, sources)
    table = stated.table(name)
    view = TableView(name, table, sources, stated.roles(name))
    if (listing := listing_in(stated, table)) is None:
        return view
    roles = numbered_roles(listing, table)
    first_joined = listing.joined[0].first if listing.joined else listing.width
    columns = [
        ColumnView(
            n,
            listing.title(n),
            {r: tables.reasons.get((name, r), "as saved") for r in roles if n in roles[r]},
            n >= first_joined,
        )
        for n in columns_of(listing)
    ]
    top = listing.grid.span(0, (listing.header or listing.rows[0]).number - 1)[1]
    return replace(
        view,
        columns=columns,
        above=listing.grid.rows[max(top - _ROWS_ABOVE, 0) : top],
        header=listing.header,
        rows=listing.rows[:_ROWS],
        row_count=len(listing.rows),
        joins=[join_view(stated, table, number) for number in range(len(table.join))],
        filtered=filtered,
        values=None if filtered is None else _values(stated, table, filtered),
    )


def listing_in(stated: Stated, table: TableMapping) -> Listing | None:
    """What cannot be followed is left out, so that the user sees the table and can mend it."""
    if getattr(table, "layout", None) in (*TEXT_LAYOUTS, "json"):
        return None
    unfiltered = replace(table, keep={}, skip={})
    unjoined = replace(unfiltered, join=())
    for attempt in (table, unfiltered, unjoined, replace(unjoined, rows="1..", header=False)):
        with suppress(InputError):
            return listing_of(attempt, shelf_of(stated.files), Findings())
    return None


def columns_of(listing: Listing) -> list[int]:
    """Without those in which a join notes its partner's row."""
    hidden = {each.first - 1 for each in listing.joined}
    return [n for n in range(min(listing.width, _MAX_COLUMNS)) if n not in hidden]


def number_of(listing: Listing, column: Column) -> int | None:
    try:
        return listing.named(column, "")
    except InputError:
        return None


def key_of(listing: Listing, column: int) -> str:
    """A column as the key of a filter or a join, which is text."""
    name = listing.called(column)
    return letters(column) if isinstance(name, int) and str(name) in listing.titles else str(name)


def numbered_roles(listing: Listing, table: TableMapping) -> dict[str, list[int]]:
    """From 0, and without the columns that the table lacks."""
    found = {role: [number_of(listing, n) for n in each] for role, each in table.columns.items()}
    return {role: [n for n in each if n is not None] for role, each in found.items()}


def source_of(place: Place, sources: list[Source]) -> Source:
    sheets = [each for each in sources if each.file == place.file]
    if isinstance(place.sheet, int) and place.sheet <= len(sheets):
        return sheets[place.sheet - 1]
    return Source(str(place.file), None if place.sheet is None else str(place.sheet))


def sides_of(stated: Stated, table: TableMapping, number: int) -> tuple[Listing, Listing]:
    """The table as it is before one of its joins, and the table that is joined."""
    join: Join = table.join[number]
    ours = listing_in(stated, replace(table, join=table.join[:number], keep={}, skip={}))
    if ours is None:
        raise InputError("only a table can be joined")
    wanted = list(join.on.values())
    book = stated.files[str(join.file)].book
    return ours, placed(grid_with(book, join, wanted), join, wanted)


def join_view(stated: Stated, table: TableMapping, number: int) -> JoinView:
    join = table.join[number]
    source = source_of(join, sources_in(stated.files))
    try:
        ours, theirs = sides_of(stated, table, number)
    except InputError:
        return JoinView(source, {}, {}, [])
    own, other = (
        {n: listing.title(n) or f"Column {n + 1}" for n in columns_of(listing)}
        for listing in (ours, theirs)
    )
    pairs = [(number_of(ours, a), number_of(theirs, b)) for a, b in join.on.items()]
    return JoinView(source, own, other, pairs)


def _values(stated: Stated, table: TableMapping, column: int) -> list[str] | None:
    listing = listing_in(stated, replace(table, keep={}, skip={}))
    values = listing.codes(column)[0] if listing else []
    return sorted(values, key=natural) if len(values) <= _MAX_VALUES else None
