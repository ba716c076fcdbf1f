"""For the tree of a sited problem with nothing to route: the Gilmore-Lawler bound.

A machine that is not yet placed pays, in each place, for its traffic with those that are. It also
pays for half of its traffic with the others, as if they stood as near as the room allows: those
with the most traffic for their size fill the nearest places, and may be cut to fit.

Invariant: any placement within the domains has at least the traffic between the placed machines,
plus each other machine's cost in its place (Gilmore, 1962; Lawler, 1963).
"""

from typing import NamedTuple

import numpy as np

from cfp.core.arrays import Array, FloatArray, IntArray
from cfp.core.jit.compiler import inner, outlined
from cfp.core.plant.from_to import directed_chart, even_way_to_shared
from cfp.core.plant.problem import PlantProblem
from cfp.models.plant.branch_and_bound.domains import Rules

_UNPLACED = -1


class Chart(NamedTuple):
    """A machine's size and a place's room are areas if those are limited, and else copies."""

    flow: FloatArray  # from each machine to each
    distance: FloatArray
    to_shared: FloatArray  # machines × places
    size: FloatArray
    room: FloatArray
    density: FloatArray  # half of the flow both ways, for each unit of the second one's size
    densest: IntArray  # by machine: the others, by falling density
    shorter: FloatArray  # of the two ways between places
    nearest: IntArray  # by place: all places, by rising distance
    # Scratch.
    place: IntArray  # by machine
    spare: FloatArray  # by place


def new_chart(problem: PlantProblem, rules: Rules) -> Chart:
    distances = problem.distances_in(len(rules.room))
    distance = distances.charts[0]
    flow = directed_chart(problem.network, distances.weight)
    size, room = np.ones(len(flow)), rules.most.astype(float)
    if np.isfinite(rules.room).any() and rules.area.any():
        size, room = rules.area, rules.room
    density = np.divide((flow + flow.T) / 2, size, out=np.zeros_like(flow), where=size > 0)
    shorter = np.minimum(distance, distance.T)
    return Chart(
        flow=np.ascontiguousarray(flow),
        distance=distance,
        to_shared=np.ascontiguousarray(even_way_to_shared(problem.network, distances)),
        size=size,
        room=room,
        density=np.ascontiguousarray(density),
        densest=np.ascontiguousarray(np.argsort(-density, axis=1, kind="stable")),
        shorter=shorter,
        nearest=np.argsort(shorter, axis=1, kind="stable"),
        place=np.zeros(len(flow), np.int64),
        spare=np.zeros(len(room)),
    )


@inner
def _with_the_unplaced(chart: Chart, machine: int, place: int) -> float:
    cost = 0.0
    rank = -1
    far = 0.0
    room = 0.0
    for at in range(len(chart.place)):
        other = chart.densest[machine, at]
        density = chart.density[machine, other]
        if density == 0:
            break
        left = chart.size[other] if chart.place[other] == _UNPLACED else 0.0
        while left > room and rank + 1 < len(chart.spare):
            cost += density * room * far
            left -= room
            rank += 1
            target = chart.nearest[place, rank]
            far = chart.shorter[place, target]
            room = max(chart.spare[target] - chart.size[machine] * (target == place), 0.0)
        cost += density * left * far
        room = max(room - left, 0.0)
    return cost


@outlined
def fill_costs(chart: Chart, low: Array, high: Array, costs: FloatArray) -> float:
    """Write each machine's cost in each place that it may have. Returns that of the placed."""
    machines, places = low.shape
    for machine in range(machines):
        chart.place[machine] = _UNPLACED
    for place in range(places):
        chart.spare[place] = chart.room[place]
        is_open = False
        for machine in range(machines):
            is_open |= high[machine, place] > low[machine, place]
            if low[machine, place]:
                chart.place[machine] = place
                chart.spare[place] -= chart.size[machine]
        if not is_open:
            chart.spare[place] = 0.0
    settled = 0.0
    for machine in range(machines):
        own = chart.place[machine]
        for place in range(places):
            costs[machine, place] = chart.to_shared[machine, place]
            if own == _UNPLACED and high[machine, place]:
                costs[machine, place] += _with_the_unplaced(chart, machine, place)
        for other in range(machines):
            there = chart.place[other]
            out = chart.flow[machine, other]
            back = chart.flow[other, machine]
            if there != _UNPLACED and own != _UNPLACED:
                settled += out * chart.distance[own, there]
            elif there != _UNPLACED and out + back:
                for place in range(places):
                    costs[machine, place] += out * chart.distance[place, there]
                    costs[machine, place] += back * chart.distance[there, place]
    return settled
