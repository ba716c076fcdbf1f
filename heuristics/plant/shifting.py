"""A floor on which single copies change place, and what would move there without hours."""

from typing import NamedTuple

import numpy as np

from cfp.core.arrays import IntArray
from cfp.core.plant.path_pricing import Pricing
from cfp.core.plant.places import NEW
from cfp.core.plant.problem import PlantProblem


class Shift(NamedTuple):
    """A copy goes from one column of a floor to another."""

    machine: int
    source: int
    target: int

    def back(self) -> "Shift":
        return Shift(self.machine, self.target, self.source)


class Shifting:
    """Its columns are today's places, and then a design's new ones."""

    def __init__(self, problem: PlantProblem, design: IntArray, place_of: IntArray) -> None:
        self.network = problem.network
        places = problem.places
        new = len(places.names) + np.cumsum(place_of == NEW) - 1
        self.column_of = np.where(place_of == NEW, new, place_of)
        self.today = np.pad(places.today, ((0, 0), (0, int(np.count_nonzero(place_of == NEW)))))
        self.designed = np.zeros_like(self.today)
        self.designed[:, self.column_of] = design
        network = self.network
        items = network.item_of_route[network.route_of_step[network.step_of_option]]
        count = max(len(network.parts_of), 1)
        machines, self._users = np.divmod(np.unique(network.routes.machine * count + items), count)
        self._first_user = np.searchsorted(machines, np.arange(len(design) + 1))

    def start_at(self, copies: IntArray) -> None:
        self._pricing = Pricing(self.network, copies)
        self.copies, self._costs = self._pricing.slots.copies, self._pricing.costs()

    @property
    def moved(self) -> float:
        return float(self._costs.sum())

    def shift(self, shift: Shift) -> None:
        self._pricing.shift(*shift)
        users = self._users[self._first_user[shift.machine] : self._first_user[shift.machine + 1]]
        self._costs[users] = self._pricing.costs(users)

    def moved_after(self, shifts: list[Shift]) -> float:
        before = self._costs.copy()
        for shift in shifts:
            self.shift(shift)
        moved = self.moved
        self._costs = before
        for shift in shifts:
            self._pricing.shift(*shift.back())
        return moved

    def copies_after(self, shifts: list[Shift]) -> IntArray:
        copies = self.copies.copy()
        for machine, source, target in shifts:
            copies[machine, source] -= 1
            copies[machine, target] += 1
        return copies

    def leads_to(self, goal: IntArray, shift: Shift) -> bool:
        strays = self.copies[shift.machine] - goal[shift.machine]
        return bool(strays[shift.source] > 0 > strays[shift.target])

    def shifts_to(self, goal: IntArray) -> list[Shift]:
        """Each that brings the floor nearer to it."""
        return [
            Shift(machine, source, target)
            for machine, source in np.argwhere(self.copies > goal).tolist()
            for target in np.flatnonzero(self.copies[machine] < goal[machine]).tolist()
        ]
