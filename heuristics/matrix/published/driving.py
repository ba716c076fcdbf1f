"""What the papers' methods share outside their kernels: size limits, cell counts and slices."""

from collections.abc import Iterator

import numpy as np

from cfp.core.arrays import Array, FloatArray, IntArray
from cfp.core.errors import TooLargeError
from cfp.core.matrix.problem import MatrixProblem
from cfp.core.matrix.run import MatrixRun
from cfp.heuristics.matrix.published.blocks import Blocks

# Table entries that a kernel may handle between two looks at the clock.
_SLICE = 5_000_000
NO_ROOM = "This method puts a machine and a part in every cell, which these limits forbid."


def refuse_beyond(problem: MatrixProblem, method: str, machines: int, parts: int) -> None:
    height, width = problem.instance.shape
    if height > machines or width > parts or problem.instance.ones > 1_000_000:
        raise TooLargeError(
            f"{method} takes up to {machines:,} machines, {parts:,} parts and 1,000,000 ones, and "
            f"this is {height:,} × {width:,}: use --method search or auto"
        )


def check_size(problem: MatrixProblem, method: str) -> None:
    """For the methods whose tables are only as large as nodes × cells."""
    refuse_beyond(problem, method, 1_000, 20_000)


def count_range(problem: MatrixProblem) -> range:
    """The numbers of cells that leave room for a machine and a part in each."""
    return range(problem.fewest_cells, min(problem.most_cells, *problem.instance.shape) + 1)


def cell_counts(problem: MatrixProblem, run: MatrixRun) -> Iterator[int]:
    """Each number of cells while time lasts. They come coarse to fine, so a time-out is fair."""
    counts = count_range(problem)
    if not counts:
        run.note(NO_ROOM)
    for tried, place in enumerate(sorted(range(len(counts)), key=_coarseness)):
        if tried and run.over:
            if not run.settled:
                run.note(f"Only {tried} of the {len(counts)} numbers of cells were tried in time.")
            return
        run.effort.cell_counts_tried = tried + 1
        yield counts[place]


def _coarseness(place: int) -> tuple[int, int]:
    return -((place + 1) & -(place + 1)), place


def steps_a_slice(blocks: Blocks) -> int:
    """How many passes over the matrix fit between two looks at the clock."""
    return max(1, _SLICE // (blocks.tally.size + len(blocks.neighbours)))


def batches(blocks: Blocks, count: int, run: MatrixRun) -> Iterator[tuple[int, int]]:
    """Ranges of a population, until the run is over. The first always comes."""
    size = steps_a_slice(blocks)
    for first in range(0, count, size):
        if first and run.over:
            return
        yield first, min(first + size, count)


def population_of(blocks: Blocks, count: int) -> IntArray:
    if count * len(blocks.tally) > 100_000_000:
        raise TooLargeError(f"a population of {count:,} is too large for this instance")
    return np.zeros((count, len(blocks.tally)), np.int32)


def overlaps(problem: MatrixProblem, of_parts: bool) -> tuple[Array, Array]:
    """For each pair of machines or of parts, the size of their intersection and of their union."""
    instance = problem.instance
    matrix = np.zeros(instance.shape, np.float32)
    matrix[problem.matrix.one_machine, problem.matrix.one_part] = 1
    common = matrix.T @ matrix if of_parts else matrix @ matrix.T
    degrees = common.diagonal()
    return common, degrees[:, None] + degrees - common


def jaccard_distances(problem: MatrixProblem, of_parts: bool) -> FloatArray:
    common, union = overlaps(problem, of_parts)
    distances: FloatArray = 1 - common / np.maximum(union, 1)
    np.fill_diagonal(distances, 0)
    return distances
