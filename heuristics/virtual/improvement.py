"""Our improvement of a plan: annealing over jobs and cells, with repacking after each move.

Overtime and crowded cells have prices, which adapt so that the plans hover near feasible. Setups
have a small price too, as they leave less time for work. A move whose overtime could not pay even
if the workers shared it perfectly is refused with no repacking. One that would beat the best plan
but for a little overtime is repacked at length.

The annealing goes in cycles of random heat and length. Most begin at the best plan.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from cfp.core.arrays import FloatArray, IntArray, RecordArray
from cfp.core.jit.arrays import copy
from cfp.core.jit.compiler import inner, kernel, outlined
from cfp.core.jit.draws import new_stream, uniform
from cfp.core.virtual.params import VirtualParams
from cfp.core.virtual.problem import VirtualRun
from cfp.heuristics.virtual.moves import change
from cfp.heuristics.virtual.repacking import Repacker, new_repacker, relieve
from cfp.heuristics.virtual.schedule import NONE, Encoding, ShopArrays, assess, outranks
from cfp.heuristics.virtual.tally import DRIFT, Tally, empty_tally, overtime_of, return_to

# In a cycle's last `closing` steps, overtime soon costs more than any work gains. `polished` is the
# gain of the plan whose sharing was last lessened.
_FIELDS = ("temperature", "cooling", "steps_left", "closing", "polished")
_PRICES = ("overtime_price", "crowding_price", "setup_price")
_STATE = np.dtype([(name, float) for name in (*_FIELDS, *_PRICES)])
# Steps × operations between two looks at the clock.
_SLICE = 1_000_000
# As shares of an operation's gain: a cycle begins between the first two, and ends at the third.
_HOT, _WARM, _COLD = 1.2, 0.1, 0.04
# A cycle has up to so many steps, times the operations, times as many again but at most the second.
_LONGEST, _MOST_STEPS_AN_OPERATION = 6, 200
# The shares of the cycles that begin with no job, and that only lessen the best plan's sharing.
_FRESH, _POLISHING = 0.2, 0.15
_CLOSING = 0.1
# A price changes by about this share in a step.
_ADAPTATION = 0.0005
# The least and the most. Hours are in an hour's gain, and crowding in an operation's.
_OVERTIME_PRICES, _CROWDING_PRICES = (1.2, 5.0), (0.3, 1e3)
_PROHIBITIVE = 1e4
_SETUP_PRICE = 0.3
# The repackings that may fail after any move, and after one that could give the best plan.
_MISSES, _MISSES_AT_LENGTH = 4, 60
# The most overtime that is repacked at length, as a share of an operation.
_NEAR = 0.3
# Where work earns nothing, temperatures still need a scale.
_MIN_GAIN = 1e-9


class _Chain(NamedTuple):
    state: RecordArray
    current: IntArray
    best: IntArray
    best_goals: FloatArray
    stream: IntArray
    operation_gain: float
    hourly_gain: float


def improve(encoding: Encoding, run: VirtualRun, params: VirtualParams) -> None:
    assert run.best is not None
    start = encoding.schedule(run.best)
    shops = [encoding.floor() for _ in range(run.threads)]
    operations = len(encoding.steps)
    gain = max(shops[0].gains.sum(), _MIN_GAIN)
    scales = gain / operations, gain / shops[0].operations["time"].sum()

    def new_chain(number: int) -> _Chain:
        schedules = start.copy(), start.copy()
        goals = shops[0].goals.copy()
        return _Chain(np.zeros(1, _STATE), *schedules, goals, new_stream(run.seed, number), *scales)

    chains = list(map(new_chain, run.new_streams(run.threads)))
    packers = [new_repacker(shops[0], chain.stream) for chain in chains]
    steps = [min(max(1, _SLICE // operations), 10 * operations**2)] * len(chains)
    priority = shops[0].priority
    offered = chains[0].best_goals.copy()
    idle = 0
    with ThreadPoolExecutor(run.threads) as pool:
        while not run.over and idle < params.patience * operations**2:
            # A new tally is free of the drift in the last.
            list(pool.map(_anneal, shops, map(empty_tally, shops), packers, chains, steps))
            idle += sum(steps)
            leader = chains[0]
            for chain in chains:
                if outranks(chain.best_goals, leader.best_goals, priority):
                    leader = chain
            if outranks(leader.best_goals, offered, priority):
                offered = leader.best_goals.copy()
                idle = 0
                run.offer(encoding.plan(leader.best))
                for chain in chains:
                    chain.best_goals[:] = offered
                    chain.best[:] = leader.best


@inner
def _begin_cycle(shop: ShopArrays, chain: _Chain) -> None:
    state = chain.state[0]
    stream = chain.stream
    operations = len(shop.operations)
    state.steps_left = operations * min(operations, _MOST_STEPS_AN_OPERATION)
    sharing = -(chain.best_goals[1] + chain.best_goals[2])
    copy(chain.best, chain.current)
    is_new = chain.best_goals[0] != state.polished
    if sharing > 0 and (is_new or uniform(stream) < _POLISHING):
        state.polished = chain.best_goals[0]
        state.temperature = min(sharing / operations**0.5, chain.operation_gain * _COLD)
        state.cooling = 0.1 ** (1 / state.steps_left)
        state.closing = state.steps_left
        state.overtime_price = state.crowding_price = _PROHIBITIVE
        state.setup_price = 0.0
        return
    heat = _HOT * (_WARM / _HOT) ** uniform(stream)
    state.steps_left = state.steps_left * _LONGEST ** uniform(stream)
    state.temperature = heat * chain.operation_gain
    state.cooling = (_COLD / heat) ** (1 / state.steps_left)
    state.closing = _CLOSING * state.steps_left
    state.overtime_price = state.crowding_price = 2.0
    state.setup_price = _SETUP_PRICE
    if uniform(stream) < _FRESH:
        for job in range(len(shop.gains)):
            chain.current[job] = NONE


@inner
def _adapted(price: float, is_paid: bool, free_share: float, ends: tuple[float, float]) -> float:
    """It rises while it is paid and falls while not, so that this share of the steps is free."""
    if is_paid:
        return min(price * (1 + _ADAPTATION * free_share), ends[1])
    return max(price / (1 + _ADAPTATION * (1 - free_share)), ends[0])


@inner
def _advance(chain: _Chain, is_late: bool, is_crowded: bool) -> None:
    state = chain.state[0]
    state.steps_left = state.steps_left - 1
    state.temperature = state.temperature * state.cooling
    if state.steps_left >= state.closing:
        state.overtime_price = _adapted(state.overtime_price, is_late, 0.1, _OVERTIME_PRICES)
        state.crowding_price = _adapted(state.crowding_price, is_crowded, 0.5, _CROWDING_PRICES)
    elif is_late or is_crowded:
        growth = _PROHIBITIVE ** (1 / max(state.closing, 1.0))
        state.overtime_price = min(state.overtime_price * growth, _PROHIBITIVE)
        state.crowding_price = min(state.crowding_price * growth, _PROHIBITIVE)


@inner
def _merit(tally: Tally, chain: _Chain, overtime: float) -> float:
    state = chain.state[0]
    totals = tally.totals[0]
    hours = state.overtime_price * overtime + state.setup_price * totals.setups
    crowding = state.crowding_price * totals.crowding
    prices = chain.hourly_gain * hours + chain.operation_gain * crowding
    return float(totals.gain - totals.sharing - prices)


@inner
def _could_be_best(tally: Tally, chain: _Chain, margin: float) -> bool:
    """But for its overtime. It must lead by the margin, which is a share of the best gain."""
    totals = tally.totals[0]
    best = chain.best_goals[0] + chain.best_goals[1] + chain.best_goals[2]
    lead = totals.gain - totals.sharing - best
    return bool(totals.crowding == 0 and lead > margin * chain.best_goals[0])


@outlined
def _keep_if_best(shop: ShopArrays, tally: Tally, chain: _Chain) -> bool:
    if not _could_be_best(tally, chain, -DRIFT):
        return False
    if overtime_of(shop, tally)[0] > DRIFT * shop.period:
        return False
    _, overtime, crowding = assess(shop, tally.schedule)
    if overtime or crowding or not outranks(shop.goals, chain.best_goals, shop.priority):
        return False
    copy(shop.goals, chain.best_goals)
    copy(tally.schedule, chain.best)
    return True


@kernel
def _anneal(shop: ShopArrays, tally: Tally, packer: Repacker, chain: _Chain, steps: int) -> None:
    state = chain.state[0]
    # A new chain does not know the goals of its start yet.
    return_to(shop, tally, chain.best)
    _keep_if_best(shop, tally, chain)
    for _ in range(steps):
        if state.steps_left <= 0:
            _begin_cycle(shop, chain)
        return_to(shop, tally, chain.current)
        overtime = overtime_of(shop, tally)[0]
        _advance(chain, overtime > DRIFT * shop.period, tally.totals[0].crowding > 0)
        allowance = -state.temperature * math.log(uniform(chain.stream))
        needed = _merit(tally, chain, overtime) - allowance

        change(shop, tally, chain.stream)
        if _merit(tally, chain, overtime_of(shop, tally)[1]) >= needed:
            relieve(shop, tally, packer, _MISSES, False)
        _keep_if_best(shop, tally, chain)
        overtime, unavoidable = overtime_of(shop, tally)
        if _merit(tally, chain, overtime) < needed:
            continue
        copy(tally.schedule, chain.current)
        is_near = unavoidable == 0 and overtime < _NEAR * packer.scale
        if is_near and _could_be_best(tally, chain, DRIFT):
            relieve(shop, tally, packer, _MISSES_AT_LENGTH, True)
            if _keep_if_best(shop, tally, chain):
                copy(tally.schedule, chain.current)
