"""Every item's cheapest path, at given prices for the machines' hours."""

import numpy as np

from cfp.core.arrays import FloatArray, IntArray
from cfp.core.jit.compiler import kernel
from cfp.core.plant.design import Paths
from cfp.core.plant.network import Network, Routes
from cfp.core.plant.paths import NO_ROUTE, Slots, cheapest_path, new_slots, unpadded


class Pricing:
    def __init__(self, network: Network, copies: IntArray, routes: Routes | None = None) -> None:
        self._network = network
        count = len(network.parts_of)
        self.slots = new_slots(network, copies)
        self.routes = routes or network.routes
        self._starts = np.cumsum([0, *network.longest])
        self._route = np.empty(count, np.int64)
        self._all = np.arange(count)
        self._option, self._cell = np.zeros((2, self._starts[-1]), np.int64)

    def shift(self, machine: int, source: int, target: int) -> None:
        """One copy, from one cell to another."""
        copies = self.slots.copies[machine]
        copies[source] -= 1
        copies[target] += 1
        hosts = np.flatnonzero(copies)
        self.slots.hosts[machine, : len(hosts)], self.slots.host_count[machine] = hosts, len(hosts)

    def weigh(self, volumes: FloatArray) -> None:
        """From now on, a move of each item costs so much."""
        self.routes = self.routes._replace(volume=volumes)

    def costs(self, items: IntArray | None = None) -> FloatArray:
        """Of each item's cheapest path at the slots' prices."""
        items = self._all if items is None else items
        costs = np.empty(len(items))
        paths = (self._route, self._option, self._cell)
        _price(self.routes, self.slots, items, costs, self._starts, *paths)
        return costs

    def cheapest(self) -> tuple[Paths | None, FloatArray]:
        costs = self.costs()
        if (self._route == NO_ROUTE).any():
            return None, costs
        return unpadded(
            self._network, self._route, self._starts[:-1], self._option, self._cell
        ), costs


@kernel
def _price(
    routes: Routes,
    slots: Slots,
    items: IntArray,
    costs: FloatArray,
    starts: IntArray,
    route: IntArray,
    option: IntArray,
    cell: IntArray,
) -> None:
    for at in range(len(items)):
        item = items[at]
        first = starts[items[at]]
        route[item], costs[at] = cheapest_path(
            routes, slots, slots.trellis, item, 1.0, option[first:], cell[first:]
        )
