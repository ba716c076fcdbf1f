"""For the enumeration: a bound with hours, from cheapest paths at prices that follow the overtime.

Invariant: at any prices of 0 or more, the items' cheapest paths less the price of all the hours
cost no more than any flows that fit. Only a machine whose copies are all placed has prices.
"""

from typing import NamedTuple

import numpy as np

from cfp.core.jit.compiler import inner, outlined
from cfp.core.plant.network import OVERRUN, Network, Routes
from cfp.core.plant.paths import Slots, cheapest_path
from cfp.core.sparse import Array

# What sums of floats may lose, as a share of their terms.
_SUM_ERROR = 1e-13
# A step aims this far past the goal, and keeps this share of the direction before.
_BEYOND = 1.02
_MOMENTUM = 0.5
# It ends after so many steps that did not close this share of what is left, or so many in all.
_STALLS = 4
_HEADWAY = 0.05
_MAX_STEPS = 40


class Subgradient(NamedTuple):
    is_timed: Array  # by machine: whether its hours can bind
    # Room: for each priced slot, its machine and cell and the next two; and a path.
    priced: Array
    direction: Array
    best_prices: Array
    path: Array


def new_subgradient(network: Network, slots: Slots) -> Subgradient:
    routes = network.routes
    is_timed = np.bincount(routes.machine, routes.load > 0, len(network.names)) > 0
    priced = np.zeros((slots.prices.size, 2), np.int64)
    path = np.zeros((2, len(slots.legs)), np.int64)
    return Subgradient(
        is_timed & network.can_split, priced, np.zeros(len(priced)), np.zeros(len(priced)), path
    )


@inner
def _list_priced(slots: Slots, subgradient: Subgradient, left: Array) -> int:
    """The other slots lose their prices."""
    count = 0
    for machine in range(len(left)):
        for cell in range(slots.prices.shape[1]):
            if subgradient.is_timed[machine] and not left[machine] and slots.copies[machine, cell]:
                subgradient.priced[count, 0] = machine
                subgradient.priced[count, 1] = cell
                subgradient.direction[count] = 0.0
                count = count + 1
            else:
                slots.prices[machine, cell] = 0.0
    return count


@inner
def _priced_bound(
    routes: Routes, slots: Slots, subgradient: Subgradient, count: int, goal: float
) -> float:
    """It leaves the paths' work in the slots' loads, unless it reaches the goal first."""
    paid = 0.0
    for at in range(count):
        machine = subgradient.priced[at, 0]
        cell = subgradient.priced[at, 1]
        paid += slots.prices[machine, cell] * slots.copies[machine, cell]
        slots.loads[machine, cell] = 0.0
    cost = 0.0
    keeps = 1 - _SUM_ERROR * (paid > 0)
    for item in range(len(routes.volume)):
        route, more = cheapest_path(
            routes, slots, item, 1.0, subgradient.path[0], subgradient.path[1]
        )
        cost += more
        if cost * keeps - paid >= goal:
            break
        for place in range(routes.first_step[route + 1] - routes.first_step[route]):
            option = subgradient.path[0, place]
            slots.loads[routes.machine[option], subgradient.path[1, place]] += routes.load[option]
    return cost * keeps - paid


@inner
def _turn_to_the_overtime(
    slots: Slots, subgradient: Subgradient, count: int, is_best: bool
) -> float:
    """Returns the square of the new direction's length."""
    square = 0.0
    for at in range(count):
        machine = subgradient.priced[at, 0]
        cell = subgradient.priced[at, 1]
        price = slots.prices[machine, cell]
        if is_best:
            subgradient.best_prices[at] = price
        overtime = slots.loads[machine, cell] - slots.copies[machine, cell]
        slope = overtime + _MOMENTUM * subgradient.direction[at]
        subgradient.direction[at] = slope if slope > 0 or price > 0 else 0.0
        square += subgradient.direction[at] * subgradient.direction[at]
    return square


@outlined
def reaches(
    routes: Routes, slots: Slots, subgradient: Subgradient, left: Array, goal: float
) -> bool:
    """Whether some prices bound the flows at the goal or more. The best are left in the slots."""
    count = _list_priced(slots, subgradient, left)
    best = -np.inf
    stalls = 0
    for _ in range(_MAX_STEPS):
        bound = _priced_bound(routes, slots, subgradient, count, goal)
        if bound >= goal:
            return True
        stalls = 0 if goal - bound < (1 - _HEADWAY) * (goal - best) else stalls + 1
        square = _turn_to_the_overtime(slots, subgradient, count, bound > best)
        best = max(best, bound)
        if stalls >= _STALLS or square <= OVERRUN**2 or goal == np.inf:
            break
        length = (goal * _BEYOND - bound) / square / (1 + stalls)
        for at in range(count):
            machine = subgradient.priced[at, 0]
            cell = subgradient.priced[at, 1]
            price = slots.prices[machine, cell] + length * subgradient.direction[at]
            slots.prices[machine, cell] = max(price, 0.0)
    for at in range(count):
        slots.prices[subgradient.priced[at, 0], subgradient.priced[at, 1]] = (
            subgradient.best_prices[at]
        )
    return False
