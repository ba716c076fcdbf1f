"""A plant's root bound as data that can be rechecked with whole numbers alone, and no LP.

It is a `DualSolution`, whose greatest reduced cost is saved under the key "profit". The recheck
lists the windows again, tests that the prices are within the volumes, recomputes the bound, and
prices exactly to see that no cell has a greater reduced cost.
"""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from cfp.core.arrays import IntArray
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.run import PlantRun
from cfp.core.rechecking import Rejected
from cfp.models.plant.branch_and_price.constraints import MasterConstraints
from cfp.models.plant.branch_and_price.dual_solution import DualSolution
from cfp.models.plant.branch_and_price.windows import (
    LARGEST_DUAL,
    LONGEST,
    OutOfTime,
    Windows,
    as_bound,
    whole_volumes,
)

_KIND = "windows"
_KIND_WITH_HOURS = "windows and hours"
# In units of the windows, for each machine: what may be lost where duals came in other units.
_ROUNDING = 4


def certificate_of(solution: DualSolution) -> dict[str, Any]:
    windows = solution.windows
    bound = as_bound(solution.constraints.problem, solution.bound, windows.scale)
    prices = solution.prices.tolist()
    duals = solution.duals.tolist()
    certificate = _certificate(windows.degree, prices, duals, solution.reduced_cost, bound)
    if solution.constraints.elements.with_hours:
        certificate |= {"kind": _KIND_WITH_HOURS, "hour_prices": solution.hour_prices.tolist()}
    return certificate


def certificate_of_chart(
    problem: PlantProblem, duals: IntArray, reduced_cost: int, scale: Fraction, bound: Fraction
) -> dict[str, Any]:
    """From a chart's duals for the machines and for overflow. A plain plant has no windows.

    Rounding them up leaves no cell with a greater reduced cost.
    """
    factor = whole_volumes(problem)[1] / scale
    scaled = [math.ceil(dual * factor) for dual in duals.tolist()]
    of_pairs = [0] * len(MasterConstraints.of(problem).pairs)
    return _certificate(2, [], scaled + of_pairs, math.ceil(reduced_cost * factor), bound)


def _certificate(
    degree: int, prices: list[int], duals: list[int], reduced_cost: int, bound: Fraction
) -> dict[str, Any]:
    own = {"degree": degree, "prices": prices, "duals": duals, "profit": reduced_cost}
    return {"kind": _KIND, "bound": float(bound), **own}


def recheck(problem: PlantProblem, given: Mapping[str, Any], run: PlantRun) -> Fraction | None:
    """The bound that it proves, or None if time ran out."""
    degree = given.get("degree")
    claimed = given.get("bound")
    with_hours = given.get("kind") == _KIND_WITH_HOURS
    constraints = MasterConstraints.of(problem, with_hours)
    if (
        not (with_hours or given.get("kind") == _KIND)
        or type(degree) is not int
        or degree not in (2, LONGEST)
    ):
        raise Rejected("it is of no kind that this release knows")
    if not isinstance(claimed, int | float) or not abs(claimed) < 1e300:
        raise Rejected("it gives no bound")
    if problem.contradiction():
        raise Rejected("the limits contradict each other")
    try:
        windows = Windows(
            problem, constraints.elements, constraints.most_copies, degree, lambda: run.over
        )
    except OutOfTime:
        return None
    prices = _whole(given.get("prices"), len(windows.volume), "prices")
    hour_prices = _whole(given.get("hour_prices", []), len(windows.forced), "prices of the hours")
    duals = _whole(given.get("duals"), len(constraints.most), "duals")
    reduced_cost = _whole([given.get("profit")], 1, "profit").item()
    solution = DualSolution(windows, constraints, prices, hour_prices, duals, reduced_cost)
    # Each item's volume is rounded down, so the same parts in other items may lose a unit each.
    rounding = len(problem.plant.parts)
    if hour_prices.min(initial=0) < 0:
        raise Rejected("its prices are out of their range")
    fitting = prices
    if not windows.are_within_limits(prices, hour_prices):
        fitting = windows.within_limits(prices, hour_prices)
    is_rounding = prices.min(initial=0) >= 0 and (prices - fitting).max(initial=0) <= rounding
    if not is_rounding or duals[constraints.overflow_rows].min() < 0:
        raise Rejected("its prices are out of their range")
    lost = _ROUNDING * problem.most_machines * (problem.max_size + 1)
    lost += len(problem.network.route_of_step)
    if float(as_bound(problem, solution.bound + lost, windows.scale)) < claimed * (1 - 1e-12):
        raise Rejected("its numbers do not add up to its bound")
    solution = solution._replace(prices=fitting)
    highest, refuting = solution.best_cells(run.threads, lambda found: found or run.over)
    if len(refuting.sets):
        raise Rejected("some cell is worth more than it allows")
    return None if highest is None else as_bound(problem, solution.bound, windows.scale)


def _whole(numbers: Any, count: int, name: str) -> IntArray:
    is_list = isinstance(numbers, list) and len(numbers) == count
    if not is_list or not all(type(n) is int and abs(n) <= 2 * LARGEST_DUAL for n in numbers):
        raise Rejected(f"its {name} do not fit this plant")
    return np.array(numbers, np.int64)
