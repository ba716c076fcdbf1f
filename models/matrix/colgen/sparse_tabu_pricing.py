"""`tabu_pricing` for a wide table: a set looks only at the classes near it.

Invariant: a class that is not `near` has no one in the set, and a dual too high to pay without
one. The cheapest classes are always near, as many as a cell needs. So a set's reduced cost is
exact, although the flip to make is chosen by an estimate.
"""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from cfp.core.arrays import BoolArray, FloatArray, IntArray, RecordArray
from cfp.core.jit.arrays import unshared, whole_fields
from cfp.core.jit.compiler import inner, kernel, outlined
from cfp.core.jit.draws import below
from cfp.models.matrix.colgen.duals import IMPOSSIBLE, Duals, top_up
from cfp.models.matrix.colgen.ones import SparsePricing, sparse_pricing
from cfp.models.matrix.colgen.scoring import Scoring

# Entries that one thread may handle in a call: about a tenth of a second.
_WORK = 40_000_000
# Fewer than this are handled before a thread has started.
_WORTH_A_THREAD = 200_000
_STATE = whole_fields("near", "cheap", "size", "paid", "work", "smallest", "largest")


class _SizeLimits(NamedTuple):
    cheapest: IntArray  # the classes, by rising dual
    cheap_counts: IntArray  # by size of the set: how many of those must be near
    charges: IntArray  # by size: for overflow
    min_size: int
    max_size: int
    min_copies: int
    has_conflicts: bool


class _Cell(NamedTuple):
    """One thread's set of rows. The arrays from `near` on are by slot."""

    state: RecordArray
    chosen: IntArray
    tabu_until: IntArray
    changes: IntArray  # by row: what its ones gain if it is flipped
    slot_of: IntArray  # by class, or −1
    near: IntArray
    worth: IntArray
    cost: IntArray
    copies: IntArray
    zeros: IntArray


class SparseTabuPricing:
    """Like `DenseTabuPricing`, with a random stream for each thread."""

    def __init__(self, scoring: Scoring, duals: Duals, streams: list[IntArray]) -> None:
        self._scoring = scoring
        self._duals = duals
        self._streams = streams
        self._ones = sparse_pricing(scoring, duals)
        self._cheapest = np.argsort(duals.copies)

    def improved(
        self, starts: BoolArray, patience: int, swaps: bool = False
    ) -> tuple[BoolArray, IntArray]:
        sets = np.array(starts, order="C")
        reduced_costs = np.empty(len(starts), np.int64)
        ones = self._ones
        rules = self._rules(ahead=patience > 0)
        work = np.count_nonzero(sets) * len(ones.row_class) // len(ones.sizes) * (1 + patience)
        threads = len(self._streams) if work > _WORTH_A_THREAD else 1
        ends = [len(sets) * n // threads for n in range(threads + 1)]

        def search(n: int) -> None:
            own = slice(ends[n], ends[n + 1])
            cell = self._new_cell()
            stream = self._streams[n]
            _improve_all(ones, rules, cell, sets[own], reduced_costs[own], patience, swaps, stream)

        with ThreadPoolExecutor(threads) as pool:
            others = [pool.submit(search, n) for n in range(1, threads)]
            search(0)
            for other in others:
                other.result()
        return sets, reduced_costs

    def covered(self, sets: BoolArray, shares: FloatArray) -> FloatArray:
        """How much of each class the best cells of the sets take, at these shares."""
        covered = np.zeros(len(self._cheapest))
        rules = self._rules(ahead=False)
        _cover(self._ones, rules, self._new_cell(), np.ascontiguousarray(sets), shares, covered)
        return covered

    def _rules(self, ahead: bool) -> _SizeLimits:
        """Looking `ahead`, the classes that would pay after one more row are near too."""
        scoring = self._scoring
        table = self._scoring.table
        duals = self._duals
        sizes = np.arange(len(table.row_of) + 1)
        best = ahead * scoring.per_one.max() - scoring.linear.penalty * (sizes + ahead)
        paying = np.searchsorted(duals.copies[self._cheapest], best * duals.scale)
        return _SizeLimits(
            self._cheapest,
            np.maximum(paying, min(max(table.min_copies, 1), len(table.copies))),
            duals.overflow * table.overflow.of(sizes),
            table.min_size,
            table.max_size,
            table.min_copies,
            bool(table.conflicts.any()),
        )

    def _new_cell(self) -> _Cell:
        rows = len(self._ones.sizes)
        classes = len(self._cheapest)
        state = unshared(1, _STATE)
        state["work"] = _WORK
        chosen, tabu_until, changes = (unshared(rows, np.dtype(np.int64)) for _ in range(3))
        by_slot = np.zeros((5, classes), np.int64)
        return _Cell(state, chosen, tabu_until, changes, np.full(classes, -1), *by_slot)


@inner
def _slot(ones: SparsePricing, cell: _Cell, kind: int) -> int:
    state = cell.state[0]
    if cell.slot_of[kind] < 0:
        slot = cell.slot_of[kind] = state.near
        cell.near[slot] = kind
        cell.cost[slot] = ones.cost[kind]
        cell.worth[slot] = ones.base[kind] - ones.cost[kind] * state.size
        cell.copies[slot] = ones.copies[kind]
        state.near += 1
    return int(cell.slot_of[kind])


@outlined
def _flip(ones: SparsePricing, cell: _Cell, row: int) -> None:
    """All but the change of size."""
    sign = 1 - 2 * cell.chosen[row]
    cell.chosen[row] += sign
    cell.state[0].paid += sign * ones.duals[row]
    for at in range(ones.row_start[row], ones.row_start[row + 1]):
        kind = ones.row_class[at]
        cell.worth[_slot(ones, cell, kind)] += sign * ones.row_count[at] * ones.gain[kind]


@outlined
def _resize(ones: SparsePricing, rules: _SizeLimits, cell: _Cell, size: int) -> int:
    """Returns the reduced cost, if the cell needs no more copies than pay."""
    state = cell.state[0]
    total = 0
    while state.cheap < rules.cheap_counts[size]:
        _slot(ones, cell, rules.cheapest[state.cheap])
        state.cheap += 1
    growth = size - state.size
    state.size = size
    for slot in range(state.near):
        cell.worth[slot] -= growth * cell.cost[slot]
        total += max(cell.worth[slot], 0)
    return int(total - state.paid - rules.charges[size])


@outlined
def _load(ones: SparsePricing, rules: _SizeLimits, cell: _Cell, members: BoolArray) -> int:
    state = cell.state[0]
    size = 0
    for slot in range(state.near):
        cell.slot_of[cell.near[slot]] = -1
    state.near = state.cheap = state.size = state.paid = 0
    for row in range(len(members)):
        cell.chosen[row] = cell.tabu_until[row] = 0
        if members[row]:
            size += ones.sizes[row]
            _flip(ones, cell, row)
    return _resize(ones, rules, cell, size)


@inner
def _is_barred(ones: SparsePricing, rules: _SizeLimits, cell: _Cell, row: int) -> bool:
    """The size may leave its range by one step, which is how rows get swapped."""
    if cell.chosen[row]:
        return bool(cell.state[0].size < cell.state[0].smallest)
    for other in range(len(cell.chosen) if rules.has_conflicts else 0):
        if cell.chosen[other] and ones.conflicts[row, other]:
            return True
    return bool(cell.state[0].size > cell.state[0].largest)


@inner
def _best_flip(ones: SparsePricing, rules: _SizeLimits, cell: _Cell, turn: int) -> int:
    """Each machine of a row is taken to change the reduced cost as it would alone.

    −1 if none may.
    """
    state = cell.state[0]
    growing = 0
    shrinking = 0
    for row in range(len(cell.changes)):
        cell.changes[row] = 0
    for slot in range(state.near):
        worth = cell.worth[slot]
        cost = cell.cost[slot]
        kind = cell.near[slot]
        if worth - cost + ones.gain[kind] <= 0:
            continue
        grown = max(worth - cost, 0)
        shrunk = max(worth + cost, 0)
        growing = growing + grown - max(worth, 0)
        shrinking = shrinking + shrunk - max(worth, 0)
        joining = worth - cost + ones.gain[kind] - grown
        leaving = max(worth + cost - ones.gain[kind], 0) - shrunk
        state.work -= ones.degree[kind]
        for at in range(ones.class_start[kind], ones.class_start[kind + 1]):
            row = ones.class_row[at]
            cell.changes[row] += ones.class_count[at] * (leaving if cell.chosen[row] else joining)
    state.work -= state.near + len(cell.changes)
    best = IMPOSSIBLE
    flip = -1
    for row in range(len(cell.changes)):
        sign = 1 - 2 * cell.chosen[row]
        size = ones.sizes[row]
        change = cell.changes[row] + size * (growing if sign > 0 else shrinking)
        change -= sign * ones.duals[row] + rules.charges[state.size + sign * size]
        if (
            change > best
            and cell.tabu_until[row] <= turn
            and not _is_barred(ones, rules, cell, row)
        ):
            best = change
            flip = row
    return flip


@kernel
def _improve_all(
    ones: SparsePricing,
    rules: _SizeLimits,
    cell: _Cell,
    sets: BoolArray,
    reduced_costs: IntArray,
    patience: int,
    swaps: bool,
    stream: IntArray,
) -> None:
    state = cell.state[0]
    for start in range(len(sets)):
        reduced_cost = _load(ones, rules, cell, sets[start])
        reduced_costs[start] = IMPOSSIBLE
        turn = last_gain = 0
        state.smallest = max(rules.min_size, 1, state.size * swaps)
        state.largest = min(state.size, rules.max_size) if swaps else rules.max_size
        while True:
            if (
                rules.min_size <= state.size <= rules.max_size
                and reduced_cost > reduced_costs[start]
            ):
                needed = max(rules.min_copies, 1 if state.size == 0 else 0)
                reduced_cost += top_up(cell.copies[: state.near], cell.worth, cell.zeros, needed)
                if reduced_cost > reduced_costs[start]:
                    reduced_costs[start] = reduced_cost
                    last_gain = turn
                    for row in range(len(cell.chosen) if turn else 0):
                        sets[start, row] = cell.chosen[row]
            turn += 1
            if turn - last_gain > patience or state.work < 0:
                break
            flip = _best_flip(ones, rules, cell, turn)
            if flip < 0:
                reduced_cost = IMPOSSIBLE
                continue
            size = state.size + ones.sizes[flip] * (1 - 2 * cell.chosen[flip])
            _flip(ones, cell, flip)
            reduced_cost = _resize(ones, rules, cell, size)
            cell.tabu_until[flip] = turn + 2 + below(stream, 4)


@kernel
def _cover(
    ones: SparsePricing,
    rules: _SizeLimits,
    cell: _Cell,
    sets: BoolArray,
    shares: FloatArray,
    covered: FloatArray,
) -> None:
    """A cell that is short of copies is taken to find them all in its least bad class."""
    state = cell.state[0]
    for start in range(len(sets)):
        _load(ones, rules, cell, sets[start])
        short = max(rules.min_copies, 1 if state.size == 0 else 0)
        least_loss = -np.inf
        filler = 0
        for slot in range(state.near):
            if cell.worth[slot] > 0:
                covered[cell.near[slot]] += shares[start]
                short -= cell.copies[slot]
            elif short > 0 and cell.worth[slot] > least_loss * cell.copies[slot]:
                least_loss = cell.worth[slot] / cell.copies[slot]
                filler = slot
        if short > 0:
            covered[cell.near[filler]] += shares[start] * min(short / cell.copies[filler], 1)
