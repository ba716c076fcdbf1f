"""The one judge of plans: their goals and broken constraints, exactly, from the definitions."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

from cfp.core.errors import counted
from cfp.core.virtual.plan import Plan, VirtualCell, loads, shared_machines, shared_workers
from cfp.core.virtual.shop import Shop, plain


class Goals(NamedTuple):
    """The processing time scheduled, and the weighted sharing of machines and of workers."""

    work: Fraction
    machines: Fraction
    workers: Fraction


class Checker:
    """A plan's value is `rates` · (work, −machines, −workers).

    Under strict priority the rates fall so fast that no later goal can outweigh an earlier one.
    """

    maximise = True

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        # Every goal is a whole number of its step.
        self.steps = Goals(
            common_step(job.work for job in shop.jobs.values()),
            common_step(shop.machine_weights.values()),
            common_step(shop.worker_weights.values()),
        )
        self.rates = Goals(shop.work_weight, Fraction(1), Fraction(1))
        if shop.priority:
            most_machines = shop.cells * len(shop.workers) * sum(shop.machine_weights.values())
            most_workers = shop.cells * sum(shop.worker_weights.values())
            second = self.steps.work / (2 * (most_machines + self.steps.machines))
            third = second * self.steps.machines / (2 * (most_workers + self.steps.workers))
            self.rates = Goals(Fraction(1), second, third)

    def goals(self, plan: Plan) -> Goals:
        shop, zero = self.shop, Fraction(0)
        return Goals(
            sum((shop.jobs[job].work for job in plan.jobs), zero),
            sum(
                (shop.machine_weights[m] * n for m, n in shared_machines(shop, plan).items()), zero
            ),
            sum((shop.worker_weights[w] * n for w, n in shared_workers(plan).items()), zero),
        )

    def value(self, plan: Plan) -> Fraction:
        (work, machines, workers), rates = self.goals(plan), self.rates
        return rates.work * work - rates.machines * machines - rates.workers * workers

    def shown(self, value: float | None) -> float | None:
        """A value or bound as users see it: under strict priority, only its work."""
        if value is None or not self.shop.priority:
            return value
        return float(math.floor(value / self.steps.work + 0.75) * self.steps.work)

    def hours_bound(self) -> Fraction:
        """No plan does more work than there is, or than the workers in cells have time for."""
        shop = self.shop
        staff = min(
            len(shop.workers), shop.cells * (shop.max_workers_per_cell or len(shop.workers))
        )
        work = min(staff * shop.period, sum(shop.jobs[job].work for job in shop.possible_jobs))
        return self.rates.work * (work // self.steps.work * self.steps.work)

    def violations(self, plan: Plan) -> list[str]:
        """Each broken constraint, starting with its name in the model."""
        shop, found = self.shop, []
        if len(plan.cells) > shop.cells:
            found.append(f"cells: the plan has {len(plan.cells)}, and the shop allows {shop.cells}")
        for job, count in Counter(job for cell in plan.cells for job in cell.jobs).items():
            if count > 1:
                found.append(f"job_in_one_cell: {job} is scheduled {count} times")
        for number, cell in enumerate(plan.cells, 1):
            found += (f"{name}: cell {number}: {fault}" for name, fault in self._faults(cell))
        for worker, hours in loads(shop, plan.cells, "worker").items():
            if hours > shop.period:
                found.append(f"worker_hours: {worker} {_needs(hours, shop.period)}")
        for machine, hours in loads(shop, plan.cells, "machine").items():
            if hours > (real := shop.period * shop.machines[machine]) and not shop.buy_machines:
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
            if hours > (available := shop.period * cell.machines.get(machine, 0)):
                yield "machine_hours", f"{machine} {_needs(hours, available)}"
        for noun, count, most in (
            ("worker", len(cell.workers), shop.max_workers_per_cell),
            ("machine", sum(cell.machines.values()), shop.max_machines_per_cell),
        ):
            if most is not None and count > most:
                yield f"{noun}s_per_cell", f"{counted(count, noun)}, over the limit of {most}"


def _needs(hours: Fraction, available: Fraction) -> str:
    return f"needs {plain(hours):,} and has {plain(available):,}"


def common_step(numbers: Iterable[Fraction]) -> Fraction:
    """The largest number of which all are whole multiples; 1 if they are all zero."""
    numbers = list(numbers)
    denominator = math.lcm(*(number.denominator for number in numbers))
    return Fraction(math.gcd(*(int(n * denominator) for n in numbers)), denominator) or Fraction(1)
