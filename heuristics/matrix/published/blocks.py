"""The kernels that the papers' methods share, over a design with a fixed number of cells.

Machines and parts are nodes of one graph, machines first, so that each step serves both sides.
A design is the cell of each node.
"""

from typing import NamedTuple

import numpy as np

from cfp.core.arrays import FloatArray, IntArray
from cfp.core.jit.compiler import inner, kernel, outlined
from cfp.core.jit.draws import below
from cfp.core.matrix.problem import MatrixProblem
from cfp.core.matrix.solution import Solution

MACHINES = 0
PARTS = 1


class Blocks(NamedTuple):
    start: IntArray
    neighbours: IntArray
    ends: IntArray  # side s has the nodes from ends[s] to ends[s + 1]
    tally: IntArray  # by node and cell: its neighbours there
    sizes: IntArray  # by side and cell


def new_blocks(problem: MatrixProblem, cells: int) -> Blocks:
    instance = problem.instance
    (height, width) = instance.shape
    rows = problem.matrix.by_machine
    columns = problem.matrix.by_part
    return Blocks(
        np.concatenate([rows.start, columns.start[1:] + instance.ones]),
        np.concatenate([rows.members + height, columns.members]),
        np.array([0, height, height + width]),
        np.zeros((height + width, cells), np.int32),
        np.zeros((2, cells), np.int64),
    )


def solution_of(problem: MatrixProblem, design: IntArray) -> Solution:
    height = len(problem.instance.machines)
    return Solution(problem.instance, design[:height], design[height:])


@inner
def side_of(blocks: Blocks, node: int) -> int:
    return PARTS if node >= blocks.ends[PARTS] else MACHINES


@outlined
def recount(blocks: Blocks, design: IntArray, side: int) -> None:
    """Bring both sides' sizes, and the tallies of one side, up to date with a design."""
    for cell in range(blocks.sizes.shape[1]):
        blocks.sizes[MACHINES, cell] = blocks.sizes[PARTS, cell] = 0
    for node in range(len(design)):
        blocks.sizes[side_of(blocks, node), design[node]] += 1
    for node in range(blocks.ends[side], blocks.ends[side + 1]):
        for cell in range(blocks.sizes.shape[1]):
            blocks.tally[node, cell] = 0
        for at in range(blocks.start[node], blocks.start[node + 1]):
            blocks.tally[node, design[blocks.neighbours[at]]] += 1


@inner
def put(blocks: Blocks, design: IntArray, side: int, node: int, cell: int) -> None:
    """Move a node. The tallies of its own side stay right."""
    blocks.sizes[side, design[node]] -= 1
    blocks.sizes[side, cell] += 1
    design[node] = cell


@inner
def counts(blocks: Blocks, design: IntArray, side: int) -> tuple[int, int]:
    """The ones inside cells and efficacy's denominator, from the tallies of a side."""
    inside = area = 0
    for node in range(blocks.ends[side], blocks.ends[side + 1]):
        inside += blocks.tally[node, design[node]]
        area += blocks.sizes[1 - side, design[node]]
    return inside, len(blocks.neighbours) // 2 + area - inside


@inner
def efficacy(blocks: Blocks, design: IntArray, side: int) -> float:
    inside, denominator = counts(blocks, design, side)
    return inside / denominator


@inner
def change(blocks: Blocks, design: IntArray, side: int, node: int, cell: int) -> tuple[int, int]:
    """How many more ones and voids there are inside cells if a node moves."""
    ones = blocks.tally[node, cell] - blocks.tally[node, design[node]]
    return ones, blocks.sizes[1 - side, cell] - blocks.sizes[1 - side, design[node]] - ones


@outlined
def fill_empty(blocks: Blocks, design: IntArray, side: int) -> None:
    """Elbenani's repair: give each empty cell the node whose move costs the least efficacy."""
    for cell in range(blocks.sizes.shape[1]):
        if blocks.sizes[side, cell] == 0:
            inside, denominator = counts(blocks, design, side)
            best = -1.0
            chosen = -1
            for node in range(blocks.ends[side], blocks.ends[side + 1]):
                ones, voids = change(blocks, design, side, node, cell)
                after = (inside + ones) / (denominator + voids)
                if after > best and blocks.sizes[side, design[node]] > 1:
                    best = after
                    chosen = node
            if chosen >= 0:
                put(blocks, design, side, chosen, cell)


@kernel
def follow_majority(blocks: Blocks, design: IntArray, side: int, fill: bool) -> None:
    """Put each node of a side with most of its neighbours; in a tie, in the smaller cell."""
    recount(blocks, design, side)
    sizes = blocks.sizes[1 - side]
    for node in range(blocks.ends[side], blocks.ends[side + 1]):
        best = 0
        tally = blocks.tally[node]
        for cell in range(1, len(sizes)):
            if tally[cell] > tally[best] or (
                tally[cell] == tally[best] and sizes[cell] < sizes[best]
            ):
                best = cell
        put(blocks, design, side, node, best)
    if fill:
        fill_empty(blocks, design, side)


@inner
def tournament(values: FloatArray, entrants: int, stream: IntArray) -> int:
    """The highest of some individuals drawn at random."""
    winner = below(stream, len(values))
    for _ in range(entrants - 1):
        rival = below(stream, len(values))
        winner = rival if values[rival] > values[winner] else winner
    return winner


@outlined
def draw_design(blocks: Blocks, design: IntArray, cells: int, stream: IntArray) -> None:
    """Random cells, with a machine and a part in each."""
    for side in range(2):
        first = blocks.ends[side]
        for place in range(blocks.ends[side + 1] - first):
            other = first + below(stream, place + 1)
            design[first + place] = design[other]
            design[other] = place if place < cells else below(stream, cells)
