"""What a placement takes up and costs, kept up to date as copies come and go."""

from typing import NamedTuple

import numpy as np

from cfp.core.arrays import FloatArray, IntArray, RecordArray
from cfp.core.jit.arrays import unshared
from cfp.core.jit.compiler import inner
from cfp.core.plant.problem import PlantProblem

# The share by which running sums may drift.
_DRIFT = 1e-9
_TOTALS = np.dtype([(name, float) for name in ("spent", "budget", "weight", "cost_unit", "barred")])


class Outlay(NamedTuple):
    """The investment counts in the energy at `weight`, and is in `cost_unit`s as a breach.

    Areas are in those of an average copy. Kernels take this as an argument, so that numba compiles
    nothing for it where it is None.
    """

    totals: RecordArray
    used: FloatArray  # by cell: its area
    strain: FloatArray  # by cell: what each unit of area too much counts for as a breach
    # Shared by all chains.
    area: FloatArray
    room: FloatArray
    today: IntArray  # machines × cells, as are the next two
    most: IntArray
    move_cost: FloatArray
    price: FloatArray
    owned: IntArray  # by machine
    most_owned: IntArray


def new_outlay(problem: PlantProblem, cells: int) -> Outlay:
    places = problem.places
    policy = problem.policy
    investment = problem.investment
    counts = problem.network.counts
    move_cost, price = investment.as_weighed(places.of_columns(cells))
    costs = np.r_[move_cost.ravel(), price[investment.is_for_sale]]
    area_unit = float(places.area @ counts) / problem.most_machines or 1.0
    totals = unshared(1, _TOTALS)
    totals["budget"] = problem.spare_budget + _DRIFT * costs.max()
    totals["weight"] = (policy.objective == "cost") / policy.rate
    totals["cost_unit"] = np.median(costs[costs > 0]) if costs.any() else 1
    return Outlay(
        totals=totals,
        used=unshared(cells, np.dtype(float)),
        strain=np.ones(cells),
        area=places.area / area_unit,
        room=places.room[places.of_columns(cells)] / area_unit * (1 + _DRIFT) + _DRIFT,
        today=problem.today(cells),
        most=problem.most_copies(cells),
        move_cost=move_cost,
        price=price,
        owned=counts,
        most_owned=counts + problem.buy * investment.is_for_sale,
    )


@inner
def book(outlay: Outlay | None, machine: int, cell: int, there: int, owned: int, sign: int) -> None:
    """A copy comes or goes. With it, its machine has so many `there`, and so many in all."""
    if outlay is not None:
        totals = outlay.totals[0]
        outlay.used[cell] += sign * outlay.area[machine]
        if there > outlay.today[machine, cell]:
            totals.spent += sign * outlay.move_cost[machine, cell]
        if owned > outlay.owned[machine]:
            totals.spent += sign * outlay.price[machine]
        totals.barred += sign * (there > outlay.most[machine, cell])
        totals.barred += sign * (owned > outlay.most_owned[machine])


@inner
def overspent(outlay: Outlay | None) -> float:
    if outlay is None:
        return 0.0
    totals = outlay.totals[0]
    return float(max(0.0, totals.spent - totals.budget) / totals.cost_unit)


@inner
def excess(outlay: Outlay | None) -> float:
    """How far the floor is from the areas, the budget and the places that are allowed."""
    if outlay is None:
        return 0.0
    found = outlay.totals[0].barred + overspent(outlay)
    for cell in range(len(outlay.used)):
        found += outlay.strain[cell] * max(0.0, outlay.used[cell] - outlay.room[cell])
    return float(found)


@inner
def paid(outlay: Outlay | None) -> float:
    """The investment's part of the energy."""
    if outlay is None:
        return 0.0
    return float(outlay.totals[0].weight * outlay.totals[0].spent)
