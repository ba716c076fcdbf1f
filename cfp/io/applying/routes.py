"""Which route and which step each row of a list is."""

from typing import NamedTuple

import numpy as np

from cfp.core.arrays import Array, FloatArray, IntArray
from cfp.io.applying.orders import Orders
from cfp.io.applying.sequence import StepOrder
from cfp.io.tables.codes import combined, continued, count_of, ranks
from cfp.io.tables.listing import Listing


class RowPositions(NamedTuple):
    """`rows` are those that count, in the order of their routes and steps.

    Rows of one `step` are alternatives.
    """

    rows: IntArray
    route: IntArray  # by row
    step: IntArray  # by row
    route_order: IntArray


def variants_of(listing: Listing, columns: tuple[int, ...], orders: Orders) -> IntArray:
    """A blank continues the label above if each order's first row has one, and is else a label."""
    labels, codes = listing.labels(columns)
    if "" not in labels:
        return codes
    is_blank = codes == labels.index("")
    return codes if is_blank[orders.first_row].any() else continued(codes, ~is_blank)


def restarts(orders: IntArray, keys: Array, machines: IntArray) -> IntArray:
    """Numbers the runs of an order whose steps go 10, 20, 30 and again, on other machines."""
    rows = np.argsort(orders, kind="stable")
    order = orders[rows]
    key = keys[rows]
    opens = np.r_[True, np.diff(order) != 0]
    falls = np.r_[False, key[1:] < key[:-1]] & ~opens
    # Rows in no order at all fall anywhere, and not just back to the first step.
    starts_again = falls & (key == key[opens][np.cumsum(opens) - 1])
    runs = np.zeros_like(orders)
    if not starts_again.any():
        return runs
    steps, first = combined(orders, ranks(keys))
    differs = np.bincount(orders[combined(steps, machines)[1]]) > np.bincount(orders[first])
    is_orderly = np.bincount(order, falls & ~starts_again) == 0
    runs[rows] = np.cumsum(starts_again & (differs & is_orderly)[order])
    return runs


def in_routes(
    orders: Orders, variants: IntArray | None, sequence: StepOrder | None
) -> RowPositions:
    """Each row as a step of its own."""
    route = orders.of_row
    owner: IntArray = np.arange(len(orders.parts))
    if variants is not None:
        route, first = combined(orders.of_row, variants)
        # Routes are numbered order by order.
        by_order = np.argsort(orders.of_row[first], kind="stable")
        route = np.argsort(by_order)[route]
        owner = orders.of_row[first][by_order]
    rows = np.lexsort((route,) if sequence is None else (sequence.keys, route))
    step = np.empty_like(rows)
    step[rows] = np.arange(len(rows))
    return RowPositions(rows, route, step, owner)


def steps_by_number(places: RowPositions, keys: FloatArray) -> IntArray:
    """For each of `places.rows`, a number that those of one route and step number share."""
    key = keys[places.rows]
    route = places.route[places.rows]
    return np.cumsum(
        np.r_[False, (np.diff(route) != 0) | (key[1:] != key[:-1]) | np.isinf(key[1:])]
    )


def once(places: RowPositions, sequence: StepOrder | None, machines: IntArray) -> RowPositions:
    """Keep the first row of each step: of its number, or else of its machine and time."""
    rows = places.rows
    if sequence is None:
        is_new = np.r_[True, (np.diff(places.route[rows]) != 0) | (np.diff(machines[rows]) != 0)]
        return places._replace(rows=rows[is_new])
    steps = steps_by_number(places, sequence.keys)
    first = combined(steps, machines[rows])[1] if sequence.are_times else combined(steps)[1]
    return places._replace(rows=rows[first])


def as_alternatives(
    places: RowPositions, keys: FloatArray, machines: IntArray, work: list[IntArray]
) -> RowPositions:
    """Rows that share a step number become one step. `work` codes each row's times.

    A row that only repeats another is left out. One machine with several times does them all.
    """
    rows = places.rows
    steps = steps_by_number(places, keys)
    if steps[-1] + 1 == len(rows):
        return places
    first = combined(steps, machines[rows], *(codes[rows] for codes in work))[1]
    rows = rows[first]
    steps = steps[first]
    is_new = np.r_[True, np.diff(steps) != 0]
    starts = np.flatnonzero(is_new)
    named = machines[rows]
    has_choice = np.minimum.reduceat(named, starts) < np.maximum.reduceat(named, starts)
    step = np.zeros_like(places.step)
    step[rows] = np.cumsum(is_new | ~has_choice[np.cumsum(is_new) - 1])
    return places._replace(rows=rows, step=step)


def has_other_machines(places: RowPositions, keys: FloatArray, machines: IntArray) -> bool:
    """Whether rows that share a step number ever name different machines."""
    steps = steps_by_number(places, keys)
    return bool(
        steps[-1] + 1 < len(steps) and count_of(steps, machines[places.rows]) > steps[-1] + 1
    )
