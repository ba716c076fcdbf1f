"""A plant's root bound as data that can be rechecked with whole numbers alone, and no LP."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.run import PlantRun
from cfp.core.rechecking import Rejected
from cfp.core.sparse import Array
from cfp.models.plant.branch_and_price.dual_solution import LARGEST_DUAL, Claim, Rules
from cfp.models.plant.branch_and_price.terms import MOST_MACHINES
from cfp.models.plant.branch_and_price.windows import (
    LONGEST,
    OutOfTime,
    Windows,
    as_bound,
    whole_volumes,
)

_KIND = "windows"
# In units of the windows, for each machine: what may be lost where duals came in other units.
_ROUNDING = 4


def certificate_of(claim: Claim) -> dict[str, Any]:
    bound = as_bound(claim.rules.problem, claim.bound, claim.windows.scale)
    return _certificate(
        claim.windows.degree, claim.prices.tolist(), claim.duals.tolist(), claim.profit, bound
    )


def certificate_of_chart(
    problem: PlantProblem, duals: Array, profit: int, scale: Fraction, bound: Fraction
) -> dict[str, Any]:
    """From a chart's duals for the machines and for overflow. A plain plant has no windows.

    Rounding them up leaves no cell with more profit.
    """
    factor = whole_volumes(problem)[1] / scale
    *own, profit = (math.ceil(dual * factor) for dual in (*duals.tolist(), profit))
    return _certificate(2, [], own + [0] * len(Rules.of(problem).pairs), profit, bound)


def _certificate(
    degree: int, prices: list[int], duals: list[int], profit: int, bound: Fraction
) -> dict[str, Any]:
    own = {"degree": degree, "prices": prices, "duals": duals, "profit": profit}
    return {"kind": _KIND, "bound": float(bound), **own}


def recheck(problem: PlantProblem, given: Mapping[str, Any], run: PlantRun) -> Fraction | None:
    """The bound that it proves, or None if time ran out."""
    degree, claimed, rules = given.get("degree"), given.get("bound"), Rules.of(problem)
    degrees = (2, LONGEST) if len(problem.network.names) <= MOST_MACHINES else (2,)
    if given.get("kind") != _KIND or type(degree) is not int or degree not in degrees:
        raise Rejected("it is of no kind that this release knows")
    if not isinstance(claimed, int | float) or not abs(claimed) < 1e300:
        raise Rejected("it gives no bound")
    if problem.contradiction():
        raise Rejected("the limits contradict each other")
    try:
        windows = Windows(problem, rules.most_copies, degree, lambda: run.over)
    except OutOfTime:
        return None
    prices = _whole(given.get("prices"), len(windows.volume), "prices")
    duals = _whole(given.get("duals"), rules.ranges.shape[1], "duals")
    claim = Claim(windows, rules, prices, duals, int(_whole([given.get("profit")], 1, "profit")[0]))
    # Each item's volume is rounded down, so the same parts in other items may lose a unit each.
    rounding = len(problem.plant.parts)
    fitting = prices if windows.are_within_volumes(prices) else windows.within_volumes(prices)
    is_rounding = prices.min(initial=0) >= 0 and (prices - fitting).max(initial=0) <= rounding
    if not is_rounding or duals[rules.overflow_rows].min() < 0:
        raise Rejected("its prices are out of their range")
    lost = _ROUNDING * problem.most_machines * (problem.max_size + 1)
    lost += len(problem.network.route_of_step)
    if float(as_bound(problem, claim.bound + lost, windows.scale)) < claimed * (1 - 1e-12):
        raise Rejected("its numbers do not add up to its bound")
    claim = claim._replace(prices=fitting)
    profit, refuting = claim.best_cells(run.threads, lambda found: found or run.over)
    if len(refuting.sets):
        raise Rejected("some cell is worth more than it allows")
    return None if profit is None else as_bound(problem, claim.bound, windows.scale)


def _whole(numbers: Any, count: int, name: str) -> Array:
    is_list = isinstance(numbers, list) and len(numbers) == count
    if not is_list or not all(type(n) is int and abs(n) <= 2 * LARGEST_DUAL for n in numbers):
        raise Rejected(f"its {name} do not fit this plant")
    return np.array(numbers, np.int64)
