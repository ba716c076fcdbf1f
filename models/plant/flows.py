"""The best flows for a given placement.

Without hours that can bind, each item takes its shortest path. With them, an LP shares the items
among paths, and its prices for the hours bring in better paths until there are none.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cfp.core.jit.compiler import kernel
from cfp.core.plant.design import Paths, PlantDesign
from cfp.core.plant.network import OVERRUN, Network, Routes
from cfp.core.plant.paths import NO_ROUTE, Slots, cheapest_path, new_slots, unpadded
from cfp.core.sparse import Array
from cfp.models.raw_highs import PRIMAL_SIMPLEX, add_columns, new_highs

# In mean volumes. A path that gains less is the LP's own rounding.
_LEAST_GAIN = 1e-9
_FEASIBILITY = 1e-9
_MOST_STALLS = 3
# Overtime first costs so many times the volume that a copy handles. If it is still used, that is
# raised, until only a real shortage can explain it.
_OVERTIME_COSTS = (30, 3e4, 3e7)


class Flows(NamedTuple):
    """`overtime` is by machine, in copies. It is the least possible if the LP is solved.

    `prices` are for a copy's hours, by machine and cell.
    """

    design: PlantDesign
    overtime: Array
    prices: Array

    @property
    def fit(self) -> bool:
        return bool(self.overtime.max(initial=0) <= OVERRUN / 2)


def best_flows(
    network: Network,
    copies: Array,
    first: Paths | None = None,
    enough: Callable[[float], bool] = lambda _: False,
) -> Flows | None:
    """None if some part has no route over these machines. `first` are paths to start from.

    Once the hours fit, `enough` is asked with a bound on the volume moved, and may end the search.
    """
    pricing = Pricing(network, copies)
    shortest, costs = pricing.cheapest()
    if shortest is None:
        return None
    design = PlantDesign(copies, shortest, np.ones(len(costs)))
    if not network.can_split or (design.loads(network) <= copies).all():
        overtime = np.maximum(design.loads(network) - copies, 0).sum(axis=1)
        return Flows(design, overtime, pricing.slots.prices)
    master = _Master(network, copies)
    master.add(shortest)
    if first is not None:
        master.add(first)
    handled = float(network.routes.volume @ network.longest) / copies.sum()
    for overtime_cost in _OVERTIME_COSTS:
        master.set_overtime_cost(overtime_cost * handled)
        master.improve(pricing, enough)
        if master.fits:
            break
    return master.flows(pricing.slots.prices)


class Pricing:
    def __init__(self, network: Network, copies: Array) -> None:
        self._network, count = network, len(network.parts_of)
        self.slots = new_slots(network, copies)
        self._starts = np.cumsum([0, *network.longest])
        self._route = np.empty(count, np.int64)
        self._option, self._cell = np.zeros((2, self._starts[-1]), np.int64)

    def move_to(self, copies: Array) -> None:
        """The same machines in other cells."""
        self.slots.copies[:] = copies
        self.slots.hosts[:] = np.argsort(copies == 0, axis=1, kind="stable")
        self.slots.host_count[:] = (copies > 0).sum(axis=1)

    def costs(self) -> Array:
        """Of each item's cheapest path at the slots' prices."""
        costs = np.empty(len(self._route))
        _price_all(
            self._network.routes,
            self.slots,
            self._starts,
            self._route,
            costs,
            self._option,
            self._cell,
        )
        return costs

    def cheapest(self) -> tuple[Paths | None, Array]:
        costs = self.costs()
        if (self._route == NO_ROUTE).any():
            return None, costs
        return unpadded(
            self._network, self._route, self._starts[:-1], self._option, self._cell
        ), costs


@kernel
def _price_all(
    routes: Routes,
    slots: Slots,
    starts: Array,
    route: Array,
    costs: Array,
    option: Array,
    cell: Array,
) -> None:
    for item in range(len(route)):
        first = starts[item]
        route[item], costs[item] = cheapest_path(
            routes, slots, item, 1.0, option[first:], cell[first:]
        )


class _Master:
    """A row for each slot, then one for each item.

    A column for each slot's overtime, then paths.
    """

    def __init__(self, network: Network, copies: Array) -> None:
        self._network, self._copies, self._paths = network, copies, list[Paths]()
        self._slots, self._items = np.nonzero(copies), len(network.parts_of)
        self._count = count = len(self._slots[0])
        self._row = np.zeros(copies.shape, np.int64)
        self._row[self._slots] = np.arange(count)
        self._unit, self._values = float(network.routes.volume.mean()), np.zeros(0)
        self._highs = highs = new_highs(threads=1)
        for name in ("primal_feasibility_tolerance", "dual_feasibility_tolerance"):
            highs.setOptionValue(name, _FEASIBILITY)
        lower = np.r_[np.full(count, -np.inf), np.ones(self._items)]
        highs.addRows(len(lower), lower, np.r_[copies[self._slots], lower[count:]], 0, [], [], [])
        add_columns(
            highs, np.zeros(count), np.arange(count), np.arange(count), np.full(count, -1.0)
        )

    @property
    def fits(self) -> bool:
        return bool(self._values[: self._count].sum() <= OVERRUN / 2)

    def set_overtime_cost(self, cost: float) -> None:
        columns = np.arange(self._count, dtype=np.int32)
        self._highs.changeColsCost(self._count, columns, np.full(self._count, cost / self._unit))

    def add(self, paths: Paths) -> None:
        network, routes = self._network, self._network.routes
        items, height = network.item_of_route[paths.route], self._count + self._items
        rows = np.r_[self._row[routes.machine[paths.option], paths.cell], self._count + items]
        columns = np.r_[paths.owners(network), np.arange(len(items))]
        # A path that comes back to a slot has one entry for both visits.
        places, which = np.unique(columns * height + rows, return_inverse=True)
        values = np.bincount(which, np.r_[routes.load[paths.option], np.ones(len(items))])
        columns, rows = np.divmod(places[values > 0], height)
        costs = routes.volume[items] * paths.moves(network) / self._unit
        starts = np.searchsorted(columns, np.arange(len(items)))
        add_columns(self._highs, costs, starts, rows, values[values > 0])
        self._paths.append(paths)

    def improve(self, pricing: Pricing, enough: Callable[[float], bool]) -> None:
        highs, stalls = self._highs, 0
        while stalls < _MOST_STALLS:
            highs.run()
            iterations = highs.getInfo().simplex_iteration_count
            solution, value = highs.getSolution(), highs.getObjectiveValue()
            self._values, duals = (
                np.array(solution.col_value),
                np.array(solution.row_dual) * self._unit,
            )
            pricing.slots.prices[self._slots] = np.maximum(-duals[: self._count], 0)
            paths, costs = pricing.cheapest()
            assert paths is not None
            gains = duals[self._count :] - costs
            is_better = gains > _LEAST_GAIN * np.maximum(self._unit, costs)
            bound = value * self._unit - gains[is_better].sum()
            if not is_better.any() or (self.fits and enough(bound)):
                return
            self.add(paths.chosen(self._network, is_better))
            highs.setOptionValue("simplex_strategy", PRIMAL_SIMPLEX)
            # Paths that HiGHS does not take up would otherwise be offered for ever.
            stalls = 0 if iterations else stalls + 1

    def flows(self, prices: Array) -> Flows:
        network = self._network
        paths = Paths(*map(np.concatenate, zip(*self._paths, strict=True)))
        shares = np.zeros(len(paths.route))
        shares[: len(self._values) - self._count] = self._values[self._count :]
        is_used = shares > _FEASIBILITY / 1000
        paths, shares = paths.chosen(network, is_used), shares[is_used]
        items = network.item_of_route[paths.route]
        design = PlantDesign(self._copies, paths, shares / np.bincount(items, shares)[items])
        overtime = np.maximum(design.loads(network) - self._copies, 0).sum(axis=1)
        return Flows(design, overtime, prices)
