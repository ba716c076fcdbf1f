"""What it costs to get from today's floor to a placement.

    investment = Σ move cost of each copy that arrives in a place + Σ price of each purchase

A copy arrives if it is relocated, installed for the first time, or bought.
"""

import math
from itertools import compress

import numpy as np

from cfp.core.arrays import BoolArray, FloatArray, IntArray
from cfp.core.errors import InputError, quoted
from cfp.core.plant.floor_plan import CostByPlace
from cfp.core.plant.places import NEW, Places
from cfp.core.plant.plant import Machine, Plant
from cfp.core.plant.policy import Policy
from cfp.core.plant.siting import Siting

# The share by which a sum of areas or costs may pass its limit: the rounding of adding decimals.
ROUNDING = 1e-12


class Investment:
    """`move_cost` is machines × places, and then a new place. It is infinite where that is barred.

    A cost that is not known is NaN. If the policy weighs the investment, none that matters is.
    `decided` is what the pins cost, and `remarks` say what was assumed.
    """

    def __init__(self, plant: Plant, places: Places, policy: Policy, buy: int) -> None:
        self._names = list(plant.machines)
        machines = plant.machines.values()
        self.move_cost = np.array([_by_place(machine, places) for machine in machines])
        self.price = np.array([machine.price for machine in machines], float)
        self.is_for_sale: BoolArray = np.full(len(machines), buy > 0)
        self.remarks: list[str] = []
        self._is_weighed = policy.weighs_investment
        pinned = [
            (places.machine_of[copy], places.number[pin.to])
            for copy, pin in places.pinned.items()
            if places.copies[copy].home != pin.to
        ]
        if policy.weighs_investment:
            self._require_move_costs(places, [machine for machine, _ in pinned])
            self._require_prices(buy)
        self.decided = math.fsum(self.move_cost[slot] for slot in pinned)

    def _require_move_costs(self, places: Places, pinned: list[int]) -> None:
        can_move = (places.today > places.fixed).any(axis=1) & (places.relocate != 0)
        can_move |= places.uninstalled > 0
        can_move[pinned] = True
        if lacking := list(compress(self._names, can_move & np.isnan(self.move_cost[:, NEW]))):
            raise InputError(
                f"there is no move cost for {quoted(lacking)}. Give each a Move cost in the "
                "machines table, which may be 0, or mark it as Fixed"
            )

    def _require_prices(self, buy: int) -> None:
        has_price = ~np.isnan(self.price)
        if buy and not has_price.any():
            raise InputError(
                "machines may be bought, but none has a price. Give the machines table a Price "
                "column"
            )
        self.is_for_sale &= has_price
        if buy and (lacking := list(compress(self._names, ~has_price))):
            self.remarks.append(f"There is no price for {quoted(lacking)}, so none is bought.")
        is_unknown = np.isnan(self.move_cost[:, NEW]) & self.is_for_sale
        if lacking := list(compress(self._names, is_unknown)):
            self.remarks.append(
                f"There is no move cost for {quoted(lacking)}, so a further copy costs its price "
                "alone."
            )
            self.move_cost[is_unknown] = 0

    def as_weighed(self, place_of: IntArray) -> tuple[FloatArray, FloatArray]:
        """The move costs in these places, and the prices. Those that cannot matter are 0."""
        move_cost, price = (
            np.where(np.isfinite(costs) & self._is_weighed, costs, 0)
            for costs in (self.move_cost[:, place_of], self.price)
        )
        return np.ascontiguousarray(move_cost), price

    def of(self, siting: Siting) -> float:
        """NaN if a cost is not known. A barred place is a violation, and here it adds nothing."""
        arrivals = siting.arrivals
        costs = self.move_cost[:, siting.place_of]
        is_paid = (arrivals > 0) & (costs != np.inf)
        bought = siting.bought
        purchases = (bought * self.price)[bought > 0]
        return math.fsum([*(arrivals[is_paid] * costs[is_paid]), *purchases])


def _by_place(machine: Machine, places: Places) -> FloatArray:
    costs = machine.move_cost
    if isinstance(costs, CostByPlace):
        return np.array([*(costs.get(name, np.inf) for name in places.names), np.inf])
    return np.full(len(places.names) + 1, np.nan if costs is None else costs)
