"""Finds a side table, in a file of its own or among the sheets, and drafts its mapping."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import NamedTuple

from cfp.core.errors import InputError, quoted
from cfp.io.applying.selection import roles_of
from cfp.io.findings import Findings
from cfp.io.grid import Grid
from cfp.io.guessing.data_rows import data_rows, with_rows
from cfp.io.guessing.header_row import MAX_COLUMNS, Block, assumed_listing
from cfp.io.guessing.volumes import decimal_for
from cfp.io.guessing.words import words
from cfp.io.mapping import TableMapping
from cfp.io.tables.books import Book
from cfp.io.tables.listing import Listing
from cfp.io.tables.values import bare, same
from cfp.io.workbook import Workbook

_MAX_TITLE_ROWS = 20
_AMOUNTS = ("count", "hours", "quantity", "area", "move_cost", "price", "x", "y")
# By role, that of the labels first.
Columns = dict[str, list[int]]


class Kind(NamedTuple):
    """A kind of side table. `name` is its key in a mapping, and `key` the role of its labels."""

    name: str
    noun: str
    key: str
    needs: str
    sheet_words: tuple[str, ...]
    # What a header's words say; nothing if they are not this table's.
    columns_of: Callable[[Listing], Columns]
    # Whether a sheet is this table, given whether its name says so.
    is_evident: Callable[[Listing, Columns, bool], bool]
    # Completes the mapping once the labels' column is known.
    completed: Callable[[Listing, TableMapping, Findings], TableMapping]


class Found(NamedTuple):
    """A table before its labels are set against the routings'."""

    table: TableMapping
    listing: Listing
    columns: Columns


def in_file(kind: Kind, book: Book, said: TableMapping) -> Found:
    if isinstance(book.content, Workbook) and said.sheet is None:
        sheets = book.content.sheets()
        said = replace(said, sheet=sheet_of(kind, sheets, any_will_do=True) or next(iter(sheets)))
    grid = book.grid(said, lambda sample: _headed(kind, sample) is not None)
    if not grid.rows:
        raise InputError(f"a {kind.noun} needs a header with {kind.needs}")
    listing, columns = _headed(kind, grid) or (assumed_listing(Block.whole(grid)), {})
    roles = roles_of(listing, said)
    columns = {role: each for role, each in columns.items() if roles.taken.isdisjoint(each)}
    columns |= {role: list(each) for role, each in roles.items()}
    return Found(replace(said, delimiter=grid.delimiter), listing, columns)


class SheetAmbiguity(InputError):
    """Several `sheets` could hold one `kind` of table."""

    kind: Kind
    sheets: list[str]

    @classmethod
    def among(cls, sheets: list[str], kind: Kind) -> "SheetAmbiguity":
        error = cls(
            f"the {kind.noun} could be on sheet {quoted(sheets)}; name the right one "
            f"{kind.name.capitalize()!r}"
        )
        error.kind = kind
        error.sheets = sheets
        return error


def sheet_of(kind: Kind, sheets: Mapping[str, Grid], any_will_do: bool = False) -> str | None:
    """A sheet named for the table comes first, then one that has only its columns to show."""
    found = {name: each for name, grid in sheets.items() if (each := _headed(kind, grid))}
    named = [
        name
        for name in found
        if set(words(name)) & set(kind.sheet_words) and kind.is_evident(*found[name], True)
    ]
    names = named or [name for name in found if any_will_do or kind.is_evident(*found[name], False)]
    exact = [name for name in names if same(name, kind.name)]
    if len(exact or names) > 1:
        raise SheetAmbiguity.among(names, kind)
    return next(iter(exact or names), None)


def _headed(kind: Kind, grid: Grid) -> tuple[Listing, Columns] | None:
    block = Block.whole(grid)
    for number, row in enumerate(block.head(_MAX_TITLE_ROWS)):
        below = grid.rows[number + 1 : number + 6]
        is_title = row.filled == 1 and any(other.filled > 1 for other in below)
        is_narrow = len(row.cells) < MAX_COLUMNS
        if is_narrow and not is_title and (columns := kind.columns_of(block.sample(number))):
            return block.listing(number, True), columns
    return None


def matches(listing: Listing, column: int, labels: Collection[str]) -> int:
    """How many of a column's values are among the routings' labels, which are bare."""
    return sum(bare(text) in labels for text in listing.contents(column).distinct)


def guess_side(
    kind: Kind, found: Found, labels: Collection[str], findings: Findings
) -> TableMapping:
    """`labels` are the routings' machines or parts."""
    table, listing, columns = found
    grid = listing.grid
    header = listing.header
    if kind.key not in table.columns:
        columns = _with_key(kind, found, set(map(bare, labels)), findings)
    label = columns[kind.key][0]
    others = {n for each in columns.values() for n in each}
    table = table.with_columns(**{kind.key: columns[kind.key]} | columns)
    others -= {label}
    rows = listing.rows and data_rows(
        grid,
        header,
        listing.rows,
        label,
        lambda row: not others or any(map(row.at, others)),
        None,
        findings,
    )
    if not rows:
        raise InputError(f"{grid.place(grid.rows[-1])}: there are no rows under the header")
    table = with_rows(table, grid, header, rows, lambda _: False)
    table = kind.completed(listing.with_rows(rows), table, findings)
    amounts = list(roles_of(listing, table).taken - {label})
    return replace(table, decimal=decimal_for(listing, amounts, list(range(listing.width)), table))


def _with_key(kind: Kind, found: Found, labels: set[str], findings: Findings) -> Columns:
    """The key is the column whose values match the routings'. The header breaks a tie."""
    _, listing, columns = found
    named = next(iter(columns.get(kind.key, ())), None)
    # Routings may name a machine's type, and a bill has parts on both sides.
    own = [n for role in (kind.key, "type", "component") for n in columns.get(role, ())]
    amounts = {n for role in _AMOUNTS for n in columns.get(role, ())}
    free = [n for n in range(min(listing.width, MAX_COLUMNS)) if n not in amounts]
    counts = {n: matches(listing, n, labels) for n in free}
    best = max(counts, key=lambda n: (counts[n], listing.contents(n).all_differ), default=0)
    if named is not None and 2 * max(counts.get(n, 0) for n in own) >= counts.get(best, 0):
        return columns
    if not counts.get(best):
        first = quoted(listing.grid.rows[0].cells)
        raise InputError(f"a {kind.noun} needs a header with {kind.needs}; it starts with {first}")
    if kind.key == "parent":
        return {"parent": [min(n for n in free if counts[n])]} | columns
    if listing.contents(best).are_numbers or 2 * counts[best] < len(
        listing.contents(best).distinct
    ):
        findings.doubt(
            f"Its {kind.key}s were taken from {listing.name(best)}, whose values match the "
            "routings'."
        )
    others = {role: each for role, each in columns.items() if best not in each}
    return others | {kind.key: [best]}
