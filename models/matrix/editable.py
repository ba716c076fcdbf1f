"""The matrix's three models, as a user edits them."""

from fractions import Fraction
from functools import partial
from typing import Any

from cfp.core.errors import InputError
from cfp.core.matrix.problem import MatrixProblem
from cfp.core.matrix.solution import Solution
from cfp.core.run import Run
from cfp.models.editing.editable import Decision, Editable, Use
from cfp.models.editing.tightening import Tightening
from cfp.models.matrix.compact import formulate, row_count
from cfp.models.matrix.dinkelbach import Dinkelbach
from cfp.models.mip.compiling import Values
from cfp.models.mip.link import Link
from cfp.models.mip.matrix_form import WHOLE_GAP


class EditableMatrix(Editable):
    problem: MatrixProblem

    def __init__(self, problem: MatrixProblem, method: str, cells: int) -> None:
        self.problem = problem
        self.recipe = partial(EditableMatrix, problem, method, cells)
        self.rows = row_count(problem, method, cells)
        self._formulation = formulate(problem, method, cells)
        self.model = self._formulation.model
        if method != "two-index":
            self.numbering_rows = ("cells_ordered_by_first_machine", "used_cells_first")
            self.numbering = "by their first machine"
            self.alike_cells = range(cells)

    def decisions(self) -> list[Decision]:
        """Given the machines' pairs, the two-index model's parts follow easily."""
        model = self.model
        if not self.alike_cells:
            return [Decision(x, i, partner=other) for (i, other), x in model.x.items()]
        height = len(model.machines)
        machines = [Decision(x, i, k) for (i, k), x in model.x.items()]
        return machines + [Decision(y, height + j, k, side=1) for (j, k), y in model.y.items()]

    def set_start(self, design: Solution) -> bool:
        self._formulation.set_start(design)
        return True

    def design(self, values: Values, run: Run[Any, Any]) -> Solution:
        return self._formulation.design(values)

    def adapt(self, use: Use) -> None:
        allowed = self.problem.cell_ceiling
        if use.named and 0 < len(self.alike_cells) < allowed:
            raise InputError(
                f"the limits allow {allowed:,} cells, and a model that large cannot be built. This "
                f"one has {len(self.alike_cells):,}, which may be too few for your rules: set "
                "max_cells"
            )

    def tighten(self, use: Use, tightening: Tightening) -> None:
        self._formulation.tighten(tightening.rows, set(use.named))

    def aim_at(self, value: Fraction | None) -> float:
        if self.problem.objective.is_ratio:
            self._formulation.set_ratio(value or Fraction(0))
        return WHOLE_GAP

    def solve(self, run: Run[Any, Any], link: Link) -> None:
        Dinkelbach(self._formulation, run, link).solve()

    def leave(self, design: Solution) -> None:
        self.aim_at(self.problem.value(design))
