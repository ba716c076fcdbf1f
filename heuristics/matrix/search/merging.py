"""Merges equal parts, so that a route shared by thousands is moved once."""

import numpy as np

from cfp.core.arrays import BoolArray, IntArray
from cfp.core.matrix.problem import MatrixProblem

# Below this, looking for equal parts takes longer than it can save.
_MIN_PARTS = 200


def merged_parts(problem: MatrixProblem) -> IntArray | None:
    """For each part, the number of the item that stands for it; None if each stands for itself.

    Equal parts want the same cell, but the limits may call some of them away to fill others. So
    as many as the limits could ever call for stay single, which keeps every optimum in reach.
    """
    instance = problem.instance
    width = len(instance.parts)
    singles = max(problem.most_cells * problem.limits.min_parts, problem.fewest_cells - 1)
    if width < max(_MIN_PARTS, singles + 2):
        return None
    order, first = _equal_runs(problem)
    places = np.arange(width)
    rank = places - np.maximum.accumulate(np.where(first, places, 0))
    starts_item = rank <= singles
    if starts_item.all():
        return None
    item_of = np.empty(width, np.int32)
    item_of[order] = np.cumsum(starts_item) - 1
    return item_of


def _equal_runs(problem: MatrixProblem) -> tuple[IntArray, BoolArray]:
    """An order of the parts with equal ones adjacent, and which of them begin a run.

    Parts are told apart by a 64-bit hash. A collision could only cost quality, as the core
    recounts every design.
    """
    start, machines = problem.matrix.by_part
    codes = np.random.default_rng(0).integers(2**64, size=len(problem.unit_of), dtype=np.uint64)
    running = np.zeros(len(machines) + 1, np.uint64)
    np.cumsum(codes.take(machines), out=running[1:])
    hashes = np.diff(running[start])
    order = np.argsort(hashes, kind="stable")
    return order, np.r_[True, np.diff(hashes[order]) != 0]
