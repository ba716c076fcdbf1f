"""What a column is a set of.

Without hours a second copy in a cell adds nothing, so a cell is just a set of machines. With
hours, the copies are counted in unary: the element (m, k) says that the cell has
at least k copies of m, and it needs (m, k − 1). The elements (m, 1) come first, as the machines.
"""

import numpy as np

from cfp.core.arrays import BoolArray, IntArray
from cfp.core.plant.problem import PlantProblem


class Elements:
    """`machine`, `copies` (which is k) and `needs` are by element, and the others by machine."""

    def __init__(self, problem: PlantProblem, with_hours: bool) -> None:
        network = problem.network
        routes = network.routes
        kinds = len(network.names)
        self.with_hours = with_hours
        is_timed = np.bincount(routes.machine, routes.load > 0, kinds) > 0
        self.is_counted = (is_timed | (network.counts > 1)) & with_hours
        most = np.minimum(network.counts + problem.buy, problem.max_size)
        further = np.where(self.is_counted, most - 1, 0).clip(0)
        self.machine = np.r_[np.arange(kinds), np.repeat(np.arange(kinds), further)]
        self.of_machine: list[list[int]] = [[] for _ in range(kinds)]
        self.copies = np.zeros(len(self), np.int64)
        self.needs = np.full(len(self), -1)
        for element, machine in enumerate(self.machine.tolist()):
            before = self.of_machine[machine]
            self.needs[element] = before[-1] if before else -1
            self.copies[element] = len(before) + 1
            before.append(element)

    def __len__(self) -> int:
        return len(self.machine)

    def sets_of(self, copies: IntArray) -> BoolArray:
        """From machines × cells to cells × elements."""
        sets: BoolArray = copies.T[:, self.machine] >= self.copies
        return sets

    def copies_in(self, sets: BoolArray) -> IntArray:
        """Cells × machines. A machine that is not counted has at most 1."""
        kinds = len(self.of_machine)
        copies = sets[:, :kinds].astype(np.int64)
        np.add.at(copies.T, self.machine[kinds:], sets[:, kinds:].T)
        return copies
