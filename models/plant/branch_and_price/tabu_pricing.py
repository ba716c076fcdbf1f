"""Heuristic pricing: tabu search that adds or drops one row at a time."""

from typing import NamedTuple

import numpy as np

from cfp.core.arrays import BoolArray, IntArray
from cfp.core.jit.compiler import inner, kernel, outlined
from cfp.core.jit.draws import below
from cfp.models.plant.branch_and_price.idle_hours import cost_of_idling
from cfp.models.plant.branch_and_price.pricing_problem import PricingProblem
from cfp.models.plant.branch_and_price.terms import Terms

_NOTHING = -(2**62)


class _Search(NamedTuple):
    """One set as it changes. All but the last are by row."""

    chosen: IntArray
    gains: IntArray  # what it adds to the set, or takes with it if it leaves
    clashes: IntArray  # the chosen rows that it conflicts with, and the row that it needs and lacks
    dependants: IntArray  # the chosen rows that need it
    tabu_until: IntArray
    lacking: IntArray  # by term: its members that are not chosen


def improved_cells(
    pricing: PricingProblem, starts: BoolArray, patience: int, stream: IntArray
) -> tuple[BoolArray, IntArray]:
    """From each start the best allowed set that the search meets, and its reduced cost.

    A search ends `patience` flips after its last gain.
    """
    sets = np.array(starts, order="C")
    reduced_costs = np.empty(len(starts), np.int64)
    by_row = np.zeros((5, len(pricing.duals)), np.int64)
    search = _Search._make([*by_row, np.zeros_like(pricing.terms.sizes)])
    _improve_all(pricing, sets, reduced_costs, patience, stream, search)
    return sets, reduced_costs


@inner
def _flip_terms(terms: Terms, search: _Search, row: int, sign: int) -> None:
    """A term counts in the gain of each member whose fellows are all chosen."""
    for at in range(terms.first[row], terms.first[row + 1]):
        term = terms.of_row[at]
        others_lacking = search.lacking[term] - (sign > 0)
        search.lacking[term] -= sign
        if others_lacking <= 1:
            for place in range(terms.sizes[term]):
                other = terms.members[term, place]
                if other != row and not (others_lacking and search.chosen[other]):
                    search.gains[other] += sign * terms.rewards[term]


@outlined
def _flip(pricing: PricingProblem, search: _Search, row: int) -> int:
    """Returns 1 if the row joins, and −1 if it leaves."""
    sign = 1 - 2 * search.chosen[row]
    search.chosen[row] += sign
    for other in range(len(search.chosen)):
        search.gains[other] += sign * pricing.links[row, other]
        search.clashes[other] += sign * pricing.conflicts[row, other]
    for other in range(len(pricing.needs)):
        search.clashes[other] -= sign * (pricing.needs[other] == row)
    if len(pricing.needs) and pricing.needs[row] >= 0:
        search.dependants[pricing.needs[row]] += sign
    if len(pricing.terms.rewards):
        _flip_terms(pricing.terms, search, row, sign)
    return int(sign)


@inner
def _load(pricing: PricingProblem, search: _Search, members: BoolArray) -> tuple[int, int]:
    """Start from those members that do not conflict. Returns their size and their gains."""
    for term in range(len(search.lacking)):
        search.lacking[term] = pricing.terms.sizes[term]
    for row in range(len(members)):
        search.chosen[row] = search.dependants[row] = search.tabu_until[row] = 0
        search.clashes[row] = len(pricing.needs) > 0 and pricing.needs[row] >= 0
        search.gains[row] = -pricing.duals[row]
    size = value = 0
    for row in range(len(members)):
        if members[row] and not search.clashes[row]:
            size += pricing.sizes[row]
            value += search.gains[row]
            _flip(pricing, search, row)
    return size, value


@inner
def _best_flip(pricing: PricingProblem, search: _Search, size: int, turn: int) -> int:
    """−1 if none is allowed. The size may pass its limit by one row, which is how rows swap."""
    best = _NOTHING
    flip = -1
    for row in range(len(search.chosen)):
        is_chosen = search.chosen[row]
        if is_chosen:
            is_barred = size <= 1 or search.dependants[row] > 0
        else:
            is_barred = size > pricing.max_size or search.clashes[row] > 0
        sign = 1 - 2 * is_chosen
        new_size = min(size + sign * pricing.sizes[row], pricing.max_size)
        gain = sign * search.gains[row] - pricing.size_costs[new_size]
        if gain > best and not is_barred and search.tabu_until[row] <= turn:
            best = gain
            flip = row
    return flip


@kernel
def _improve_all(
    pricing: PricingProblem,
    sets: BoolArray,
    reduced_costs: IntArray,
    patience: int,
    stream: IntArray,
    search: _Search,
) -> None:
    for start in range(len(sets)):
        size, value = _load(pricing, search, sets[start])
        reduced_costs[start] = _NOTHING
        turn = last_gain = 0
        while turn - last_gain <= patience:
            is_allowed = pricing.min_size <= size <= pricing.max_size
            reduced_cost = value - pricing.size_costs[size] if is_allowed else _NOTHING
            if reduced_cost > reduced_costs[start]:
                reduced_cost -= cost_of_idling(pricing.idle_hours, search.chosen)
            if reduced_cost > reduced_costs[start]:
                reduced_costs[start] = reduced_cost
                last_gain = turn
                for row in range(len(search.chosen)):
                    sets[start, row] = search.chosen[row]
            turn += 1
            flip = _best_flip(pricing, search, size, turn)
            if flip >= 0:
                sign = _flip(pricing, search, flip)
                size += sign * pricing.sizes[flip]
                value += sign * search.gains[flip]
                search.tabu_until[flip] = turn + 2 + below(stream, 4)
