"""The efficacy model of Elbenani, Ferland and Bellemare (2010), equations (2) to (7).

With x[i, k] and y[j, k] for machine i and part j in cell k, e ones, and λ = p / q to be beaten:

    maximise   q · Σ z[i, j, k] − p · (e + Σ void[i, j])
    ones       z[i, j, k] ≤ x[i, k],    z[i, j, k] ≤ y[j, k]
    zeros      void[i, j] ≥ x[i, k] + y[j, k] − 1

The paper prints a fraction of products and only cites a linear form. Here the products are
linearised and the fraction is left to Dinkelbach's iteration. The paper fixes the number of
cells; the range, the other limits, the symmetry breaking and the edits objective are ours.
"""

import pyomo.environ as pyo

from cfp.core.matrix.problem import MatrixProblem
from cfp.core.matrix.solution import Solution
from cfp.models.matrix.assignment import Assignment
from cfp.models.mip.compiling import Model


class Elbenani(Assignment):
    """z[i, j, k]: the one at (i, j) is in cell k. void[i, j]: the zero there is in a cell."""

    def __init__(self, problem: MatrixProblem, cells: int) -> None:
        super().__init__(problem, "elbenani", cells)
        model = self.model
        self.add_zeros()
        model.z = pyo.Var(model.ones, model.cells, bounds=(0, 1))
        model.void = pyo.Var(model.zeros, bounds=(0, 1))
        model.inside_needs_machine = pyo.Constraint(
            model.ones, model.cells, rule=lambda m, i, j, k: m.z[i, j, k] <= m.x[i, k]
        )
        model.inside_needs_part = pyo.Constraint(
            model.ones, model.cells, rule=lambda m, i, j, k: m.z[i, j, k] <= m.y[j, k]
        )
        model.shared_cell_makes_void = pyo.Constraint(
            model.zeros,
            model.cells,
            rule=lambda m, i, j, k: m.void[i, j] >= m.x[i, k] + m.y[j, k] - 1,
        )
        self.weigh_voids(sum(model.z.values()), sum(model.void.values()))

    def set_start(self, solution: Solution) -> None:
        super().set_start(solution)
        model = self.model
        for (i, j, k), variable in model.z.items():
            variable.value = model.x[i, k].value * model.y[j, k].value
        for (i, j), variable in model.void.items():
            variable.value = int(solution.machine_cell[i] == solution.part_cell[j])

    def tighten(self, rows: Model, named: set[str]) -> None:
        model = self.model
        if "z" in named:
            for (i, j, k), z in model.z.items():
                rows.add(z >= model.x[i, k] + model.y[j, k] - 1)
        if "void" in named:
            for (i, j), void in model.void.items():
                for k in model.cells:
                    rows.add(void <= 1 - model.x[i, k] + model.y[j, k])
