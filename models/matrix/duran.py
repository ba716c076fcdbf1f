"""The exceptional-element model of Durán, Rodriguez and Consalter, after Boctor (1991).

With x[i, k] and y[j, k] for machine i and part j in cell k, and the part's volume w_j:

    minimise   Σ_{ones (i, j)} Σ_k w_j · exception[i, j, k]
    subject to exception[i, j, k] ≥ y[j, k] − x[i, k]

The paper's product of a part's and a machine's variable is linearised, over the ones only. Its
only limits are the most cells and the most machines a cell; the others, the part volumes and the
symmetry breaking are ours.
"""

import pyomo.environ as pyo

from cfp.core.matrix.problem import MatrixProblem
from cfp.core.matrix.solution import Solution
from cfp.models.matrix.assignment import Assignment
from cfp.models.mip.compiling import Model


class Duran(Assignment):
    """exception[i, j, k]: part j is in cell k and its machine i is not."""

    def __init__(self, problem: MatrixProblem, cells: int) -> None:
        super().__init__(problem, "duran", cells)
        model = self.model
        weights = problem.objective.weights.whole.tolist()
        model.exception = pyo.Var(model.ones, model.cells, bounds=(0, 1))
        model.absent_machine_makes_exception = pyo.Constraint(
            model.ones,
            model.cells,
            rule=lambda m, i, j, k: m.exception[i, j, k] >= m.y[j, k] - m.x[i, k],
        )
        model.objective = pyo.Objective(
            expr=sum(weights[j] * variable for (_, j, _), variable in model.exception.items())
        )

    def set_start(self, solution: Solution) -> None:
        super().set_start(solution)
        model = self.model
        for (i, j, k), variable in model.exception.items():
            variable.value = model.y[j, k].value * (1 - model.x[i, k].value)

    def tighten(self, rows: Model, named: set[str]) -> None:
        model = self.model
        if "exception" in named:
            for (i, j, k), exception in model.exception.items():
                rows.add(exception <= model.y[j, k])
                rows.add(exception <= 1 - model.x[i, k])
