"""A set-partitioning LP on highspy, stabilised by the boxstep method (Marsten et al., 1975).

Its duals are held in a box that can move and widen. A slack on each side of each row, priced at the
box's edge, keeps the LP feasible and its duals from swinging. The LP is solved for the real problem
once no slack is in use.
"""

from typing import NamedTuple

import highspy
import numpy as np

from cfp.core.arrays import Array, BoolArray, FloatArray, IntArray
from cfp.models.raw_highs import DUAL_SIMPLEX, PRIMAL_SIMPLEX, add_columns, new_highs, run_highs

_PROBE_SECONDS = 0.05
# HiGHS's own feasibility tolerance: a smaller value is no share at all.
_ZERO = 1e-7


class Optimum(NamedTuple):
    value: float
    duals: FloatArray  # by constraint
    shares: FloatArray  # by column
    pressed: BoolArray  # by constraint: whether its dual is held by the box


class BoxstepLp:
    def __init__(
        self, height: int, cells: range, most_overflow: int, copies: IntArray, unit: float
    ) -> None:
        """The rows cover `height` things once, count cells and overflow, and cover `copies`.

        Scores are divided by `unit` inside.
        """
        lower = np.r_[np.ones(height), cells[0], -np.inf, copies]
        upper = np.r_[np.ones(height), cells[-1], most_overflow, copies]
        self._unit = unit
        self._rows = len(lower)
        # The simplex method is serial, and idle helpers would spin beside the pricing threads.
        self._highs = new_highs(threads=1)
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("simplex_strategy", PRIMAL_SIMPLEX)
        self._highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
        self._highs.addRows(self._rows, lower, upper, 0, [], [], [])
        slacks = np.arange(2 * self._rows)
        signs = np.repeat([1.0, -1.0], self._rows)
        add_columns(self._highs, np.zeros(len(slacks)), slacks, slacks % self._rows, signs)
        # The most cells is never relaxed, which keeps the LP bounded wherever the box lies.
        # Nor is the overflow, which needs no box.
        for slack in (self._rows + height, height + 1, self._rows + height + 1):
            self._highs.changeColBounds(slack, 0, 0)

    def limit_surplus(self, rows: int, most: float) -> None:
        """The first rows may be covered only so much too often, even if their duals leave the box.

        Otherwise one column with a reduced cost is taken for every cell, and shows nothing of the
        others.
        """
        slacks = np.arange(self._rows, self._rows + rows, dtype=np.int32)
        self._highs.changeColsBounds(rows, slacks, np.zeros(rows), np.full(rows, most))

    def set_box(self, centre: FloatArray, width: FloatArray) -> None:
        self._set_costs(0, np.r_[centre - width, -centre - width])

    def set_scores(self, scores: Array) -> None:
        self._set_costs(2 * self._rows, scores)

    def add(self, scores: Array, entries: IntArray) -> None:
        """Add a column for each row of `entries`."""
        columns, rows = np.nonzero(entries)
        starts = np.searchsorted(columns, np.arange(len(entries)))
        add_columns(self._highs, scores / self._unit, starts, rows, entries[columns, rows])

    def drop(self, unwanted: BoolArray) -> None:
        columns = (np.flatnonzero(unwanted) + 2 * self._rows).astype(np.int32)
        self._highs.deleteCols(len(columns), columns)

    def solve(self, seconds: float) -> Optimum | None:
        """None if the LP is not solved within `seconds`; another call goes on from there."""
        highs = self._highs
        statuses = highspy.HighsModelStatus
        # The limit adds up over re-solves.
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
        run_highs(highs)
        if highs.getModelStatus() not in (statuses.kOptimal, statuses.kTimeLimit):
            highs.clearSolver()
            run_highs(highs)
        if highs.getModelStatus() == statuses.kTimeLimit:
            return None
        if highs.getModelStatus() != statuses.kOptimal:
            raise ArithmeticError(highs.modelStatusToString(highs.getModelStatus()))
        solution = highs.getSolution()
        slack, shares = np.split(np.array(solution.col_value), [2 * self._rows])
        return Optimum(
            highs.getObjectiveValue() * self._unit,
            np.array(solution.row_dual) * self._unit,
            np.where(shares > _ZERO, shares, 0),
            slack.reshape(2, -1).max(axis=0) > _ZERO,
        )

    def value_without(self, barred: BoolArray) -> float:
        """The optimum if some columns could not be used. The LP is left as it was."""
        highs = self._highs
        basis = self._highs.getBasis()
        columns = (np.flatnonzero(barred) + 2 * self._rows).astype(np.int32)
        zeros = np.zeros(len(columns))
        highs.changeColsBounds(len(columns), columns, zeros, zeros)
        highs.setOptionValue("simplex_strategy", DUAL_SIMPLEX)
        highs.setOptionValue("time_limit", highs.getRunTime() + _PROBE_SECONDS)
        run_highs(highs)
        value = float(highs.getObjectiveValue() * self._unit)
        highs.setOptionValue("simplex_strategy", PRIMAL_SIMPLEX)
        highs.changeColsBounds(len(columns), columns, zeros, zeros + np.inf)
        highs.setBasis(basis)
        return value

    def _set_costs(self, first: int, scores: FloatArray) -> None:
        columns = np.arange(first, first + len(scores), dtype=np.int32)
        self._highs.changeColsCost(len(scores), columns, scores / self._unit)
