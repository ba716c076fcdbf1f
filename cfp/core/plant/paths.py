"""The cheapest way for some of an item through a plant whose machines stand where they do."""

import math
from typing import NamedTuple

import numpy as np

from cfp.core.arrays import FloatArray, IntArray, RecordArray
from cfp.core.jit.arrays import unshared, whole_fields
from cfp.core.jit.compiler import inner, outlined
from cfp.core.plant.design import Paths
from cfp.core.plant.network import Network, Routes, spans

NO_ROUTE = -1
# Congestion costs start just short of full, so that they balance out at about full.
_NEARLY_FULL = 0.99
# The cheapest way to do the latest step in a cell: its cost before and after the work there, and
# the place in the route at which it entered the cell. `stamp` tells which step that was.
_STAY = np.dtype([("arrival", float), ("cost", float), ("entered", np.int64), ("stamp", np.int64)])
_LEG = whole_fields("cell", "entered")


class Slots(NamedTuple):
    """A slot is a machine in a cell. Work there pays its price, and more for crowding it."""

    copies: IntArray  # machines × cells, as are the prices and the loads
    hosts: IntArray  # by machine: the cells that have it, in the first `host_count` places
    host_count: IntArray
    prices: FloatArray  # for one copy's hours
    loads: FloatArray
    stiffness: float  # the cost of crowding is this × the square of the load that is too much
    # Room for the search.
    stays: RecordArray  # by cell
    legs: RecordArray  # by place in a route: the last leg of the cheapest way that far
    stamp: IntArray


def new_slots(network: Network, copies: IntArray, stiffness: float = 0.0) -> Slots:
    return Slots(
        copies.copy(),
        np.argsort(copies == 0, axis=1, kind="stable"),
        np.count_nonzero(copies, axis=1).astype(np.int64),
        np.zeros(copies.shape),
        np.zeros(copies.shape),
        stiffness,
        unshared(copies.shape[1], _STAY),
        unshared(int(network.longest.max(initial=1)), _LEG),
        unshared(1, np.dtype(np.int64)),
    )


def unpadded(
    network: Network, route: IntArray, starts: IntArray, option: IntArray, cell: IntArray
) -> Paths:
    """Paths from arrays in which each has room for its item's longest route."""
    steps = spans(starts, np.diff(network.routes.first_step)[route])
    return Paths(route.copy(), option[steps], cell[steps])


@inner
def crowding(slots: Slots, machine: int, cell: int, more: float) -> float:
    over = slots.loads[machine, cell] + more - _NEARLY_FULL * slots.copies[machine, cell]
    return float(slots.stiffness * over * over) if over > 0 else 0.0


@inner
def _work_cost(slots: Slots, machine: int, cell: int, load: float) -> float:
    if load == 0:
        return 0.0
    more = crowding(slots, machine, cell, load) - crowding(slots, machine, cell, 0.0)
    return float(load * slots.prices[machine, cell] + more)


@inner
def _search(routes: Routes, slots: Slots, route: int, volume: float, share: float) -> float:
    """Fill the legs of a route. Returns its least cost, which is infinite if it cannot be done."""
    least = 0.0
    now = slots.stamp[0] + 1
    for place in range(routes.first_step[route + 1] - routes.first_step[route]):
        step = routes.first_step[route] + place
        leg = slots.legs[place]
        now = now + 1
        by_moving = least + volume * routes.move_weight[step - 1] if place else 0.0
        least = math.inf
        for option in range(routes.first_option[step], routes.first_option[step + 1]):
            machine = routes.machine[option]
            load = share * routes.load[option]
            for host in range(slots.host_count[machine] if load < math.inf else 0):
                cell = slots.hosts[machine, host]
                stay = slots.stays[cell]
                if stay.stamp != now:
                    if stay.stamp == now - 1 and stay.cost <= by_moving:
                        stay.arrival = stay.cost
                    else:
                        stay.arrival = by_moving
                        stay.entered = place
                    stay.cost = math.inf
                    stay.stamp = now
                stay.cost = min(stay.cost, stay.arrival + _work_cost(slots, machine, cell, load))
                if stay.cost < least:
                    least = stay.cost
                    leg.cell = cell
                    leg.entered = stay.entered
        if least == math.inf:
            break
    slots.stamp[0] = now
    return least


@inner
def _cheapest_option(routes: Routes, slots: Slots, step: int, cell: int, share: float) -> int:
    chosen = routes.first_option[step]
    least = math.inf
    if routes.first_option[step + 1] > chosen + 1:
        for option in range(routes.first_option[step], routes.first_option[step + 1]):
            machine = routes.machine[option]
            is_here = False
            for host in range(slots.host_count[machine]):
                is_here |= slots.hosts[machine, host] == cell
            if is_here and routes.load[option] < math.inf:
                cost = _work_cost(slots, machine, cell, share * routes.load[option])
                if cost < least:
                    chosen = option
                    least = cost
    return int(chosen)


@outlined
def cheapest_path(
    routes: Routes, slots: Slots, item: int, share: float, option: IntArray, cell: IntArray
) -> tuple[int, float]:
    """Write the steps into `option` and `cell`. Returns the route, or NO_ROUTE, and the cost."""
    chosen = NO_ROUTE
    least = math.inf
    for route in range(routes.first_route[item], routes.first_route[item + 1]):
        cost = _search(routes, slots, route, share * routes.volume[item], share)
        if cost < least:
            chosen = route
            least = cost
            first = routes.first_step[route]
            end = routes.first_step[route + 1] - first
            while end > 0:
                leg = slots.legs[end - 1]
                for place in range(leg.entered, end):
                    cell[place] = leg.cell
                    option[place] = _cheapest_option(routes, slots, first + place, leg.cell, share)
                end = leg.entered
    return chosen, least
