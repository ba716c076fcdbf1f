"""Nomden's model, as a user edits it."""

from dataclasses import replace
from functools import partial
from typing import Any

from cfp.core.run import Run
from cfp.core.virtual.plan import Operation, Plan, VirtualCell, cell_for
from cfp.core.virtual.problem import GoalValues, VirtualProblem
from cfp.models.editing.editable import Decision, Editable, Use
from cfp.models.editing.tightening import Tightening
from cfp.models.mip.compiling import Values
from cfp.models.mip.link import Link
from cfp.models.virtual.digits import LARGEST_COEFFICIENT
from cfp.models.virtual.goal_by_goal import GoalByGoal
from cfp.models.virtual.milp import row_count
from cfp.models.virtual.nomden import Nomden

# A search weighs each goal so many times the next, and the largest weight of the last as 1.
_PRIORITY = 1e3
_GAP = 1e-3


class EditableShop(Editable):
    """A plan has only the workers and machines that its work needs, unless a rule asks for more."""

    problem: VirtualProblem
    numbering_rows = ("cells_ordered_by_first_job",)
    numbering = "by their first job"

    def __init__(self, problem: VirtualProblem) -> None:
        self.problem = problem
        self.recipe = partial(EditableShop, problem)
        self.rows = row_count(problem.shop)
        self._nomden = Nomden(problem)
        self.model = self._nomden.model
        self.alike_cells = range(len(self.model.cells))
        self._has_idle_workers = False
        self._has_idle_machines = False

    def decisions(self) -> list[Decision]:
        model = self.model
        number = {job: n for n, job in enumerate(model.jobs)}
        placed = [*model.x.items(), *model.y.items()]
        return [Decision(variable, number[index[0]], index[-1]) for index, variable in placed]

    def set_start(self, design: Plan) -> bool:
        self._nomden.set_start(design)
        return True

    def adapt(self, use: Use) -> None:
        self._has_idle_workers = bool(use.pulled_up.keys() & {"w", "s"}) or "has_size" in use.named
        self._has_idle_machines = bool(use.pulled_up.keys() & {"nn", "v"})

    def design(self, values: Values, run: Run[Any, Any]) -> Plan:
        cells = (self._cell(values, number) for number in self.model.cells)
        return Plan(tuple(cell for cell in cells if cell.jobs or cell.workers or cell.machines))

    def _cell(self, values: Values, c: int) -> VirtualCell:
        model = self.model
        jobs = [i for i in model.jobs if values(model.x[i, c]) > 0.5]
        operations = [Operation(*t) for t in model.tasks if values(model.y[*t, c]) > 0.5]
        staff = [k for k in model.workers if values(model.w[k, c]) > 0.5]
        keeps_staff = self._has_idle_workers or (jobs and len(model.sizes) > 1)
        cell = cell_for(self.problem.shop, jobs, operations, staff if keeps_staff else None)
        if not self._has_idle_machines:
            return cell
        counts = {t: round(values(model.nn[t, c])) for t in model.machines}
        return replace(cell, machines={t: count for t, count in counts.items() if count})

    def tighten(self, use: Use, tightening: Tightening) -> None:
        model = self.model
        shop = self.problem.shop
        for v in use.pulled_up.get("v", ()):
            owned = shop.machines[v.index()]
            surplus = sum(model.nn[v.index(), c] for c in model.cells) - owned
            tightening.positive_part(v, surplus, -owned, LARGEST_COEFFICIENT)
        for s in use.pulled_up.get("s", ()):
            surplus = sum(model.w[s.index(), c] for c in model.cells) - 1
            tightening.positive_part(s, surplus, -1, len(model.cells))
        for has_size in use.named.get("has_size", ()) if len(model.sizes) == 1 else ():
            staff = sum(model.w[k, has_size.index()[-1]] for k in model.workers)
            tightening.rows.add(has_size <= staff)
            tightening.rows.add(staff <= len(model.workers) * has_size)
        if self._has_idle_machines:
            shared = {id(v) for v in model.v.values()}
            self._nomden.goals = [
                [
                    t._replace(most=LARGEST_COEFFICIENT) if id(t.variable) in shared else t
                    for t in goal
                ]
                for goal in self._nomden.goals
            ]

    def aim_at(self, value: GoalValues | None) -> float:
        total = 0
        for rank, goal in enumerate(reversed(self._nomden.goals)):
            largest = max((abs(term.weight) for term in goal), default=0) or 1
            for term in (term for term in goal if term.weight):
                total += float(term.weight / largest) * _PRIORITY**rank * term.variable
        self.model.objective.expr = total
        return _GAP

    def solve(self, run: Run[Any, Any], link: Link) -> None:
        GoalByGoal(self._nomden, run, run.best is not None, link).solve()

    def leave(self, design: Plan) -> None:
        """Take out of the variables the workers and machines that the plan does without."""
        model = self.model
        for c in model.cells:
            cell = self._cell(lambda variable: variable.value, c)
            for worker in set(model.workers) - set(cell.workers):
                model.w[worker, c].value = 0
            for machine in model.machines:
                model.nn[machine, c].value = min(
                    model.nn[machine, c].value, cell.machines.get(machine, 0)
                )
            for size in () if cell.workers else model.sizes:
                model.has_size[size, c].value = 0
        self._nomden.set_sharing()
