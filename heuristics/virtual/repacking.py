"""Takes overtime away by repacking two workers at a time, exactly.

Of the operations that either of the two could do in its cell, every division is tried in Gray-code
order, with the setups that it needs. The one with the least

    Σ weight[w] · over[w] · (1 + over[w] / scale) + a price for setups

is taken. The square lets overtime pass through a worker who is full. Where no pair gains, the
overworked one's weight may rise, as in the breakout method.
"""

from typing import NamedTuple

import numpy as np

from cfp.core.arrays import FloatArray, IntArray
from cfp.core.jit.compiler import inner, outlined
from cfp.core.jit.draws import below, uniform
from cfp.heuristics.virtual.schedule import NONE, ShopArrays
from cfp.heuristics.virtual.tally import DRIFT, Tally, give

# Of two workers, in one repacking.
_MAX_OPERATIONS = 9
_SETUP_PRICE = 0.2
_WEIGHT_GROWTH = 1.5


class Repacker(NamedTuple):
    """`scale` is in hours. The other arrays are room to work in."""

    stream: IntArray
    scale: float
    weights: FloatArray  # by worker
    chosen: IntArray  # operations
    steps: IntArray  # the operation that each step of the Gray code flips


def new_repacker(shop: ShopArrays, stream: IntArray) -> Repacker:
    steps = [(n & -n).bit_length() - 1 for n in range(2**_MAX_OPERATIONS)]
    return Repacker(
        stream,
        float(shop.operations["time"].mean()),
        np.ones(len(shop.available)),
        np.zeros(_MAX_OPERATIONS, np.int64),
        np.array(steps, np.int64),
    )


@outlined
def _overworked(shop: ShopArrays, tally: Tally, stream: IntArray) -> int:
    """One at random, or NONE."""
    chosen = NONE
    seen = 0
    for worker in range(len(tally.loads)):
        if tally.loads[worker] > shop.available[worker] + DRIFT * shop.period:
            seen += 1
            if seen == 1 or not below(stream, seen):
                chosen = worker
    return chosen


@outlined
def _colleague(shop: ShopArrays, tally: Tally, packer: Repacker, worker: int) -> int:
    """One who shares a cell with the worker, and most likely has time. NONE if there is none."""
    chosen = NONE
    least = np.inf
    for cell in range(len(tally.staff)):
        for other in range(len(tally.loads) * (tally.tasks[cell, worker] > 0)):
            if other != worker and tally.tasks[cell, other]:
                over = max(tally.loads[other] - shop.available[other], -packer.scale)
                cost = over + 4 * packer.scale * uniform(packer.stream)
                if cost < least:
                    chosen = other
                    least = cost
    return chosen


@outlined
def _choose_operations(
    shop: ShopArrays, tally: Tally, packer: Repacker, first: int, second: int
) -> int:
    """Those that could go from one to the other; of too many, a sample. Gives their number."""
    jobs = len(shop.gains)
    seen = 0
    for job in range(jobs):
        cell = tally.schedule[job]
        if cell == NONE or not (tally.tasks[cell, first] and tally.tasks[cell, second]):
            continue
        for at in range(shop.first_operation[job], shop.first_operation[job + 1]):
            worker = tally.schedule[jobs + at]
            is_theirs = worker in (first, second)
            if is_theirs and shop.skills[first + second - worker, shop.operations[at].machine]:
                slot = seen if seen < _MAX_OPERATIONS else below(packer.stream, seen + 1)
                if slot < _MAX_OPERATIONS:
                    packer.chosen[slot] = at
                seen += 1
    return min(seen, _MAX_OPERATIONS)


@inner
def _cost(packer: Repacker, worker: int, over: float) -> float:
    late = max(over, 0.0)
    return float(packer.weights[worker] * late * (1 + late / packer.scale) + _SETUP_PRICE * over)


@inner
def _flip(shop: ShopArrays, tally: Tally, at: int, giver: int, taker: int) -> tuple[float, float]:
    """In the batches alone. Gives the hours that the giver loses and the taker gains."""
    operation = shop.operations[at]
    cell = tally.schedule[operation.job]
    repeat = operation.setup * shop.factors[tally.staff[cell]]
    tally.batches[cell, giver, operation.kind] -= 1
    lost = repeat if tally.batches[cell, giver, operation.kind] else operation.setup
    gained = repeat if tally.batches[cell, taker, operation.kind] else operation.setup
    tally.batches[cell, taker, operation.kind] += 1
    return operation.time + lost, operation.time + gained


@outlined
def _repack(shop: ShopArrays, tally: Tally, packer: Repacker, first: int, second: int) -> bool:
    """Whether anything changed."""
    count = _choose_operations(shop, tally, packer, first, second)
    if not count:
        return False
    jobs = len(shop.gains)
    # A bit for each chosen operation, which is set while the second has it.
    held = 0
    for number in range(count):
        held |= (tally.schedule[jobs + packer.chosen[number]] == second) << number
    began = best = held
    over_first = tally.loads[first] - shop.available[first]
    over_second = tally.loads[second] - shop.available[second]
    least = _cost(packer, first, over_first) + _cost(packer, second, over_second)
    # The last step closes the cycle, which leaves the batches as they were.
    for step in range(1, (1 << count) + 1):
        number = packer.steps[step] if step < 1 << count else count - 1
        if held >> number & 1:
            lost, gained = _flip(shop, tally, packer.chosen[number], second, first)
            over_second -= lost
            over_first += gained
        else:
            lost, gained = _flip(shop, tally, packer.chosen[number], first, second)
            over_first -= lost
            over_second += gained
        held ^= 1 << number
        cost = _cost(packer, first, over_first) + _cost(packer, second, over_second)
        if cost < least - DRIFT * shop.period:
            best = held
            least = cost
    for number in range(count):
        if (best ^ began) >> number & 1:
            give(shop, tally, packer.chosen[number], second if best >> number & 1 else first)
    return best != began


@outlined
def relieve(
    shop: ShopArrays, tally: Tally, packer: Repacker, misses: int, breaks_out: bool
) -> None:
    """Until nobody is overworked, or so many repackings have failed."""
    for worker in range(len(packer.weights)):
        packer.weights[worker] = 1.0
    while misses:
        worker = _overworked(shop, tally, packer.stream)
        if worker == NONE:
            break
        other = _colleague(shop, tally, packer, worker)
        if other == NONE or not _repack(shop, tally, packer, worker, other):
            misses -= 1
            packer.weights[worker] *= _WEIGHT_GROWTH if breaks_out else 1.0
