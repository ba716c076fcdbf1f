"""Where the objective is the moves: of the flows with the fewest, those that travel least."""

import copy
from collections.abc import Callable

import numpy as np

from cfp.core.plant.design import PlantDesign
from cfp.core.plant.problem import PlantProblem
from cfp.models.plant.routing.flows import best_flows

# A move counts for so many times the longest distance, so that the distances only break ties.
_MOVE = 1e3


def shortened(
    problem: PlantProblem, design: PlantDesign, must_stop: Callable[[], bool]
) -> PlantDesign:
    """Otherwise the distance and the saving of a result would be left to chance."""
    network = problem.network
    if problem.chart is None or network.distances or not network.has_choice:
        return design
    distances = network.by_distance(problem.chart).distances
    assert distances is not None
    moving = _MOVE * distances.charts.max() * (1 - np.eye(len(problem.chart)))
    # A way that falls apart at a shared machine has no weight, so its move gets a chart of its own.
    is_apart = distances.weight == 0
    both = copy.copy(network)
    both.distances = distances._replace(
        charts=np.r_[distances.charts + moving, moving[None]],
        chart=np.where(is_apart, len(distances.charts), distances.chart),
        weight=np.where(is_apart, network.without_shared(moving).weight, distances.weight),
    )
    flows = best_flows(both, design.copies, must_stop, design.paths)
    if flows is None or not flows.fit:
        return design
    shorter = flows.design._replace(siting=design.siting)
    return design if problem.beats(problem.value(design), problem.value(shorter)) else shorter
