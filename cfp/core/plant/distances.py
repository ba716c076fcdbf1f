"""How far a unit travels after each step of a route, by way of any shared machines."""

from collections.abc import Sequence
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from cfp.core.arrays import FloatArray, IntArray
from cfp.core.errors import TooLargeError
from cfp.core.plant.plant import Part, Plant, SharedStep, places_today

_MAX_ENTRIES = 30_000_000


class Distances(NamedTuple):
    """A step in place k, with the next in place l, takes an item's volume so far:

        weight[step] × charts[chart[step], k, l] + to_shared[row[step], k]

    The first chart has the plain distances. A way over a shared machine that has one place falls
    apart there, into a term for each of its two steps, and its weight is 0. Only a way over shared
    machines that all have several places needs a chart of its own. The first row is all zeros.
    """

    charts: FloatArray
    chart: IntArray
    weight: FloatArray
    to_shared: FloatArray
    row: IntArray


class Stopover(NamedTuple):
    """The places where a shared step can be done, and the weight of the way on from there."""

    places: tuple[int, ...]
    weight: float


def plain_distances(chart: FloatArray, move_weight: FloatArray, is_last: IntArray) -> Distances:
    """With no shared machines. `is_last` has the last step of each route."""
    weight = move_weight.copy()
    weight[is_last] = 0
    firsts = np.zeros((2, len(weight)), np.int64)
    return Distances(chart[None].copy(), firsts[0], weight, np.zeros((1, len(chart))), firsts[1])


class Stopovers:
    """A plant's shared steps, by the numbers of their places."""

    def __init__(self, plant: Plant, in_trips: bool) -> None:
        number = {name: n for n, name in enumerate(plant.places)}
        self._places_of = {
            name: [number[place] for place in places_today(machine) if place in number]
            for name, machine in plant.shared_on_floor.items()
        }
        self._in_trips = in_trips

    def of(self, part: Part, route: int, load: float) -> dict[int, tuple[Stopover, ...]]:
        """Under the step that they come before. A weight is 1 for a unit load of `load`."""
        steps = part.shared_steps[route] if part.shared_steps else ()
        return {
            before: tuple(self._stopover(step, load) for step in group)
            for before, group in groupby(steps, attrgetter("before"))
        }

    def weight_after(self, part: Part, route: int, step: int, load: float) -> float:
        return load / part.unit_loads[route][step] if self._in_trips and part.unit_loads else 1.0

    def _stopover(self, step: SharedStep, load: float) -> Stopover:
        places = sorted({place for name in step.machines for place in self._places_of[name]})
        return Stopover(tuple(places), load / step.unit_load if self._in_trips else 1.0)


class SharedWays:
    """Adds the ways over shared machines to plain distances."""

    def __init__(self, plain: Distances) -> None:
        self._plain = plain
        self._chart: FloatArray = plain.charts[0]
        self._charts: dict[tuple[float, tuple[Stopover, ...]], int] = {}
        self._arriving: dict[int, tuple[Stopover, ...]] = {}
        self._leaving: dict[int, tuple[float, tuple[Stopover, ...]]] = {}

    def add(
        self, step: int | None, weight: float, stops: tuple[Stopover, ...], onward: int | None
    ) -> None:
        """A way from one step to the next. None is the start or the end of the route."""
        if step is not None and onward is not None:
            single = next((n for n, stop in enumerate(stops) if len(stop.places) == 1), None)
            if single is None:
                number = self._charts.setdefault((weight, stops), len(self._charts) + 1)
                self._plain.chart[step] = number
                self._plain.weight[step] = 1
                return
            self.add(step, weight, stops[: single + 1], None)
            self.add(None, 0, stops[single:], onward)
        elif step is not None:
            self._leaving[step] = weight, stops
            self._plain.weight[step] = 0
        elif onward is not None:
            self._arriving[onward] = stops

    def distances(self) -> Distances:
        places = len(self._chart)
        if len(self._charts) * places**2 > _MAX_ENTRIES:
            raise TooLargeError(
                f"the routes have {len(self._charts):,} different ways over shared machines that "
                f"stand in several places, which is too many for {places} places"
            )
        charts = [self._chart, *(self._through(*way) for way in self._charts)]
        rows: dict[object, int] = {}
        to_shared = [np.zeros(places)]
        for step in self._arriving.keys() | self._leaving.keys():
            key = arriving, leaving = self._arriving.get(step), self._leaving.get(step)
            if key not in rows:
                rows[key] = len(to_shared)
                way_in = self._through(0, arriving)[0] if arriving else 0
                way_out = self._through(*leaving).min(axis=1) if leaving else 0
                to_shared.append(to_shared[0] + way_in + way_out)
            self._plain.row[step] = rows[key]
        return self._plain._replace(charts=np.array(charts), to_shared=np.array(to_shared))

    def _through(self, weight: float, stops: Sequence[Stopover]) -> FloatArray:
        """The shortest way from each place to each, with a stop at one place of each stopover."""
        way: FloatArray = weight * self._chart
        for stop in stops:
            onward = (way[:, [place]] + stop.weight * self._chart[place] for place in stop.places)
            way = np.min(list(onward), axis=0)
        return way
