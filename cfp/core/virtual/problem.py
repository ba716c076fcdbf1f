"""The one judge of plans: their goals and broken constraints, exactly, from the definitions."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, TypeAlias

from cfp.core.errors import counted
from cfp.core.numbers import common_step, plain
from cfp.core.outcome import reported
from cfp.core.problem import Criterion, Problem
from cfp.core.run import Run
from cfp.core.virtual.plan import (
    Goals,
    Plan,
    VirtualCell,
    goals_of,
    loads,
)
from cfp.core.virtual.result import VirtualResult
from cfp.core.virtual.shop import SLACK, Shop, fits

# What plans are compared by, in order: (work, −machines, −workers) under strict priority, and
# otherwise the weighted sum of those alone. More is better.
GoalValues: TypeAlias = tuple[Fraction, ...]
VirtualRun: TypeAlias = Run[Plan, GoalValues]


class VirtualProblem(Problem[Plan, GoalValues]):
    kind = "virtual"
    design_noun = "plan"
    criterion = Criterion("goals", True, ",.2f")

    def __init__(self, shop: Shop) -> None:
        self.shop = shop

    def ranking(self, goals: Goals) -> GoalValues:
        """The one definition of "better". It is linear, so the model takes its weights from it."""
        if self.shop.priority:
            return goals.work, -goals.machines, -goals.workers
        return (self.shop.work_weight * goals.work - goals.machines - goals.workers,)

    def value(self, plan: Plan) -> GoalValues:
        return self.ranking(goals_of(self.shop, plan))

    def beats(self, first: GoalValues, second: GoalValues) -> bool:
        return first > second

    def shown(self, ranking: GoalValues) -> float:
        return float(ranking[0])

    def begin(self, run: VirtualRun, wants_bound: bool) -> None:
        run.offer(Plan(()))
        if wants_bound or not self.shop.possible_jobs:
            run.prove(self.hours_bound())

    def result(self, run: VirtualRun, method: str, **fields: Any) -> VirtualResult:
        known = {"plan": run.best}
        return VirtualResult(method=method, shop=self.shop, **reported(run, **(known | fields)))

    def question(self) -> dict[str, Any]:
        return {"shop": self.shop}

    def hours_bound(self) -> GoalValues:
        """No plan does more work than there is, or than the workers in cells have time for."""
        shop = self.shop
        staff = min(
            len(shop.workers), shop.cells * (shop.max_workers_per_cell or len(shop.workers))
        )
        longest = sorted(map(shop.hours_of, shop.workers), reverse=True)[:staff]
        works = [shop.jobs[job].work for job in shop.possible_jobs]
        most = min(sum(longest) * (1 + SLACK), sum(works))
        step = common_step(works)
        return self.ranking(Goals(work=most // step * step))

    def violations(self, plan: Plan) -> list[str]:
        """Each broken constraint, starting with its name in the model."""
        shop = self.shop
        found = []
        if len(plan.cells) > shop.cells:
            found.append(f"cells: the plan has {len(plan.cells)}, and the shop allows {shop.cells}")
        for job, count in Counter(job for cell in plan.cells for job in cell.jobs).items():
            if count > 1:
                found.append(f"job_in_one_cell: {job} is scheduled {count} times")
        for number, cell in enumerate(plan.cells, 1):
            found += (f"{name}: cell {number}: {fault}" for name, fault in self._faults(cell))
        for worker, hours in loads(shop, plan.cells, "worker").items():
            if not fits(hours, shop.hours_of(worker)):
                found.append(f"worker_hours: {worker} {_needs(hours, shop.hours_of(worker))}")
        for machine, hours in loads(shop, plan.cells, "machine").items():
            real = shop.period * shop.machines[machine]
            if not fits(hours, real) and not shop.buy_machines:
                found.append(f"real_machine_hours: {machine} {_needs(hours, real)}")
        return found

    def _faults(self, cell: VirtualCell) -> Iterator[tuple[str, str]]:
        shop = self.shop
        due = Counter((job, machine) for job in set(cell.jobs) for machine in shop.jobs[job].times)
        done = Counter((job, machine) for job, machine, _ in cell.operations)
        for job, machine in sorted(due - done):
            yield "operation_has_one_worker", f"nobody does {job} on {machine}"
        for job, machine in sorted(done - due):
            fault = "is done more than once" if (job, machine) in due else "is not due here"
            yield "operation_has_one_worker", f"{job} on {machine} {fault}"
        for worker, machine in sorted({(o.worker, o.machine) for o in cell.operations}):
            if machine not in shop.workers[worker]:
                yield "skills", f"{worker} cannot run {machine}"
        for worker in sorted({o.worker for o in cell.operations} - set(cell.workers)):
            yield "worker_belongs_to_cell", f"{worker} works here but is not among its workers"
        for machine, hours in loads(shop, [cell], "machine").items():
            available = shop.period * cell.machines.get(machine, 0)
            if not fits(hours, available):
                yield "machine_hours", f"{machine} {_needs(hours, available)}"
        for noun, count, most in (
            ("worker", len(cell.workers), shop.max_workers_per_cell),
            ("machine", sum(cell.machines.values()), shop.max_machines_per_cell),
        ):
            if most is not None and count > most:
                yield f"{noun}s_per_cell", f"{counted(count, noun)}, over the limit of {most}"


def _needs(hours: Fraction, available: Fraction) -> str:
    return f"needs {plain(hours):,} and has {plain(available):,}"
