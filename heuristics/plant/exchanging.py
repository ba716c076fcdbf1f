"""A descent for a limit on relocations: make the best ones, then try another in place of each.

Hours are left aside. What a shift saves depends mostly on its two cells, so it is
remembered under their contents, and only the one that is chosen is counted afresh.
"""

from collections.abc import Callable, Iterator

import numpy as np

from cfp.core.arrays import IntArray
from cfp.core.plant.design import canonical
from cfp.core.plant.from_to import even_chart
from cfp.core.plant.places import NEW
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.run import TOLERANCE
from cfp.heuristics.plant.shifting import Shift, Shifting

# A copy is tried in so many cells: those with which it has the most traffic.
_TARGETS = 5
_MAX_REMEMBERED = 500_000


class Exchanger:
    def __init__(self, problem: PlantProblem) -> None:
        self._problem = problem
        self._chart = even_chart(problem.network)
        self._savings = dict[tuple[int, int, int], float]()

    def improved(self, copies: IntArray, is_over: Callable[[], bool]) -> tuple[IntArray, float]:
        """A placement that is as much within the limits, and what it moves without hours."""
        if len(self._savings) > _MAX_REMEMBERED:
            self._savings.clear()
        floor = Shifting(self._problem, copies, self._problem.places.of(copies))
        floor.start_at(floor.designed)
        self._fill(floor, is_over)
        untried = floor.shifts_to(floor.today)
        while untried and not is_over():
            if self._exchange(floor, untried.pop(), is_over):
                # Those that were tried before come last.
                untried = sorted(floor.shifts_to(floor.today), key=set(untried).__contains__)
        return canonical(floor.copies), floor.moved

    def _exchange(self, floor: Shifting, home: Shift, is_over: Callable[[], bool]) -> bool:
        """Take a relocation back and make the best instead, unless that saves nothing."""
        if not self._is_allowed(floor, home):
            return False
        goal = floor.moved * (1 - TOLERANCE)
        floor.shift(home)
        made = [home, *self._fill(floor, is_over)]
        if floor.moved < goal:
            return True
        for shift in reversed(made):
            floor.shift(shift.back())
        return False

    def _fill(self, floor: Shifting, is_over: Callable[[], bool]) -> list[Shift]:
        made = []
        while shift := self._best(floor, is_over):
            floor.shift(shift)
            made.append(shift)
        return made

    def _best(self, floor: Shifting, is_over: Callable[[], bool]) -> Shift | None:
        marks = [hash(cell.tobytes()) for cell in floor.copies.T]
        moved = floor.moved
        keys = {}
        for shift in self._shifts(floor):
            keys[shift] = key = shift.machine, marks[shift.source], marks[shift.target]
            if key not in self._savings:
                if is_over():
                    return None
                self._savings[key] = moved - floor.moved_after([shift])
        for shift in sorted(keys, key=lambda shift: -self._savings[keys[shift]]):
            if not self._savings[keys[shift]] > moved * TOLERANCE or is_over():
                break
            self._savings[keys[shift]] = saving = moved - floor.moved_after([shift])
            if saving > moved * TOLERANCE and self._is_allowed(floor, shift):
                return shift
        return None

    def _shifts(self, floor: Shifting) -> Iterator[Shift]:
        """To cells with room, and with no relocation left, only of the copies that have had one."""
        places = self._problem.places
        copies = floor.copies
        new = copies.shape[1] - len(places.names)
        has_room = copies.sum(axis=0) < np.r_[places.most[:NEW], np.full(new, places.most[NEW])]
        pull = self._chart @ copies * (has_room & (copies == 0))
        targets = np.argsort(-pull, axis=1, kind="stable")[:, :_TARGETS].tolist()
        is_spent = np.maximum(floor.today - copies, 0).sum() >= places.most_relocations
        staying = floor.today if is_spent else np.pad(places.fixed, ((0, 0), (0, new)))
        for machine, source in np.argwhere(copies > staying).tolist():
            yield from (Shift(machine, source, t) for t in targets[machine] if pull[machine, t] > 0)

    def _is_allowed(self, floor: Shifting, shift: Shift) -> bool:
        return not self._problem.placement_violations(canonical(floor.copies_after([shift])))
