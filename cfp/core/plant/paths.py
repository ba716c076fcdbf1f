"""The cheapest way for some of an item through a plant whose machines stand where they do."""

import math
from typing import NamedTuple

import numpy as np

from cfp.core.arrays import FloatArray, IntArray, RecordArray
from cfp.core.jit.arrays import unshared, whole_fields
from cfp.core.jit.compiler import inner, outlined
from cfp.core.plant.design import Paths
from cfp.core.plant.distances import Distances
from cfp.core.plant.network import Network, Routes, spans

NO_ROUTE = -1
# Congestion costs start just short of full, so that they balance out at about full.
_NEARLY_FULL = 0.99
# The cheapest way to do the latest step in a cell: its cost before and after the work there, and
# the place in the route at which it entered the cell. `stamp` tells which step that was.
_STAY = np.dtype([("arrival", float), ("cost", float), ("entered", np.int64), ("stamp", np.int64)])
_LEG = whole_fields("cell", "entered")
# The cheapest way to do a step in a cell, with the option that it takes and the cell before.
_NODE = np.dtype(
    [("arrival", float), ("cost", float)]
    + [(name, np.int64) for name in ("option", "before", "stamp")]
)


class Trellis(NamedTuple):
    """Where distance counts: the distances, and room for the Viterbi algorithm."""

    distances: Distances
    nodes: RecordArray  # places in a route × cells
    reached: IntArray  # 2 × cells: the cells of this step, and of the last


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
    # Kernels take it as an argument, so that numba compiles nothing for it where it is None.
    trellis: Trellis | None


def new_slots(
    network: Network, copies: IntArray, stiffness: float = 0.0, distances: Distances | None = None
) -> Slots:
    """`distances` replace the network's own."""
    longest = int(network.longest.max(initial=1))
    trellis = None
    if distances := distances or network.distances:
        cells = copies.shape[1]
        trellis = Trellis(
            distances, np.zeros((longest, cells), _NODE), np.zeros((2, cells), np.int64)
        )
    return Slots(
        copies.copy(),
        np.argsort(copies == 0, axis=1, kind="stable"),
        np.count_nonzero(copies, axis=1).astype(np.int64),
        np.zeros(copies.shape),
        np.zeros(copies.shape),
        stiffness,
        unshared(copies.shape[1], _STAY),
        unshared(longest, _LEG),
        unshared(1, np.dtype(np.int64)),
        trellis,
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


@inner
def _arrive(
    trellis: Trellis, step: int, place: int, cell: int, volume: float, sources: int, nearest: int
) -> None:
    """From the best of the last step's cells. `nearest` is the cheapest of those."""
    distances = trellis.distances
    node = trellis.nodes[place, cell]
    node.before = nearest
    node.arrival = trellis.nodes[place - 1, nearest].cost if place else 0.0
    if place and distances.weight[step - 1]:
        weight = volume * distances.weight[step - 1]
        chart = distances.chart[step - 1]
        node.arrival += weight * distances.charts[chart, nearest, cell]
        for at in range(sources):
            source = trellis.reached[1 - place % 2, at]
            arrival = (
                trellis.nodes[place - 1, source].cost
                + weight * distances.charts[chart, source, cell]
            )
            if arrival < node.arrival:
                node.arrival = arrival
                node.before = source
    node.arrival += volume * distances.to_shared[distances.row[step], cell]
    node.cost = math.inf


@inner
def _viterbi(
    routes: Routes, slots: Slots, trellis: Trellis, route: int, volume: float, share: float
) -> tuple[float, int]:
    """Fill the nodes of a route. Returns its least cost, or infinity, and the last cell."""
    least = 0.0
    nearest = 0
    sources = 0
    for place in range(routes.first_step[route + 1] - routes.first_step[route]):
        step = routes.first_step[route] + place
        slots.stamp[0] += 1
        least = math.inf
        cheapest = 0
        reached = 0
        for option in range(routes.first_option[step], routes.first_option[step + 1]):
            machine = routes.machine[option]
            load = share * routes.load[option]
            for host in range(slots.host_count[machine] if load < math.inf else 0):
                cell = slots.hosts[machine, host]
                node = trellis.nodes[place, cell]
                if node.stamp != slots.stamp[0]:
                    node.stamp = slots.stamp[0]
                    trellis.reached[place % 2, reached] = cell
                    reached += 1
                    _arrive(trellis, step, place, cell, volume, sources, nearest)
                cost = node.arrival + _work_cost(slots, machine, cell, load)
                if cost < node.cost:
                    node.cost = cost
                    node.option = option
                if cost < least:
                    least = cost
                    cheapest = cell
        if least == math.inf:
            break
        sources = reached
        nearest = cheapest
    return least, nearest


@outlined
def shortest_path(
    routes: Routes,
    slots: Slots,
    trellis: Trellis,
    item: int,
    share: float,
    option: IntArray,
    cell: IntArray,
) -> tuple[int, float]:
    """`cheapest_path`, where distance counts."""
    chosen = NO_ROUTE
    least = math.inf
    for route in range(routes.first_route[item], routes.first_route[item + 1]):
        cost, last = _viterbi(routes, slots, trellis, route, share * routes.volume[item], share)
        if cost < least:
            chosen = route
            least = cost
            for place in range(routes.first_step[route + 1] - routes.first_step[route] - 1, -1, -1):
                cell[place] = last
                option[place] = trellis.nodes[place, last].option
                last = trellis.nodes[place, last].before
    return chosen, least


@outlined
def cheapest_path(
    routes: Routes,
    slots: Slots,
    trellis: Trellis | None,
    item: int,
    share: float,
    option: IntArray,
    cell: IntArray,
) -> tuple[int, float]:
    """Write the steps into `option` and `cell`. Returns the route, or NO_ROUTE, and the cost."""
    if trellis is not None:
        return shortest_path(routes, slots, trellis, item, share, option, cell)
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
