"""For the tree of a sited problem: the cheapest placement at given costs for each slot.

With n for the copies in a slot, it bounds

    minimise   Σ first[m, k] · min(n, 1) + each[m, k] · n + weight · investment

within the domains. The limits that tie machines together are relaxed with multipliers: each
column's area and size, the budget, the relocations and the purchases. Each machine then chooses
alone, and as its costs are convex in n, it does so greedily.

Invariant: any multipliers ≥ 0 give a bound. There are few, and their scales differ widely, so each
has a step of its own that grows while its subgradient keeps its sign (Riedmiller and Braun, 1993).
"""

from typing import NamedTuple

import numpy as np

from cfp.core.arrays import Array, FloatArray, IntArray, RecordArray
from cfp.core.jit.compiler import inner, outlined
from cfp.models.plant.branch_and_bound.domains import SETTLED, Rules, at_least, at_most

# The rows of the multipliers. After these come the areas, and then the sizes.
_BUDGET, _RELOCATIONS, _PURCHASES, _AREAS = range(4)
_MULTIPLIER = np.dtype(
    [(name, float) for name in ("value", "best", "step", "usual", "limit", "slope", "last_slope")]
)
_GROWTH = 1.2
_SHRINKING = 0.5
# The first step and the smallest, as shares of a multiplier's usual size.
_FIRST_STEP = 0.05
_SMALLEST_STEP = 1e-4
# What sums of floats may lose, as a share of their terms.
SUM_ERROR = 1e-14


class Choice(NamedTuple):
    """`first` must be 0 or less for a machine that can have several copies."""

    weight: float
    first: FloatArray
    each: FloatArray
    multipliers: RecordArray
    ceiling: IntArray  # by machine, from propagation
    copies: IntArray  # the last placement chosen
    # The averages of n and of min(n, 1) over the last choices.
    mean: FloatArray
    presence: FloatArray


def new_choice(rules: Rules, weight: float, per_copy: float) -> Choice:
    """`per_copy` is about what a copy adds to the value."""
    machines, columns = shape = rules.today.shape
    totals = rules.totals[0]
    multipliers = np.zeros(_AREAS + 2 * columns, _MULTIPLIER)
    costs = rules.move_cost[rules.move_cost > 0]
    area = rules.area.mean() or 1
    units = [costs.mean() if len(costs) else rules.price.max() or 1, 1, 1]
    multipliers["usual"] = per_copy / np.r_[units, np.full(columns, area), np.ones(columns)]
    multipliers["step"] = _FIRST_STEP * multipliers["usual"]
    limits = rules.budget, totals["relocate"], totals["buy"]
    multipliers["limit"] = np.r_[limits, rules.room, rules.most]
    first, each, mean, presence = np.zeros((4, *shape))
    ceiling = np.zeros(machines, np.int64)
    return Choice(
        weight, first, each, multipliers, ceiling, np.zeros(shape, np.int64), mean, presence
    )


@inner
def _marginal(rules: Rules, choice: Choice, machine: int, column: int, there: int) -> float:
    """The cost of one more copy in a slot that has so many."""
    multipliers = choice.multipliers
    cost = choice.each[machine, column] + multipliers[_AREAS + column].value * rules.area[machine]
    cost += multipliers[_AREAS + len(rules.room) + column].value
    if there == 0:
        cost += choice.first[machine, column]
    if there < rules.today[machine, column]:
        return float(cost - multipliers[_RELOCATIONS].value)
    money = choice.weight + multipliers[_BUDGET].value
    return float(cost + money * rules.move_cost[machine, column])


@inner
def _purchase(rules: Rules, choice: Choice, machine: int) -> float:
    money = choice.weight + choice.multipliers[_BUDGET].value
    return float(money * rules.price[machine] + choice.multipliers[_PURCHASES].value)


@inner
def _cheapest_next(rules: Rules, choice: Choice, high: Array, machine: int) -> tuple[float, int]:
    least = np.inf
    cheapest = 0
    for column in range(high.shape[1]):
        there = choice.copies[machine, column]
        if there < high[machine, column]:
            cost = _marginal(rules, choice, machine, column, there)
            if cost < least:
                least = cost
                cheapest = column
    return least, cheapest


@inner
def _choose(rules: Rules, choice: Choice, low: Array, high: Array, machine: int) -> float:
    """Place a machine's copies, and add to the slopes. Returns their cost."""
    copies = choice.copies
    multipliers = choice.multipliers
    cost = 0.0
    count = 0
    for column in range(low.shape[1]):
        copies[machine, column] = low[machine, column]
        for there in range(low[machine, column]):
            cost += _marginal(rules, choice, machine, column, there)
            count += 1
    purchase = _purchase(rules, choice, machine)
    while count < choice.ceiling[machine]:
        least, column = _cheapest_next(rules, choice, high, machine)
        if least == np.inf or (count >= rules.fewest[machine] and least + purchase >= 0):
            break
        copies[machine, column] += 1
        cost += least
        count += 1
    bought = count - rules.owned[machine]
    multipliers[_PURCHASES].slope += bought
    multipliers[_BUDGET].slope += bought * rules.price[machine]
    for column in range(low.shape[1]):
        there = copies[machine, column]
        today = rules.today[machine, column]
        if there or today:
            cost += today * multipliers[_RELOCATIONS].value
            multipliers[_RELOCATIONS].slope += max(today - there, 0)
            multipliers[_BUDGET].slope += max(there - today, 0) * rules.move_cost[machine, column]
            multipliers[_AREAS + column].slope += there * rules.area[machine]
            multipliers[_AREAS + low.shape[1] + column].slope += there
    return float(cost + bought * purchase)


@outlined
def _lagrangian(rules: Rules, choice: Choice, low: Array, high: Array) -> float:
    bound = 0.0
    size = 0.0
    for at in range(len(choice.multipliers)):
        multiplier = choice.multipliers[at]
        multiplier.slope = -multiplier.limit
        if multiplier.value:
            bound -= multiplier.value * multiplier.limit
            size += multiplier.value * multiplier.limit
    for machine in range(len(low)):
        cost = _choose(rules, choice, low, high, machine)
        bound += cost
        size += abs(cost)
    return bound - SUM_ERROR * size


@inner
def _step(choice: Choice, is_best: bool) -> bool:
    """False if no multiplier would move."""
    has_moved = False
    for at in range(len(choice.multipliers)):
        multiplier = choice.multipliers[at]
        if is_best:
            multiplier.best = multiplier.value
        slope = np.sign(multiplier.slope) if multiplier.slope > 0 or multiplier.value else 0.0
        turn = slope * multiplier.last_slope
        multiplier.step *= _GROWTH if turn > 0 else _SHRINKING if turn < 0 else 1.0
        multiplier.step = max(multiplier.step, _SMALLEST_STEP * multiplier.usual)
        multiplier.step = min(multiplier.step, multiplier.usual + multiplier.value)
        multiplier.value = max(multiplier.value + slope * multiplier.step, 0.0)
        multiplier.last_slope = slope
        has_moved |= slope != 0
    return has_moved


@outlined
def best_bound(
    rules: Rules, choice: Choice, low: Array, high: Array, goal: float, rounds: int
) -> float:
    """Improve the multipliers for so many rounds, or until the goal is reached."""
    best = -np.inf
    for turn in range(rounds):
        bound = _lagrangian(rules, choice, low, high)
        if bound >= goal:
            return bound
        for machine in range(len(low)):
            for column in range(low.shape[1]):
                there = choice.copies[machine, column]
                mean = choice.mean[machine, column]
                presence = choice.presence[machine, column]
                choice.mean[machine, column] += (there - mean) / (turn + 1)
                choice.presence[machine, column] += (min(there, 1) - presence) / (turn + 1)
        has_moved = _step(choice, bound > best)
        best = max(best, bound)
        if not has_moved:
            break
    return best


@outlined
def fix_by_reduced_costs(rules: Rules, choice: Choice, low: Array, high: Array, goal: float) -> int:
    """Rule out each change to the best choice that would take its bound to the goal."""
    for at in range(len(choice.multipliers)):
        choice.multipliers[at].value = choice.multipliers[at].best
    gap = goal - _lagrangian(rules, choice, low, high)
    state = SETTLED
    for machine in range(len(low)):
        # The most that giving a copy up saves, and the least that making up for one costs.
        saved = -np.inf
        made_up = _cheapest_next(rules, choice, high, machine)[0]
        count = 0
        for column in range(low.shape[1]):
            there = choice.copies[machine, column]
            count += there
            if there > low[machine, column]:
                saved = max(saved, _marginal(rules, choice, machine, column, there - 1))
        if count < choice.ceiling[machine]:
            saved = max(saved, -_purchase(rules, choice, machine))
        if count > rules.fewest[machine]:
            made_up = min(made_up, -_purchase(rules, choice, machine))
        for column in range(low.shape[1]):
            there = choice.copies[machine, column]
            can_gain = there < high[machine, column]
            if can_gain and _marginal(rules, choice, machine, column, there) - saved > gap:
                state |= at_most(high, machine, column, there)
            can_lose = there > low[machine, column]
            if can_lose and made_up - _marginal(rules, choice, machine, column, there - 1) > gap:
                state |= at_least(low, machine, column, there)
    return state
