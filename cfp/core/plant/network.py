"""A plant's routes in arrays, as methods and kernels take them."""

import copy
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cfp.core.arrays import FloatArray, IntArray
from cfp.core.plant.distances import Distances, SharedWays, Stopover, Stopovers, plain_distances
from cfp.core.plant.plant import Part, Plant
from cfp.core.plant.policy import NO_POLICY, Policy

# The share of its hours by which a machine may run over: the rounding of an LP's solution.
OVERRUN = 1e-7


class Routes(NamedTuple):
    """An item has routes, a route has steps, and a step has options, each a machine.

    The routes of item i are from `first_route[i]` to `first_route[i + 1]`, and so on down.
    """

    first_route: IntArray
    first_step: IntArray
    first_option: IntArray
    machine: IntArray  # by option
    # By option: the copies that the whole item would keep busy; 0 where hours cannot bind.
    load: FloatArray
    volume: FloatArray  # by item: what its dearest move counts for, in units or in trips
    move_weight: FloatArray  # by step: the share of that which a move after it counts for


class Network:
    """An item is one or more parts that can be routed as one. Parts of no volume are left out.

    Its *traffic* is the moves, or the distance if it has `distances`.
    """

    def __init__(
        self, plant: Plant, buy: int, policy: Policy = NO_POLICY, merge: bool = True
    ) -> None:
        self._plant = plant
        self.distances: Distances | None = None
        self.stopovers = Stopovers(plant, policy.count == "trips")
        self.names = list(plant.machines)
        self.number = {name: number for number, name in enumerate(self.names)}
        self.counts = np.array([machine.count for machine in plant.machines.values()], np.int64)
        self.hours = np.array([m.hours for m in plant.machines.values()], float)
        self.hours[np.isnan(self.hours)] = np.inf
        # From here on, a copy has only the hours that may be planned with.
        self.max_load = policy.max_load or 1.0
        self.hours *= self.max_load
        rates = [_rates(part) if policy.count == "trips" else _IN_UNITS for part in plant.parts]
        self.parts_of = _items(plant, rates, self.max_load, merge)
        self.units = self._by_item([part.volume for part in plant.parts])
        # By item: the unit load for which a weight is 1.
        self.unit_load = [rates[parts[0]].load for parts in self.parts_of]
        routes = self._routes(plant, rates)
        self.has_move_weights = bool((routes.move_weight != 1).any())
        # By option: the copies that the whole item would keep busy, even where that cannot bind.
        self.work = routes.load
        self.item_of_route = _owners(routes.first_route)
        self.route_of_step = _owners(routes.first_step)
        self.step_of_option = _owners(routes.first_option)
        has_one_route = (np.diff(routes.first_route) == 1)[self.item_of_route[self.route_of_step]]
        # By step: whether all of its item's volume must do it, on one kind of machine.
        self.is_forced = has_one_route & (np.diff(routes.first_option) == 1)
        is_forced = self.is_forced[self.step_of_option]
        self.forced_load = self._by_machine(routes, np.where(is_forced, routes.load, 0))
        self.has_choice = bool(buy or not self.is_forced.all() or (self.counts != 1).any())
        # The copies that the forced steps need.
        self.fewest = np.ceil(np.minimum(self.forced_load * (1 - OVERRUN), 1e9)).astype(np.int64)
        self.fewest[routes.machine[is_forced]] = self.fewest[routes.machine[is_forced]].clip(1)
        can_bind = self._by_machine(routes, routes.load) > 1 + OVERRUN
        self.routes = routes._replace(load=np.where(can_bind[routes.machine], routes.load, 0))
        self.can_split = self.has_choice and bool(can_bind.any())
        # By item: room for its longest route.
        longest = np.zeros(len(self.parts_of), np.int64)
        np.maximum.at(longest, self.item_of_route, np.diff(routes.first_step))
        self.longest = longest

    def by_distance(self, chart: FloatArray) -> "Network":
        """The same, with these distances between its plant's places."""
        ways = SharedWays(self.without_shared(chart))
        first_step = self.routes.first_step.tolist()
        for route, item in enumerate(self.item_of_route.tolist()):
            first, end = first_step[route : route + 2]
            for before, weight, stops in self.shared_ways(item, route):
                onward = first + before
                ways.add(
                    onward - 1 if before else None, weight, stops, onward if onward < end else None
                )
        network = copy.copy(self)
        network.distances = ways.distances()
        return network

    @property
    def is_a_chart(self) -> bool:
        """Whether the traffic between each two machines is given, and takes the direct way."""
        return not self.has_choice and (self.distances is None or len(self.distances.charts) == 1)

    @property
    def usual_move(self) -> float:
        """About the traffic that one unit causes by one move."""
        if self.distances is None or not self.distances.charts.any():
            return 1.0
        return float(self.distances.charts[0].mean())

    def by_moves(self) -> "Network":
        network = copy.copy(self)
        network.distances = None
        return network

    def without_shared(self, chart: FloatArray) -> Distances:
        return plain_distances(chart, self.routes.move_weight, self.routes.first_step[1:] - 1)

    def shared_ways(
        self, item: int, route: int
    ) -> Iterator[tuple[int, float, tuple[Stopover, ...]]]:
        """Each with the step that it comes before, and the weight of the way to its first stop."""
        part = self._plant.parts[self.parts_of[item][0]]
        if not part.shared_steps:
            return
        own = route - int(self.routes.first_route[item])
        load = self.unit_load[item]
        for before, stops in self.stopovers.of(part, own, load).items():
            weight = self.stopovers.weight_after(part, own, before - 1, load) if before else 0.0
            yield before, weight, stops

    def _by_machine(self, routes: Routes, by_option: FloatArray) -> FloatArray:
        return np.bincount(routes.machine, by_option, len(self.names)).astype(float)

    def _by_item(self, by_part: list[float]) -> FloatArray:
        return np.array([math.fsum(by_part[n] for n in parts) for parts in self.parts_of])

    def _routes(self, plant: Plant, rates: list["_Rates"]) -> Routes:
        parts = [plant.parts[each[0]] for each in self.parts_of]
        routes = [route for part in parts for route in part.routes]
        steps = [step for route in routes for step in route]
        firsts = [
            np.cumsum([0, *sizes])
            for sizes in ([len(p.routes) for p in parts], map(len, routes), map(len, steps))
        ]
        machine = np.array([self.number[name] for step in steps for name in step], np.int64)
        volume = self._by_item(
            [part.volume / rate.load for part, rate in zip(plant.parts, rates, strict=True)]
        )
        move_weight = np.ones(len(steps))
        for first_route, each in zip(firsts[0].tolist(), self.parts_of, strict=False):
            first = firsts[1][first_route]
            move_weights = rates[each[0]].move_weights
            move_weight[first : first + len(move_weights)] = move_weights
        item = _owners(firsts[0])[_owners(firsts[1])][_owners(firsts[2])]
        hours = np.array([time for step in steps for time in step.values()], float)
        hours *= self.units[item]
        # Timed work on a machine with no hours at all is an infinite load.
        with np.errstate(divide="ignore", invalid="ignore"):
            load = np.where(hours > 0, hours / self.hours[machine], 0)
        return Routes(firsts[0], firsts[1], firsts[2], machine, load, volume, move_weight)


class _Rates(NamedTuple):
    """A part's smallest unit load, and the move weights of all its steps; none if each is 1."""

    load: float
    move_weights: tuple[float, ...]


_IN_UNITS = _Rates(1, ())


def _rates(part: Part) -> _Rates:
    # Nothing moves after a route's last step.
    by_route = [loads[:-1] for loads in part.unit_loads or ()]
    sizes = {load for loads in by_route for load in loads}
    least = min(sizes, default=1)
    move_weights = (least / load for loads in by_route for load in (*loads, least))
    return _Rates(least, tuple(move_weights) if len(sizes) > 1 else ())


def _items(plant: Plant, rates: list[_Rates], max_load: float, merge: bool) -> list[list[int]]:
    """The parts of each item.

    An item's parts are all split among paths in the same shares. That loses nothing if they have
    the same routes, and the same cost of a move for each hour that they take. Times matter only on
    machines whose hours are limited, and the size of a unit load only where those can run out.
    """
    is_timed = {name: machine.hours is not None for name, machine in plant.machines.items()}
    scarce = _scarce_machines(plant, max_load) if len({rate.load for rate in rates}) > 1 else set()
    items: dict[object, list[int]] = {}
    for number, (part, rate) in enumerate(zip(plant.parts, rates, strict=True)):
        if part.volume > 0:
            routes = tuple(
                tuple(tuple((m, time * is_timed[m]) for m, time in step.items()) for step in route)
                for route in part.routes
            )
            competes = bool(scarce) and any(time and m in scarce for m, time in _options(part))
            key = (routes, rate.move_weights, rate.load if competes else None, _detours(part))
            items.setdefault(key if merge else number, []).append(number)
    return list(items.values())


def _detours(part: Part) -> object:
    """What parts must have in common for their ways over shared machines to be the same."""
    if not part.shared_steps:
        return None
    steps = tuple(
        tuple((step.before, tuple(step.machines), step.unit_load) for step in route)
        for route in part.shared_steps
    )
    return steps, tuple(map(tuple, part.unit_loads or ()))


def _scarce_machines(plant: Plant, max_load: float) -> set[str]:
    """Those of which one copy could be given more work than it has hours for."""
    work = dict.fromkeys(plant.machines, 0.0)
    for part in plant.parts:
        for name, time in _options(part):
            work[name] += part.volume * time
    return {
        name
        for name, machine in plant.machines.items()
        if machine.hours is not None and work[name] > machine.hours * max_load * (1 + OVERRUN / 2)
    }


def _options(part: Part) -> Iterator[tuple[str, float]]:
    return (option for route in part.routes for step in route for option in step.items())


def _owners(first: IntArray) -> IntArray:
    return np.repeat(np.arange(len(first) - 1), np.diff(first))


def spans(starts: IntArray, lengths: IntArray) -> IntArray:
    """The numbers of several ranges, one range after another."""
    offsets = np.repeat(starts - (np.cumsum(lengths) - lengths), lengths)
    joined: IntArray = offsets + np.arange(len(offsets))
    return joined
