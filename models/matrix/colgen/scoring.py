"""What the rows and classes of a table score together, at one reward and penalty."""

from functools import cached_property

import numpy as np

from cfp.core.arrays import Array, BoolArray, FloatArray, IntArray
from cfp.core.matrix.objectives.objective import Linear
from cfp.models.matrix.colgen.table import IncidenceTable


class Scoring:
    """A row's weight for a class is what it and one copy score by sharing a cell."""

    def __init__(self, table: IncidenceTable, linear: Linear) -> None:
        self.table = table
        self.linear = linear
        # A cell pays the penalty for all its area, so a one inside earns that back too.
        self.per_one: IntArray = table.gains * (linear.reward + linear.penalty)

    @cached_property
    def weights(self) -> IntArray:
        """Rows × classes, for a small table."""
        table = self.table
        (rows, classes, counts) = self.table.ones
        weights = np.repeat(-self.linear.penalty * table.sizes[:, None], len(table.copies), axis=1)
        weights[rows, classes] += counts * self.per_one[classes]
        return weights

    @cached_property
    def unit(self) -> float:
        """The score of a typical one."""
        problem = self.table.problem
        return self.linear.reward * max(problem.objective.total_weight / problem.instance.ones, 1)

    @cached_property
    def dual_scale(self) -> FloatArray:
        """How far each dual is likely to move."""
        table = self.table
        (rows, classes, counts) = self.table.ones
        ones = np.bincount(rows, counts * table.copies[classes], len(table.sizes))
        by_row = np.sqrt(np.maximum(ones / 5, 1))
        by_class = np.maximum(table.gains * self.linear.reward / self.unit, 0.1)
        in_ones: FloatArray = np.hstack([by_row, by_row.mean(), 0, by_class])
        return in_ones * self.unit

    def of(self, sets: BoolArray) -> IntArray:
        """Sets × classes: each set's score with one copy of each class."""
        table = self.table
        (start, classes, counts) = self.table.by_row
        owners, rows = np.nonzero(sets[:, table.order])
        lengths = np.diff(start)[rows]
        ats = np.repeat(start[rows] - np.cumsum(lengths) + lengths, lengths)
        ats += np.arange(len(ats))
        shape = len(sets), len(table.copies)
        cells = np.repeat(owners, lengths) * shape[1] + classes[ats]
        inside = np.bincount(cells, counts[ats], shape[0] * shape[1]).astype(np.int64)
        areas = self.linear.penalty * (sets @ table.sizes)
        scores: IntArray = inside.reshape(shape) * self.per_one - areas[:, None]
        return scores

    def magnitude(self, scale: float, copies: Array) -> float:
        """No sum that pricing forms over the classes, whose duals are `copies`, is larger.

        Invariant: kernels hold two kinds of number in the table's own width. One class's worth is
        its dual and some of its weights, so it lies within that class's reach. A sum over classes
        takes only positive worths, so it lies within all gains. The rows' duals are added in 64
        bits. Hence 32 bits suffice wherever this number fits in them.
        """
        (gains, reach) = self._extremes
        count = self.table.copies
        duals = np.abs(copies.astype(float))
        return float(max((scale * gains + duals) @ count, ((scale * reach + duals) * count).max()))

    @cached_property
    def max_gain_bound(self) -> float:
        """For all the rows of a cell, before their duals. No α or β is over a one's earnings."""
        table = self.table
        by_row = float(self.linear.reward + self.linear.penalty) * float(table.loads.max())
        return by_row * float(table.degrees.max() + 2) * table.max_size

    @cached_property
    def _extremes(self) -> tuple[FloatArray, FloatArray]:
        """By class: its positive weights, and the most that its ones earn or its area costs."""
        table = self.table
        (rows, classes, counts) = self.table.ones
        per_one = self.per_one.astype(float)
        penalty = float(self.linear.penalty)
        weights = counts * per_one[classes] - penalty * table.sizes[rows]
        gains = np.bincount(classes, np.maximum(weights, 0), len(per_one)).astype(float)
        return gains, np.maximum(per_one * table.degrees, penalty * len(table.row_of))
