"""For the enumeration: a Lagrangian bound on a placement's flows, by the subgradient method.

A *slot* is a machine in a cell. Relax each slot's limit on hours with a price p_s ≥ 0. The items
then choose their paths apart:

    L(p) = Σ_items min over paths (moves + Σ_s p_s · load_s) − Σ_s p_s · copies_s.

Invariant: L(p) is no more than any flows that fit can move. Only a machine whose copies are all
placed has prices. The subgradient is each slot's overtime, and the step is Polyak's, aimed just
past the value to be beaten.
"""

from typing import NamedTuple

import numpy as np

from cfp.core.arrays import BoolArray, FloatArray, IntArray
from cfp.core.jit.compiler import inner, kernel, outlined
from cfp.core.plant.network import OVERRUN, Network, Routes
from cfp.core.plant.paths import Slots, cheapest_path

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
    is_timed: BoolArray  # by machine: whether its hours can bind
    # Scratch, for each slot that has a price.
    machine: IntArray
    cell: IntArray
    direction: FloatArray
    best_prices: FloatArray
    # Scratch, for each step of one path.
    path_options: IntArray
    path_cells: IntArray


def new_subgradient(network: Network, slots: Slots) -> Subgradient:
    routes = network.routes
    is_timed = np.bincount(routes.machine, routes.load > 0, len(network.names)) > 0
    machine, cell = np.zeros((2, slots.prices.size), np.int64)
    direction, best_prices = np.zeros((2, slots.prices.size))
    options, cells = np.zeros((2, len(slots.legs)), np.int64)
    is_timed &= network.can_split
    return Subgradient(is_timed, machine, cell, direction, best_prices, options, cells)


@inner
def _list_priced(slots: Slots, subgradient: Subgradient, left: IntArray) -> int:
    """The other slots lose their prices."""
    count = 0
    for machine in range(len(left)):
        for cell in range(slots.prices.shape[1]):
            if subgradient.is_timed[machine] and not left[machine] and slots.copies[machine, cell]:
                subgradient.machine[count] = machine
                subgradient.cell[count] = cell
                subgradient.direction[count] = 0.0
                count = count + 1
            else:
                slots.prices[machine, cell] = 0.0
    return count


@inner
def _lagrangian(
    routes: Routes, slots: Slots, subgradient: Subgradient, count: int, goal: float
) -> float:
    """L(p). It leaves the paths' work in the slots' loads, unless it reaches the goal first."""
    paid = 0.0
    for at in range(count):
        machine = subgradient.machine[at]
        cell = subgradient.cell[at]
        paid += slots.prices[machine, cell] * slots.copies[machine, cell]
        slots.loads[machine, cell] = 0.0
    cost = 0.0
    keeps = 1 - _SUM_ERROR * (paid > 0)
    for item in range(len(routes.volume)):
        route, extra = cheapest_path(
            routes, slots, None, item, 1.0, subgradient.path_options, subgradient.path_cells
        )
        cost += extra
        if cost * keeps - paid >= goal:
            break
        for place in range(routes.first_step[route + 1] - routes.first_step[route]):
            option = subgradient.path_options[place]
            slots.loads[routes.machine[option], subgradient.path_cells[place]] += routes.load[
                option
            ]
    return cost * keeps - paid


@inner
def _update_direction(slots: Slots, subgradient: Subgradient, count: int, is_best: bool) -> float:
    """Returns the square of the new direction's length."""
    square = 0.0
    for at in range(count):
        machine = subgradient.machine[at]
        cell = subgradient.cell[at]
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
    routes: Routes, slots: Slots, subgradient: Subgradient, left: IntArray, goal: float
) -> bool:
    """Whether some prices bound the flows at the goal or more. The best are left in the slots."""
    count = _list_priced(slots, subgradient, left)
    best = -np.inf
    stalls = 0
    for _ in range(_MAX_STEPS):
        bound = _lagrangian(routes, slots, subgradient, count, goal)
        if bound >= goal:
            return True
        stalls = 0 if goal - bound < (1 - _HEADWAY) * (goal - best) else stalls + 1
        square = _update_direction(slots, subgradient, count, bound > best)
        best = max(best, bound)
        if stalls >= _STALLS or square <= OVERRUN**2 or goal == np.inf:
            break
        length = (goal * _BEYOND - bound) / square / (1 + stalls)
        for at in range(count):
            machine = subgradient.machine[at]
            cell = subgradient.cell[at]
            price = slots.prices[machine, cell] + length * subgradient.direction[at]
            slots.prices[machine, cell] = max(price, 0.0)
    for at in range(count):
        slots.prices[subgradient.machine[at], subgradient.cell[at]] = subgradient.best_prices[at]
    return False


@kernel
def placement_reaches(
    routes: Routes, slots: Slots, subgradient: Subgradient, left: IntArray, goal: float
) -> bool:
    """`reaches`, for Python to call."""
    return reaches(routes, slots, subgradient, left, goal)
