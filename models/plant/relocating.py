"""From today's floor to a design: no needless relocation, and the rest in the best order."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from cfp.core.plant.design import PlantDesign, canonical
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.result import Step
from cfp.core.plant.run import TOLERANCE
from cfp.models.plant.flows import best_flows
from cfp.models.plant.shifting import Shift, Shifting

# Operations rerouted in all, to rank the relocations anew at each step.
_MOST_WORK = 20_000_000
# Up to so many relocations and operations, hours count in the ranking. Each rival takes an LP.
_FEW_RELOCATIONS, _FEW_OPERATIONS = 12, 5_000


def with_fewer_relocations(
    problem: PlantProblem, design: PlantDesign, must_stop: Callable[[], bool]
) -> PlantDesign:
    """Copies go back to their places for as long as that adds no move."""
    value = problem.value(design)
    ceiling, floor = float(value) * (1 + TOLERANCE), Shifting(problem, design.copies)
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
    problem: PlantProblem, floor: Shifting, must_stop: Callable[[], bool]
) -> Iterator[list[Shift]]:
    """One copy; or where its place is full, it and one that leaves there. The floor may change."""
    shifts, most = floor.shifts_to(floor.today), problem.places.most

    def is_left(shift: Shift) -> bool:
        return floor.leads_to(floor.today, shift) and not must_stop()

    for shift in filter(is_left, shifts):
        if floor.copies[:, shift.target].sum() < most[shift.target]:
            yield [shift]
            continue
        for other in (other for other in shifts if other.source == shift.target):
            if is_left(shift) and is_left(other):
                yield [shift, other]


class _Stage(NamedTuple):
    """What moves after a shift: without hours, and with them. Either may not be known."""

    shift: Shift
    bound: float | None = None
    value: float | None = None


class Relocating:
    """What is bought stands in its cell from the start. The floors on the way may break limits."""

    def __init__(self, problem: PlantProblem, design: PlantDesign) -> None:
        self._problem = problem
        self._floor = floor = Shifting(problem, design.copies)
        start = np.zeros_like(floor.today)
        start[:, : len(problem.places.names)] = problem.places.actual
        arriving = np.maximum(floor.designed - start, 0)
        for machine in np.flatnonzero(floor.designed.sum(axis=1) > start.sum(axis=1)):
            columns = np.repeat(np.arange(start.shape[1]), arriving[machine])
            bought = floor.designed[machine].sum() - start[machine].sum()
            np.add.at(start[machine], columns[-bought:], 1)
        self._start, self.count = start, int((start - floor.designed).clip(0).sum())
        self._done: list[_Stage] = []

    def order(self, must_stop: Callable[[], bool]) -> None:
        """Each in turn is the one that then saves the most. The quick figures come first."""
        self._rank(must_stop)
        copies = self._start.copy()
        for number, (shift, bound, value) in enumerate(self._done[:-1]):
            copies[shift.machine, [shift.source, shift.target]] += -1, 1
            if value is None and not must_stop():
                flows = best_flows(self._problem.network, copies, must_stop)
                if flows and flows.are_best:
                    self._done[number] = _Stage(shift, bound, flows.moved)

    def _rank(self, must_stop: Callable[[], bool]) -> None:
        floor, network = self._floor, self._problem.network
        floor.start_at(self._start)
        count, operations = self.count, len(network.work)
        is_small = count <= _FEW_RELOCATIONS and operations <= _FEW_OPERATIONS
        work_of_one = 1 + operations * network.longest.max(initial=1) / len(self._start)
        rivals = max(3, int(_MOST_WORK / work_of_one / max(count, 1)))
        gains = dict.fromkeys(floor.shifts_to(floor.designed), math.inf)
        while gains:
            for shift in sorted(gains, key=lambda s: -gains[s])[: rivals if self._done else None]:
                if must_stop():
                    return
                gains[shift] = floor.moved - floor.moved_after([shift])
            ranked = sorted(gains, key=lambda shift: -gains[shift])
            shift, value = ranked[0], None
            if network.can_split and is_small:
                shift, value = self._best_with_hours(ranked, must_stop)
            floor.shift(shift)
            self._done.append(
                _Stage(shift, floor.moved, value if network.can_split else floor.moved)
            )
            gains = {s: gain for s, gain in gains.items() if floor.leads_to(floor.designed, s)}

    def _best_with_hours(
        self, shifts: list[Shift], must_stop: Callable[[], bool]
    ) -> tuple[Shift, float | None]:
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
        for (machine, source, target), *_ in done:
            strays[machine, [source, target]] += -1, 1
        columns = np.arange(strays.shape[1])
        for machine in np.flatnonzero(strays.any(axis=1)).tolist():
            ends = (np.repeat(columns, (sign * strays[machine]).clip(0)) for sign in (1, -1))
            done += [_Stage(Shift(machine, *pair)) for pair in zip(*ends, strict=False)]
        done[-1:] = [stage._replace(value=value) for stage in done[-1:]]
        cell_of = {column: cell for cell, column in enumerate(floor.column_of.tolist())}
        steps = []
        for (machine, source, target), bound, after in done:
            at_least = bound if after is None else None
            steps.append(Step(machine, int(source), cell_of[target], after, at_least))
        return steps
