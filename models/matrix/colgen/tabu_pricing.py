"""Heuristic pricing: tabu search that adds or drops one row at a time."""

from typing import NamedTuple

import numpy as np

from cfp.core.arrays import BoolArray, IntArray
from cfp.core.jit.compiler import inner, kernel
from cfp.core.jit.draws import below
from cfp.models.matrix.colgen.duals import (
    IMPOSSIBLE,
    DensePricing,
    Duals,
    dense_pricing,
    overflow_cost,
    positive_sum,
    top_up,
)
from cfp.models.matrix.colgen.scoring import Scoring

# Table entries that one call may handle: about a tenth of a second.
_WORK = 300_000_000
_MIN_FLIPS = 100


class _Scratch(NamedTuple):
    worth: IntArray  # by class: what it adds to the set
    zeros: IntArray  # by class
    chosen: IntArray  # by row
    tabu_until: IntArray  # by row: the turn at which it is no longer tabu


class DenseTabuPricing:
    """Sets have their rows in the table's `order`."""

    def __init__(self, scoring: Scoring, duals: Duals, streams: list[IntArray]) -> None:
        self._prices = dense_pricing(scoring, duals, exact=False)
        self._stream = streams[0]

    def improved(
        self, starts: BoolArray, patience: int, swaps: bool = False
    ) -> tuple[BoolArray, IntArray]:
        """From each start the best set that the search meets, and its exact reduced cost.

        The search ends `patience` flips after its last gain, so with none it only prices the
        starts. So it does for the starts that are left once its budget of work is spent. With
        `swaps` a set keeps its size, or else a poor start would just shrink to nothing.
        """
        prices = self._prices
        sets = np.array(starts, order="C")
        reduced_costs = np.empty(len(starts), np.int64)
        steps = np.stack([prices.weights, -prices.weights])
        worth, zeros = np.zeros((2, len(prices.base)), prices.base.dtype)
        chosen, tabu_until = np.zeros((2, len(prices.duals)), np.int64)
        scratch = _Scratch(worth, zeros, chosen, tabu_until)
        flips = max(_WORK // prices.weights.size, _MIN_FLIPS)
        _improve_all(
            prices, steps, sets, reduced_costs, patience, swaps, flips, self._stream, scratch
        )
        return sets, reduced_costs


@inner
def _blocked(prices: DensePricing, chosen: IntArray, row: int) -> bool:
    if prices.has_conflicts:
        for other in range(len(chosen)):
            if chosen[other] and prices.conflicts[row, other]:
                return True
    return False


@kernel
def _improve_all(
    prices: DensePricing,
    steps: IntArray,
    sets: BoolArray,
    reduced_costs: IntArray,
    patience: int,
    swaps: bool,
    flips: int,
    stream: IntArray,
    scratch: _Scratch,
) -> None:
    """`steps[0]` adds a row's weights and `steps[1]` takes them off."""
    worth = scratch.worth
    chosen = scratch.chosen
    tabu_until = scratch.tabu_until
    for start in range(len(sets)):
        size = paid = 0
        for at in range(len(worth)):
            worth[at] = prices.base[at]
        for row in range(len(chosen)):
            chosen[row] = sets[start, row]
            tabu_until[row] = 0
            if chosen[row]:
                size = size + prices.sizes[row]
                paid = paid + prices.duals[row]
                for at in range(len(worth)):
                    worth[at] += steps[0, row, at]
        reduced_cost = positive_sum(worth, scratch.zeros) - paid
        reduced_costs[start] = IMPOSSIBLE
        reduced_cost -= overflow_cost(prices, size)
        turn = last_gain = 0
        smallest = max(prices.min_size, 1, size * swaps)
        largest = min(size, prices.max_size) if swaps else prices.max_size
        while True:
            if prices.min_size <= size <= prices.max_size and reduced_cost > reduced_costs[start]:
                needed = max(prices.min_copies, 1 if size == 0 else 0)
                reduced_cost += top_up(prices.copies, worth, scratch.zeros, needed)
                if reduced_cost > reduced_costs[start]:
                    reduced_costs[start] = reduced_cost
                    last_gain = turn
                    for row in range(len(chosen)):
                        sets[start, row] = chosen[row]
            turn = turn + 1
            flips = flips - 1
            if turn - last_gain > patience or flips < 0:
                break
            reduced_cost = IMPOSSIBLE
            flip = -1
            for row in range(len(chosen)):
                # The size may leave its range by one step, which is how rows get swapped.
                if chosen[row]:
                    barred = size < smallest
                else:
                    barred = size > largest or _blocked(prices, chosen, row)
                if not barred and tabu_until[row] <= turn:
                    due = paid + prices.duals[row] * (1 - 2 * chosen[row])
                    due += overflow_cost(prices, size + prices.sizes[row] * (1 - 2 * chosen[row]))
                    after = positive_sum(worth, steps[chosen[row], row]) - due
                    if after > reduced_cost:
                        reduced_cost = after
                        flip = row
            if flip >= 0:
                sign = 1 - 2 * chosen[flip]
                step = steps[chosen[flip], flip]
                for at in range(len(worth)):
                    worth[at] += step[at]
                size = size + sign * prices.sizes[flip]
                paid = paid + sign * prices.duals[flip]
                chosen[flip] = 1 - chosen[flip]
                tabu_until[flip] = turn + 2 + below(stream, 4)
