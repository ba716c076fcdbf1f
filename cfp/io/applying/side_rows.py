"""What the side tables share."""

from cfp.core.errors import InputError
from cfp.io.applying.selection import Roles, require, roles_of
from cfp.io.mapping import TableMapping
from cfp.io.tables.listing import Listing


def keyed(listing: Listing, table: TableMapping, *keys: str) -> tuple[Listing, Roles]:
    """The rows that have anything in the columns used. Each must then have its `keys`."""
    grid = listing.grid
    roles = roles_of(listing, table)
    require(roles, table, *keys)
    used = roles.taken
    listing = listing.with_rows([row for row in listing.rows if any(map(row.at, used))])
    if grid.delimiter is not None and listing.header:
        for row in (row for row in listing.rows if row.width > len(listing.titles)):
            raise InputError(
                f"{grid.place(row)}: more cells than the header has; quote a {grid.delimiter!r} "
                "inside a cell"
            )
    for column in sorted(used):
        listing.refuse_errors(column)
    for role in keys:
        if "" in (labels := labels_of(listing, roles[role])):
            place = listing.place(labels.index(""), roles[role][0])
            raise InputError(f"{place}: the {role} is missing")
    return listing, roles


def labels_of(listing: Listing, columns: tuple[int, ...]) -> list[str]:
    """By row."""
    labels, codes = listing.labels(columns)
    return [labels[code] for code in codes.tolist()]
