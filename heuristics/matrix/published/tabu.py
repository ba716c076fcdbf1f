"""`tabu`: the tabu search of the comparison of ROC, SLC, GA and tabu search, section 3.4.

The paper does not say how many neighbours an iteration looks at, only that intensification looks
at more. Here they are drawn at random, half of them insertions and half swaps.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cfp.core.arrays import FloatArray, IntArray, RecordArray
from cfp.core.jit.arrays import copy
from cfp.core.jit.compiler import inner, kernel
from cfp.core.jit.draws import below, new_stream
from cfp.core.matrix.problem import MatrixProblem
from cfp.core.matrix.run import MatrixRun
from cfp.core.params import whole
from cfp.heuristics.matrix.published import driving
from cfp.heuristics.matrix.published.blocks import (
    MACHINES,
    PARTS,
    Blocks,
    change,
    counts,
    draw_design,
    new_blocks,
    put,
    recount,
    side_of,
    solution_of,
)

check_size = driving.check_size
_FIELDS = ("iteration", "idle", "inside", "denominator", "intense")
_STATE = np.dtype([(name, np.int64) for name in _FIELDS] + [("best", np.float64)])


@dataclass(frozen=True)
class TabuParams:
    """An iteration looks at `neighbours` moves for each machine and part, and `boost` times as
    many from an intensification to the next improvement or intensification."""

    tenure: int = whole(20, least=0)
    candidates: int = whole(5, most=1000)
    intensify_after: int = whole(20)
    stop_after: int = whole(200)
    neighbours: int = whole(2, most=50)
    boost: int = whole(4, most=20)


class _Search(NamedTuple):
    state: RecordArray
    design: IntArray
    best: IntArray
    barred_until: IntArray  # by node and the cell that it left
    candidates: IntArray
    candidate_values: FloatArray  # 0 for a free place
    stream: IntArray
    tenure: int
    intensify_after: int
    stop_after: int
    draws: int
    boost: int


def tabu(problem: MatrixProblem, run: MatrixRun, params: TabuParams) -> None:
    for cells in driving.cell_counts(problem, run):
        blocks = new_blocks(problem, cells)
        design, best = driving.population_of(blocks, 2)
        search = _Search(
            np.zeros(1, _STATE),
            design,
            best,
            np.zeros_like(blocks.tally),
            driving.population_of(blocks, params.candidates),
            np.zeros(params.candidates),
            new_stream(run.seed, cells),
            params.tenure,
            params.intensify_after,
            params.stop_after,
            params.neighbours * len(design),
            params.boost,
        )
        iterations = max(1, min(20, 1_000_000 // (search.draws * search.boost)))
        ended = False
        offered = -1.0
        while not ended:
            ended = _advance(blocks, search, iterations) or run.over
            if search.state["best"][0] > offered:
                offered = search.state["best"][0]
                run.offer(solution_of(problem, best))


@inner
def _take_up(blocks: Blocks, search: _Search) -> None:
    recount(blocks, search.design, MACHINES)
    recount(blocks, search.design, PARTS)
    search.state[0].inside, search.state[0].denominator = counts(blocks, search.design, PARTS)


@inner
def _move(blocks: Blocks, search: _Search, node: int, cell: int) -> None:
    state = search.state[0]
    side = side_of(blocks, node)
    old = search.design[node]
    ones, voids = change(blocks, search.design, side, node, cell)
    state.inside = state.inside + ones
    state.denominator = state.denominator + voids
    put(blocks, search.design, side, node, cell)
    for at in range(blocks.start[node], blocks.start[node + 1]):
        blocks.tally[blocks.neighbours[at], old] -= 1
        blocks.tally[blocks.neighbours[at], cell] += 1
    search.barred_until[node, old] = state.iteration + search.tenure


@inner
def _take_best_move(blocks: Blocks, search: _Search) -> None:
    state = search.state[0]
    design = search.design
    best = -1.0
    best_node = -1
    best_cell = 0
    best_partner = -1
    for draw in range(search.draws * (search.boost if state.intense else 1)):
        node = below(search.stream, len(design))
        partner = -1
        side = side_of(blocks, node)
        home = design[node]
        if draw % 2:
            first = blocks.ends[side]
            partner = first + below(search.stream, blocks.ends[side + 1] - first)
        cell = design[partner] if draw % 2 else below(search.stream, blocks.sizes.shape[1])
        if cell == home or (partner < 0 and blocks.sizes[side, home] == 1):
            continue
        ones, voids = change(blocks, design, side, node, cell)
        barred = search.barred_until[node, cell] >= state.iteration
        if partner >= 0:
            more_ones, more_voids = change(blocks, design, side, partner, home)
            ones = ones + more_ones
            voids = voids + more_voids
            barred = barred or search.barred_until[partner, home] >= state.iteration
        value = (state.inside + ones) / (state.denominator + voids)
        if value > best and (not barred or value > state.best):
            best = value
            best_node = node
            best_cell = cell
            best_partner = partner
    if best_partner >= 0:
        _move(blocks, search, best_partner, design[best_node])
    if best_node >= 0:
        _move(blocks, search, best_node, best_cell)


@inner
def _record(search: _Search) -> None:
    state = search.state[0]
    values = search.candidate_values
    value = state.inside / state.denominator
    weakest = 0
    is_new = True
    for place in range(len(values)):
        weakest = place if values[place] < values[weakest] else weakest
        is_new = is_new and values[place] != value
    if is_new and value > values[weakest]:
        values[weakest] = value
        copy(search.design, search.candidates[weakest])
    state.idle += 1
    if value > state.best:
        state.best = value
        state.idle = 0
        state.intense = 0
        copy(search.design, search.best)


@inner
def _intensify(blocks: Blocks, search: _Search) -> None:
    values = search.candidate_values
    strongest = 0
    for place in range(len(values)):
        strongest = place if values[place] > values[strongest] else strongest
    if values[strongest] > 0:
        copy(search.candidates[strongest], search.design)
        values[strongest] = 0
        search.state[0].intense = 1
        _take_up(blocks, search)


@kernel
def _advance(blocks: Blocks, search: _Search, iterations: int) -> bool:
    """True once the search has ended."""
    state = search.state[0]
    if state.iteration == 0:
        draw_design(blocks, search.design, blocks.sizes.shape[1], search.stream)
        _take_up(blocks, search)
        state.best = -1.0
        _record(search)
    for _ in range(iterations):
        state.iteration += 1
        _take_best_move(blocks, search)
        _record(search)
        if state.idle >= search.stop_after:
            return True
        if state.idle and state.idle % search.intensify_after == 0:
            _intensify(blocks, search)
    return False
