"""The best flows for a given placement.

Without hours that can bind, each item takes its shortest path. With them, an LP shares the items
among paths, and its prices for the hours bring in better paths until there are none.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cfp.core.arrays import FloatArray, IntArray
from cfp.core.plant.design import Paths, PlantDesign
from cfp.core.plant.network import OVERRUN, Network
from cfp.core.plant.path_pricing import Pricing
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.run import TOLERANCE
from cfp.models.plant.routing.path_lp import PathLp
from cfp.models.plant.routing.subgradient_warm_start import likely_paths

# Overtime first costs so many times the volume that a copy handles.
_OVERTIME_COST = 30
_MAX_RESCALINGS = 3
_ITEMS_WORTH_GUESSING = 500


class Flows(NamedTuple):
    """`overtime` is by machine, in copies, and `prices` are for a copy's hours, by slot.

    No flows that fit move less than `bound`, and none have less overtime than `least_overtime`.
    """

    design: PlantDesign
    overtime: FloatArray
    prices: FloatArray
    moved: float
    bound: float
    least_overtime: float = 0.0

    @property
    def fit(self) -> bool:
        return bool(self.overtime.max(initial=0) <= OVERRUN / 2)

    @property
    def cannot_fit(self) -> bool:
        return self.least_overtime > OVERRUN / 4

    @property
    def are_best(self) -> bool:
        return self.fit and self.bound >= self.moved * (1 - TOLERANCE / 10)


def best_flows(
    network: Network,
    copies: IntArray,
    must_stop: Callable[[], bool],
    first: Paths | None = None,
    enough: Callable[[float], bool] = lambda _: False,
) -> Flows | None:
    """None if some part has no route over these machines. `first` are paths to start from.

    Once the hours fit, `enough` is asked with a bound on the volume moved, and may end the search.
    `must_stop` ends it even before they do.
    """
    pricing = Pricing(network, copies)
    shortest, costs = pricing.cheapest()
    if shortest is None:
        return None
    flows = _counted(
        network, PlantDesign(copies, shortest, np.ones(len(costs))), pricing, costs.sum()
    )
    if not network.can_split or not flows.overtime.any():
        return flows._replace(least_overtime=flows.overtime.sum())
    lp = PathLp(network, pricing, must_stop)
    volumes = network.routes.volume
    handled = float(volumes @ network.longest) / copies.sum() * network.usual_move
    unit = volumes.mean() * network.usual_move
    if first is None and len(volumes) > _ITEMS_WORTH_GUESSING:
        lp.add(likely_paths(network, pricing, handled, must_stop))
    else:
        for paths in filter(None, (shortest, first)):
            lp.add(paths)
    lp.set_costs(volumes, _OVERTIME_COST * handled, unit)
    lp.improve(enough)
    bound = max(flows.bound, lp.bound)
    least_overtime = 0.0
    if not lp.fits:
        lp.set_costs(np.zeros(len(volumes)), 1, 1)
        lp.improve(lambda _: True)
        least_overtime = lp.bound
    if not lp.has_solution:
        return flows
    flows = _counted(network, lp.design(), pricing, bound)
    for _ in range(_MAX_RESCALINGS):
        if flows.are_best or lp.was_stopped or (flows.fit and enough(flows.bound)):
            break
        # Where volumes differ widely, what matters may have been too small for the LP to see.
        lp.allow_no_more_overtime()
        lp.set_costs(volumes, 0, min(unit, flows.moved) or volumes.min() * network.usual_move)
        lp.improve(enough)
        flows = _counted(network, lp.design(), pricing, max(flows.bound, lp.bound))
    return flows._replace(least_overtime=least_overtime)


def moved_without_hours(problem: PlantProblem, copies: IntArray) -> float:
    """Infinite if some part has no route."""
    return float(Pricing(problem.network, copies).costs().sum())


def _counted(network: Network, design: PlantDesign, pricing: Pricing, bound: float) -> Flows:
    overtime = np.maximum(design.loads(network) - design.copies, 0).sum(axis=1)
    return Flows(design, overtime, pricing.slots.prices, design.moved(network), float(bound))
