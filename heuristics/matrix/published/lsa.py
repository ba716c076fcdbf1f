"""`lsa`: the local search of Elbenani, Ferland and Bellemare (2010), section 3.

Departures: step II of the first solution takes the machine with the least distance, where the
formula says the least index. The alternation can cycle, so it is capped. The destroy step's text
asks for the moves that hurt least and its formulas for those that hurt most; `destroy` chooses.
Its algorithm box changes the parts first and its section 3a the machines; `first` chooses.
The paper does not say which design it returns; this is the best one met after any move.
"""

import math
from dataclasses import dataclass

import numpy as np

from cfp.core.arrays import FloatArray, IntArray, RecordArray
from cfp.core.jit.arrays import copy
from cfp.core.jit.compiler import inner, kernel, outlined
from cfp.core.matrix.problem import MatrixProblem
from cfp.core.matrix.run import MatrixRun
from cfp.core.params import choice, real, whole
from cfp.heuristics.matrix.published import driving
from cfp.heuristics.matrix.published.blocks import (
    MACHINES,
    PARTS,
    Blocks,
    change,
    counts,
    efficacy,
    fill_empty,
    new_blocks,
    put,
    recount,
    solution_of,
)

check_size = driving.check_size
_MAX_ALTERNATIONS = 20
# Keeps a product such as 0.2 × 15 from being rounded up past its whole value.
_ROUNDING = 1e-9
_STATE = np.dtype(
    [(name, np.int64) for name in ("side", "rounds_left", "alternations", "sign")]
    + [("share", np.float64), ("best", np.float64)]
)


@dataclass(frozen=True)
class LsaParams:
    """There are `rounds_per_cell` × cells destroy rounds, each moving a `share` of one side."""

    rounds_per_cell: int = whole(5, least=0)
    share: float = real(0.2)
    destroy: str = choice("least", "most")
    first: str = choice("parts", "machines")


class LocalSearch:
    def __init__(
        self, problem: MatrixProblem, run: MatrixRun, cells: int, params: LsaParams
    ) -> None:
        self.problem = problem
        self.run = run
        self.blocks = new_blocks(problem, cells)
        sign = 1 if params.destroy == "least" else -1
        side = PARTS if params.first == "parts" else MACHINES
        self._fresh = (side, params.rounds_per_cell * cells, 0, sign, params.share, -1.0)
        self._state = np.zeros(1, _STATE)
        self._current = np.zeros(len(self.blocks.tally), np.int32)
        self._moves = np.zeros((2, len(self._current)), np.int64)
        self._slice = driving.steps_a_slice(self.blocks)
        self._offered = -1.0

    def first_design(self, distances: FloatArray) -> IntArray:
        """Section 3a: the busiest machines seed the groups, the rest join, and the parts follow."""
        design = np.zeros_like(self._current)
        cells = self.blocks.sizes.shape[1]
        groups = np.full(len(distances), -1, np.int32)
        busiest = np.argsort(-np.diff(self.problem.matrix.by_machine.start), kind="stable")
        groups[busiest[:cells]] = np.arange(cells)
        sums = np.ascontiguousarray(distances[busiest[:cells]], float)
        _join_nearest(distances, groups, sums, np.ones(cells))
        design[: len(groups)] = groups
        reassign(self.blocks, design, PARTS)
        return design

    def improve(self, design: IntArray) -> float:
        """Replace a design by the best one met from it, and return that one's efficacy."""
        self._state[0] = self._fresh
        self._current[:] = design
        state = self._state, self._current, design, self._moves
        while not _advance(self.blocks, *state, self._slice) and not self.run.over:
            pass
        value = float(self._state["best"][0])
        if value > self._offered:
            self._offered = value
            self.run.offer(solution_of(self.problem, design))
        return value


def machine_distances(problem: MatrixProblem) -> FloatArray:
    """The number of parts that visit one machine of a pair and not the other."""
    common, union = driving.overlaps(problem, of_parts=False)
    distances: FloatArray = union - common
    return distances


def lsa(problem: MatrixProblem, run: MatrixRun, params: LsaParams) -> None:
    distances = machine_distances(problem)
    for cells in driving.cell_counts(problem, run):
        search = LocalSearch(problem, run, cells, params)
        search.improve(search.first_design(distances))


@kernel
def _join_nearest(
    distances: FloatArray, groups: IntArray, sums: FloatArray, sizes: FloatArray
) -> None:
    """`sums[k, i]` is the distance from machine i to the members of group k."""
    for _ in range(len(groups) - len(sizes)):
        least = math.inf
        joiner = 0
        joined = 0
        for group in range(len(sizes)):
            for machine in range(len(groups)):
                if groups[machine] < 0 and sums[group, machine] < least * sizes[group]:
                    least = sums[group, machine] / sizes[group]
                    joiner = machine
                    joined = group
        groups[joiner] = joined
        sizes[joined] += 1
        for machine in range(len(groups)):
            sums[joined, machine] += distances[joiner, machine]


@kernel
def reassign(blocks: Blocks, design: IntArray, side: int) -> bool:
    """Section 3b: give each node the cell with its best own efficacy. True if any node moved."""
    recount(blocks, design, side)
    before = _signature(blocks, design, side)
    for node in range(blocks.ends[side], blocks.ends[side + 1]):
        degree = blocks.start[node + 1] - blocks.start[node]
        best = 0
        best_ones = -1
        best_total = 1
        for cell in range(blocks.sizes.shape[1]):
            ones = blocks.tally[node, cell]
            total = degree + blocks.sizes[1 - side, cell] - ones
            if ones * best_total > best_ones * total:
                best = cell
                best_ones = ones
                best_total = total
        put(blocks, design, side, node, best)
    fill_empty(blocks, design, side)
    return _signature(blocks, design, side) != before


@inner
def _signature(blocks: Blocks, design: IntArray, side: int) -> int:
    signature = 0
    for node in range(blocks.ends[side], blocks.ends[side + 1]):
        signature = signature * 1_000_003 + design[node]
    return signature


@inner
def _has_no_empty_cell(blocks: Blocks, side: int) -> bool:
    empty = 0
    for size in blocks.sizes[side]:
        empty += size == 0
    return empty == 0


@outlined
def _destroy(
    blocks: Blocks, state: RecordArray, design: IntArray, best: IntArray, moves: IntArray
) -> None:
    """Section 3c: move the nodes whose best other cell costs least, in ones lost + voids gained."""
    side = state[0].side
    costs = moves[0]
    targets = moves[1]
    first = blocks.ends[side]
    end = blocks.ends[side + 1]
    for node in range(first, end):
        costs[node] = 4 * len(design)
        targets[node] = design[node]
        for cell in range(blocks.sizes.shape[1]):
            ones, voids = change(blocks, design, side, node, cell)
            if cell != design[node] and state[0].sign * (voids - ones) < costs[node]:
                costs[node] = state[0].sign * (voids - ones)
                targets[node] = cell
    wanted = math.ceil(state[0].share * (end - first) - _ROUNDING)
    level = -4 * len(design)
    inside, denominator = counts(blocks, design, side)
    while wanted > 0:
        following = 4 * len(design)
        for node in range(first, end):
            if costs[node] == level and wanted > 0:
                ones, voids = change(blocks, design, side, node, targets[node])
                inside = inside + ones
                denominator = denominator + voids
                wanted = wanted - 1
                put(blocks, design, side, node, targets[node])
                if inside / denominator > state[0].best and _has_no_empty_cell(blocks, side):
                    state[0].best = inside / denominator
                    copy(design, best)
            elif costs[node] > level:
                following = min(following, costs[node])
        level = following
    fill_empty(blocks, design, side)


@inner
def _keep_if_best(blocks: Blocks, state: RecordArray, design: IntArray, best: IntArray) -> None:
    value = efficacy(blocks, design, state[0].side)
    if value > state[0].best:
        state[0].best = value
        copy(design, best)


@kernel
def _advance(
    blocks: Blocks,
    state: RecordArray,
    design: IntArray,
    best: IntArray,
    moves: IntArray,
    steps: int,
) -> bool:
    """Take up to `steps` steps. True once the search has ended."""
    now = state[0]
    if now.best < 0:
        recount(blocks, design, now.side)
        _keep_if_best(blocks, state, design, best)
    for _ in range(steps):
        moved = reassign(blocks, design, now.side)
        _keep_if_best(blocks, state, design, best)
        now.alternations += 1
        if not moved or now.alternations >= _MAX_ALTERNATIONS:
            if now.rounds_left == 0:
                return True
            _destroy(blocks, state, design, best, moves)
            _keep_if_best(blocks, state, design, best)
            now.rounds_left = now.rounds_left - 1
            now.alternations = 0
        now.side = 1 - now.side
    return False
