"""Exact pricing one cell size at a time, with a bound on pairs of rows. It suits sparse tables.

Invariant: with r places left, a row adds at most its ones' slopes and half of its r − 1 largest
bonuses among the free rows; see `size_tables`. So no set under a node beats the node's profit plus
the r best such hopes, where a row of several machines takes a place and a share for each.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from cfp.core.jit.arrays import unshared
from cfp.core.jit.compiler import inner, kernel, outlined
from cfp.core.jit.ranking import keep_if_among_largest
from cfp.core.sparse import Array
from cfp.models.matrix.colgen.ones import Ones, ones_of, worth
from cfp.models.matrix.colgen.prices import IMPOSSIBLE, Duals, top_up
from cfp.models.matrix.colgen.scoring import Scoring
from cfp.models.matrix.colgen.size_tables import SizeTables, fill, new_tables
from cfp.models.matrix.colgen.table import Table

# `met` counts the classes that have a one in the set, and `met_ones` all the ones of those.
_LEVEL = np.dtype(
    [(name, np.int64) for name in ("row", "places", "profit", "free", "met", "met_ones")]
)
_STATE = np.dtype([(name, np.int64) for name in ("depth", "threshold", "found", "size", "needed")])
# Entries handled between two looks at the clock: a few milliseconds.
_SLICE = 2_000_000
_PRUNED, _THINNED = -1, -2


class _Walk(NamedTuple):
    """One thread's search. Level d has a set of d rows, and the rows that are still free there."""

    state: Array
    levels: Array
    free: Array
    met: Array  # a stack of classes
    inside: Array  # by class: its ones in the set
    within_reach: Array  # by class: its ones among the free rows
    sums: Array  # 2 × classes; the second row stays zero
    is_free: Array
    slopes: Array  # by row: the sum over its ones
    hopes: Array
    top: Array
    sets: Array  # the finds, as a ring


class BySize:
    """Like `DepthFirst`. Threads take the sizes as they come."""

    def __init__(
        self, scoring: Scoring, duals: Duals, room: int, rising: bool, threads: int
    ) -> None:
        table = scoring.table
        self._table, self._duals, self._rising = table, duals, rising
        self._ones = ones_of(scoring, duals)
        self._sizes = list(range(table.max_size, table.min_size - 1, -1))
        by_machine = np.repeat(self._ones.duals // self._ones.sizes, self._ones.sizes)
        self._least_paid = np.cumsum([0, *np.sort(by_machine)])
        self.walks = [_new_walk(table, duals.cell, room) for _ in range(threads)]
        self._tables = [new_tables(table) for _ in range(threads)]

    @property
    def is_finished(self) -> bool:
        return not self._sizes and all(walk.state["depth"][0] < 0 for walk in self.walks)

    def slices(self) -> list[Callable[[], None]]:
        return [partial(self._work, *pair) for pair in zip(self.walks, self._tables, strict=True)]

    def _work(self, walk: _Walk, tables: SizeTables) -> None:
        work = _SLICE
        while work > 0:
            if walk.state["depth"][0] >= 0:
                work = _descend(self._ones, tables, walk, self._rising, work)
                continue
            try:
                size = self._sizes.pop()
            except IndexError:
                return
            if self._begin(walk, tables, size):
                work -= tables.bonus.size + len(tables.classes)

    def _begin(self, walk: _Walk, tables: SizeTables, size: int) -> bool:
        """False if all classes at their best cannot pay for the cheapest rows."""
        ones, table, state = self._ones, self._table, walk.state[0]
        charge = self._duals.overflow * max(0, size - table.overflow.remainder)
        outside = ones.base - ones.cost * size
        at_best = outside + ones.gain * np.minimum(ones.degree, size)
        most = int(np.maximum(at_best, 0).sum())
        if table.min_copies and not most:
            most = int((-(-at_best // ones.copies)).max())
        if most - charge - self._least_paid[size] <= state["threshold"]:
            return False
        fill(ones, tables, size)
        state["depth"], state["size"] = 0, size
        state["needed"] = max(table.min_copies, size == 0)
        fitting = np.flatnonzero(ones.sizes <= size)
        walk.free[0, : len(fitting)] = fitting
        walk.levels[0] = (0, size, np.maximum(outside, 0).sum() - charge, len(fitting), 0, 0)
        return True


def _new_walk(table: Table, threshold: int, room: int) -> _Walk:
    rows, classes = len(table.sizes), len(table.copies)
    state, depth = unshared(1, _STATE), min(rows, table.max_size) + 1
    state["depth"], state["threshold"] = -1, threshold
    return _Walk(
        state,
        unshared(depth, _LEVEL),
        np.zeros((depth, rows), np.int64),
        *np.zeros((3, classes), np.int64),
        np.zeros((2, classes), np.int64),
        *(unshared(rows, np.dtype(np.int64)) for _ in range(3)),
        np.zeros(table.max_size + 1, np.int64),
        np.zeros((room, rows), bool),
    )


@outlined
def _shift(ones: Ones, tables: SizeTables, walk: _Walk, row: int, sign: int) -> int:
    """Put a row in the set, or take it out. Returns what the classes gain."""
    size, gained = walk.state[0].size, 0
    for at in range(tables.start[row], tables.start[row + 1]):
        kind, more = tables.classes[at], sign * tables.counts[at]
        gained -= worth(ones, kind, size, walk.inside[kind])
        walk.inside[kind] += more
        tables.place[kind] += more * tables.stride[kind]
        gained += worth(ones, kind, size, walk.inside[kind])
    return gained


@inner
def _take(ones: Ones, tables: SizeTables, walk: _Walk, depth: int, row: int) -> None:
    level, child = walk.levels[depth], walk.levels[depth + 1]
    child.row, child.places, child.free = row, level.places - ones.sizes[row], 0
    child.met, child.met_ones = level.met, level.met_ones
    for at in range(tables.start[row], tables.start[row + 1]):
        kind = tables.classes[at]
        if walk.inside[kind] == 0:
            walk.met[child.met] = kind
            child.met, child.met_ones = child.met + 1, child.met_ones + ones.degree[kind]
    child.profit = level.profit + _shift(ones, tables, walk, row, 1) - ones.duals[row]
    for at in range(level.free):
        other = walk.free[depth, at]
        if ones.sizes[other] <= child.places and not ones.conflicts[row, other]:
            walk.free[depth + 1, child.free] = other
            child.free += 1


@inner
def _consider(ones: Ones, walk: _Walk, depth: int, rising: bool) -> None:
    """Keep a full set if it is over the threshold even with enough copies."""
    state, worths = walk.state[0], walk.sums[0]
    for kind in range(len(worths)):
        worths[kind] = ones.base[kind] - ones.cost[kind] * state.size
    for level in range(1, depth + 1):
        row = walk.levels[level].row
        for at in range(ones.row_start[row], ones.row_start[row + 1]):
            worths[ones.row_class[at]] += ones.gain[ones.row_class[at]] * ones.row_count[at]
    profit = walk.levels[depth].profit + top_up(ones.copies, worths, walk.sums[1], state.needed)
    if profit > state.threshold:
        members = walk.sets[state.found % len(walk.sets)]
        for row in range(len(members)):
            members[row] = False
        for level in range(1, depth + 1):
            members[walk.levels[level].row] = True
        state.found += 1
        if rising:
            state.threshold = profit


@inner
def _slopes_by_row(tables: SizeTables, walk: _Walk, depth: int) -> None:
    """The quicker way while few rows are free."""
    level, free = walk.levels[depth], walk.free[depth]
    for at in range(level.free):
        for one in range(tables.start[free[at]], tables.start[free[at] + 1]):
            walk.within_reach[tables.classes[one]] += tables.counts[one]
    for at in range(level.free):
        total = 0
        for one in range(tables.start[free[at]], tables.start[free[at] + 1]):
            kind = tables.classes[one]
            reach = min(walk.within_reach[kind], level.places)
            total += tables.counts[one] * tables.slopes[tables.place[kind] + reach]
        walk.slopes[free[at]] = total
    for at in range(level.free):
        for one in range(tables.start[free[at]], tables.start[free[at] + 1]):
            walk.within_reach[tables.classes[one]] = 0


@inner
def _slopes_by_class(ones: Ones, tables: SizeTables, walk: _Walk, depth: int) -> None:
    """The same sums, more quickly while the set has met few classes."""
    level, free = walk.levels[depth], walk.free[depth]
    for at in range(level.free):
        walk.slopes[free[at]] = tables.afar[free[at]]
    for at in range(level.met):
        kind, reach = walk.met[at], 0
        for one in range(ones.class_start[kind], ones.class_start[kind + 1]):
            reach += ones.class_count[one] * walk.is_free[ones.class_row[one]]
        more = tables.slopes[tables.place[kind] + min(reach, level.places)] - tables.first[kind]
        for one in range(ones.class_start[kind], ones.class_start[kind + 1] if more else 0):
            row = ones.class_row[one]
            walk.slopes[row] += ones.class_count[one] * walk.is_free[row] * more


@inner
def _hope(ones: Ones, tables: SizeTables, walk: _Walk, row: int, places: int) -> int:
    """Twice what a row can add, for each of its machines."""
    hope, partners = 2 * (tables.alone[row] + walk.slopes[row]), places - ones.sizes[row]
    for at in range(len(ones.sizes)):
        if partners <= 0 or tables.bonus[row, at] == 0:
            break
        is_free = walk.is_free[tables.neighbours[row, at]]
        hope += tables.bonus[row, at] * is_free
        partners -= is_free
    return int(hope if ones.sizes[row] == 1 else -(-hope // ones.sizes[row]))


@inner
def _rank_hopes(ones: Ones, tables: SizeTables, walk: _Walk, depth: int) -> int:
    """Fill the free rows' hopes, and the best for each place. Returns the entries handled."""
    level, free, top, free_ones = walk.levels[depth], walk.free[depth], walk.top, 0
    for at in range(level.free):
        walk.is_free[free[at]] = 1
        free_ones += tables.start[free[at] + 1] - tables.start[free[at]]
    if free_ones < level.met_ones:
        _slopes_by_row(tables, walk, depth)
    else:
        _slopes_by_class(ones, tables, walk, depth)
    for place in range(level.places):
        top[place] = IMPOSSIBLE
    for at in range(level.free):
        hope = walk.hopes[at] = _hope(ones, tables, walk, free[at], level.places)
        for _ in range(ones.sizes[free[at]]):
            keep_if_among_largest(top, level.places, hope)
    for at in range(level.free):
        walk.is_free[free[at]] = 0
    return int(20 * level.free + min(free_ones, level.met_ones))


@inner
def _promising_row(walk: _Walk, depth: int) -> int:
    """Drop the rows that cannot help, and take the best of the rest from the free ones."""
    level, free, top = walk.levels[depth], walk.free[depth], walk.top
    if top[level.places - 1] == IMPOSSIBLE:
        return _PRUNED
    # Profits are whole, and these numbers are doubled.
    spare = 2 * (level.profit - walk.state[0].threshold - 1)
    for place in range(level.places):
        spare += top[place]
    if spare < 0:
        return _PRUNED
    count, kept, best = level.free, 0, 0
    for at in range(count):
        if walk.hopes[at] >= top[level.places - 1] - spare:
            free[kept], best = free[at], kept if walk.hopes[at] == top[0] else best
            kept += 1
    level.free = kept
    # With many gone, the hopes of the others fall too.
    if 5 * kept < 4 * count:
        return _THINNED
    chosen, free[best], level.free = free[best], free[kept - 1], kept - 1
    return int(chosen)


@kernel
def _descend(ones: Ones, tables: SizeTables, walk: _Walk, rising: bool, work: int) -> int:
    """Returns the work that is left over."""
    state = walk.state[0]
    while state.depth >= 0 and work > 0:
        depth, level, row = state.depth, walk.levels[state.depth], _PRUNED
        if level.places:
            work -= 1 + _rank_hopes(ones, tables, walk, depth)
            row = _promising_row(walk, depth)
        elif level.profit > state.threshold:
            work -= len(ones.base)
            _consider(ones, walk, depth, rising)
        if row >= 0:
            _take(ones, tables, walk, depth, row)
            state.depth += 1
        elif row == _PRUNED:
            if depth:
                _shift(ones, tables, walk, level.row, -1)
            state.depth -= 1
    return work
