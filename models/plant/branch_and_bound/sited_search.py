"""For the tree of a sited problem: a depth-first search from one node, for a limited time.

A node is the domains of the slots. It is bounded, narrowed by its reduced costs, and then split on
one slot: either that has more copies than some number, or it has not.
"""

from typing import NamedTuple

import numpy as np

from cfp.core.arrays import Array, FloatArray, IntArray
from cfp.core.jit.compiler import inner, kernel, outlined
from cfp.models.plant.branch_and_bound.domains import SETTLED, Rules, propagate
from cfp.models.plant.branch_and_bound.gilmore_lawler import Chart, fill_costs
from cfp.models.plant.branch_and_bound.placement_bound import (
    SUM_ERROR,
    Choice,
    best_bound,
    fix_by_reduced_costs,
)
from cfp.models.plant.branch_and_bound.toll_bound import (
    AVERAGING,
    Routing,
    learn,
    open_slots,
    route_at_trial,
)

# Rounds on the placement's multipliers: for each Gilmore-Lawler bound, and for each set of tolls.
# There it may take one for so many steps that a machine has, as the routing then takes far longer.
_CHART_ROUNDS = 3
_TOLL_ROUNDS = 4
_STEPS_FOR_A_ROUND = 5
# The tolls are improved in bursts of so many steps, while each closes this share of the gap.
BURST = 12
_HEADWAY = 0.15
# The volume algorithm's step: its largest and smallest factor, and how that grows and shrinks.
_FACTORS = (2.0, 0.02)
_GROWTH = 1.1
_SHRINKING = 0.9
# A step aims this share of the goal past it.
_BEYOND = 0.002


class Stack(NamedTuple):
    """The open nodes, each with a bound. `height[0]` counts them."""

    domains: Array  # nodes × 2 × machines × columns
    bounds: FloatArray
    height: IntArray
    importance: FloatArray  # by machine
    relaxed: FloatArray  # machines × columns: the copies in the relaxation, on average


@inner
def _narrow(rules: Rules, choice: Choice, low: Array, high: Array, goal: float) -> bool:
    """False if no placement is left."""
    if fix_by_reduced_costs(rules, choice, low, high, goal) == SETTLED:
        return True
    return propagate(rules, low, high, choice.ceiling)


@inner
def _by_chart(
    rules: Rules, chart: Chart, choice: Choice, stack: Stack, low: Array, high: Array, goal: float
) -> float:
    settled = fill_costs(chart, low, high, choice.first) * (1 - SUM_ERROR)
    bound = settled + best_bound(rules, choice, low, high, goal - settled, _CHART_ROUNDS)
    if bound < goal and not _narrow(rules, choice, low, high, goal - settled):
        return np.inf
    for machine in range(len(low)):
        for column in range(low.shape[1]):
            stack.relaxed[machine, column] = choice.mean[machine, column]
    return bound


@outlined
def _burst(
    rules: Rules,
    routing: Routing,
    choice: Choice,
    stack: Stack,
    low: Array,
    high: Array,
    goal: float,
    steps: int,
) -> float:
    """Some steps of the volume algorithm, of which the first is at the best multipliers."""
    state = routing.multipliers.state[0]
    open_slots(routing, low, high)
    best = -np.inf
    rounds = max(_TOLL_ROUNDS, len(routing.trial) // (_STEPS_FOR_A_ROUND * len(low)))
    for turn in range(steps):
        if turn == 0:
            state.length = 0.0
        routed = route_at_trial(routing, choice, high)
        if routed == np.inf:
            return routed
        bound = routed + best_bound(rules, choice, low, high, goal - routed, rounds)
        if bound >= goal:
            return bound
        share = AVERAGING if goal < np.inf else 1.0
        for machine in range(len(low)):
            for column in range(low.shape[1]):
                change = choice.mean[machine, column] - stack.relaxed[machine, column]
                stack.relaxed[machine, column] += share * change
        if goal == np.inf:
            return bound
        is_best = bound > best
        best = max(best, bound)
        if turn:
            factor = state.factor * (_GROWTH if is_best else _SHRINKING)
            state.factor = max(min(factor, _FACTORS[0]), _FACTORS[1])
        has_moved = learn(routing, choice, is_best, goal * (1 + _BEYOND) - best)
        if is_best and not _narrow(rules, choice, low, high, goal - routed):
            return np.inf
        if not has_moved:
            break
    return best


@inner
def _branching_slot(stack: Stack, low: Array, high: Array, by_doubt: bool) -> tuple[int, int, int]:
    """A machine, a column, and the copies that the first child has there at least; or −1s."""
    chosen = -1, -1, -1
    highest = -1.0
    for machine in range(len(low)):
        for column in range(low.shape[1]):
            if low[machine, column] < high[machine, column]:
                relaxed = stack.relaxed[machine, column]
                count = min(
                    max(int(relaxed + 0.98), low[machine, column] + 1), high[machine, column]
                )
                above = min(max(relaxed - count + 1, 0.0), 1.0)
                doubt = min(above, 1 - above) if by_doubt else 1.0
                score = stack.importance[machine] * (doubt + 1e-3 * (1 + above))
                if score > highest:
                    highest = score
                    chosen = machine, column, int(count)
    return chosen


@inner
def _are_alike(low: Array, high: Array, first: int, second: int) -> bool:
    for machine in range(len(low)):
        if low[machine, first] != low[machine, second]:
            return False
        if high[machine, first] != high[machine, second]:
            return False
    return True


@inner
def _split(rules: Rules, stack: Stack, machine: int, column: int, count: int) -> None:
    """What one new place is denied, so is each that is like it (orbital branching)."""
    top = stack.height[0] - 1
    domains = stack.domains
    for side in range(2):
        for other in range(domains.shape[2]):
            for at in range(domains.shape[3]):
                domains[top + 1, side, other, at] = domains[top, side, other, at]
    first_new = rules.totals[0].first_new
    for alike in range(first_new if column >= first_new else domains.shape[3], domains.shape[3]):
        if _are_alike(domains[top + 1, 0], domains[top + 1, 1], column, alike):
            domains[top, 1, machine, alike] = count - 1
    domains[top, 1, machine, column] = count - 1
    domains[top + 1, 0, machine, column] = count
    stack.bounds[top + 1] = stack.bounds[top]
    stack.height[0] += 1


@kernel
def explore(
    rules: Rules,
    chart: Chart,
    routing: Routing,
    choice: Choice,
    stack: Stack,
    goal: float,
    work: int,
    steps: int,
    may_branch: bool,
) -> bool:
    """Bound up to `work` times, with bursts of so many `steps`. True if it stops at a placement.

    That is on top of the stack, and may beat the goal. The bound is by tolls if there is room for
    them in `routing`.
    """
    by_tolls = len(routing.trial) > 0 or len(chart.place) == 0
    for _ in range(work):
        top = stack.height[0] - 1
        if top < 0:
            break
        low = stack.domains[top, 0]
        high = stack.domains[top, 1]
        before = stack.bounds[top]
        bound = np.inf
        if before < goal and propagate(rules, low, high, choice.ceiling):
            if by_tolls:
                bound = _burst(rules, routing, choice, stack, low, high, goal, steps)
            else:
                bound = _by_chart(rules, chart, choice, stack, low, high, goal)
        if bound >= goal:
            stack.height[0] -= 1
            continue
        stack.bounds[top] = max(before, bound)
        is_rising = by_tolls and bound - before > _HEADWAY * (goal - before)
        if is_rising or not may_branch:
            continue
        machine, column, count = _branching_slot(stack, low, high, by_tolls)
        if machine < 0:
            return True
        _split(rules, stack, machine, column, count)
    return False
