"""Every item's cheapest path, at given prices for the machines' hours."""

import numpy as np

from cfp.core.jit.compiler import kernel
from cfp.core.plant.design import Paths
from cfp.core.plant.network import Network, Routes
from cfp.core.plant.paths import NO_ROUTE, Slots, cheapest_path, new_slots, unpadded
from cfp.core.sparse import Array


class Pricing:
    def __init__(self, network: Network, copies: Array) -> None:
        self._network, count = network, len(network.parts_of)
        self.slots, self._routes = new_slots(network, copies), network.routes
        self._starts = np.cumsum([0, *network.longest])
        self._route = np.empty(count, np.int64)
        self._option, self._cell = np.zeros((2, self._starts[-1]), np.int64)

    def move_to(self, copies: Array) -> None:
        """The same machines in other cells."""
        self.slots.copies[:] = copies
        self.slots.hosts[:] = np.argsort(copies == 0, axis=1, kind="stable")
        self.slots.host_count[:] = (copies > 0).sum(axis=1)

    def weigh(self, volumes: Array) -> None:
        """From now on, a move of each item costs so much."""
        self._routes = self._routes._replace(volume=volumes)

    def costs(self) -> Array:
        """Of each item's cheapest path at the slots' prices."""
        costs = np.empty(len(self._route))
        _price_all(
            self._routes,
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
