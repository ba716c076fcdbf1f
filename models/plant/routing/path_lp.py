"""The LP that shares items among paths, by column generation.

A *slot* s is a machine in a cell. With x_P for the share of its item that takes the path P, and o_s
for a slot's overtime:

    minimise   Σ_P traffic(P) x_P + M Σ_s o_s
    slots      Σ_P load_s(P) x_P − o_s ≤ copies_s      (price p_s ≥ 0)
    items      Σ_{P of the item} x_P = 1

Pricing is a shortest path for each item, on which a visit to a slot costs p_s × its load.

Invariant: at any prices, the items' cheapest paths less Σ_s p_s copies_s are a Lagrangian bound on
the cost of flows that fit. So the bound owes nothing to the LP's accuracy.
"""

import math
from collections.abc import Callable

import highspy
import numpy as np

from cfp.core.arrays import FloatArray, IntArray
from cfp.core.plant.design import Paths, PlantDesign
from cfp.core.plant.network import OVERRUN, Network
from cfp.core.plant.path_pricing import Pricing
from cfp.models.raw_highs import PRIMAL_SIMPLEX, add_columns, new_highs, run_highs

# In the LP's units. A path that gains less is its own rounding.
_MIN_GAIN = 1e-9
_FEASIBILITY = 1e-9
_MAX_STALLS = 3
# An LP with fewer items is solved sooner than anyone could want to stop it.
_ITEMS_WORTH_WATCHING = 300
# What sums of floats may lose, as a share of their terms.
_SUM_ERROR = 1e-15


class PathLp:
    """A row for each slot, then one for each item. A column for each slot's overtime, then paths.

    `bound` is on the present costs, and `was_stopped` says that `must_stop` cut a solve short.
    """

    def __init__(self, network: Network, pricing: Pricing, must_stop: Callable[[], bool]) -> None:
        self._network = network
        self._pricing = pricing
        self._must_stop = must_stop
        self._copies = pricing.slots.copies
        self._paths = list[Paths]()
        self._slots = np.nonzero(self._copies)
        self._items = len(network.parts_of)
        self._first_path = self._count = count = len(self._slots[0])
        self._row = np.zeros(self._copies.shape, np.int64)
        self._row[self._slots] = np.arange(count)
        self._volumes = network.routes.volume
        self._unit = float(network.routes.volume.mean()) * network.usual_move
        self._values = np.zeros(0)
        self._allowed = np.zeros(count)
        self.bound = 0.0
        self.was_stopped = False
        self._highs = highs = new_highs(threads=1)
        for name in ("primal_feasibility_tolerance", "dual_feasibility_tolerance"):
            highs.setOptionValue(name, _FEASIBILITY)
        highs.setOptionValue("small_matrix_value", 1e-12)
        if self._items > _ITEMS_WORTH_WATCHING:
            highs.cbSimplexInterrupt.subscribe(lambda event: must_stop() and event.interrupt())
        lower = np.r_[np.full(count, -np.inf), np.ones(self._items)]
        upper = np.r_[self._copies[self._slots], np.ones(self._items)]
        highs.addRows(len(lower), lower, upper, 0, [], [], [])
        slots = np.arange(count)
        add_columns(highs, np.zeros(count), slots, slots, np.full(count, -1.0))

    @property
    def has_solution(self) -> bool:
        return bool(len(self._values))

    @property
    def fits(self) -> bool:
        return self.has_solution and bool(self._values[: self._count].sum() <= OVERRUN / 2)

    def set_costs(self, volumes: FloatArray, overtime: float, unit: float) -> None:
        """Of an item's move and of a copy's overtime. The LP resolves a billionth of `unit`."""
        self._volumes = volumes
        self._unit = unit
        self.bound = 0.0
        self._pricing.weigh(volumes)
        costs = np.concatenate(
            [np.full(self._count, overtime / unit), *map(self._costs, self._paths)]
        )
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def allow_no_more_overtime(self) -> None:
        self.allow_overtime(self._values[: self._count].clip(0))

    def allow_overtime(self, by_slot: FloatArray) -> None:
        self._allowed = by_slot
        columns = np.arange(self._count, dtype=np.int32)
        self._highs.changeColsBounds(self._count, columns, np.zeros(self._count), self._allowed)

    def _costs(self, paths: Paths) -> FloatArray:
        volumes = self._volumes[self._network.item_of_route[paths.route]]
        costs: FloatArray = volumes * paths.traffic(self._network) / self._unit
        return costs

    def _entries(self, paths: Paths) -> tuple[IntArray, IntArray, FloatArray]:
        """Their rows, their paths and their values."""
        network = self._network
        routes = self._pricing.routes
        items = network.item_of_route[paths.route]
        rows = np.r_[self._row[routes.machine[paths.option], paths.cell], self._count + items]
        columns = np.r_[paths.owners(network), np.arange(len(items))]
        return rows, columns, np.r_[routes.load[paths.option], np.ones(len(items))]

    def add(self, paths: Paths) -> None:
        (rows, columns, values) = self._entries(paths)
        height = self._highs.getNumRow()
        # A path that comes back to a slot has one entry for both visits.
        places, which = np.unique(columns * height + rows, return_inverse=True)
        values = np.bincount(which, values).astype(float)
        columns, rows = np.divmod(places[values > 0], height)
        starts = np.searchsorted(columns, np.arange(len(paths.route)))
        add_columns(self._highs, self._costs(paths), starts, rows, values[values > 0])
        self._paths.append(paths)

    def improve(self, enough: Callable[[float], bool]) -> None:
        """Bring in better paths until there are none, or the hours fit and the bound is enough."""
        stalls = 0
        while stalls < _MAX_STALLS and (duals := self._solve()) is not None:
            iterations = self._highs.getInfo().simplex_iteration_count
            prices = np.maximum(-duals[: self._count], 0)
            self._pricing.slots.prices[self._slots] = prices
            paths, costs = self._pricing.cheapest()
            assert paths is not None
            paid = math.fsum(prices * (self._copies[self._slots] + self._allowed))
            self.bound = max(self.bound, math.fsum(costs) * (1 - _SUM_ERROR) - paid)
            is_better = duals[self._count :] - costs > _MIN_GAIN * self._unit + _SUM_ERROR * costs
            if not is_better.any() or (self.fits and enough(self.bound)):
                return
            self.add(paths.chosen(self._network, is_better))
            self._highs.setOptionValue("simplex_strategy", PRIMAL_SIMPLEX)
            # Paths that HiGHS does not take up would otherwise be offered for ever.
            stalls = 0 if iterations else stalls + 1

    def _solve(self) -> FloatArray | None:
        """The duals. None if the LP was stopped or failed, and then its last solution stands."""
        self.was_stopped = self.was_stopped or self._must_stop()
        if self.was_stopped:
            return None
        highs = self._highs
        statuses = highspy.HighsModelStatus
        run_highs(highs)
        if highs.getModelStatus() not in (statuses.kOptimal, statuses.kInterrupt):
            highs.clearSolver()
            run_highs(highs)
        self.was_stopped = highs.getModelStatus() == statuses.kInterrupt
        if highs.getModelStatus() != statuses.kOptimal:
            return None
        solution = highs.getSolution()
        self._values = np.array(solution.col_value)
        duals: FloatArray = np.array(solution.row_dual) * self._unit
        return duals

    def design(self) -> PlantDesign:
        network = self._network
        paths = Paths(*map(np.concatenate, zip(*self._paths, strict=True)))
        shares = np.zeros(len(paths.route))
        shares[: len(self._values) - self._first_path] = self._values[self._first_path :]
        is_used = shares > _FEASIBILITY / 1e5
        paths = paths.chosen(network, is_used)
        shares = shares[is_used]
        items = network.item_of_route[paths.route]
        return PlantDesign(self._copies, paths, shares / np.bincount(items, shares)[items])
