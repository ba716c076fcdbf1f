"""The two-index model of Bychkov and Batsyn (2018), which names no cells and so cannot count them.

With x[i, k] for two machines in one cell, and y[i, j] for machine i with part j, no two of
x[i, k], y[i, j] and y[k, j] may hold without the third. That makes the cells a partition. The
objective is the same score as in `elbenani`, from the y of the ones and of the zeros.

The limit on machines a cell, `apart` and the objectives other than efficacy are ours.
"""

from itertools import combinations

import numpy as np
import pyomo.environ as pyo

from cfp.core.matrix.problem import MatrixProblem
from cfp.core.matrix.solution import Solution
from cfp.models.matrix.formulation import Formulation
from cfp.models.mip.compiling import Model, Values


class TwoIndex(Formulation):
    """x[i, k]: machines i < k share a cell. y[i, j]: machine i and part j do."""

    def __init__(self, problem: MatrixProblem) -> None:
        super().__init__(problem, "two_index")
        model = self.model
        self._pairs_are_cells = False
        model.pairs = pyo.Set(initialize=list(combinations(model.machines, 2)), dimen=2)
        model.x = pyo.Var(model.pairs, domain=pyo.Binary)
        model.y = pyo.Var(model.machines, model.parts, domain=pyo.Binary)
        model.shared_part_joins_machines = pyo.Constraint(
            model.pairs, model.parts, rule=lambda m, i, k, j: m.y[i, j] + m.y[k, j] - m.x[i, k] <= 1
        )
        model.first_machine_shares_its_parts = pyo.Constraint(
            model.pairs, model.parts, rule=lambda m, i, k, j: m.x[i, k] + m.y[i, j] - m.y[k, j] <= 1
        )
        model.second_machine_shares_its_parts = pyo.Constraint(
            model.pairs, model.parts, rule=lambda m, i, k, j: m.x[i, k] + m.y[k, j] - m.y[i, j] <= 1
        )
        self._limit_cells()
        if problem.objective.counts_voids:
            self.add_zeros()
            inside, voids = (sum(model.y[at] for at in s) for s in (model.ones, model.zeros))
            self.weigh_voids(inside, voids)
        else:
            weights = problem.objective.weights.whole.tolist()
            outside = sum(weights[j] * (1 - model.y[i, j]) for i, j in model.ones)
            model.objective = pyo.Objective(expr=outside)

    def _limit_cells(self) -> None:
        model = self.model
        problem = self.problem
        if problem.limits.min_parts:
            model.machine_has_a_part = pyo.Constraint(
                model.machines, rule=lambda m, i: sum(m.y[i, j] for j in m.parts) >= 1
            )
        if problem.limits.min_machines:
            model.part_has_a_machine = pyo.Constraint(
                model.parts, rule=lambda m, j: sum(m.y[i, j] for i in m.machines) >= 1
            )
        if problem.max_machines < len(model.machines):
            model.not_too_many_machines = pyo.Constraint(
                model.machines,
                rule=lambda m, i: (
                    sum(m.x[pair] for pair in m.pairs if i in pair) <= problem.max_machines - 1
                ),
            )
        model.apart = pyo.ConstraintList()
        for pair in problem.apart_pairs():
            if pair in model.pairs:
                model.apart.add(model.x[pair] == 0)

    def set_start(self, solution: Solution) -> None:
        machine_cell = solution.machine_cell
        part_cell = solution.part_cell
        for (i, k), variable in self.model.x.items():
            variable.value = int(machine_cell[i] == machine_cell[k])
        for (i, j), variable in self.model.y.items():
            variable.value = int(machine_cell[i] == part_cell[j])

    def tighten(self, rows: Model, named: set[str]) -> None:
        """Only shared parts make x transitive, so machines with no part need rows of their own."""
        x = self.model.x
        self._pairs_are_cells = "x" in named and not self.problem.limits.min_parts
        if self._pairs_are_cells:
            for a, b, c in combinations(self.model.machines, 3):
                rows.add(x[a, b] + x[b, c] - x[a, c] <= 1)
                rows.add(x[a, b] + x[a, c] - x[b, c] <= 1)
                rows.add(x[a, c] + x[b, c] - x[a, b] <= 1)

    def design(self, values: Values) -> Solution:
        height, width = self.problem.instance.shape
        shared = np.array([values(y) > 0.5 for y in self.model.y.values()]).reshape(height, width)
        # A cell takes its first machine's number; parts with no machine share one more.
        part_cell = np.where(shared.any(axis=0), shared.argmax(axis=0), height)
        machine_cell = np.where(shared.any(axis=1), part_cell[shared.argmax(axis=1)], range(height))
        if self._pairs_are_cells:
            for (i, k), x in self.model.x.items():
                if values(x) > 0.5:
                    machine_cell[k] = machine_cell[i]
        return Solution(self.problem.instance, machine_cell, part_cell)
