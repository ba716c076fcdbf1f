"""A plan as two arrays, and the kernel that values it. Both heuristics build on this.

A schedule gives each job a cell or NONE, then each operation a worker. A cell's workers and
machines are the fewest that its operations need.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from cfp.core.arrays import BoolArray, FloatArray, IntArray, RecordArray
from cfp.core.errors import TooLargeError
from cfp.core.jit.compiler import inner, kernel, outlined
from cfp.core.numbers import common_step
from cfp.core.virtual.plan import Goals, Operation, Plan, cell_for, in_order
from cfp.core.virtual.shop import SLACK, Shop

NONE = -1
_MAX_OPERATIONS = 5_000
_MAX_BATCHES = 20_000_000
# Half of the checker's, so that rounding cannot make a kernel accept what the checker refuses.
_SLACK = float(SLACK) / 2
# Sums of the same numbers in another order differ by less than this share.
_NOISE = 1e-12
_OPERATION = np.dtype(
    [
        ("job", np.int64),
        ("machine", np.int64),
        ("kind", np.int64),
        ("time", float),
        ("setup", float),
    ]
)


class ShopArrays(NamedTuple):
    """The shop in arrays, with the room that valuing a schedule needs."""

    first_operation: IntArray  # by job
    operations: RecordArray  # `kind` numbers the pairs of family and machine type
    gains: FloatArray  # by job
    skills: BoolArray  # workers × machine types
    copies: IntArray
    machine_costs: FloatArray
    worker_costs: FloatArray
    factors: FloatArray  # by a cell's number of workers
    period: float
    available: FloatArray  # by worker
    priority: bool
    max_workers: int
    max_machines: int
    buy_machines: bool
    goals: FloatArray  # of the schedule last assessed: its gain, and minus its two costs of sharing
    visit: IntArray
    prepared: IntArray  # cells × workers × kinds: the visit that last set it up
    in_cell: IntArray  # cells × workers
    staff: IntArray  # by cell
    worker_hours: FloatArray
    machine_hours: FloatArray  # cells × machine types
    machines_in: IntArray  # by cell


class Encoding:
    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        # Heavy jobs first: the decoder keeps the jobs that come first.
        self.jobs = sorted(shop.possible_jobs, key=lambda job: -shop.jobs[job].work)
        self.steps = [(job, machine) for job in self.jobs for machine in shop.jobs[job].times]
        self.workers = list(shop.workers)
        self.cells = max(1, min(shop.cells, len(self.jobs)))
        pairs = dict.fromkeys((shop.jobs[job].family, machine) for job, machine in self.steps)
        self._kinds = {pair: number for number, pair in enumerate(pairs)}
        batches = self.cells * len(self.workers) * max(len(pairs), len(shop.machines))
        if len(self.steps) > _MAX_OPERATIONS or batches > _MAX_BATCHES:
            raise TooLargeError(
                f"the shop has {len(self.steps):,} operations and {batches:,} possible setups; the "
                f"limits are {_MAX_OPERATIONS:,} and {_MAX_BATCHES:,}"
            )

    def floor(self) -> ShopArrays:
        shop = self.shop
        rates = _rates(self.shop)
        cells = self.cells
        staff = len(self.workers)
        number = {machine: place for place, machine in enumerate(shop.machines)}
        job_number = {job: place for place, job in enumerate(self.jobs)}
        operations = [
            (
                job_number[j],
                number[m],
                self._kinds[shop.jobs[j].family, m],
                shop.jobs[j].times[m],
                shop.setup(j, m),
            )
            for j, m in self.steps
        ]
        return ShopArrays(
            np.cumsum([0, *(len(shop.jobs[job].times) for job in self.jobs)]),
            np.array(operations, _OPERATION),
            np.array([rates.work * shop.jobs[job].work for job in self.jobs], float),
            np.array([[m in skills for m in number] for skills in shop.workers.values()]),
            np.array(list(shop.machines.values()), np.int64),
            np.array([rates.machines * shop.machine_weights[m] for m in number], float),
            np.array([rates.workers * shop.worker_weights[w] for w in self.workers], float),
            np.array([shop.setup_factor(count) for count in range(staff + 1)], float),
            float(shop.period * (1 + _SLACK)),
            np.array([float(shop.hours_of(w) * (1 + _SLACK)) for w in self.workers]),
            shop.priority,
            shop.max_workers_per_cell or staff,
            shop.max_machines_per_cell or 2**40,
            shop.buy_machines,
            np.zeros(len(Goals._fields)),
            np.zeros(1, np.int64),
            np.zeros((cells, staff, len(self._kinds)), np.int64),
            np.zeros((cells, staff), np.int64),
            np.zeros(cells, np.int64),
            np.zeros(staff),
            np.zeros((cells, len(number))),
            np.zeros(cells, np.int64),
        )

    def schedule(self, plan: Plan) -> IntArray:
        cells = in_order(self.shop, plan.cells).cells
        cell_of = {job: number for number, cell in enumerate(cells) for job in cell.jobs}
        done_by = {(j, m): worker for cell in cells for j, m, worker in cell.operations}
        workers = [done_by.get(step, self.shop.skilled[step[1]][0]) for step in self.steps]
        return np.array(
            [cell_of.get(j, NONE) for j in self.jobs] + [*map(self.workers.index, workers)]
        )

    def plan(self, schedule: IntArray) -> Plan:
        cell_of = dict(zip(self.jobs, schedule.tolist(), strict=False))
        workers = schedule[len(self.jobs) :]
        done_by = {step: self.workers[n] for step, n in zip(self.steps, workers, strict=True)}
        cells = []
        for cell in set(cell_of.values()) - {NONE}:
            jobs = [job for job in self.shop.jobs if cell_of.get(job) == cell]
            steps = [(job, machine) for job in jobs for machine in self.shop.jobs[job].times]
            cells.append(cell_for(self.shop, jobs, [Operation(*s, done_by[s]) for s in steps]))
        return in_order(self.shop, cells)


def _rates(shop: Shop) -> Goals:
    """What a unit of each goal adds to the one number that steers a search.

    Under strict priority they fall so fast that no later goal outweighs an earlier one. Floats may
    lose the later goals in that sum, so the best plan is chosen by `outranks`, not by it.
    """
    if not shop.priority:
        return Goals(shop.work_weight, Fraction(1), Fraction(1))
    work_step = common_step(job.work for job in shop.jobs.values())
    machine_step = common_step(shop.machine_weights.values())
    worker_step = common_step(shop.worker_weights.values())
    most_machines = shop.cells * len(shop.workers) * sum(shop.machine_weights.values())
    most_workers = shop.cells * sum(shop.worker_weights.values())
    second = work_step / (2 * (most_machines + machine_step))
    return Goals(Fraction(1), second, second * machine_step / (2 * (most_workers + worker_step)))


@kernel
def outranks(goals: FloatArray, rival: FloatArray, priority: bool) -> bool:
    """`VirtualProblem.ranking` in floats, goal by goal, so that a small goal is not lost."""
    lead = moved = 0.0
    for goal in range(len(goals)):
        change = goals[goal] - rival[goal]
        if abs(change) > _NOISE * abs(goals[goal]):
            if priority:
                return bool(change > 0)
            lead = lead + change
            moved = moved + abs(change)
    return bool(lead > _NOISE * moved)


@inner
def _count_staff(floor: ShopArrays, schedule: IntArray) -> None:
    for cell in range(len(floor.staff)):
        floor.staff[cell] = floor.machines_in[cell] = 0
        for worker in range(len(floor.worker_hours)):
            floor.in_cell[cell, worker] = 0
        for machine in range(len(floor.copies)):
            floor.machine_hours[cell, machine] = 0
    for job in range(len(floor.gains)):
        if schedule[job] != NONE:
            for at in range(floor.first_operation[job], floor.first_operation[job + 1]):
                worker = schedule[len(floor.gains) + at]
                floor.staff[schedule[job]] += 1 - floor.in_cell[schedule[job], worker]
                floor.in_cell[schedule[job], worker] = 1


@inner
def _count_hours(floor: ShopArrays, schedule: IntArray) -> float:
    """Returns the gain from the jobs done."""
    gain = 0.0
    floor.visit[0] += 1
    for worker in range(len(floor.worker_hours)):
        floor.worker_hours[worker] = 0
    for job in range(len(floor.gains)):
        cell = schedule[job]
        if cell != NONE:
            gain += floor.gains[job]
            for at in range(floor.first_operation[job], floor.first_operation[job + 1]):
                operation = floor.operations[at]
                worker = schedule[len(floor.gains) + at]
                again = floor.prepared[cell, worker, operation.kind] == floor.visit[0]
                floor.prepared[cell, worker, operation.kind] = floor.visit[0]
                share = floor.factors[floor.staff[cell]] if again else 1.0
                floor.worker_hours[worker] += operation.time + share * operation.setup
                floor.machine_hours[cell, operation.machine] += (
                    operation.time + share * operation.setup
                )
    return gain


@outlined
def assess(floor: ShopArrays, schedule: IntArray) -> tuple[float, float, int]:
    """A schedule's value, its hours over the period, and its workers and machines over the limits.

    The floor's counts and goals are left as they are for this schedule.
    """
    _count_staff(floor, schedule)
    value = _count_hours(floor, schedule)
    overtime = 0.0
    crowding = 0
    period = floor.period
    goals = floor.goals
    goals[0] = value
    goals[1] = 0.0
    goals[2] = 0.0
    for worker in range(len(floor.worker_hours)):
        cells = 0
        for cell in range(len(floor.staff)):
            cells += floor.in_cell[cell, worker]
        cost = floor.worker_costs[worker] * max(0, cells - 1)
        value = value - cost
        goals[2] = goals[2] - cost
        overtime += max(0.0, floor.worker_hours[worker] - floor.available[worker])
    for machine in range(len(floor.copies)):
        needed = 0
        hours = 0.0
        for cell in range(len(floor.staff)):
            count = math.ceil(floor.machine_hours[cell, machine] * (1 / period))
            floor.machines_in[cell] += count
            needed = needed + count
            hours = hours + floor.machine_hours[cell, machine]
        cost = floor.machine_costs[machine] * max(0, needed - floor.copies[machine])
        value = value - cost
        goals[1] = goals[1] - cost
        if not floor.buy_machines:
            overtime += max(0.0, hours - period * floor.copies[machine])
    for cell in range(len(floor.staff)):
        crowding += max(0, floor.staff[cell] - floor.max_workers)
        crowding += max(0, floor.machines_in[cell] - floor.max_machines)
    return value, overtime, crowding
