"""Our local improvement of a plan: annealing, with a price on overtime and crowded cells."""

import math
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from cfp.core.arrays import FloatArray, IntArray, RecordArray
from cfp.core.jit.arrays import copy
from cfp.core.jit.compiler import inner, kernel, outlined
from cfp.core.jit.draws import below, new_stream, uniform
from cfp.core.virtual.params import VirtualParams
from cfp.core.virtual.problem import VirtualRun
from cfp.heuristics.virtual.schedule import NONE, Encoding, ShopArrays, assess, outranks

_FIELDS = ("temperature", "cooling", "steps_left", "overtime_price", "crowding_price")
_STATE = np.dtype([(name, float) for name in _FIELDS])
_SLICE = 4_000_000  # operations valued between two looks at the clock
_HOT, _COLD = 1.5, 0.01  # as shares of an operation's gain
_ADAPTATION = 1.0005
# Where work earns nothing, temperatures still need a scale.
_MIN_GAIN = 1e-9


class _Chain(NamedTuple):
    state: RecordArray
    current: IntArray
    trial: IntArray
    best: IntArray
    best_goals: FloatArray
    stream: IntArray
    operation_gain: float
    hourly_gain: float


def improve(encoding: Encoding, run: VirtualRun, params: VirtualParams) -> None:
    assert run.best is not None and run.value is not None
    start = encoding.schedule(run.best)
    floors = [encoding.floor() for _ in range(run.threads)]
    operations = len(encoding.steps)
    gain = max(floors[0].gains.sum(), _MIN_GAIN)
    scales = gain / operations, gain / floors[0].operations["time"].sum()

    def new_chain(number: int) -> _Chain:
        schedules = (start.copy(), start.copy(), start.copy())
        goals = floors[number].goals.copy()
        return _Chain(np.zeros(1, _STATE), *schedules, goals, new_stream(run.seed, number), *scales)

    chains = list(map(new_chain, range(run.threads)))
    priority = floors[0].priority
    steps = max(1, _SLICE // (operations + floors[0].machine_hours.size))
    steps = min(steps, 10 * operations**2)
    idle = 0
    offered = None
    with ThreadPoolExecutor(run.threads) as pool:
        while not run.over and idle < params.patience * operations**2:
            list(pool.map(_anneal, floors, chains, [steps] * len(chains)))
            idle += steps * len(chains)
            leader = chains[0]
            for chain in chains:
                if outranks(chain.best_goals, leader.best_goals, priority):
                    leader = chain
            if offered is None or outranks(leader.best_goals, offered, priority):
                offered = leader.best_goals.copy()
                idle = 0
                run.offer(encoding.plan(leader.best))
                for chain in chains:
                    chain.best_goals[:] = offered
                    chain.best[:] = leader.best


@outlined
def _pick_worker(floor: ShopArrays, stream: IntArray, cell: int, machine: int, avoided: int) -> int:
    """A skilled worker, most likely one who is in the cell and has time."""
    chosen = avoided
    least = math.inf
    for worker in range(len(floor.worker_hours)):
        if floor.skills[worker, machine] and worker != avoided:
            cost = floor.worker_hours[worker] / floor.period + 0.6 * uniform(stream)
            if not floor.in_cell[cell, worker]:
                cost += 0.3 if floor.staff[cell] < floor.max_workers else 2.0
            if cost < least:
                chosen = worker
                least = cost
    return chosen


@outlined
def _place_job(floor: ShopArrays, chain: _Chain, job: int, cell: int) -> None:
    """Move a job in or out. The floor's counts follow roughly, to guide the next choices."""
    trial = chain.trial
    was_in = chain.trial[job] != NONE
    trial[job] = cell
    for at in range(floor.first_operation[job], floor.first_operation[job + 1]):
        operation = floor.operations[at]
        slot = len(floor.gains) + at
        floor.worker_hours[trial[slot]] -= was_in * operation.time
        if cell != NONE:
            if not (was_in and floor.in_cell[cell, trial[slot]]):
                trial[slot] = _pick_worker(floor, chain.stream, cell, operation.machine, NONE)
            floor.worker_hours[trial[slot]] += operation.time
            floor.staff[cell] += 1 - floor.in_cell[cell, trial[slot]]
            floor.in_cell[cell, trial[slot]] = 1


@inner
def _likely_cell(floor: ShopArrays, chain: _Chain, job: int) -> int:
    """Of two cells at random, the one that lacks fewer of the job's machine types."""
    first = below(chain.stream, len(floor.staff))
    second = below(chain.stream, len(floor.staff))
    lead = 0
    for at in range(floor.first_operation[job], floor.first_operation[job + 1]):
        machine = floor.operations[at].machine
        lead += (floor.machine_hours[first, machine] > 0) - (
            floor.machine_hours[second, machine] > 0
        )
    return first if lead >= 0 else second


@inner
def _any_operation(floor: ShopArrays, stream: IntArray, job: int) -> int:
    first = floor.first_operation[job]
    return int(first + below(stream, floor.first_operation[job + 1] - first))


@inner
def _hand_over(floor: ShopArrays, chain: _Chain, cell: int, first: int, second: int) -> None:
    """Two workers exchange all that they can, in one cell or with NONE in every cell."""
    for job in range(len(floor.gains)):
        if cell == NONE or chain.trial[job] == cell:
            for at in range(floor.first_operation[job], floor.first_operation[job + 1]):
                worker = chain.trial[len(floor.gains) + at]
                other = second if worker == first else first if worker == second else worker
                if floor.skills[other, floor.operations[at].machine]:
                    chain.trial[len(floor.gains) + at] = other


@inner
def _change(floor: ShopArrays, chain: _Chain) -> None:
    trial = chain.trial
    stream = chain.stream
    jobs = len(floor.gains)
    job = below(stream, jobs)
    other = below(stream, jobs)
    kind = below(stream, 100)
    cell = trial[job]
    at = _any_operation(floor, stream, job)
    worker = trial[jobs + at]
    machine = floor.operations[at].machine
    if cell == NONE:
        freed = trial[other]
        if kind < 70:
            _place_job(floor, chain, other, NONE)
        _place_job(
            floor,
            chain,
            job,
            freed if kind < 35 and freed != NONE else _likely_cell(floor, chain, job),
        )
    elif kind < 70:
        taker = trial[jobs + at] = _pick_worker(floor, stream, cell, machine, worker)
        for _ in range(4 * len(floor.worker_hours) * (kind < 45)):
            other = below(stream, jobs)
            back = _any_operation(floor, stream, other)
            gives = other != job or back != at
            if gives and trial[other] != NONE and trial[jobs + back] == taker:
                machine = floor.operations[back].machine
                if floor.skills[worker, machine] and floor.in_cell[trial[other], worker]:
                    trial[jobs + back] = worker
                    break
    elif kind < 76:
        _place_job(floor, chain, job, NONE)
    elif kind < 86:
        _place_job(floor, chain, job, _likely_cell(floor, chain, job))
    elif kind < 92:
        _place_job(floor, chain, job, trial[other])
        _place_job(floor, chain, other, cell)
    else:
        other = below(stream, len(floor.worker_hours))
        _hand_over(floor, chain, cell if kind < 97 else NONE, worker, other)


@inner
def _begin_cycle(floor: ShopArrays, chain: _Chain) -> None:
    state = chain.state[0]
    top = _HOT * (4 * _COLD / _HOT) ** (uniform(chain.stream) ** 2)
    state.steps_left = len(floor.operations) ** 2 * 100 ** uniform(chain.stream)
    state.temperature = top * chain.operation_gain
    state.cooling = (_COLD / top) ** (1 / state.steps_left)
    state.overtime_price = state.crowding_price = 2.0
    copy(chain.best, chain.current)


@inner
def _adapted(price: float, is_paid: bool) -> float:
    """A price rises while it is being paid and falls while not, so plans hover near feasible."""
    return min(price * _ADAPTATION, 1e3) if is_paid else max(price / _ADAPTATION, 0.3)


@kernel
def _anneal(floor: ShopArrays, chain: _Chain, steps: int) -> None:
    state = chain.state[0]
    is_known = False
    old_value = 0.0
    old_overtime = 0.0
    old_crowding = 0
    for _ in range(steps):
        if state.steps_left <= 0:
            _begin_cycle(floor, chain)
            is_known = False
        copy(chain.current, chain.trial)
        if is_known:
            _change(floor, chain)
        value, overtime, crowding = assess(floor, chain.trial)
        is_feasible = overtime == 0 and crowding == 0
        if is_feasible and outranks(floor.goals, chain.best_goals, floor.priority):
            copy(floor.goals, chain.best_goals)
            copy(chain.trial, chain.best)
        gain = value - old_value
        gain -= state.overtime_price * chain.hourly_gain * (overtime - old_overtime)
        gain -= state.crowding_price * chain.operation_gain * (crowding - old_crowding)
        if not is_known or gain > state.temperature * math.log(uniform(chain.stream)):
            old_value = value
            old_overtime = overtime
            old_crowding = crowding
            is_known = True
            copy(chain.trial, chain.current)
        state.overtime_price = _adapted(state.overtime_price, old_overtime > 0)
        state.crowding_price = _adapted(state.crowding_price, old_crowding > 0)
        state.steps_left = state.steps_left - 1
        state.temperature = state.temperature * state.cooling
