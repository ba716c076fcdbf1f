"""Which route and which step each row of a list is, where an order has alternatives."""

from typing import NamedTuple

import numpy as np

from cfp.core.sparse import Array
from cfp.io.findings import Findings
from cfp.io.tables import header_words
from cfp.io.tables.contents import coded, combined
from cfp.io.tables.list_orders import Orders, continued
from cfp.io.tables.list_sequence import StepOrder
from cfp.io.tables.listing import Listing


class Places(NamedTuple):
    """`rows` are in the order of their routes and steps. Rows of one `step` are alternatives."""

    rows: Array
    route: Array  # by row
    step: Array  # by row
    route_order: Array


def alternative_column(listing: Listing, taken: set[int], orders: Orders) -> int | None:
    """A column that tells an order's routes apart."""
    for column, title in enumerate(listing.titles):
        if column not in taken and header_words.numbers_routes(title):
            listing.refuse_errors(column)
            if len(combined(orders.of_row, _labels(listing, column, orders))[1]) > len(
                orders.parts
            ):
                return column
    return None


def _labels(listing: Listing, column: int, orders: Orders) -> Array:
    """A blank continues the label above if the order's first row has one, and is else a label."""
    labels, codes = coded(listing.values(column))
    if "" not in labels:
        return codes
    is_blank = codes == labels.index("")
    return codes if is_blank[orders.first_row].any() else continued(codes, ~is_blank)


def places_of(
    listing: Listing,
    layout: str,
    orders: Orders,
    alternatives: int | None,
    sequence: StepOrder | None,
    machines: Array,
    findings: Findings,
) -> Places:
    """`machines` has the same code for rows that name the same machines."""
    rows = np.arange(len(listing.rows))
    has_numbers = sequence is not None and not sequence.are_times and not is_log(listing, orders)
    keys = rows if sequence is None else sequence.keys
    variant = np.zeros_like(rows)
    if layout == "routes":
        variant = rows
    elif alternatives is not None:
        variant = _labels(listing, alternatives, orders)
        if has_numbers and _go_step_by_step(orders.of_row, variant, keys):
            variant = np.zeros_like(rows)
    elif has_numbers:
        variant = _restarts(orders.of_row, keys, machines)
    route, first = combined(orders.of_row, variant)
    if alternatives is None and len(first) > len(orders.parts):
        _say_unexplained(listing, orders, first, findings)
    # Routes are numbered order by order.
    by_order = np.argsort(orders.of_row[first], kind="stable")
    route = np.argsort(by_order)[route]
    rows = np.lexsort((keys, route))
    is_new = np.ones(len(rows), bool)
    if has_numbers:
        is_new[1:] = (
            (np.diff(route[rows]) != 0)
            | (keys[rows][1:] != keys[rows][:-1])
            | np.isinf(keys[rows][1:])
        )
        # The same machine twice is one step booked twice, and no choice.
        starts = np.flatnonzero(is_new)
        has_choice = np.minimum.reduceat(machines[rows], starts) < np.maximum.reduceat(
            machines[rows], starts
        )
        is_new |= ~has_choice[np.cumsum(is_new) - 1]
    step = np.empty_like(rows)
    step[rows] = np.cumsum(is_new)
    return Places(rows, route, step, orders.of_row[first][by_order])


def is_log(listing: Listing, orders: Orders) -> bool:
    """In a log, two machines at one step have both done some of it."""
    times = (
        n for n, title in enumerate(listing.titles) if (header_words.sequence_rank(title) or 0) > 2
    )
    return orders.column is not None and any(listing.contents(n).are_dates for n in times)


def _go_step_by_step(orders: Array, variants: Array, keys: Array) -> bool:
    """Whether the column numbers the machines of each step: 1, 2, 1, with some numbers skipped."""
    route, first = combined(orders, variants)
    steps = combined(orders, np.unique(keys, return_inverse=True)[1])[1]
    is_partial = np.bincount(route) < np.bincount(orders[steps])[orders[first]]
    return bool(np.count_nonzero(np.diff(route)) >= len(first) and is_partial.any())


def _restarts(orders: Array, keys: Array, machines: Array) -> Array:
    """Numbers the runs of an order whose steps go 10, 20, 30 and again, on other machines."""
    rows = np.argsort(orders, kind="stable")
    order, key = orders[rows], keys[rows]
    opens = np.r_[True, np.diff(order) != 0]
    falls = np.r_[False, key[1:] < key[:-1]] & ~opens
    # Rows in no order at all fall anywhere, and not just back to the first step.
    restarts = falls & (key == key[opens][np.cumsum(opens) - 1])
    if not restarts.any():
        return np.zeros_like(orders)
    steps = combined(orders, np.unique(keys, return_inverse=True)[1])[0]
    differs = np.bincount(orders[combined(steps, machines)[1]]) > np.bincount(
        orders[np.unique(steps, return_index=True)[1]]
    )
    is_orderly = np.bincount(order, falls & ~restarts) == 0
    runs = np.empty_like(orders)
    runs[rows] = np.cumsum(restarts & (differs & is_orderly)[order])
    return runs


def _say_unexplained(
    listing: Listing, orders: Orders, first_rows: Array, findings: Findings
) -> None:
    row = np.setdiff1d(first_rows, orders.first_row)[0]
    findings.rival(
        f"The part at {listing.grid.place(listing.rows[row])} has a second route, and no column "
        "says why. They were read as alternatives; if they are separate orders, set --order-column."
    )
