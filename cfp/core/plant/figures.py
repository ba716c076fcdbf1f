"""A design in moves, metres and money, whichever of them was the objective."""

import math
from collections import defaultdict
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from cfp.core.arrays import FloatArray
from cfp.core.plant.design import PlantDesign
from cfp.core.plant.distances import Stopover
from cfp.core.plant.specification import Specification

# Figures that differ by less than this share are the same.
_NOISE = 1e-9


class Traffic(NamedTuple):
    """The units or trips that go from one place to another in a period."""

    origin: str
    to: str
    volume: float

    def to_dict(self) -> dict[str, Any]:
        return {"from": self.origin, "to": self.to, "volume": self.volume}


class Handling(NamedTuple):
    """What one floor carries in a period. Only a floor plan gives more than the `moves`."""

    moves: float
    distance: float | None = None
    traffic: tuple[Traffic, ...] = ()


def handling_of(problem: Specification, design: PlantDesign) -> Handling:
    """With a floor plan, the design has a column for each place."""
    network = problem.network
    volumes = network.routes.volume[network.item_of_route[design.paths.route]] * design.share
    moves = math.fsum(volumes * design.paths.moves(network))
    if not problem.plant.places:
        return Handling(moves)
    between = _between_places(problem, design, volumes)
    names = problem.places.names
    traffic = tuple(
        Traffic(names[origin], names[to], float(between[origin, to]))
        for origin, to in np.argwhere(between).tolist()
    )
    distance = None if problem.chart is None else math.fsum((between * problem.chart).ravel())
    return Handling(moves, distance, traffic)


def money_fields(
    problem: Specification, planned: Handling, today: Handling | None, investment: float
) -> dict[str, Any]:
    """Those of a result. Each is None where the data do not give it."""
    cost = problem.policy.handling_cost
    saving = None
    if today is not None and cost is not None and problem.unknown_distance is None:
        before, after = (
            each.moves if each.distance is None else each.distance for each in (today, planned)
        )
        saving = 0.0 if math.isclose(before, after, rel_tol=_NOISE) else cost * (before - after)
    has_costs = any(
        machine.move_cost is not None or machine.price is not None
        for machine in problem.plant.machines.values()
    )
    spent = investment if has_costs and not math.isnan(investment) else None
    return {
        "moves": planned.moves,
        "distance": planned.distance,
        "traffic": planned.traffic,
        "baseline_moves": today and today.moves,
        "baseline_distance": today and today.distance,
        "baseline_traffic": today.traffic if today else (),
        "investment": spent,
        "saving": saving,
        "payback": spent / saving if spent is not None and saving and saving > 0 else None,
    }


def _between_places(problem: Specification, design: PlantDesign, volumes: FloatArray) -> FloatArray:
    network = problem.network
    paths = design.paths
    count = len(problem.places.names)
    owners = paths.owners(network)
    carried = volumes[owners] * network.routes.move_weight[network.step_of_option[paths.option]]
    carried[np.cumsum(paths.lengths(network)) - 1] = 0
    between = np.zeros((count, count))
    if problem.plant.shared_on_floor:
        _add_shared_ways(problem, design, volumes, carried, between)
    np.add.at(between, (paths.cell, np.roll(paths.cell, -1)), carried)
    np.fill_diagonal(between, 0)
    return between


def _add_shared_ways(
    problem: Specification,
    design: PlantDesign,
    volumes: FloatArray,
    carried: FloatArray,
    between: FloatArray,
) -> None:
    """What goes by way of a shared machine is taken off what is `carried` straight on, by step."""
    network = problem.network
    cells = design.paths.cell.tolist()
    ends = np.cumsum(design.paths.lengths(network)).tolist()
    ways = defaultdict[tuple[Stopover, ...], float](float)
    for route, volume, first, end in zip(
        design.paths.route.tolist(), volumes.tolist(), [0, *ends], ends, strict=False
    ):
        for before, weight, stops in network.shared_ways(network.item_of_route[route], route):
            onward = first + before
            way = stops
            if before:
                carried[onward - 1] = 0
                way = (Stopover((cells[onward - 1],), weight), *way)
            if onward < end:
                way = (*way, Stopover((cells[onward],), 0))
            ways[way] += volume
    chart = np.ones_like(between) if problem.chart is None else problem.chart
    for way, volume in ways.items():
        places = _shortest(way, chart)
        for stop, origin, to in zip(way, places, places[1:], strict=False):
            between[origin, to] += volume * stop.weight


def _shortest(way: tuple[Stopover, ...], chart: FloatArray) -> list[int]:
    """One place of each stopover."""
    best = [(0.0, [place]) for place in way[0].places]
    for left, stop in pairwise(way):
        best = [
            min((far + left.weight * chart[taken[-1], to], [*taken, to]) for far, taken in best)
            for to in stop.places
        ]
    return min(best)[1]
