"""Exact pricing one cell size at a time, with a bound on pairs of rows. It suits sparse tables.

Invariant: no set under a node with r places left beats the node's reduced cost plus the r best gain
bounds of its free rows; see `pair_bound`. A row of several machines takes a place and a gain bound
for each.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from cfp.core.arrays import IntArray
from cfp.core.jit.compiler import inner, kernel, outlined
from cfp.core.jit.ranking import keep_if_among_largest
from cfp.models.matrix.colgen.duals import IMPOSSIBLE, Duals, top_up
from cfp.models.matrix.colgen.ones import SparsePricing, margin, sparse_pricing, worth
from cfp.models.matrix.colgen.pair_bound import fill_gain_bounds, fill_pairs, price_partners
from cfp.models.matrix.colgen.scoring import Scoring
from cfp.models.matrix.colgen.size_tables import (
    SizeTables,
    fill,
    look_up_gain_bounds,
    new_tables,
    slope_count,
)
from cfp.models.matrix.colgen.size_walk import NOT_LISTED, SizeWalk, new_walk

# Entries handled between two looks at the clock: a few milliseconds.
_SLICE = 4_000_000
# Of filling the tables, for each of their entries and each one.
_FILLING_WORK = 10
_MAX_SLOPES = 20_000_000
_PRUNED = -1
_THINNED = -2
# Layer n has the tables for n places fewer than the size.
_LAYERS = 4

Layers = tuple[SizeTables, ...]


def fits(scoring: Scoring, duals: Duals) -> bool:
    """Whether the slopes fit in memory, and any reduced cost plus any gain bounds in 64 bits."""
    table = scoring.table
    rows = np.abs(duals.rows.astype(float))
    size = scoring.magnitude(duals.scale, duals.copies) + rows.sum() + abs(duals.cell)
    size += duals.scale * scoring.max_gain_bound + table.max_size * (
        2 * rows.max() + duals.overflow
    )
    return bool(size < 2**59 and slope_count(table) <= _MAX_SLOPES)


class BySize:
    """Like `DepthFirst`. Threads take the sizes as they come."""

    def __init__(
        self, scoring: Scoring, duals: Duals, capacity: int, rising: bool, threads: int
    ) -> None:
        table = self._table = scoring.table
        self._duals = duals
        self._rising = rising
        self._ones = sparse_pricing(scoring, duals)
        self._sizes = list(range(table.max_size, table.min_size - 1, -1))
        by_machine = np.repeat(self._ones.duals // self._ones.sizes, self._ones.sizes)
        self._least_paid = np.cumsum([0, *np.sort(by_machine)])
        # Counted by its zeros, a class can give a bonus to every pair of machines.
        may_turn = self._ones.gain.sum(dtype=float) * (len(table.row_of) + 2) ** 3 < 2**59
        self.walks = [new_walk(table, duals.cell, capacity, may_turn) for _ in range(threads)]
        self._filling_work = _FILLING_WORK * (len(table.sizes) ** 2 + len(table.ones.rows))
        self._tables = [tuple(new_tables(table) for _ in range(_LAYERS)) for _ in range(threads)]

    @property
    def is_finished(self) -> bool:
        return not self._sizes and all(walk.state["depth"][0] < 0 for walk in self.walks)

    def slices(self) -> list[Callable[[], None]]:
        return [partial(self._work, *pair) for pair in zip(self.walks, self._tables, strict=True)]

    def _work(self, walk: SizeWalk, layers: Layers) -> None:
        work = _SLICE
        is_untied = len(self._table.sizes) == len(self._table.row_of)
        while work > 0:
            if walk.state["depth"][0] >= 0:
                work -= self._add_layer_if_due(walk, layers)
                work = _descend(self._ones, layers, walk, self._rising, is_untied, work)
                continue
            try:
                size = self._sizes.pop()
            except IndexError:
                return
            work -= 4 * len(walk.inside)
            if self._begin(walk, size) and walk.levels["free"][0] > len(walk.bonus):
                work -= self._filling_work
                needed = int(walk.state["threshold"][0] + 1 - walk.levels["reduced_cost"][0])
                if not fill(self._ones, layers[0], size, size, needed):
                    walk.state["depth"] = -1

    def _add_layer_if_due(self, walk: SizeWalk, layers: Layers) -> int:
        """It is due once the last has been used for as long as filling takes. Returns the work."""
        size, count, work = (int(walk.state[name][0]) for name in ("size", "layers", "work"))
        if work < self._filling_work or count >= min(size, _LAYERS):
            return 0
        fill(self._ones, layers[count], size, size - count)
        walk.state["layers"] = count + 1
        walk.state["work"] = 0
        return self._filling_work

    def _most_earned(self, outside: IntArray, size: int) -> int:
        """What the classes of parts would earn if each had as many of its ones inside as fit."""
        ones = self._ones
        at_best = outside + ones.gain * np.minimum(ones.degree, size)
        gains = int(np.maximum(at_best, 0).sum())
        if gains or not self._table.min_copies:
            return gains
        # None gains, but a cell must take a part: the one that loses least, rounded up.
        one_part = -(-at_best // ones.copies)
        return int(one_part.max())

    def _begin(self, walk: SizeWalk, size: int) -> bool:
        """Start the walk over cells of one size. False if none of them could be worth listing."""
        ones = self._ones
        table = self._table
        state = walk.state[0]
        charge = self._duals.overflow * max(0, size - table.overflow.remainder)
        # By class of parts, its reduced cost in such a cell with none of its ones inside.
        outside = ones.base - ones.cost * size
        if self._most_earned(outside, size) - charge - self._least_paid[size] <= state["threshold"]:
            return False
        state["depth"] = 0
        state["size"] = size
        state["layers"] = 1
        state["work"] = 0
        state["needed"] = max(table.min_copies, size == 0)
        fitting = np.flatnonzero(ones.sizes <= size)
        walk.free[0, : len(fitting)] = fitting
        reduced_cost = np.maximum(outside, 0).sum() - charge
        root = walk.levels[0]
        root["row"] = root["owed"] = root["met"] = 0
        root["places"] = size
        root["reduced_cost"] = reduced_cost
        root["free"] = len(fitting)
        root["alive"] = NOT_LISTED
        return True


@inner
def _take(ones: SparsePricing, walk: SizeWalk, depth: int, row: int) -> None:
    level = walk.levels[depth]
    child = walk.levels[depth + 1]
    size = walk.state[0].size
    child.row = row
    child.places = level.places - ones.sizes[row]
    child.free = 0
    child.reduced_cost = level.reduced_cost - ones.duals[row]
    child.met = level.met
    child.alive = level.alive
    for at in range(ones.row_start[row], ones.row_start[row + 1]):
        kind = ones.row_class[at]
        if walk.inside[kind] == 0:
            walk.met[child.met] = kind
            child.met += 1
        child.reduced_cost -= worth(ones, kind, size, walk.inside[kind])
        walk.inside[kind] += ones.row_count[at]
        child.reduced_cost += worth(ones, kind, size, walk.inside[kind])
    for slot in range(level.free):
        other = walk.free[depth, slot]
        if ones.sizes[other] <= child.places and not ones.conflicts[row, other]:
            walk.free[depth + 1, child.free] = other
            child.free += 1


@inner
def _consider(ones: SparsePricing, walk: SizeWalk, depth: int, rising: bool) -> None:
    """Keep a full set if it is over the threshold even with enough copies."""
    state = walk.state[0]
    margins = walk.margins
    for kind in range(len(margins)):
        margins[kind] = margin(ones, kind, state.size, walk.inside[kind])
    reduced_cost = walk.levels[depth].reduced_cost + top_up(
        ones.copies, margins, walk.zeros, state.needed
    )
    if reduced_cost > state.threshold:
        members = walk.sets[state.found % len(walk.sets)]
        for row in range(len(members)):
            members[row] = False
        for level in range(1, depth + 1):
            members[walk.levels[level].row] = True
        state.found += 1
        if rising:
            state.threshold = reduced_cost


@outlined
def _sift(ones: SparsePricing, walk: SizeWalk, depth: int) -> bool:
    """Mark the rows that cannot help. False if no set here is over the threshold."""
    level = walk.levels[depth]
    top = walk.top
    for place in range(level.places):
        top[place] = IMPOSSIBLE
    for slot in range(level.free):
        for _ in range(ones.sizes[walk.free[depth, slot]] * walk.slots[slot].is_kept):
            keep_if_among_largest(top, level.places, walk.slots[slot].gain_bound)
    if top[level.places - 1] == IMPOSSIBLE:
        return False
    # Reduced costs are whole, and gain bounds are doubled.
    spare = 2 * (level.reduced_cost - level.owed - walk.state[0].threshold - 1)
    for place in range(level.places):
        spare += top[place]
    for slot in range(level.free):
        walk.slots[slot].is_kept &= walk.slots[slot].gain_bound >= top[level.places - 1] - spare
    return bool(spare >= 0)


@inner
def _weightiest_row(walk: SizeWalk, depth: int) -> int:
    """Drop the rows that cannot help, and take one of the rest from the free ones.

    It is the one that can earn most before its dual. With it in or out, the bounds fall furthest.
    """
    level = walk.levels[depth]
    free = walk.free[depth]
    count = level.free
    kept = 0
    best = 0
    most = IMPOSSIBLE
    for slot in range(count):
        if walk.slots[slot].is_kept:
            if walk.slots[slot].weight > most:
                best = kept
                most = walk.slots[slot].weight
            free[kept] = free[slot]
            kept += 1
    level.free = kept
    # With many gone, the gain bounds of the others fall too.
    if 5 * kept < 4 * count:
        return _THINNED
    chosen = free[best]
    free[best] = free[kept - 1]
    level.free = kept - 1
    return int(chosen)


@inner
def _bound_node(
    ones: SparsePricing, layers: Layers, walk: SizeWalk, depth: int, is_untied: bool
) -> tuple[bool, int]:
    """Whether a set here may be over the threshold, and the entries handled."""
    level = walk.levels[depth]
    free = walk.free[depth]
    for slot in range(level.free):
        walk.slot_of[free[slot]] = slot
        walk.slots[slot].is_kept = 1
    are_few = level.free <= len(walk.bonus)
    level.owed = 0
    if are_few:
        work = fill_pairs(ones, walk, depth)
        fill_gain_bounds(ones, walk, depth)
    else:
        state = walk.state[0]
        tables = layers[min(state.size - level.places, state.layers - 1)]
        work = look_up_gain_bounds(ones, tables, walk, depth)
        state.work += work
    for slot in range(level.free):
        row = free[slot]
        walk.slot_of[free[slot]] = -1
        walk.slots[slot].weight = (
            walk.slots[slot].gain_bound * ones.sizes[row] + 2 * ones.duals[row]
        )
    is_open = _sift(ones, walk, depth)
    if is_open and are_few and is_untied and level.places > 1:
        price_partners(walk, depth)
        fill_gain_bounds(ones, walk, depth)
        is_open = _sift(ones, walk, depth)
    return is_open, work + 100


@kernel
def _descend(
    ones: SparsePricing, layers: Layers, walk: SizeWalk, rising: bool, is_untied: bool, work: int
) -> int:
    """Returns the work that is left over."""
    state = walk.state[0]
    while state.depth >= 0 and work > 0:
        depth = state.depth
        level = walk.levels[state.depth]
        row = _PRUNED
        if level.places:
            is_open, handled = _bound_node(ones, layers, walk, depth, is_untied)
            work = work - handled
            row = _weightiest_row(walk, depth) if is_open else _PRUNED
        elif level.reduced_cost > state.threshold:
            work -= len(ones.base)
            _consider(ones, walk, depth, rising)
        if row >= 0:
            _take(ones, walk, depth, row)
            state.depth += 1
        elif row == _PRUNED:
            for at in range(ones.row_start[level.row], ones.row_start[level.row + 1]):
                walk.inside[ones.row_class[at]] -= ones.row_count[at] * (depth > 0)
            state.depth -= 1
    return work
