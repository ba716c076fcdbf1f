"""Exact pricing by depth-first search over sets of rows of any size. It suits dense tables.

A cell's reduced cost is its score less its duals. Given the rows, it takes each class that is worth
more than its dual, and then the least bad copies until it has enough.

Invariant: a level's bound lets each class pick its own best rows from those still to come, each
net of a share of that row's dual. No one choice of rows does better, so pruning loses no set.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from cfp.core.arrays import BoolArray, IntArray, RecordArray
from cfp.core.jit.arrays import unshared, whole_fields
from cfp.core.jit.compiler import inner, kernel
from cfp.models.matrix.colgen.duals import (
    DensePricing,
    may_top_up,
    overflow_cost,
    positive_sum,
    top_up,
)

_LEVELS = whole_fields("row", "size", "paid", "bound", "code")
_STATE = whole_fields("depth", "threshold", "found", "share", "shares")
# Table entries handled between two looks at the clock: a few milliseconds.
_SLICE = 20_000_000
_SPLIT_ROW = 16


class Walk(NamedTuple):
    """One thread's search. Level d holds a set of d rows and the next row that it may take."""

    state: RecordArray
    levels: RecordArray
    worth: IntArray  # by level and class; the last row stays zero
    sets: BoolArray  # the finds, as a ring


class DepthFirst:
    """Keeps the last `capacity` sets over the threshold.

    If `rising`, each raises it to its reduced cost.
    """

    def __init__(
        self, prices: DensePricing, threshold: int, capacity: int, rising: bool, threads: int
    ) -> None:
        self._prices = prices
        self._rising = rising
        self._nodes = max(1, _SLICE // len(prices.base))
        # Most searches end before threads could start.
        self.walks = self._busy = [_new_walk(prices, threshold, capacity, 0, 1)]
        _descend(prices, self.walks[0], rising, self._nodes // 16 + 1)
        if threads > 1 and not self.is_finished:
            threshold = int(self.walks[0].state["threshold"][0])
            self._busy = [
                _new_walk(prices, threshold, capacity, n, threads) for n in range(threads)
            ]
            self.walks = self.walks * rising + self._busy

    @property
    def is_finished(self) -> bool:
        return all(walk.state["depth"][0] < 0 for walk in self._busy)

    def slices(self) -> list[Callable[[], None]]:
        """A few milliseconds of work for each thread."""
        busy = (walk for walk in self._busy if walk.state["depth"][0] >= 0)
        return [partial(_descend, self._prices, walk, self._rising, self._nodes) for walk in busy]


def _new_walk(prices: DensePricing, threshold: int, capacity: int, share: int, shares: int) -> Walk:
    rows = len(prices.duals)
    walk = Walk(
        unshared(1, _STATE),
        unshared(rows + 2, _LEVELS),
        np.zeros((rows + 2, len(prices.base)), prices.base.dtype),
        np.zeros((capacity, rows), bool),
    )
    walk.state["threshold"] = threshold
    walk.state["share"] = share
    walk.state["shares"] = shares
    walk.worth[0] = prices.base
    walk.levels["row"][0] = -1
    return walk


@inner
def _split_row(prices: DensePricing) -> int:
    return min(_SPLIT_ROW, len(prices.duals) // 2)


@inner
def _layer(prices: DensePricing, size: int) -> int:
    """The layer of completion bounds for a set of this size."""
    return max(0, min(prices.max_size - size, len(prices.completion_bounds) - 1))


@inner
def _extend(
    worth: IntArray,
    weights: IntArray,
    completion_with: IntArray,
    completion_without: IntArray,
    into: IntArray,
) -> tuple[int, int, int]:
    """In one pass: the worth with a row added, its bound, and the bound without that row."""
    narrow = worth.dtype.type
    taken = bound_with = bound_without = zero = narrow(0)
    for at in range(len(worth)):
        added = narrow(worth[at] + weights[at])
        into[at] = added
        taken = narrow(taken + max(added, zero))
        bound_with = narrow(bound_with + max(narrow(added + completion_with[at]), zero))
        bound_without = narrow(
            bound_without + max(narrow(worth[at] + completion_without[at]), zero)
        )
    return int(taken), int(bound_with), int(bound_without)


@inner
def _fits(prices: DensePricing, walk: Walk, depth: int, row: int) -> bool:
    if prices.has_conflicts:
        for level in range(depth):
            if prices.conflicts[row, walk.levels[level].row - 1]:
                return False
    return bool(walk.levels[depth].size + prices.sizes[row] <= prices.max_size)


@inner
def _consider(
    prices: DensePricing, walk: Walk, depth: int, reduced_cost: int, rising: bool
) -> None:
    """Keep the set at this depth if it is over the threshold even with enough copies."""
    state = walk.state[0]
    size = walk.levels[depth].size
    reduced_cost -= overflow_cost(prices, size)
    # Every thread meets the sets that end before the split row; the first one keeps them.
    mine = state.share == 0 or walk.levels[depth].row > _split_row(prices)
    if reduced_cost > state.threshold and size >= prices.min_size and mine:
        needed = max(prices.min_copies, 1 if size == 0 else 0)
        worth = walk.worth[depth]
        zeros = walk.worth[-1]
        if not may_top_up(prices, worth, zeros, needed, reduced_cost - state.threshold):
            return
        reduced_cost += top_up(prices.copies, worth, zeros, needed)
        if reduced_cost > state.threshold:
            members = walk.sets[state.found % len(walk.sets)]
            for row in range(len(members)):
                members[row] = False
            for level in range(depth):
                members[walk.levels[level].row - 1] = True
            state.found += 1
            if rising:
                state.threshold = reduced_cost


@inner
def _is_pruned(prices: DensePricing, walk: Walk, depth: int) -> bool:
    """Whether no set that adds rows from this level's next one on can be over the threshold."""
    state = walk.state[0]
    level = walk.levels[depth]
    row = level.row
    lead = level.bound - level.paid + prices.credit[row] - state.threshold
    lead -= overflow_cost(prices, level.size + 1)
    if lead <= 0 or row == len(prices.duals) or level.size >= prices.max_size:
        return True
    if level.size + prices.size_left[row] < prices.min_size:
        return True
    if row == _split_row(prices) and level.code % state.shares != state.share:
        return True
    if level.bound == 0 and prices.min_copies:
        worth = walk.worth[depth]
        completion_bounds = prices.completion_bounds[_layer(prices, level.size), row]
        return not may_top_up(prices, worth, completion_bounds, prices.min_copies, lead)
    return False


@inner
def _skip_poor_last_rows(prices: DensePricing, walk: Walk, depth: int) -> int:
    """With one place left a row needs no bound, only its reduced cost.

    Returns how many were skipped.
    """
    level = walk.levels[depth]
    worth = walk.worth[depth]
    split = _split_row(prices)
    due = walk.state[0].threshold + level.paid + overflow_cost(prices, level.size + 1)
    row = level.row
    end = split if level.row < split else len(prices.duals)
    while row < end and positive_sum(worth, prices.weights[row]) - prices.duals[row] <= due:
        row += 1
    skipped = row - level.row
    level.row = row
    return int(skipped)


@kernel
def _descend(prices: DensePricing, walk: Walk, rising: bool, nodes: int) -> None:
    state = walk.state[0]
    levels = walk.levels
    depth = state.depth
    if levels[0].row < 0:
        levels[0].row = 0
        levels[0].bound = positive_sum(
            walk.worth[0], prices.completion_bounds[_layer(prices, 0), 0]
        )
        _consider(prices, walk, 0, positive_sum(walk.worth[0], walk.worth[-1]), rising)
    while depth >= 0 and nodes > 0:
        if _is_pruned(prices, walk, depth):
            depth -= 1
            continue
        if levels[depth].size + 1 == prices.max_size:
            skipped = _skip_poor_last_rows(prices, walk, depth)
            if skipped:
                nodes -= skipped
                continue
        nodes -= 1
        level = levels[depth]
        child = levels[depth + 1]
        row = levels[depth].row
        taken, child.bound, level.bound = _extend(
            walk.worth[depth],
            prices.weights[row],
            prices.completion_bounds[_layer(prices, level.size + prices.sizes[row]), row + 1],
            prices.completion_bounds[_layer(prices, level.size), row + 1],
            walk.worth[depth + 1],
        )
        level.row = child.row = row + 1
        if _fits(prices, walk, depth, row):
            child.size = level.size + prices.sizes[row]
            child.paid = level.paid + prices.duals[row]
            # A hash of the set decides which thread goes on from it at the split row.
            child.code = ((level.code * 31 + row + 1) * 2654435761 >> 13) & 0xFFFFFF
            depth += 1
            _consider(prices, walk, depth, taken - child.paid, rising)
    state.depth = depth
