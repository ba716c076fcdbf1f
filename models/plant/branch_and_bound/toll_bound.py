"""For the tree of a sited problem: a Lagrangian bound that parts the routing from the placement.

A step can be done in a place only if one of its machines stands there, and a slot has only its
copies' hours. Relax the first with a multiplier λ[step, place], which we call a toll, and the
second with a price p[slot]:

    L = Σ_items min over paths (traffic + Σ volume · λ + Σ p · load)
      + min over placements (weight · investment − Σ_slots (tolls for its machine there + p · n))

The items take their shortest paths, and `placement_bound` chooses the placement. This is the
classic relaxation for facility location, and is strong where few machines can move.

Invariant: any tolls and prices ≥ 0 give a bound. The volume algorithm (Barahona and Anbil, 2000)
improves them: it steps from the best so far along an average of the subgradients.
"""

from typing import NamedTuple

import numpy as np

from cfp.core.arrays import Array, FloatArray, IntArray, RecordArray
from cfp.core.jit.compiler import inner, outlined
from cfp.core.plant.network import Routes
from cfp.core.plant.paths import Slots, Trellis, new_slots, shortest_path
from cfp.core.plant.problem import PlantProblem
from cfp.models.plant.branch_and_bound.placement_bound import SUM_ERROR, Choice

# The weight of each new subgradient in the average.
AVERAGING = 0.1
_STATE = np.dtype([("factor", float), ("length", float)])
_FIRST_FACTOR = 0.5


class Multipliers(NamedTuple):
    """The best so far, and the directions in which they move. Tolls are for a unit of volume."""

    state: RecordArray  # the step is `factor` × Polyak's, and the next trial is `length` away
    tolls: FloatArray  # steps × places
    toll_slopes: FloatArray
    prices: FloatArray  # machines × places
    price_slopes: FloatArray


class Routing(NamedTuple):
    """The trial tolls are in the trellis, on top of the distances to the shared machines."""

    routes: Routes
    slots: Slots
    trellis: Trellis
    multipliers: Multipliers
    to_shared: FloatArray
    row: IntArray  # by step, in `to_shared`
    volume: FloatArray  # by step
    handled: FloatArray  # by machine: the volume that fills a copy's hours, or 0 if none can
    # Scratch.
    trial: FloatArray  # steps × places: the tolls, or −1 where a step's place needs none
    visited: IntArray  # by step: its place, or −1
    path_options: IntArray
    path_cells: IntArray


def new_routing(problem: PlantProblem, is_needed: bool) -> Routing:
    """One that is not needed has no room for tolls."""
    network = problem.network
    routes = network.routes
    machines = len(network.names)
    columns = problem.cell_columns
    steps = len(network.route_of_step) * is_needed
    distances = problem.distances_in(columns)
    tolled = distances._replace(to_shared=np.zeros((steps, columns)), row=np.arange(steps))
    slots = new_slots(network, np.zeros((machines, columns), np.int64), distances=tolled)
    assert slots.trellis is not None
    volume = routes.volume[network.item_of_route[network.route_of_step]]
    is_timed = (routes.load > 0) & (routes.load < np.inf) & network.can_split
    handled, load = (
        np.bincount(routes.machine[is_timed], by_option[is_timed], machines)
        for by_option in (volume[network.step_of_option], routes.load)
    )
    tolls, toll_slopes = np.zeros((2, steps, columns))
    prices, price_slopes = np.zeros((2, machines, columns))
    options, cells = np.zeros((2, len(slots.legs)), np.int64)
    state = np.array([(_FIRST_FACTOR, 0)], _STATE)
    return Routing(
        routes=routes,
        slots=slots,
        trellis=slots.trellis,
        multipliers=Multipliers(state, tolls, toll_slopes, prices, price_slopes),
        to_shared=distances.to_shared,
        row=distances.row,
        volume=volume,
        handled=handled / load.clip(1),
        trial=np.zeros((steps, columns)),
        visited=np.zeros(steps, np.int64),
        path_options=options,
        path_cells=cells,
    )


def tolls_from_today(problem: PlantProblem) -> FloatArray:
    """Half the most that a step could gain by leaving the nearest of its machines' places today.

    Where few machines can move, that is far nearer the best tolls than none are.
    """
    routes = problem.network.routes
    distances = problem.distances_in(problem.cell_columns)
    chart = np.maximum(distances.charts[0], distances.charts[0].T)
    today = problem.today(len(chart))
    nearest = np.array(
        [chart[row > 0].min(axis=0) if row.any() else 0 * row for row in today], float
    )
    away = np.minimum.reduceat(nearest[routes.machine], routes.first_option[:-1])
    to_shared = distances.to_shared[distances.row]
    by_shared = np.minimum(to_shared.max(axis=1, keepdims=True) - to_shared, 2 * away)
    tolls: FloatArray = (distances.weight + np.roll(distances.weight, 1))[
        :, None
    ] * away + by_shared
    return tolls / 2


@outlined
def open_slots(routing: Routing, low: Array, high: Array) -> None:
    """Let each machine be wherever it may stand. No toll is due where a machine surely is."""
    routes = routing.routes
    slots = routing.slots
    for machine in range(len(low)):
        slots.host_count[machine] = 0
        for place in range(low.shape[1]):
            if high[machine, place]:
                slots.hosts[machine, slots.host_count[machine]] = place
                slots.host_count[machine] += 1
    for step in range(len(routing.trial)):
        for place in range(low.shape[1]):
            is_sure = False
            is_possible = False
            for option in range(routes.first_option[step], routes.first_option[step + 1]):
                is_sure |= low[routes.machine[option], place] > 0
                is_possible |= high[routes.machine[option], place] > 0
            routing.trial[step, place] = 0.0 if is_possible and not is_sure else -1.0


@inner
def _set_trial(routing: Routing, choice: Choice, high: Array) -> float:
    """Take the step, and credit the slots with what it charges. Returns all that they could get."""
    routes = routing.routes
    best = routing.multipliers
    length = best.state[0].length
    credit = 0.0
    for machine in range(len(high)):
        for place in range(high.shape[1]):
            step = length * routing.handled[machine] * best.price_slopes[machine, place]
            price = max(best.prices[machine, place] + step, 0.0) * (high[machine, place] > 0)
            routing.slots.prices[machine, place] = price
            routing.slots.loads[machine, place] = 0.0
            choice.each[machine, place] = -price
            choice.first[machine, place] = 0.0
            credit += price
    for step in range(len(routing.trial)):
        routing.visited[step] = -1
        for place in range(high.shape[1]):
            toll = 0.0
            if routing.trial[step, place] >= 0:
                toll = max(best.tolls[step, place] + length * best.toll_slopes[step, place], 0.0)
                routing.trial[step, place] = toll
            way = routing.to_shared[routing.row[step], place]
            routing.trellis.distances.to_shared[step, place] = way + toll
            if toll:
                credit += toll * routing.volume[step]
                for option in range(routes.first_option[step], routes.first_option[step + 1]):
                    choice.first[routes.machine[option], place] -= toll * routing.volume[step]
    return credit


@outlined
def route_at_trial(routing: Routing, choice: Choice, high: Array) -> float:
    """The items' part of L at the trial multipliers; infinite if one has no route."""
    routes = routing.routes
    slots = routing.slots
    options = routing.path_options
    cells = routing.path_cells
    credit = _set_trial(routing, choice, high)
    cost = 0.0
    for item in range(len(routes.volume)):
        route, own = shortest_path(routes, slots, routing.trellis, item, 1.0, options, cells)
        if own == np.inf:
            return own
        cost += own
        first = routes.first_step[route]
        for at in range(routes.first_step[route + 1] - first):
            routing.visited[first + at] = cells[at]
            slots.loads[routes.machine[options[at]], cells[at]] += routes.load[options[at]]
    return cost - SUM_ERROR * (cost + credit)


@outlined
def learn(routing: Routing, choice: Choice, is_best: bool, gap: float) -> bool:
    """Take in the trial's subgradient, and aim the next step across the gap. False if it is 0."""
    routes = routing.routes
    slots = routing.slots
    best = routing.multipliers
    square = 0.0
    for step in range(len(routing.trial)):
        for place in range(routing.trial.shape[1]):
            if routing.trial[step, place] < 0:
                continue
            if is_best:
                best.tolls[step, place] = routing.trial[step, place]
            slope = 1.0 if routing.visited[step] == place else 0.0
            for option in range(routes.first_option[step], routes.first_option[step + 1]):
                slope -= choice.presence[routes.machine[option], place]
            slope = AVERAGING * slope + (1 - AVERAGING) * best.toll_slopes[step, place]
            best.toll_slopes[step, place] = slope
            if slope > 0 or best.tolls[step, place]:
                square += routing.volume[step] * slope * slope
    for machine in range(len(routing.handled)):
        for host in range(slots.host_count[machine] if routing.handled[machine] else 0):
            place = slots.hosts[machine, host]
            if is_best:
                best.prices[machine, place] = slots.prices[machine, place]
            slope = slots.loads[machine, place] - choice.mean[machine, place]
            slope = AVERAGING * slope + (1 - AVERAGING) * best.price_slopes[machine, place]
            best.price_slopes[machine, place] = slope
            if slope > 0 or best.prices[machine, place]:
                square += routing.handled[machine] * slope * slope
    state = best.state[0]
    state.length = state.factor * gap / square if square > 0 else 0.0
    return square > 0
