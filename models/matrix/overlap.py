"""A bound at any size, from how many parts each pair of machines has in common.

A part with c of its machines in a cell of size s scores at most v + β_s · c(c − 1), for any
allowance v of at least one reward and the least β_s that makes it so. Summed over the cell's parts,
c(c − 1) counts the common parts of its pairs of machines, and no machine has more of those than
with its s − 1 closest neighbours.
"""

from fractions import Fraction

import numpy as np

from cfp.core.arrays import IntArray
from cfp.core.matrix.objectives.objective import Linear
from cfp.core.matrix.problem import MatrixProblem
from cfp.core.matrix.run import MatrixRun
from cfp.core.sparse import to_scipy

_SIZES_TABULATED = 128
_ALLOWANCES = (1.0, 1.2, 1.5, 2.0, 3.0, 5.0, 10.0)
_DENSE_ENTRIES = 100_000
# Pairs of machines counted between two looks at the clock.
_BLOCK_WORK = 5_000_000


def overlap_bound(problem: MatrixProblem, run: MatrixRun) -> Fraction | None:
    """None if the run is over first."""
    objective = problem.objective
    degrees = np.diff(problem.matrix.by_part.start).astype(np.int64)
    closest = _closest_overlaps(problem, int(degrees @ degrees), run)
    if closest is None:
        return None
    reward = min(100_000, 2**61 // (max(objective.total_weight, 1) * int(degrees.max())))
    if not reward:  # its sums could overflow 64 bits
        return objective.ideal
    weight_by_degree = np.zeros(degrees.max() + 1, np.int64)
    np.add.at(weight_by_degree, degrees, objective.weights.whole)

    def best_score(penalty: int) -> int:
        return _score(closest, weight_by_degree, problem.max_machines, reward, penalty)

    if objective.void_cost is not None:
        beyond_one_cell = int(
            np.maximum(degrees - problem.max_machines, 0) @ objective.weights.whole
        )
        by_degree = objective.bound(Linear(1, 0, 0), objective.total_weight - beyond_one_cell)
        linear = Linear(reward, reward * objective.void_cost, 0)
        return max(by_degree, objective.bound(linear, best_score(linear.penalty)))
    bound = objective.ideal
    low = 0
    high = reward
    while high - low > max(1, reward // 5000) and not run.over:
        penalty = (low + high) // 2
        score = best_score(penalty)
        bound = min(bound, objective.bound(Linear(reward, penalty, 0), score))
        low, high = (low, penalty) if score <= penalty * problem.instance.ones else (penalty, high)
    return bound


def _score(
    closest: IntArray, weight_by_degree: IntArray, largest: int, reward: int, penalty: int
) -> int:
    """The least over the allowances, which are the first axis."""
    allowances = (np.array(_ALLOWANCES) * reward).astype(np.int64)[:, None]
    degrees = np.arange(len(weight_by_degree))
    sizes = np.arange(2, closest.shape[1] + 2)[:, None]
    inside = degrees[2:]
    worth = (reward + penalty) * inside - penalty * np.maximum(sizes, inside) - allowances[:, None]
    # The last size stands for all that are larger too.
    possible = inside <= np.where(sizes == sizes[-1], largest, sizes)
    slopes = (-(-worth // (inside * (inside - 1))) * possible).max(axis=2, initial=0)
    by_machine = (closest * slopes[:, None]).max(axis=2).sum(axis=1)
    by_part = np.minimum(allowances, reward * degrees) @ weight_by_degree
    return min(map(sum, zip(by_machine.tolist(), by_part.tolist(), strict=True)))


def _closest_overlaps(problem: MatrixProblem, pairs: int, run: MatrixRun) -> IntArray | None:
    """By machine, its common weight with its 1, 2, ... closest; last, with all it can join."""
    instance = problem.instance
    height, width = instance.shape
    if height * width <= _DENSE_ENTRIES:
        matrix = np.zeros(instance.shape, np.int64)
        matrix[problem.matrix.one_machine, problem.matrix.one_part] = 1
        weighted = matrix.T * problem.objective.weights.whole[:, None]
    else:
        matrix = instance.matrix
        weighted = to_scipy(problem.matrix.by_part, height)
        weighted.data = np.repeat(problem.objective.weights.whole, np.diff(weighted.indptr))
    kept = max(1, min(problem.max_machines - 1, _SIZES_TABULATED))
    step = max(1, _BLOCK_WORK * height // (pairs + height * height))
    blocks = []
    for first in range(0, height, step):
        if run.over:
            return None
        common = matrix[first : first + step] @ weighted
        common = common if isinstance(common, np.ndarray) else common.toarray()
        common[np.arange(len(common)), np.arange(first, first + len(common))] = 0
        top = np.sort(np.partition(common, height - kept)[:, height - kept :])[:, ::-1].cumsum(1)
        if kept < problem.max_machines - 1:
            top[:, -1] = common.sum(axis=1)
        blocks.append(top)
    return np.concatenate(blocks)


def prove_overlap_bound(problem: MatrixProblem, run: MatrixRun) -> None:
    """Give a run that has a design its first bound, if only the trivial one."""
    if run.best is not None:
        run.prove(problem.objective.ideal)
        with run.phase("bound", run.remaining / 4):
            bound = overlap_bound(problem, run)
        if bound is not None and run.prove(bound):
            run.certificate = {
                "kind": "overlap",
                "bound": str(bound),
                "weight_scale": problem.objective.weights.scale,
            }
