"""Adds the columns of another table to each row that has a partner there."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from cfp.core.errors import InputError, TooLargeError, counted, quoted
from cfp.io.findings import Findings
from cfp.io.grid import Row
from cfp.io.mapping import Join
from cfp.io.tables.books import Book
from cfp.io.tables.listing import Joined, Listing
from cfp.io.tables.values import same, without_point
from cfp.io.text import MAX_ENTRIES, MAX_ROWS, naming


def joined(ours: Listing, theirs: Listing, join: Join, book: Book, findings: Findings) -> Listing:
    """A row with no partner stays, with blanks. Several partners repeat it."""
    source = join.source_of("on")
    origin = book.origin(join)
    own_keys = [ours.named(name, source) for name in join.on]
    with naming(origin):
        their_keys = [theirs.named(column, source) for column in join.on.values()]
        for column in their_keys:
            theirs.refuse_errors(column)
    partners = defaultdict[tuple[str, ...], list[tuple[str, ...]]](list)
    for key, row in zip(_keys(theirs, their_keys), theirs.rows, strict=True):
        if any(key):
            partners[key].append((str(row.number), *row.cells))
    found = list(map(partners.get, _keys(ours, own_keys)))
    width = max(ours.width, *(len(row.cells) for row in ours.rows))
    _check_size(sum(len(each or " ") for each in found), width + theirs.width, source)
    if alone := found.count(None):
        first = found.index(None)
        example = f"{ours.place(first)} ({quoted(ours.rows[first].at(n) for n in own_keys)})"
        if alone == len(found):
            raise InputError(f"{source}: no row has a partner in {origin}; the first is {example}")
        findings.doubt(
            f"{counted(alone, 'row')} found no partner in {origin}; the first is {example}."
        )
    rows = [
        Row(row.number, (*_padded(row.cells, width), *partner), row.after_gap)
        for row, each in zip(ours.rows, found, strict=True)
        for partner in each or [("",)]
    ]
    prefix = str(join.sheet or Path(book.name).stem)
    titles = [*_padded(ours.titles, width), "", *_titles(ours, theirs, prefix)]
    header = Row((ours.header or ours.rows[0]).number, titles, False)
    return Listing(ours.grid, header, rows, (*ours.joined, Joined(width + 1, origin, theirs.grid)))


def _keys(listing: Listing, columns: list[int]) -> Iterator[tuple[str, ...]]:
    return zip(*(map(without_point, listing.values(n)) for n in columns), strict=True)


def _padded(cells: Sequence[str], width: int) -> Sequence[str]:
    return cells if len(cells) == width else (*cells, *[""] * (width - len(cells)))


def _titles(ours: Listing, theirs: Listing, prefix: str) -> Iterator[str]:
    """A header that we have too gets its table's name in front."""
    for title in _padded(theirs.titles, theirs.width):
        is_taken = bool(title) and any(same(title, own) for own in ours.titles)
        yield f"{prefix}.{title}" if is_taken else title


def _check_size(rows: int, width: int, source: str) -> None:
    if rows > MAX_ROWS or rows * width > MAX_ENTRIES:
        raise TooLargeError(
            f"{source}: the join would give {rows:,} rows of {width} cells, and the limits are "
            f"{MAX_ROWS:,} rows and {MAX_ENTRIES:,} cells; does it need another column?"
        )
