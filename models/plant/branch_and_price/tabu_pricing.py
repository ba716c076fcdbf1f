"""Heuristic pricing: tabu search that adds or drops one row at a time."""

import numpy as np

from cfp.core.jit.compiler import inner, kernel, outlined
from cfp.core.jit.draws import below
from cfp.core.sparse import Array
from cfp.models.plant.branch_and_price.pricing import Chart
from cfp.models.plant.branch_and_price.terms import Terms

_NOTHING = -(2**62)


def improved_cells(
    chart: Chart, starts: Array, patience: int, stream: Array
) -> tuple[Array, Array]:
    """From each start the best allowed set that the search meets, and its profit."""
    sets, profits = np.array(starts, order="C"), np.empty(len(starts), np.int64)
    _improve_all(chart, sets, profits, patience, stream, np.zeros((5, len(chart.duals)), np.int64))
    return sets, profits


@inner
def _flip_terms(terms: Terms, room: Array, row: int, sign: int) -> None:
    """A term counts in the gain of each member whose fellows are all chosen."""
    gains, chosen = room[1], room[4, 0] | (1 << row)
    room[4, 0] ^= 1 << row
    for at in range(terms.first[row], terms.first[row + 1]):
        term = terms.of_machine[at]
        lacking = terms.masks[term] & ~chosen
        if lacking & (lacking - 1) == 0:
            for other in terms.members[term]:
                if other >= 0 and other != row and (lacking == 0 or lacking == 1 << other):
                    gains[other] += sign * terms.rewards[term]


@outlined
def _flip(chart: Chart, room: Array, row: int) -> int:
    """Returns 1 if the row joins, and −1 if it leaves."""
    chosen, gains, clashes = room[0], room[1], room[2]
    sign = 1 - 2 * chosen[row]
    chosen[row] += sign
    for other in range(len(chosen)):
        gains[other] += sign * chart.links[row, other]
        clashes[other] += sign * chart.conflicts[row, other]
    if len(chart.terms.masks):
        _flip_terms(chart.terms, room, row, sign)
    return int(sign)


@kernel
def _improve_all(
    chart: Chart, sets: Array, profits: Array, patience: int, stream: Array, room: Array
) -> None:
    chosen, gains, clashes, free_at = room[0], room[1], room[2], room[3]
    for start in range(len(sets)):
        size = profit = turn = last_gain = room[4, 0] = 0
        for row in range(len(chosen)):
            chosen[row], gains[row], clashes[row], free_at[row] = 0, -chart.duals[row], 0, 0
        for row in range(len(chosen)):
            if sets[start, row] and not clashes[row]:
                size, profit = size + chart.sizes[row], profit + gains[row]
                _flip(chart, room, row)
        profits[start] = _NOTHING
        while turn - last_gain <= patience:
            if (
                chart.min_size <= size <= chart.max_size
                and profit - chart.size_costs[size] > profits[start]
            ):
                profits[start], last_gain = profit - chart.size_costs[size], turn
                for row in range(len(chosen)):
                    sets[start, row] = chosen[row]
            turn, best, flip = turn + 1, _NOTHING, -1
            for row in range(len(chosen)):
                # The size may leave its range by one step, which is how rows get swapped.
                barred = size <= 1 if chosen[row] else size > chart.max_size or clashes[row] > 0
                sign = 1 - 2 * chosen[row]
                gain = (
                    sign * gains[row]
                    - chart.size_costs[min(size + sign * chart.sizes[row], chart.max_size)]
                )
                if gain > best and not barred and free_at[row] <= turn:
                    best, flip = gain, row
            if flip >= 0:
                sign = _flip(chart, room, flip)
                size, profit = size + sign * chart.sizes[flip], profit + sign * gains[flip]
                free_at[flip] = turn + 2 + below(stream, 4)
