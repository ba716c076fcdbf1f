"""What a log tells of an order's returns to a machine: the pieces that each row completed."""

import numpy as np

from cfp.core.arrays import IntArray
from cfp.io.applying.amounts import amounts_of
from cfp.io.applying.selection import Roles
from cfp.io.draft import Log, Routings
from cfp.io.mapping import RoutingsMapping
from cfp.io.tables.listing import Listing


def log_of(
    listing: Listing,
    roles: Roles,
    table: RoutingsMapping,
    routings: Routings,
    rows: IntArray,
    has_step_numbers: bool,
) -> Log:
    """`rows` has, by entry, the row that reports its pieces."""
    done = np.full(len(rows), np.nan)
    column = roles.one("done")
    volumes = routings.order_volumes
    has_order_quantity = volumes is not None and table.volume_for in (None, "order")
    if column is not None and volumes is not None and has_order_quantity:
        pieces = amounts_of(listing, column, table.decimal, "a number of pieces")[rows]
        orders = routings.route_order[routings.route]
        # Where an order has several routes, nothing says how many of its pieces take each.
        is_known = (volumes > 0) & (np.bincount(routings.route_order, minlength=len(volumes)) == 1)
        done = pieces / np.where(is_known, volumes, np.nan)[orders]
    if table.revisits or has_step_numbers:
        return Log(done, table.revisits or "count", is_settled=True)
    is_piecemeal = column is not None or table.volume_for == "row"
    if is_piecemeal and not has_order_quantity:
        return Log(done, "merge", is_settled=False)
    return Log(done, None, is_settled=False)
