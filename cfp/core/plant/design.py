"""A design for a plant: where the copies stand, and which work goes where."""

import math
from typing import NamedTuple

import numpy as np

from cfp.core.arrays import Array, BoolArray, FloatArray, IntArray
from cfp.core.plant.network import Network
from cfp.core.plant.siting import Siting


class Paths(NamedTuple):
    """Ways through the plant. Each has a route, and for each of its steps an option and a cell.

    `option` and `cell` hold the steps of one path after those of another.
    """

    route: IntArray
    option: IntArray
    cell: IntArray

    def lengths(self, network: Network) -> IntArray:
        lengths: IntArray = np.diff(network.routes.first_step)[self.route]
        return lengths

    def owners(self, network: Network) -> IntArray:
        """The path of each step."""
        return np.repeat(np.arange(len(self.route)), self.lengths(network))

    def moves(self, network: Network) -> Array:
        """By path: its changes of cell, each at its step's move weight."""
        owners = self.owners(network)
        is_move = (np.diff(self.cell) != 0) & (np.diff(owners) == 0)
        left = network.step_of_option[self.option[:-1][is_move]]
        move_weights = network.routes.move_weight[left] if network.has_move_weights else None
        return np.bincount(owners[1:][is_move], move_weights, len(self.route))

    def traffic(self, network: Network) -> Array:
        """By path: its moves, or its distance if the network counts that."""
        if (distances := network.distances) is None:
            return self.moves(network)
        steps = network.step_of_option[self.option]
        # The way from a path's last step has no weight.
        between = distances.charts[distances.chart[steps], self.cell, np.roll(self.cell, -1)]
        to_shared = distances.to_shared[distances.row[steps], self.cell]
        by_step = distances.weight[steps] * between + to_shared
        return np.bincount(self.owners(network), by_step, len(self.route))

    def chosen(self, network: Network, wanted: BoolArray) -> "Paths":
        steps = np.repeat(wanted, self.lengths(network))
        return Paths(self.route[wanted], self.option[steps], self.cell[steps])


class PlantDesign(NamedTuple):
    """`copies` is machines × cells. Each path carries a `share` of its item.

    `siting` is for a design that came with places or names, which it then keeps.
    """

    copies: IntArray
    paths: Paths
    share: FloatArray
    siting: Siting | None = None

    def moved(self, network: Network) -> float:
        """Its traffic, as the network counts it."""
        volumes = network.routes.volume[network.item_of_route[self.paths.route]]
        return math.fsum(volumes * self.share * self.paths.traffic(network))

    def loads(self, network: Network) -> FloatArray:
        """By machine and cell, the copies kept busy; 0 where hours cannot bind."""
        routes = network.routes
        paths = self.paths
        work = routes.load[paths.option] * self.share[paths.owners(network)]
        slots = routes.machine[paths.option] * self.copies.shape[1] + paths.cell
        return np.bincount(slots, work, self.copies.size).astype(float).reshape(self.copies.shape)

    def renumbered(self, new_cell: IntArray) -> "PlantDesign":
        """Cells with the same new number are merged."""
        copies = np.zeros((len(self.copies), new_cell.max() + 1), np.int64)
        np.add.at(copies.T, new_cell, self.copies.T)
        return PlantDesign(copies, self.paths._replace(cell=new_cell[self.paths.cell]), self.share)


def canonical(copies: IntArray) -> IntArray:
    """The same placement with no empty cell, and its cells in one fixed order."""
    used = copies[:, copies.any(axis=0)]
    return np.ascontiguousarray(used[:, np.lexsort(-used[::-1])])
