"""The cheapest way for some of an item through a plant whose machines stand where they do."""

import math
from typing import NamedTuple

import numpy as np

from cfp.core.jit.compiler import inner, outlined
from cfp.core.plant.design import Paths
from cfp.core.plant.network import Network, Routes, spans
from cfp.core.sparse import Array

NO_ROUTE = -1
# Congestion costs start just short of full, so that they balance out at about full.
_NEARLY_FULL = 0.99
_STATE = np.dtype([("cost", float), ("option", np.int64), ("cell", np.int64), ("back", np.int64)])


class Slots(NamedTuple):
    """A slot is a machine in a cell. Work there pays its price, and more for crowding it."""

    copies: Array  # machines × cells, as are the prices and the loads
    hosts: Array  # by machine: the cells that have it, in the first `host_count` places
    host_count: Array
    prices: Array  # for one copy's hours
    loads: Array
    stiffness: float  # the cost of crowding is this × the square of the load that is too much
    states: Array  # room for the search: by step, a state for each slot that can do it
    state_count: Array


def new_slots(network: Network, copies: Array, most_hosts: int, stiffness: float = 0.0) -> Slots:
    hosts = np.argsort(copies == 0, axis=1, kind="stable")
    steps = int(network.longest.max(initial=1))
    widest = int(np.diff(network.routes.first_option).max(initial=1)) * most_hosts
    return Slots(
        copies.copy(),
        hosts,
        np.count_nonzero(copies, axis=1).astype(np.int64),
        np.zeros(copies.shape),
        np.zeros(copies.shape),
        stiffness,
        np.zeros((steps, widest), _STATE),
        np.zeros(steps, np.int64),
    )


def unpadded(network: Network, route: Array, starts: Array, option: Array, cell: Array) -> Paths:
    """Paths from arrays in which each has room for its item's longest route."""
    steps = spans(starts, np.diff(network.routes.first_step)[route])
    return Paths(route.copy(), option[steps], cell[steps])


@inner
def crowding(slots: Slots, machine: int, cell: int, more: float) -> float:
    over = slots.loads[machine, cell] + more - _NEARLY_FULL * slots.copies[machine, cell]
    return float(slots.stiffness * over * over) if over > 0 else 0.0


@inner
def _search(routes: Routes, slots: Slots, route: int, volume: float, share: float) -> int:
    """Fill the states of a route. Returns the best one of its last step, or NO_ROUTE."""
    best = NO_ROUTE
    for place in range(routes.first_step[route + 1] - routes.first_step[route]):
        step, count, before, least = routes.first_step[route] + place, 0, best, math.inf
        best = NO_ROUTE
        for option in range(routes.first_option[step], routes.first_option[step + 1]):
            machine, load = routes.machine[option], share * routes.load[option]
            for host in range(slots.host_count[machine] if load < math.inf else 0):
                state, cell = slots.states[place, count], slots.hosts[machine, host]
                state.option, state.cell, state.back, state.cost = option, cell, before, 0.0
                if place:
                    state.cost = slots.states[place - 1, before].cost + volume
                    for earlier in range(slots.state_count[place - 1]):
                        staying = slots.states[place - 1, earlier]
                        if staying.cell == cell and staying.cost <= state.cost:
                            state.cost, state.back = staying.cost, earlier
                if load > 0:
                    state.cost += load * slots.prices[machine, cell]
                    state.cost += crowding(slots, machine, cell, load) - crowding(
                        slots, machine, cell, 0.0
                    )
                if state.cost < least:
                    least, best = state.cost, count
                count += 1
        slots.state_count[place] = count
        if best == NO_ROUTE:
            break
    return best


@outlined
def cheapest_path(
    routes: Routes, slots: Slots, item: int, share: float, option: Array, cell: Array
) -> tuple[int, float]:
    """Write the steps into `option` and `cell`. Returns the route, or NO_ROUTE, and the cost."""
    chosen, least = NO_ROUTE, math.inf
    for route in range(routes.first_route[item], routes.first_route[item + 1]):
        best = _search(routes, slots, route, share * routes.volume[item], share)
        last = routes.first_step[route + 1] - routes.first_step[route] - 1
        if best != NO_ROUTE and slots.states[last, best].cost < least:
            chosen, least = route, slots.states[last, best].cost
            for place in range(last, -1, -1):
                state = slots.states[place, best]
                option[place], cell[place], best = state.option, state.cell, state.back
    return chosen, least
