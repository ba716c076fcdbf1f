"""A schedule's hours and counts, kept up to date as single operations come and go.

Its sums drift in their last digits, so they only steer a search. `assess` has the last word.
"""

import math
from typing import NamedTuple

import numpy as np

from cfp.core.arrays import FloatArray, IntArray, RecordArray
from cfp.core.jit.compiler import inner, outlined
from cfp.heuristics.virtual.schedule import NONE, ShopArrays

# Hours under this share of the period are drift.
DRIFT = 1e-9
_TOTALS = np.dtype([(name, float) for name in ("gain", "sharing", "setups", "crowding")])


class Tally(NamedTuple):
    schedule: IntArray
    totals: RecordArray  # `crowding` counts the workers and machines over the cells' limits
    batches: IntArray  # cells × workers × kinds: the operations
    tasks: IntArray  # cells × workers: the operations
    staff: IntArray  # by cell
    cells_of: IntArray  # by worker
    loads: FloatArray  # by worker
    hours: FloatArray  # cells × machine types
    type_hours: FloatArray
    machines: IntArray  # cells × machine types
    machines_in: IntArray  # by cell
    machines_of: IntArray  # by type
    # The full setup times of the operations that are not the first of their batch.
    repeats_by_worker: FloatArray  # cells × workers
    repeats_by_type: FloatArray  # cells × machine types


def empty_tally(shop: ShopArrays) -> Tally:
    """Of the schedule with no job."""
    cells, workers, _ = shop.prepared.shape
    types = len(shop.copies)
    schedule = np.zeros(len(shop.gains) + len(shop.operations), np.int64)
    schedule[: len(shop.gains)] = NONE
    return Tally(
        schedule,
        np.zeros(1, _TOTALS),
        np.zeros_like(shop.prepared),
        np.zeros((cells, workers), np.int64),
        np.zeros(cells, np.int64),
        np.zeros(workers, np.int64),
        np.zeros(workers),
        np.zeros((cells, types)),
        np.zeros(types),
        np.zeros((cells, types), np.int64),
        np.zeros(cells, np.int64),
        np.zeros(types, np.int64),
        np.zeros((cells, workers)),
        np.zeros((cells, types)),
    )


@inner
def _more_over(before: int, after: int, limit: int) -> int:
    return max(after - limit, 0) - max(before - limit, 0)


@outlined
def _add_machine_hours(
    shop: ShopArrays, tally: Tally, cell: int, machine: int, hours: float
) -> None:
    tally.hours[cell, machine] += hours
    tally.type_hours[machine] += hours
    needed = max(math.ceil(tally.hours[cell, machine] / shop.period - DRIFT), 0)
    more = needed - tally.machines[cell, machine]
    if more:
        totals = tally.totals[0]
        in_cell = tally.machines_in[cell]
        in_shop = tally.machines_of[machine]
        totals.crowding += _more_over(in_cell, in_cell + more, shop.max_machines)
        totals.sharing += shop.machine_costs[machine] * _more_over(
            in_shop, in_shop + more, shop.copies[machine]
        )
        tally.machines[cell, machine] = needed
        tally.machines_in[cell] += more
        tally.machines_of[machine] += more


@outlined
def _change_staff(shop: ShopArrays, tally: Tally, cell: int, worker: int, sign: int) -> None:
    totals = tally.totals[0]
    staff = tally.staff[cell]
    cells = tally.cells_of[worker]
    totals.crowding += _more_over(staff, staff + sign, shop.max_workers)
    totals.sharing += shop.worker_costs[worker] * _more_over(cells, cells + sign, 1)
    tally.staff[cell] += sign
    tally.cells_of[worker] += sign
    change = shop.factors[staff + sign] - shop.factors[staff]
    if change:
        for other in range(len(tally.loads)):
            tally.loads[other] += change * tally.repeats_by_worker[cell, other]
            totals.setups += change * tally.repeats_by_worker[cell, other]
        for machine in range(len(shop.copies)):
            _add_machine_hours(
                shop, tally, cell, machine, change * tally.repeats_by_type[cell, machine]
            )


@outlined
def book(shop: ShopArrays, tally: Tally, at: int, sign: int) -> None:
    """Count an operation in with 1 or out with −1, in the cell and with the worker that it has."""
    operation = shop.operations[at]
    cell = tally.schedule[operation.job]
    worker = tally.schedule[len(shop.gains) + at]
    others = tally.batches[cell, worker, operation.kind] - (sign < 0)
    tally.batches[cell, worker, operation.kind] += sign
    setup = sign * operation.setup
    if others:
        tally.repeats_by_worker[cell, worker] += setup
        tally.repeats_by_type[cell, operation.machine] += setup
        setup *= shop.factors[tally.staff[cell]]
    tally.totals[0].setups += setup
    tally.loads[worker] += sign * operation.time + setup
    _add_machine_hours(shop, tally, cell, operation.machine, sign * operation.time + setup)
    tally.tasks[cell, worker] += sign
    if tally.tasks[cell, worker] == (sign > 0):
        _change_staff(shop, tally, cell, worker, sign)


@outlined
def give(shop: ShopArrays, tally: Tally, at: int, worker: int) -> None:
    """An operation of a job that is done."""
    book(shop, tally, at, -1)
    tally.schedule[len(shop.gains) + at] = worker
    book(shop, tally, at, 1)


@outlined
def take_out(shop: ShopArrays, tally: Tally, job: int) -> None:
    if tally.schedule[job] != NONE:
        for at in range(shop.first_operation[job], shop.first_operation[job + 1]):
            book(shop, tally, at, -1)
        tally.schedule[job] = NONE
        tally.totals[0].gain -= shop.gains[job]


@outlined
def return_to(shop: ShopArrays, tally: Tally, schedule: IntArray) -> None:
    jobs = len(shop.gains)
    for job in range(jobs):
        is_moved = tally.schedule[job] != schedule[job]
        if is_moved:
            take_out(shop, tally, job)
            tally.schedule[job] = schedule[job]
        if schedule[job] == NONE:
            continue
        tally.totals[0].gain += is_moved * shop.gains[job]
        for at in range(shop.first_operation[job], shop.first_operation[job + 1]):
            if is_moved:
                tally.schedule[jobs + at] = schedule[jobs + at]
                book(shop, tally, at, 1)
            elif tally.schedule[jobs + at] != schedule[jobs + at]:
                give(shop, tally, at, schedule[jobs + at])


@outlined
def overtime_of(shop: ShopArrays, tally: Tally) -> tuple[float, float]:
    """The hours that do not fit, and those that would not however the workers shared them."""
    of_workers = 0.0
    surplus = 0.0
    for worker in range(len(tally.loads)):
        over = tally.loads[worker] - shop.available[worker]
        of_workers += max(over, 0.0)
        surplus += over
    of_machines = 0.0
    for machine in range(len(shop.copies) * (not shop.buy_machines)):
        of_machines += max(tally.type_hours[machine] - shop.period * shop.copies[machine], 0.0)
    return of_workers + of_machines, max(surplus, 0.0) + of_machines
