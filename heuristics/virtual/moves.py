"""The annealing's moves, which change the jobs in the cells or the cells' workers."""

import math

from cfp.core.arrays import IntArray
from cfp.core.jit.compiler import inner, outlined
from cfp.core.jit.draws import below, uniform
from cfp.heuristics.virtual.schedule import NONE, ShopArrays
from cfp.heuristics.virtual.tally import Tally, book, give, take_out

_TRIES = 8


@outlined
def _pick_worker(shop: ShopArrays, tally: Tally, stream: IntArray, at: int, avoided: int) -> int:
    """A skilled one, most likely in the cell and with time. `avoided` only if there is no other."""
    operation = shop.operations[at]
    cell = tally.schedule[operation.job]
    has_room = tally.staff[cell] < shop.max_workers
    chosen = avoided
    least = math.inf
    for worker in range(len(tally.loads)):
        if shop.skills[worker, operation.machine] and worker != avoided:
            cost = (tally.loads[worker] - shop.available[worker]) / shop.period
            cost += 0.2 * uniform(stream)
            if not tally.tasks[cell, worker]:
                cost += 0.3 * uniform(stream) if has_room else 3.0
            elif tally.batches[cell, worker, operation.kind]:
                cost -= 0.1
            if cost < least:
                chosen = worker
                least = cost
    return chosen


@outlined
def _put_in(shop: ShopArrays, tally: Tally, stream: IntArray, job: int, cell: int) -> None:
    tally.schedule[job] = cell
    tally.totals[0].gain += shop.gains[job]
    for at in range(shop.first_operation[job], shop.first_operation[job + 1]):
        tally.schedule[len(shop.gains) + at] = _pick_worker(shop, tally, stream, at, NONE)
        book(shop, tally, at, 1)


@outlined
def _likely_cell(shop: ShopArrays, tally: Tally, stream: IntArray, job: int) -> int:
    """Of some other cells at random, the one that the job would crowd least."""
    chosen = below(stream, len(tally.staff))
    least = math.inf
    for _ in range(1 + below(stream, _TRIES)):
        cell = below(stream, len(tally.staff))
        machines = tally.machines_in[cell]
        for at in range(shop.first_operation[job], shop.first_operation[job + 1]):
            machines += not tally.machines[cell, shop.operations[at].machine]
        crowding = max(machines - shop.max_machines, 0)
        if crowding < least and cell != tally.schedule[job]:
            chosen = cell
            least = crowding
    return chosen


@outlined
def _job_in(shop: ShopArrays, tally: Tally, stream: IntArray, cell: int) -> int:
    """At random. With an empty cell, or NONE, it may be any job."""
    job = below(stream, len(shop.gains))
    for _ in range(4 * len(tally.staff)):
        if tally.schedule[job] == cell or (cell == NONE and tally.schedule[job] != NONE):
            break
        job = below(stream, len(shop.gains))
    return job


@outlined
def _exchange(
    shop: ShopArrays, tally: Tally, stream: IntArray, cell: int, first: int, second: int
) -> None:
    """Two workers change places, in one cell or with NONE in all. Others do what they cannot."""
    jobs = len(shop.gains)
    for job in range(jobs):
        if tally.schedule[job] == NONE or (cell != NONE and tally.schedule[job] != cell):
            continue
        for at in range(shop.first_operation[job], shop.first_operation[job + 1]):
            worker = tally.schedule[jobs + at]
            if worker in (first, second):
                other = first + second - worker
                if not shop.skills[other, shop.operations[at].machine]:
                    other = _pick_worker(shop, tally, stream, at, worker)
                give(shop, tally, at, other)


@outlined
def _dismiss(shop: ShopArrays, tally: Tally, stream: IntArray, cell: int, worker: int) -> None:
    jobs = len(shop.gains)
    for at in range(len(shop.operations)):
        if tally.schedule[jobs + at] == worker and tally.schedule[shop.operations[at].job] == cell:
            give(shop, tally, at, _pick_worker(shop, tally, stream, at, worker))


@inner
def _merge(shop: ShopArrays, tally: Tally, cell: int, other: int) -> None:
    """Each operation keeps its worker."""
    for job in range(len(shop.gains)):
        if tally.schedule[job] == cell:
            for at in range(shop.first_operation[job], shop.first_operation[job + 1]):
                book(shop, tally, at, -1)
            tally.schedule[job] = other
            for at in range(shop.first_operation[job], shop.first_operation[job + 1]):
                book(shop, tally, at, 1)


@inner
def _change_jobs(shop: ShopArrays, tally: Tally, stream: IntArray, job: int) -> None:
    """The job goes to another cell. Up to two make way, and each may go elsewhere in turn."""
    left = tally.schedule[job]
    cell = _likely_cell(shop, tally, stream, job)
    take_out(shop, tally, job)
    first = _job_in(shop, tally, stream, cell if below(stream, 4) else NONE)
    kind = below(stream, 100)
    if kind >= 20:
        take_out(shop, tally, first)
    if kind >= 85:
        take_out(shop, tally, _job_in(shop, tally, stream, cell))
    _put_in(shop, tally, stream, job, cell)
    follower = first if below(stream, 2) else below(stream, len(shop.gains))
    if tally.schedule[follower] == NONE and (left != NONE or below(stream, 3) == 0):
        is_a_swap = left != NONE and below(stream, 2)
        _put_in(
            shop,
            tally,
            stream,
            follower,
            left if is_a_swap else _likely_cell(shop, tally, stream, follower),
        )


@inner
def _change_workers(shop: ShopArrays, tally: Tally, stream: IntArray, job: int) -> None:
    cell = tally.schedule[job]
    first = shop.first_operation[job]
    at = first + below(stream, shop.first_operation[job + 1] - first)
    worker = tally.schedule[len(shop.gains) + at]
    other = below(stream, len(tally.loads))
    kind = below(stream, 100)
    if kind < 35:
        _exchange(shop, tally, stream, cell, worker, other)
    elif kind < 60:
        _exchange(shop, tally, stream, NONE, worker, other)
    elif kind < 75:
        _dismiss(shop, tally, stream, cell, worker)
    elif shop.skills[other, shop.operations[at].machine]:
        give(shop, tally, at, other)
    else:
        give(shop, tally, at, _pick_worker(shop, tally, stream, at, worker))


@outlined
def change(shop: ShopArrays, tally: Tally, stream: IntArray) -> None:
    job = below(stream, len(shop.gains))
    kind = below(stream, 100)
    if tally.schedule[job] == NONE or kind < 60:
        _change_jobs(shop, tally, stream, job)
    elif kind < 66:
        take_out(shop, tally, job)
    elif kind < 67:
        _merge(shop, tally, tally.schedule[job], below(stream, len(tally.staff)))
    else:
        _change_workers(shop, tally, stream, job)
