"""The variables and limits that Elbenani's and Durán's models share: who is in which cell."""

import pyomo.environ as pyo

from cfp.core.matrix.problem import MatrixProblem
from cfp.core.matrix.solution import Solution
from cfp.models.matrix.formulation import Formulation
from cfp.models.mip.compiling import Values


class Assignment(Formulation):
    """x[i, k]: machine i is in cell k. y[j, k]: part j is. used[k]: cell k exists."""

    def __init__(self, problem: MatrixProblem, name: str, cells: int) -> None:
        super().__init__(problem, name)
        model = self.model
        model.cells = pyo.RangeSet(0, cells - 1)
        model.x = pyo.Var(model.machines, model.cells, domain=pyo.Binary)
        model.y = pyo.Var(model.parts, model.cells, domain=pyo.Binary)
        model.used = pyo.Var(model.cells, domain=pyo.Binary)
        model.machine_in_one_cell = pyo.Constraint(
            model.machines, rule=lambda m, i: sum(m.x[i, k] for k in m.cells) == 1
        )
        model.part_in_one_cell = pyo.Constraint(
            model.parts, rule=lambda m, j: sum(m.y[j, k] for k in m.cells) == 1
        )
        self._limit_cells()
        self._tie_machines()
        self._break_symmetry()

    def _limit_cells(self) -> None:
        model = self.model
        problem = self.problem
        limits = self.problem.limits
        machines = {k: sum(model.x[i, k] for i in model.machines) for k in model.cells}
        parts = {k: sum(model.y[j, k] for j in model.parts) for k in model.cells}
        model.enough_cells = pyo.Constraint(
            range(problem.fewest_cells), rule=lambda m, k: m.used[k] == 1
        )
        model.enough_machines = pyo.Constraint(
            model.cells, rule=lambda m, k: machines[k] >= limits.min_machines * m.used[k]
        )
        model.not_too_many_machines = pyo.Constraint(
            model.cells, rule=lambda m, k: machines[k] <= problem.max_machines * m.used[k]
        )
        model.enough_parts = pyo.Constraint(
            model.cells, rule=lambda m, k: parts[k] >= limits.min_parts * m.used[k]
        )
        model.part_in_used_cell = pyo.Constraint(
            model.parts, model.cells, rule=lambda m, j, k: m.y[j, k] <= m.used[k]
        )
        model.used_cell_has_a_member = pyo.Constraint(
            model.cells, rule=lambda m, k: machines[k] + parts[k] >= m.used[k]
        )

    def _tie_machines(self) -> None:
        model = self.model
        problem = self.problem
        pairs = sorted({(group[0], other) for group in problem.together for other in group[1:]})
        model.tied_pairs = pyo.Set(initialize=pairs, dimen=2)
        model.together = pyo.Constraint(
            model.tied_pairs,
            model.cells,
            rule=lambda m, i, other, k: m.x[i, k] == m.x[other, k],
        )
        model.apart = pyo.Constraint(
            range(len(problem.apart)),
            model.cells,
            rule=lambda m, group, k: sum(m.x[i, k] for i in problem.apart[group]) <= 1,
        )

    def _break_symmetry(self) -> None:
        """Cells are numbered as a Solution numbers them: by first machine, then those with none."""
        model = self.model
        later = range(1, len(model.cells))
        model.cells_ordered_by_first_machine = pyo.Constraint(
            model.machines,
            later,
            rule=lambda m, i, k: m.x[i, k] <= sum(m.x[before, k - 1] for before in range(i)),
        )
        model.used_cells_first = pyo.Constraint(later, rule=lambda m, k: m.used[k] <= m.used[k - 1])

    def set_start(self, solution: Solution) -> None:
        model = self.model
        last = len(self.model.cells) - 1
        for (i, k), variable in model.x.items():
            variable.value = int(solution.machine_cell[i] == k)
        for (j, k), variable in model.y.items():
            # Cells past the last have no machines, and nor has the last, so they can join it.
            variable.value = int(min(solution.part_cell[j], last) == k)
        for k, variable in model.used.items():
            variable.value = int(k < solution.cell_count)

    def design(self, values: Values) -> Solution:
        model = self.model
        return Solution(
            self.problem.instance,
            [max(model.cells, key=lambda k: values(model.x[i, k])) for i in model.machines],
            [max(model.cells, key=lambda k: values(model.y[j, k])) for j in model.parts],
        )
