"""`hybrid`: Elbenani, Ferland and Bellemare's (2010) steady-state genetic algorithm, section 4.

Each offspring is improved by `lsa`, whose departures apply. As printed, the crossover mixes the
parents' cell numbers without first matching their cells.
"""

from dataclasses import dataclass

import numpy as np

from cfp.core.arrays import FloatArray, IntArray
from cfp.core.jit.compiler import inner, kernel
from cfp.core.jit.draws import below, new_stream, uniform
from cfp.core.matrix.problem import MatrixProblem
from cfp.core.matrix.run import MatrixRun
from cfp.core.params import real, whole
from cfp.heuristics.matrix.published import driving
from cfp.heuristics.matrix.published.blocks import Blocks, fill_empty, put, recount, tournament
from cfp.heuristics.matrix.published.lsa import LocalSearch, LsaParams, machine_distances, reassign

check_size = driving.check_size


@dataclass(frozen=True)
class HybridParams(LsaParams):
    """With m machines, `population` defaults to 2m + 1 and `generations` to 5m + 1."""

    population: int | None = whole(None, least=2)
    generations: int | None = whole(None, least=0)
    mutation: float = real(0.05)
    tournament: int = whole(4, most=1000)


def hybrid(problem: MatrixProblem, run: MatrixRun, params: HybridParams) -> None:
    distances = machine_distances(problem)
    height = len(problem.instance.machines)
    size = params.population or 2 * height + 1
    generations = 5 * height + 1 if params.generations is None else params.generations
    for cells in driving.cell_counts(problem, run):
        search = LocalSearch(problem, run, cells, params)
        stream = new_stream(run.seed, cells)
        blocks = search.blocks
        population = driving.population_of(blocks, size)
        values = np.zeros(size)
        population[0] = search.first_design(distances)
        for number, design in enumerate(population):
            if number:
                _draw(blocks, design, stream)
            values[number] = search.improve(design)
            if run.over:
                break
        offspring = driving.population_of(blocks, 2)
        for _ in range(generations):
            if run.over:
                break
            _breed(
                blocks, population, values, offspring, params.tournament, params.mutation, stream
            )
            for child in offspring:
                value = search.improve(child)
                worst = values.argmin()
                if value > values[worst]:
                    population[worst] = child
                    values[worst] = value


@kernel
def _draw(blocks: Blocks, design: IntArray, stream: IntArray) -> None:
    """Draw one side at random, fill its empty cells from the fullest, and let the other follow."""
    side = below(stream, 2)
    cells = blocks.sizes.shape[1]
    for node in range(blocks.ends[side], blocks.ends[side + 1]):
        design[node] = below(stream, cells)
    recount(blocks, design, side)
    for cell in range(cells):
        if blocks.sizes[side, cell] == 0:
            giver = blocks.ends[side]
            for node in range(giver, blocks.ends[side + 1]):
                if blocks.sizes[side, design[node]] > blocks.sizes[side, design[giver]]:
                    giver = node
            put(blocks, design, side, giver, cell)
    reassign(blocks, design, 1 - side)


@inner
def _mutate(blocks: Blocks, design: IntArray, side: int, stream: IntArray) -> None:
    node = blocks.ends[side] + below(stream, blocks.ends[side + 1] - blocks.ends[side])
    if blocks.sizes[side, design[node]] > 1:
        put(blocks, design, side, node, below(stream, blocks.sizes.shape[1]))


@kernel
def _breed(
    blocks: Blocks,
    population: IntArray,
    values: FloatArray,
    offspring: IntArray,
    entrants: int,
    mutation: float,
    stream: IntArray,
) -> None:
    first = tournament(values, entrants, stream)
    second = tournament(values, entrants, stream)
    for node in range(offspring.shape[1]):
        bit = below(stream, 2)
        offspring[bit, node] = population[first, node]
        offspring[1 - bit, node] = population[second, node]
    for child in range(2):
        mutates = uniform(stream) < mutation
        for side in range(2):
            recount(blocks, offspring[child], side)
            fill_empty(blocks, offspring[child], side)
            if mutates:
                _mutate(blocks, offspring[child], side, stream)
