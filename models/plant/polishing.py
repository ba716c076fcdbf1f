"""Moves and swaps of the machines that have hours to spare, judged at the LP's prices.

Annealing only estimates what full machines cost, and that noise hides small gains elsewhere. At
fixed prices, shortest paths bound what a neighbour moves, so few need an LP of their own.
"""

from collections.abc import Callable, Iterator
from itertools import combinations

import numpy as np

from cfp.core.plant.path_pricing import Pricing
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.run import TOLERANCE
from cfp.core.sparse import Array
from cfp.models.plant.routing.flows import Flows, best_flows

# Pairs of machines × operations. Beyond it a sweep takes longer than annealing.
_MAX_WORK = 5_000_000
_MAX_TRIED = 3


def polished(problem: PlantProblem, flows: Flows, is_over: Callable[[], bool]) -> Flows:
    if problem.most_machines**2 * len(problem.network.routes.machine) <= _MAX_WORK:
        while better := _better_neighbour(problem, flows, is_over):
            flows = better
    return flows


def _better_neighbour(
    problem: PlantProblem, flows: Flows, is_over: Callable[[], bool]
) -> Flows | None:
    design, hopeful = flows.design, []
    pricing, value = Pricing(problem.network, design.copies), problem.value(design)
    pricing.slots.prices[:] = flows.prices
    ceiling = float(value) * (1 - TOLERANCE) + (flows.prices * design.copies).sum()
    for copies in _neighbours(design.copies, flows.prices.max(axis=1) == 0, problem.max_size):
        if is_over():
            return None
        pricing.move_to(copies)
        cost = pricing.costs().sum()
        if cost < ceiling and not problem.placement_violations(copies[:, copies.any(axis=0)]):
            hopeful.append((cost, copies))
    for _, copies in sorted(hopeful, key=lambda pair: pair[0])[:_MAX_TRIED]:
        tried = best_flows(problem.network, copies, is_over)
        if tried and tried.fit and problem.beats(problem.value(tried.design), value):
            return tried
    return None


def _neighbours(copies: Array, is_free: Array, max_size: int) -> Iterator[Array]:
    slots = np.argwhere(copies * is_free[:, None]).tolist()
    roomy = np.flatnonzero((copies.sum(axis=0) < max_size) & copies.any(axis=0)).tolist()
    changes = [[(m, home, cell)] for m, home in slots for cell in roomy if cell != home]
    changes += [
        [(m, k, j), (n, j, k)] for (m, k), (n, j) in combinations(slots, 2) if m != n and k != j
    ]
    for change in changes:
        moved = copies.copy()
        for machine, home, cell in change:
            moved[machine, home] -= 1
            moved[machine, cell] += 1
        yield moved
