"""Column enumeration: the cells that could still be part of a design that reaches the target.

Such a design's cells fall short of the greatest reduced cost by no more than the gap in all. So
once every set of rows within the gap is listed, a set partitioning over those alone settles the
node.
"""

from typing import NamedTuple

import numpy as np

from cfp.core.arrays import BoolArray
from cfp.core.matrix.run import MatrixRun
from cfp.models.matrix.colgen.duals import Duals
from cfp.models.matrix.colgen.scoring import Scoring
from cfp.models.mip.isolation import run_model


class Candidates(NamedTuple):
    """Sets of rows, each with the classes that it must take whole and those that it may take.

    Listing sets, not whole cells, keeps the list short where many parts are indifferent.
    """

    sets: BoolArray
    certain: BoolArray
    optional: BoolArray

    @property
    def row_count(self) -> int:
        return int(self.optional.sum()) + len(self.sets)


def candidates_over(scoring: Scoring, duals: Duals, sets: BoolArray, threshold: int) -> Candidates:
    """Leave open only the choices that can keep a cell's reduced cost over `threshold`."""
    table = scoring.table
    worth = scoring.of(sets) * duals.scale - duals.copies
    lead = np.maximum(worth, 0) @ table.copies - sets @ duals.rows - threshold
    lead = np.maximum(lead - duals.overflow * table.overflow.of(sets @ table.sizes), 1)[:, None]
    certain = (worth >= lead) & sets.any(axis=1, keepdims=True)
    return Candidates(sets, certain, (worth > -lead) & ~certain)


def rules_out(run: MatrixRun, scoring: Scoring, candidates: Candidates) -> bool:
    """Solve the set partitioning. True if no design of these cells reaches the target."""
    possible = candidates.certain | candidates.optional
    if not (candidates.sets.any(axis=0).all() and possible.any(axis=0).all()):
        return True
    return bool(run_model(_solve, candidates.row_count, run, scoring, candidates))


def _solve(run: MatrixRun, scoring: Scoring, candidates: Candidates) -> bool:
    from cfp.models.matrix.colgen import partitioning

    return partitioning.solve(run, scoring, candidates)
