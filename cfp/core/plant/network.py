"""A plant's routes in arrays, as methods and kernels take them."""

import math
from typing import NamedTuple

import numpy as np

from cfp.core.plant.plant import Part, Plant
from cfp.core.sparse import Array

# The share of its hours by which a machine may run over: the rounding of an LP's solution.
OVERRUN = 1e-7


class Routes(NamedTuple):
    """An item has routes, a route has steps, and a step has options, each a machine.

    The routes of item i are from `first_route[i]` to `first_route[i + 1]`, and so on down.
    """

    first_route: Array
    first_step: Array
    first_option: Array
    machine: Array  # by option
    # By option: the copies that the whole item would keep busy; 0 where hours cannot bind.
    load: Array
    volume: Array  # by item


class Network:
    """An item is one or more parts with the same routes. Parts of no volume are left out."""

    def __init__(self, plant: Plant, buy: int, merge: bool = True) -> None:
        self.names = list(plant.machines)
        self.number = {name: number for number, name in enumerate(self.names)}
        self.counts = np.array([machine.count for machine in plant.machines.values()], np.int64)
        self.hours = np.array([m.hours for m in plant.machines.values()], float)
        self.hours[np.isnan(self.hours)] = np.inf
        self.parts_of = _items(plant, merge)
        routes = self._routes([plant.parts[parts[0]] for parts in self.parts_of], plant)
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

    def _by_machine(self, routes: Routes, by_option: Array) -> Array:
        return np.bincount(routes.machine, by_option, len(self.names)).astype(float)

    def _routes(self, parts: list[Part], plant: Plant) -> Routes:
        routes = [route for part in parts for route in part.routes]
        steps = [step for route in routes for step in route]
        firsts = [
            np.cumsum([0, *sizes])
            for sizes in ([len(p.routes) for p in parts], map(len, routes), map(len, steps))
        ]
        machine = np.array([self.number[name] for step in steps for name in step], np.int64)
        volume = np.array(
            [math.fsum(plant.parts[n].volume for n in each) for each in self.parts_of]
        )
        item = _owners(firsts[0])[_owners(firsts[1])][_owners(firsts[2])]
        hours = np.array([time for step in steps for time in step.values()], float) * volume[item]
        # Timed work on a machine with no hours at all is an infinite load.
        with np.errstate(divide="ignore", invalid="ignore"):
            load = np.where(hours > 0, hours / self.hours[machine], 0)
        return Routes(firsts[0], firsts[1], firsts[2], machine, load, volume)


def _items(plant: Plant, merge: bool) -> list[list[int]]:
    """Times tell parts apart only on the machines whose hours are limited."""
    is_timed = {name: machine.hours is not None for name, machine in plant.machines.items()}
    items: dict[object, list[int]] = {}
    for number, part in enumerate(plant.parts):
        if part.volume > 0:
            key = tuple(
                tuple(tuple((m, time * is_timed[m]) for m, time in step.items()) for step in route)
                for route in part.routes
            )
            items.setdefault(key if merge else number, []).append(number)
    return list(items.values())


def _owners(first: Array) -> Array:
    return np.repeat(np.arange(len(first) - 1), np.diff(first))


def spans(starts: Array, lengths: Array) -> Array:
    """The numbers of several ranges, one range after another."""
    offsets = np.repeat(starts - (np.cumsum(lengths) - lengths), lengths)
    joined: Array = offsets + np.arange(len(offsets))
    return joined
