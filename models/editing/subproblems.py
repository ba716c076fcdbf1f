"""What repairing and improving share: the edited model as arrays, and the best solution so far."""

import threading
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from pyomo.repn import generate_standard_repn

from cfp.core.arrays import FloatArray
from cfp.core.run import Run
from cfp.models.editing.edits import Witness
from cfp.models.editing.neighbourhoods import Decisions
from cfp.models.editing.private_copy import PrivateCopy
from cfp.models.editing.restrictions import holding
from cfp.models.editing.symmetry import orbits
from cfp.models.mip.compiling import Compiled, weighted_sum
from cfp.models.mip.highs import solve_with_highs
from cfp.models.mip.matrix_form import FEASIBILITY, Mip, Settings

# A step of the search gets so many seconds, or so many for each constraint if that is more.
_STEP_SECONDS = 0.25
_SECONDS_A_ROW = 4e-5
# A subproblem that must succeed gets the time of so many steps.
LONG_STEP = 15


class Solution(NamedTuple):
    """`point` is by column, with the cells in any order if the rules allow."""

    point: FloatArray
    value: Any


class Subproblems:
    """`columns` are those of the `decisions`. `orbits` are columns that differ only in their cell.

    Several threads may use it at once.
    """

    def __init__(self, copy: PrivateCopy, run: Run[Witness, Any]) -> None:
        self._copy = copy
        self.run = run
        editable = copy.editable
        self._compiled = compiled = _with_every_column(copy)
        column_of = compiled.column_of
        decisions = editable.decisions()
        self.columns = np.array([column_of[id(each.variable)] for each in decisions], np.int64)
        self.alike_cells = editable.alike_cells
        self.decisions = Decisions(decisions, self.alike_cells)
        self._column_of = np.array([column_of[id(each)] for each in copy.variables])
        groups = np.array(orbits(editable, copy.variables), np.int64)
        self.orbits = self._column_of[groups.reshape(len(groups), len(self.alike_cells))]
        self.are_cells_told_apart = copy.edits.tell_cells_apart
        # Where any numbering will do, the symmetry breaking would only stand in the way.
        self.is_unordered = len(self.alike_cells) > 1 and not self.are_cells_told_apart
        self._mip = self._without_numbering() if self.is_unordered else compiled.mip
        self.step_seconds = max(_STEP_SECONDS, _SECONDS_A_ROW * len(compiled.constraints))
        self.best: Solution | None = None
        self._lock = threading.RLock()

    def point_of(self, values: FloatArray) -> FloatArray:
        """From values by variable."""
        point = np.full(len(self._mip.cost), np.nan)
        point[self._column_of] = values
        return point

    def aimed_at(self, value: Any | None) -> tuple[Mip, float]:
        """The whole model with the objective for beating a value, and the gap that goes with it."""
        editable = self._copy.editable
        with self._lock:
            gap = editable.aim_at(value)
            form = generate_standard_repn(editable.model.objective.expr, quadratic=False)
        cost = np.zeros(len(self._mip.cost))
        cost[[self._compiled.column_of[id(each)] for each in form.linear_vars]] = form.linear_coefs
        return replace(self._mip, cost=cost, offset=0), gap

    def solve(
        self, mip: Mip, seconds: float, settings: Settings, options: Mapping[str, Any] = {}
    ) -> tuple[FloatArray | None, bool]:
        """The best solution that was found, and whether HiGHS finished."""
        run = self.run
        if run.over or (mip.lower > mip.upper).any():
            return None, False
        found: list[FloatArray] = []
        options = {"threads": 1, "time_limit": min(seconds, run.remaining), **options}
        answer = solve_with_highs(mip, run, settings, found.append, lambda _: None, options)
        return (mip.rounded(found[-1]) if found else None), answer.finished

    def offered(self, point: FloatArray) -> Solution | None:
        """The run gets it if it is the best. None if it is no design after all."""
        judge = self.run.judge
        with self._lock:
            witness = self._copy.witness(self._compiled.values(point))
            if witness is None or judge.violations(witness):
                return None
            solution = Solution(point, judge.value(witness))
            if self.best is None or judge.beats(solution.value, self.best.value):
                self.best = solution
                if (ordered := self._in_order(point)) is not None:
                    self._copy.offer(self._compiled.values(ordered))
        return solution

    def _in_order(self, point: FloatArray) -> FloatArray | None:
        """The same solution, with its cells numbered as the model has them."""
        if not self.is_unordered:
            return point
        order = self.decisions.cell_order(point[self.columns] > 0.5)
        ordered = point.copy()
        ordered[self.orbits] = point[self.orbits[:, order - self.alike_cells.start]]
        whole = self._compiled.mip
        if whole.allows(ordered, FEASIBILITY) and not self._copy.has_added_variables:
            return ordered
        aimed, gap = self.aimed_at(self.best and self.best.value)
        held = self.orbits[whole.is_whole[self.orbits]]
        mip = holding(replace(whole, cost=aimed.cost), ordered, held)
        return self.solve(mip, LONG_STEP * self.step_seconds, Settings(gap=gap))[0]

    def _without_numbering(self) -> Mip:
        mip = self._compiled.mip
        names = self._copy.editable.numbering_rows
        rows = self._compiled.constraints
        is_kept = np.array([row.parent_component().local_name not in names for row in rows])
        return replace(
            mip,
            matrix=mip.matrix.tocsr()[np.flatnonzero(is_kept)].tocsc(),
            row_lower=mip.row_lower[is_kept],
            row_upper=mip.row_upper[is_kept],
        )


def _with_every_column(copy: PrivateCopy) -> Compiled:
    """Pyomo leaves out a variable that no row uses, though a later objective may."""
    objective = copy.editable.model.objective
    own = objective.expr
    objective.expr = weighted_sum([1] * len(copy.variables), copy.variables)
    compiled = Compiled(copy.editable.model)
    objective.expr = own
    return compiled
