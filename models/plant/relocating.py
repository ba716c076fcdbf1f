"""From today's floor to a design: no needless relocation, and the rest in the best order."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from cfp.core.plant.design import PlantDesign, canonical
from cfp.core.plant.places import NEW
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.result import Step
from cfp.core.plant.run import TOLERANCE
from cfp.core.sparse import Array
from cfp.models.plant.flows import best_flows
from cfp.models.plant.path_pricing import Pricing

# Operations rerouted in all, to rank the relocations anew at each step.
_MOST_WORK = 20_000_000
# Up to so many relocations, the hours count in their ranking, at the cost of an LP for each rival.
_FEW = 12


class _Shift(NamedTuple):
    """A copy goes from one column of a floor to another."""

    machine: int
    source: int
    target: int

    def back(self) -> "_Shift":
        return _Shift(self.machine, self.target, self.source)


class _Floor:
    """Copies by today's places and then by a design's new ones, and what moves without hours."""

    def __init__(self, problem: PlantProblem, design: Array) -> None:
        self.network, places = problem.network, problem.places
        place_of = places.of(design)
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

    def start_at(self, copies: Array) -> None:
        self._pricing = Pricing(self.network, copies)
        self.copies, self._costs = self._pricing.slots.copies, self._pricing.costs()

    @property
    def moved(self) -> float:
        return float(self._costs.sum())

    def shift(self, shift: _Shift) -> None:
        self._pricing.shift(*shift)
        users = self._users[self._first_user[shift.machine] : self._first_user[shift.machine + 1]]
        self._costs[users] = self._pricing.costs(users)

    def moved_after(self, shifts: list[_Shift]) -> float:
        before = self._costs.copy()
        for shift in shifts:
            self.shift(shift)
        moved, self._costs = self.moved, before
        for shift in shifts:
            self._pricing.shift(*shift.back())
        return moved

    def copies_after(self, shifts: list[_Shift]) -> Array:
        copies = self.copies.copy()
        for machine, source, target in shifts:
            copies[machine, source] -= 1
            copies[machine, target] += 1
        return copies

    def shifts_to(self, goal: Array) -> list[_Shift]:
        """Each that brings the floor nearer to it."""
        return [
            _Shift(machine, source, target)
            for machine, source in np.argwhere(self.copies > goal).tolist()
            for target in np.flatnonzero(self.copies[machine] < goal[machine]).tolist()
        ]


def with_fewer_relocations(
    problem: PlantProblem, design: PlantDesign, must_stop: Callable[[], bool]
) -> PlantDesign:
    """Copies go back to their places for as long as that adds no move."""
    value = problem.value(design)
    ceiling, floor = float(value) * (1 + TOLERANCE), _Floor(problem, design.copies)
    floor.start_at(floor.designed)
    is_improved = True
    while is_improved:
        is_improved = False
        for shifts in _ways_home(problem, floor, must_stop):
            if floor.moved_after(shifts) > ceiling:
                continue
            if problem.placement_violations(copies := canonical(floor.copies_after(shifts))):
                continue
            flows = best_flows(problem.network, copies, must_stop, None, lambda at: at > ceiling)
            if flows and flows.fit and not problem.beats(value, problem.value(flows.design)):
                design, is_improved = flows.design, True
                for shift in shifts:
                    floor.shift(shift)
    return design


def _ways_home(
    problem: PlantProblem, floor: _Floor, must_stop: Callable[[], bool]
) -> Iterator[list[_Shift]]:
    """One copy; or where its place is full, it and one that leaves there. The floor may change."""
    shifts, most = floor.shifts_to(floor.today), problem.places.most

    def is_left(shift: _Shift) -> bool:
        strays = floor.copies[shift.machine] - floor.today[shift.machine]
        return bool(strays[shift.source] > 0 > strays[shift.target]) and not must_stop()

    for shift in filter(is_left, shifts):
        if floor.copies[:, shift.target].sum() < most[shift.target]:
            yield [shift]
            continue
        for other in (other for other in shifts if other.source == shift.target):
            if is_left(shift) and is_left(other):
                yield [shift, other]


class Relocating:
    """What is bought stands in its cell from the start. The floors on the way may break limits."""

    def __init__(self, problem: PlantProblem, design: PlantDesign) -> None:
        self._problem, self._design = problem, design
        self._floor = floor = _Floor(problem, design.copies)
        start, arriving = floor.today.copy(), np.maximum(floor.designed - floor.today, 0)
        for machine in np.flatnonzero(floor.designed.sum(axis=1) > start.sum(axis=1)):
            columns = np.repeat(np.arange(start.shape[1]), arriving[machine])
            bought = floor.designed[machine].sum() - start[machine].sum()
            np.add.at(start[machine], columns[-bought:], 1)
        self._start = start
        self._done: list[tuple[_Shift, float | None]] = []

    def order(self, must_stop: Callable[[], bool]) -> None:
        """Each in turn is the one that then saves the most."""
        floor, network = self._floor, self._problem.network
        floor.start_at(self._start)
        count = int(np.maximum(self._start - floor.designed, 0).sum())
        each = 1 + len(network.routes.machine) * network.longest.max(initial=1) / len(self._start)
        rivals = max(3, int(_MOST_WORK / each / max(count, 1)))
        gains = dict.fromkeys(floor.shifts_to(floor.designed), math.inf)
        while gains:
            ranked = sorted(gains, key=lambda shift: -gains[shift])
            for shift in ranked[: rivals if self._done else None]:
                if must_stop():
                    break
                gains[shift] = floor.moved - floor.moved_after([shift])
            if must_stop():
                return
            ranked = sorted(gains, key=lambda shift: -gains[shift])
            shift, moved = ranked[0], None
            if network.can_split:
                shift, moved = self._best_with_hours(
                    ranked[: 1 if count > _FEW else None], must_stop
                )
            floor.shift(shift)
            self._done.append((shift, moved if network.can_split else floor.moved))
            strays = floor.copies - floor.designed
            gains = {s: gains[s] for s in gains if strays[s[0], s[1]] > 0 > strays[s[0], s[2]]}

    def _best_with_hours(
        self, shifts: list[_Shift], must_stop: Callable[[], bool]
    ) -> tuple[_Shift, float | None]:
        floor, best, least = self._floor, shifts[0], math.inf
        for shift in shifts:
            if floor.moved_after([shift]) < least:
                copies = floor.copies_after([shift])
                flows = best_flows(floor.network, copies, must_stop, None, least.__lt__)
                if flows and flows.are_best and flows.moved < least:
                    best, least = shift, flows.moved
        return best, least if least < math.inf else None

    def steps(self, value: float | None) -> list[Step]:
        """Those that were not put in order come last. `value` is the design's own."""
        floor, done = self._floor, list(self._done)
        strays = self._start - floor.designed
        for (machine, source, target), _ in done:
            strays[machine, [source, target]] += -1, 1
        columns = np.arange(strays.shape[1])
        for machine in np.flatnonzero(strays.any(axis=1)).tolist():
            ends = (np.repeat(columns, (sign * strays[machine]).clip(0)) for sign in (1, -1))
            done += [(_Shift(machine, *pair), None) for pair in zip(*ends, strict=False)]
        done[-1:] = [(shift, value) for shift, _ in done[-1:]]
        cell_of = {column: cell for cell, column in enumerate(floor.column_of.tolist())}
        return [Step(s.machine, int(s.source), cell_of[s.target], after) for s, after in done]
