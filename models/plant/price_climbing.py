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
_BEYOND, _MOMENTUM = 1.02, 0.5
# The climb ends after so many steps that did not close this share of what is left.
_STALLS, _HEADWAY = 4, 0.05


class Climb(NamedTuple):
    is_timed: Array  # by machine: whether its hours can bind
    # Room: machines × cells, twice, and a path.
    direction: Array
    best_prices: Array
    path: Array


def new_climb(network: Network, slots: Slots) -> Climb:
    routes = network.routes
    is_timed = np.bincount(routes.machine, routes.load > 0, len(network.names)) > 0
    room = np.zeros_like(slots.prices), np.zeros_like(slots.prices)
    return Climb(is_timed & network.can_split, *room, np.zeros((2, len(slots.legs)), np.int64))


@inner
def _priced_bound(routes: Routes, slots: Slots, climb: Climb, goal: float) -> float:
    """It leaves the paths' work in the slots' loads, unless it reaches the goal first."""
    paid = 0.0
    for machine in range(len(climb.is_timed)):
        for host in range(slots.host_count[machine] * climb.is_timed[machine]):
            cell = slots.hosts[machine, host]
            paid += slots.prices[machine, cell] * slots.copies[machine, cell]
            slots.loads[machine, cell] = 0.0
    cost, keeps = 0.0, 1 - _SUM_ERROR * (paid > 0)
    for item in range(len(routes.volume)):
        route, more = cheapest_path(routes, slots, item, 1.0, climb.path[0], climb.path[1])
        cost += more
        if cost * keeps - paid >= goal:
            break
        for place in range(routes.first_step[route + 1] - routes.first_step[route]):
            option = climb.path[0, place]
            slots.loads[routes.machine[option], climb.path[1, place]] += routes.load[option]
    return cost * keeps - paid


@outlined
def reaches(
    routes: Routes, slots: Slots, climb: Climb, left: Array, goal: float, steps: int
) -> bool:
    """Whether some prices bound the flows at the goal or more. The best are left in the slots."""
    prices, direction = slots.prices, climb.direction
    for machine in range(len(left)):
        for cell in range(prices.shape[1]):
            is_priced = not left[machine] and slots.copies[machine, cell] > 0
            prices[machine, cell] *= is_priced
            direction[machine, cell] = 0.0
    best, stalls = -np.inf, 0
    for _ in range(steps):
        bound = _priced_bound(routes, slots, climb, goal)
        if bound >= goal:
            return True
        stalls = 0 if goal - bound < (1 - _HEADWAY) * (goal - best) else stalls + 1
        is_best, best, norm = bound > best, max(best, bound), 0.0
        for machine in range(len(left)):
            for host in range(
                slots.host_count[machine] * climb.is_timed[machine] * (not left[machine])
            ):
                cell = slots.hosts[machine, host]
                if is_best:
                    climb.best_prices[machine, cell] = prices[machine, cell]
                slope = slots.loads[machine, cell] - slots.copies[machine, cell]
                slope += _MOMENTUM * direction[machine, cell]
                direction[machine, cell] = slope if slope > 0 or prices[machine, cell] > 0 else 0.0
                norm += direction[machine, cell] ** 2
        length = (goal * _BEYOND - bound) / norm / (1 + stalls) if norm > OVERRUN**2 else np.inf
        is_last = stalls >= _STALLS or length == np.inf
        for machine in range(len(left)):
            for host in range(
                slots.host_count[machine] * climb.is_timed[machine] * (not left[machine])
            ):
                cell = slots.hosts[machine, host]
                moved = (
                    0.0 if is_last else prices[machine, cell] + length * direction[machine, cell]
                )
                prices[machine, cell] = (
                    climb.best_prices[machine, cell] if is_last else max(moved, 0.0)
                )
        if is_last:
            break
    return False
