"""The step in which the values of a sited problem go. A bound within one step is a proof."""

import math
from fractions import Fraction

import numpy as np

from cfp.core.arrays import FloatArray
from cfp.core.numbers import as_meant, common_step
from cfp.core.plant.investment import Investment
from cfp.core.plant.network import Network
from cfp.core.plant.policy import Policy
from cfp.core.weights import weights_of

# With more steps in a value, sums of floats could be out by a good part of one.
_MAX_STEPS = 1e11


def value_step(network: Network, investment: Investment, policy: Policy) -> Fraction | None:
    """None if volume may be split, or if the numbers have too many digits."""
    if network.can_split:
        return None
    routes = network.routes
    factors = [routes.volume, routes.move_weight]
    if distances := network.distances:
        factors.append(np.r_[distances.charts.ravel(), distances.to_shared.ravel()])
    steps = [_step_of(numbers) for numbers in factors]
    if None in steps:
        return None
    step = math.prod(filter(None, steps), start=Fraction(1))
    largest = 2 * float(routes.volume @ network.longest) * factors[-1].max(initial=1)
    if policy.objective == "cost":
        costs = np.r_[investment.move_cost.ravel(), investment.price]
        costs = costs[np.isfinite(costs)]
        if (cost_step := _step_of(costs)) is None:
            return None
        step *= as_meant(policy.horizon) * as_meant(policy.handling_cost or 1)
        step = common_step([step, cost_step]) if costs.any() else step
        largest = largest * policy.rate + costs.max(initial=0) * (2 + network.counts.sum())
    return step if largest < step * Fraction(_MAX_STEPS) else None


def _step_of(numbers: FloatArray) -> Fraction | None:
    distinct = np.unique(numbers[numbers > 0])
    if not len(distinct):
        return Fraction(1)
    weights = weights_of(distinct, float(distinct[-1]))
    return Fraction(int(np.gcd.reduce(weights.whole)), weights.scale) if weights.is_exact else None
