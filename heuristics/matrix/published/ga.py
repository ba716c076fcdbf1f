"""`ga`: the genetic algorithm of the comparison of ROC, SLC, GA and tabu search, section 3.3.

The paper gives integer genes, a number of cells drawn from 2 to half the machines, and the fitness
to minimise: exceptional parts + cells. The operators and their rates are ours. The result is the
fittest individual, which need not have the best efficacy met.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cfp.core.arrays import FloatArray, IntArray
from cfp.core.jit.arrays import copy
from cfp.core.jit.compiler import inner, kernel
from cfp.core.jit.draws import below, new_stream, uniform
from cfp.core.matrix.problem import MatrixProblem
from cfp.core.matrix.run import MatrixRun
from cfp.core.params import real, whole
from cfp.heuristics.matrix.published import driving
from cfp.heuristics.matrix.published.blocks import (
    PARTS,
    Blocks,
    draw_design,
    fill_empty,
    new_blocks,
    recount,
    solution_of,
    tournament,
)

check_size = driving.check_size


@dataclass(frozen=True)
class GaParams:
    """`mutation` is the chance for each gene."""

    population: int = whole(100, least=2)
    generations: int = whole(200, least=0)
    crossover: float = real(0.9)
    mutation: float = real(0.02)
    tournament: int = whole(2, most=1000)


class _Generation(NamedTuple):
    genes: IntArray
    cells: IntArray
    fitness: FloatArray  # negated, so that more is better


def ga(problem: MatrixProblem, run: MatrixRun, params: GaParams) -> None:
    allowed = driving.count_range(problem)
    counts = [k for k in allowed if 2 <= k <= len(problem.instance.machines) // 2] or [*allowed[:2]]
    if not counts:
        run.note(driving.NO_ROOM)
        return
    widest = new_blocks(problem, counts[-1])
    size = params.population
    stream = new_stream(run.seed)
    drawn = np.random.default_rng(run.seed).choice(counts, size)
    old, new = (
        _Generation(driving.population_of(widest, size), drawn.copy(), np.full(size, -np.inf))
        for _ in range(2)
    )
    rates = params.tournament, params.crossover, params.mutation
    for generation in range(params.generations + 1):
        elite = int(old.fitness.argmax()) if generation else -1
        new.fitness[:] = -np.inf
        for first, end in driving.batches(widest, size, run):
            _produce(widest, old, new, first, end, elite, *rates, stream)
        old, new = new, old
        if run.over:
            break
    run.offer(solution_of(problem, old.genes[old.fitness.argmax()]))


@inner
def _fitness(widest: Blocks, design: IntArray, cells: int) -> int:
    """Fill the empty cells, and count the parts that leave their cell."""
    blocks = Blocks(
        widest.start, widest.neighbours, widest.ends, widest.tally, widest.sizes[:, :cells]
    )
    for side in range(2):
        recount(blocks, design, side)
        fill_empty(blocks, design, side)
    exceptional = 0
    for node in range(blocks.ends[PARTS], len(design)):
        exceptional += (
            blocks.tally[node, design[node]] < blocks.start[node + 1] - blocks.start[node]
        )
    return -(exceptional + cells)


@kernel
def _produce(
    blocks: Blocks,
    old: _Generation,
    new: _Generation,
    first: int,
    end: int,
    elite: int,
    entrants: int,
    crossover: float,
    mutation: float,
    stream: IntArray,
) -> None:
    """With no elite, draw individuals at random. A child has its mother's number of cells."""
    for number in range(first, end):
        child = new.genes[number]
        if elite < 0:
            draw_design(blocks, child, new.cells[number], stream)
        elif number == 0:
            copy(old.genes[elite], child)
            new.cells[0] = old.cells[elite]
        else:
            mother = tournament(old.fitness, entrants, stream)
            father = tournament(old.fitness, entrants, stream)
            cut = below(stream, len(child)) if uniform(stream) < crossover else len(child)
            cells = new.cells[number] = old.cells[mother]
            for node in range(len(child)):
                child[node] = old.genes[mother if node < cut else father, node] % cells
                if uniform(stream) < mutation:
                    child[node] = below(stream, cells)
        new.fitness[number] = _fitness(blocks, child, new.cells[number])
