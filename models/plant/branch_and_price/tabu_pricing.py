"""Heuristic pricing: tabu search that adds or drops one row at a time."""

import numpy as np

from cfp.core.jit.compiler import inner, kernel, outlined
from cfp.core.jit.draws import below
from cfp.core.sparse import Array
from cfp.models.plant.branch_and_price.pricing import PricingProblem
from cfp.models.plant.branch_and_price.terms import Terms

_NOTHING = -(2**62)


def improved_cells(
    pricing: PricingProblem, starts: Array, patience: int, stream: Array
) -> tuple[Array, Array]:
    """From each start the best allowed set that the search meets, and its profit."""
    sets = np.array(starts, order="C")
    reduced_costs = np.empty(len(starts), np.int64)
    _improve_all(
        pricing, sets, reduced_costs, patience, stream, np.zeros((5, len(pricing.duals)), np.int64)
    )
    return sets, reduced_costs


@inner
def _flip_terms(terms: Terms, room: Array, row: int, sign: int) -> None:
    """A term counts in the gain of each member whose fellows are all chosen."""
    gains = room[1]
    chosen = room[4, 0] | (1 << row)
    room[4, 0] ^= 1 << row
    for at in range(terms.first[row], terms.first[row + 1]):
        term = terms.of_machine[at]
        lacking = terms.masks[term] & ~chosen
        if lacking & (lacking - 1) == 0:
            for other in terms.members[term]:
                if other >= 0 and other != row and (lacking == 0 or lacking == 1 << other):
                    gains[other] += sign * terms.rewards[term]


@outlined
def _flip(pricing: PricingProblem, room: Array, row: int) -> int:
    """Returns 1 if the row joins, and −1 if it leaves."""
    chosen = room[0]
    gains = room[1]
    clashes = room[2]
    sign = 1 - 2 * chosen[row]
    chosen[row] += sign
    for other in range(len(chosen)):
        gains[other] += sign * pricing.links[row, other]
        clashes[other] += sign * pricing.conflicts[row, other]
    if len(pricing.terms.masks):
        _flip_terms(pricing.terms, room, row, sign)
    return int(sign)


@kernel
def _improve_all(
    pricing: PricingProblem,
    sets: Array,
    reduced_costs: Array,
    patience: int,
    stream: Array,
    room: Array,
) -> None:
    chosen = room[0]
    gains = room[1]
    clashes = room[2]
    free_at = room[3]
    for start in range(len(sets)):
        size = reduced_cost = turn = last_gain = room[4, 0] = 0
        for row in range(len(chosen)):
            chosen[row] = 0
            gains[row] = -pricing.duals[row]
            clashes[row] = 0
            free_at[row] = 0
        for row in range(len(chosen)):
            if sets[start, row] and not clashes[row]:
                size = size + pricing.sizes[row]
                reduced_cost = reduced_cost + gains[row]
                _flip(pricing, room, row)
        reduced_costs[start] = _NOTHING
        while turn - last_gain <= patience:
            if (
                pricing.min_size <= size <= pricing.max_size
                and reduced_cost - pricing.size_costs[size] > reduced_costs[start]
            ):
                reduced_costs[start] = reduced_cost - pricing.size_costs[size]
                last_gain = turn
                for row in range(len(chosen)):
                    sets[start, row] = chosen[row]
            turn = turn + 1
            best = _NOTHING
            flip = -1
            for row in range(len(chosen)):
                # The size may leave its range by one step, which is how rows get swapped.
                barred = size <= 1 if chosen[row] else size > pricing.max_size or clashes[row] > 0
                sign = 1 - 2 * chosen[row]
                gain = (
                    sign * gains[row]
                    - pricing.size_costs[min(size + sign * pricing.sizes[row], pricing.max_size)]
                )
                if gain > best and not barred and free_at[row] <= turn:
                    best = gain
                    flip = row
            if flip >= 0:
                sign = _flip(pricing, room, flip)
                size = size + sign * pricing.sizes[flip]
                reduced_cost = reduced_cost + sign * gains[flip]
                free_at[flip] = turn + 2 + below(stream, 4)
