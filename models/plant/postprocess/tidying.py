"""Of equal designs, the one with fewer purchases and fewer cells, numbered from the busiest."""

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from cfp.core.arrays import IntArray
from cfp.core.plant.design import PlantDesign
from cfp.core.plant.places import NEW
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.run import TOLERANCE
from cfp.core.run import Run
from cfp.models.plant.routing.flows import Flows, best_flows


def tidied(
    problem: PlantProblem, design: PlantDesign, must_stop: Callable[[], bool]
) -> PlantDesign:
    lean = _without_idle_purchases(problem, design, must_stop)
    return in_order_of_work(problem, merged(problem, lean))


def _without_idle_purchases(
    problem: PlantProblem, design: PlantDesign, must_stop: Callable[[], bool]
) -> PlantDesign:
    network = problem.network
    value = problem.value(design)
    ceiling = float(value) * (1 + TOLERANCE)
    is_bought = design.copies.sum(axis=1) > network.counts
    for machine, cell in np.argwhere(is_bought[:, None] & (design.copies > 0)):
        copies = design.copies.copy()
        copies[machine, cell] -= 1
        copies = problem.canonical(copies)
        if must_stop() or problem.placement_violations(copies):
            continue
        flows = flows_within(problem, copies, ceiling, must_stop)
        if flows and flows.fit and not problem.beats(value, problem.value(flows.design)):
            return _without_idle_purchases(problem, flows.design, must_stop)
    return design


def flows_within(
    problem: PlantProblem, copies: IntArray, ceiling: float, must_stop: Callable[[], bool]
) -> Flows | None:
    """The search for the best ends once the placement's value is known to be over the ceiling."""
    traffic = problem.traffic_at(ceiling, copies)
    return best_flows(problem.network, copies, must_stop, enough=lambda bound: bound > traffic)


def merged(problem: PlantProblem, design: PlantDesign) -> PlantDesign:
    """Merging adds no move. The smallest cell joins the fullest one that has room.

    Those in anchors are left as they are, as relocations are not to be spent for nothing. So is a
    sited design.
    """
    places = problem.places
    if places.is_sited:
        return design
    while True:
        sizes = design.copies.sum(axis=0)
        order = np.argsort(sizes, kind="stable")
        order = order[places.columns(design.copies)[order] >= len(places.anchors)].tolist()
        pairs = ((a, b) for n, a in enumerate(order) for b in reversed(order[n + 1 :]))
        merges = (
            _joined(design, a, b) for a, b in pairs if sizes[a] + sizes[b] <= places.most[NEW]
        )
        allowed = (each for each in merges if not problem.placement_violations(each.copies))
        if (fewer := next(allowed, None)) is None:
            return design
        design = fewer


def _joined(design: PlantDesign, first: int, second: int) -> PlantDesign:
    new_cell = np.arange(design.copies.shape[1])
    new_cell[first] = second
    return design.renumbered(np.unique(new_cell, return_inverse=True)[1])


def in_order_of_work(problem: PlantProblem, design: PlantDesign) -> PlantDesign:
    """A sited design stays in the order of the places."""
    if problem.places.is_sited:
        return design
    network = problem.network
    paths = design.paths
    volume = network.routes.volume[network.item_of_route[paths.route]] * design.share
    work = np.bincount(paths.cell, volume[paths.owners(network)], design.copies.shape[1])
    return design.renumbered(np.argsort(np.argsort(-work, kind="stable")))


def offer_placement(
    problem: PlantProblem, run: Run[PlantDesign, Fraction], copies: IntArray
) -> Flows | None:
    """Returns its flows, or None if some part has no route."""
    flows = best_flows(problem.network, problem.canonical(copies), run.must_stop)
    if flows and flows.fit:
        run.offer(tidied(problem, flows.design, run.must_stop))
    return flows
