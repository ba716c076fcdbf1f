"""Recognises a from-to list."""

from dataclasses import replace

from cfp.io.applying.selection import roles_of
from cfp.io.findings import Findings
from cfp.io.guessing import headers
from cfp.io.guessing.data_rows import data_rows, with_rows
from cfp.io.guessing.header_row import MAX_COLUMNS, Block, assumed_listing
from cfp.io.guessing.words import says
from cfp.io.mapping import RoutingsMapping
from cfp.io.tables.listing import Listing
from cfp.io.tables.values import is_number

_MAX_TITLE_ROWS = 20


def flow_listing(block: Block) -> Listing | None:
    """The table under a header with a from and a to that hold the same machines, and no other."""
    for number, row in enumerate(block.head(_MAX_TITLE_ROWS)):
        if 1 < row.filled <= MAX_COLUMNS and (ends := _ends(block.sample(number))):
            others = (title for n, title in enumerate(row.cells) if n not in ends)
            if all((headers.machine_score(title) or 0) < headers.MENTIONED for title in others):
                return block.listing(number, True)
    return None


def _ends(listing: Listing) -> tuple[int, int] | None:
    def columns(word: str, other: str) -> list[int]:
        return [
            n
            for n, title in enumerate(listing.titles)
            if says(title, word)
            and not (says(title, other, "date", "valid") or headers.is_measure(title))
            and not (listing.contents(n).are_dates or listing.contents(n).are_measurements)
        ]

    for source in columns("from", "to"):
        for target in columns("to", "from"):
            is_bare = listing.header is not None and listing.header.filled <= 3
            if is_bare or set(listing.contents(source).distinct) & set(listing.values(target)):
                return source, target
    return None


def guess_flows(block: Block, said: RoutingsMapping, findings: Findings) -> RoutingsMapping:
    """Without such a header, the columns are from, to and quantity in that order."""
    listing = flow_listing(block) or assumed_listing(block)
    roles = roles_of(listing, said)
    source, target = _ends(listing) or (0, 1)
    source = (roles["from"] or [source])[0]
    target = (roles["to"] or [target])[0]
    quantity = roles.get("quantity", roles.get("volume"))
    if quantity is None:
        free = (n for n in range(listing.width) if n not in (source, target))
        numbers = [n for n in free if _holds_amounts(listing, n)]
        numbers.sort(key=lambda n: _quantity_rank(listing.title(n)))
        quantity = tuple(n for n in numbers[:1] if _quantity_rank(listing.title(n)) < 9)
        if others := [n for n in numbers if n not in quantity]:
            findings.rival(
                f"{listing.names(others)} was not used. If it holds the flows, set "
                f"{listing.option('volume', others[0])}."
            )
    grid = block.grid
    header = listing.header
    rows = data_rows(
        grid, header, listing.rows, source, lambda r: bool(r.at(target)), None, findings
    )
    table = replace(said, layout="flows", columns={})
    table = table.with_columns(**{"from": source, "to": target, "quantity": quantity})
    return with_rows(table, grid, header, rows, lambda _: False) if rows else table


def _holds_amounts(listing: Listing, column: int) -> bool:
    """Under a quantity's header, a cell that is no number is a fault to report."""
    contents = listing.contents(column)
    is_named = bool(headers.volume_rank(listing.title(column)))
    return contents.are_numbers or (is_named and any(map(is_number, contents.distinct)))


def _quantity_rank(title: str) -> int:
    is_other = says(title, "cost", "attribute", "time", "id", "number") or headers.part_score(title)
    return headers.volume_rank(title) or (9 if is_other and not says(title, "count") else 5)
