"""`pso`: the discrete particle swarm of Durán, Rodriguez and Consalter, section IV.

Departures: P lists the positions that differ, as in the paper's example, where its text says those
that agree. The paper is silent on overfull and empty cells; here random machines are moved until
there are none. The example makes exactly β changes, and the text draws β random bits, each of
which makes one or none; `changes` chooses. The efficacy objective is ours.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cfp.core.arrays import BoolArray, FloatArray, IntArray
from cfp.core.jit.arrays import copy
from cfp.core.jit.compiler import inner, kernel
from cfp.core.jit.draws import below, new_stream
from cfp.core.matrix.problem import MatrixProblem
from cfp.core.matrix.run import MatrixRun
from cfp.core.params import choice, whole
from cfp.heuristics.matrix.published import driving
from cfp.heuristics.matrix.published.blocks import (
    MACHINES,
    PARTS,
    Blocks,
    efficacy,
    follow_majority,
    new_blocks,
    put,
    recount,
    solution_of,
)

check_size = driving.check_size


@dataclass(frozen=True)
class PsoParams:
    particles: int = whole(60)
    iterations: int = whole(80, least=0)
    changes: str = choice("exact", "random")


class _Swarm(NamedTuple):
    """Rows are whole designs, of which a particle is the machines' part. The last best is G."""

    positions: IntArray
    bests: IntArray
    best_values: FloatArray
    changes: BoolArray  # the paper's ψ
    weights: IntArray
    stream: IntArray
    max_machines: int
    needs_parts: bool
    maximise_efficacy: bool
    draws_bits: bool


def pso(problem: MatrixProblem, run: MatrixRun, params: PsoParams) -> None:
    for cells in driving.cell_counts(problem, run):
        blocks = new_blocks(problem, cells)
        swarm = _Swarm(
            driving.population_of(blocks, params.particles),
            driving.population_of(blocks, params.particles + 1),
            np.full(params.particles + 1, -1.0),
            np.zeros(len(problem.instance.machines), bool),
            problem.objective.weights.whole,
            new_stream(run.seed, cells),
            problem.max_machines,
            problem.limits.min_parts > 0,
            problem.objective.is_ratio,
            params.changes == "random",
        )
        offered = -1.0
        for _ in range(params.iterations + 1):
            for first, end in driving.batches(blocks, params.particles, run):
                _fly(blocks, swarm, first, end)
            if swarm.best_values[-1] > offered:
                offered = swarm.best_values[-1]
                run.offer(solution_of(problem, swarm.bests[-1]))
            if run.over:
                break


@kernel
def move_toward(position: IntArray, guide: IntArray, changes: BoolArray) -> None:
    """Of the positions that differ, take the guide's cell in those for which `changes` is set."""
    place = 0
    for machine in range(len(changes)):
        if position[machine] != guide[machine]:
            if changes[place]:
                position[machine] = guide[machine]
            place += 1


@inner
def _follow(swarm: _Swarm, position: IntArray, guide: IntArray) -> None:
    differing = 0
    for machine in range(len(swarm.changes)):
        differing += position[machine] != guide[machine]
    wanted = below(swarm.stream, differing + 1)
    for place in range(differing):
        swarm.changes[place] = below(swarm.stream, differing - place) < wanted
        wanted -= swarm.changes[place]
        if swarm.draws_bits and swarm.changes[place]:
            swarm.changes[place] = below(swarm.stream, 2) == 1
    move_toward(position, guide, swarm.changes)


@inner
def _repair(blocks: Blocks, swarm: _Swarm, design: IntArray) -> None:
    recount(blocks, design, MACHINES)
    sizes = blocks.sizes[MACHINES]
    height = len(swarm.changes)
    for cell in range(len(sizes)):
        while sizes[cell] == 0 or sizes[cell] > swarm.max_machines:
            machine = below(swarm.stream, height)
            other = below(swarm.stream, len(sizes))
            if sizes[cell] == 0 and sizes[design[machine]] > 1:
                put(blocks, design, MACHINES, machine, cell)
            elif design[machine] == cell and sizes[other] < swarm.max_machines:
                put(blocks, design, MACHINES, machine, other)


@inner
def _value(blocks: Blocks, swarm: _Swarm, design: IntArray) -> float:
    follow_majority(blocks, design, PARTS, swarm.needs_parts)
    if swarm.maximise_efficacy:
        return efficacy(blocks, design, PARTS)
    inside = 0.0
    for part in range(len(swarm.weights)):
        node = blocks.ends[PARTS] + part
        inside += swarm.weights[part] * blocks.tally[node, design[node]]
    return inside


@kernel
def _fly(blocks: Blocks, swarm: _Swarm, first: int, end: int) -> None:
    for particle in range(first, end):
        position = swarm.positions[particle]
        if swarm.best_values[particle] < 0:
            for machine in range(len(swarm.changes)):
                position[machine] = below(swarm.stream, blocks.sizes.shape[1])
        else:
            _follow(swarm, position, swarm.bests[particle])
            _follow(swarm, position, swarm.bests[-1])
        _repair(blocks, swarm, position)
        value = _value(blocks, swarm, position)
        for holder in (particle, len(swarm.bests) - 1):
            if value > swarm.best_values[holder]:
                swarm.best_values[holder] = value
                copy(position, swarm.bests[holder])
