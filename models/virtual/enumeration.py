"""A bound on the work, by ruling out every choice of cells that would do more.

A choice is up to `cells` disjoint sets of jobs. They are enumerated in bands of falling work, so
that the bound falls as each band is exhausted. A choice that can be staffed is a plan; if the
checker refuses it, or the packing is too long, the bound can fall no lower than its work.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from cfp.core.arrays import FloatArray, IntArray, RecordArray
from cfp.core.jit.compiler import inner, kernel
from cfp.core.virtual.plan import Goals, Operation, Plan, cell_for, goals_of, in_order
from cfp.core.virtual.problem import VirtualProblem, VirtualRun
from cfp.models.virtual.job_sets import Catalogue, JobSets
from cfp.models.virtual.staffing import CAN, CANNOT, Room, new_room, staff

_BANDS = 24
# Nodes between two looks at the clock.
_SLICE = 3_000_000
_EXHAUSTED, _PAUSED = -1, -2
# The band has the work over `least` and up to `most`. `found` is the work of the last choice.
_STATE = np.dtype([(name, np.int64) for name in ("depth", "least", "most", "found", "cells")])


class _Choice(NamedTuple):
    """By depth: the set that is tried there, and the totals of those before it."""

    state: RecordArray
    chosen: IntArray
    jobs: IntArray
    work: IntArray
    hours: FloatArray


def bound_by_enumeration(problem: VirtualProblem, run: VirtualRun) -> bool:
    """Whether it came to its end. A large shop is not even tried."""
    catalogue = Catalogue(problem.shop)
    sets = catalogue.sets(lambda: run.over)
    return sets is not None and _Enumeration(problem, run, catalogue, sets).work()


class _Enumeration:
    def __init__(
        self, problem: VirtualProblem, run: VirtualRun, catalogue: Catalogue, sets: JobSets
    ) -> None:
        self._problem = problem
        self._run = run
        self._catalogue = catalogue
        self._sets = sets
        self._cells = min(problem.shop.cells, len(catalogue.jobs))
        self._room = new_room(sets, self._cells)
        assert run.best is not None
        # No bound can be under this work, which has been done or could not be ruled out.
        self._reached = int(goals_of(problem.shop, run.best).work / catalogue.step)

    def work(self) -> bool:
        sets = self._sets
        most = int(Fraction(sets.available[-1]) / self._catalogue.step)
        most = min(most, sum(sets.work[: self._cells].tolist()))
        width = -(-(most - self._reached) // _BANDS)
        while most > self._reached:
            if not self._exhaust(max(most - width, self._reached), most):
                return False
            most -= width
            self._prove(max(most, self._reached))
        self._prove(self._reached)
        return True

    def _exhaust(self, least: int, most: int) -> bool:
        """False if time ran out first."""
        by_depth = (
            np.zeros(self._cells + 1, kind) for kind in (np.int64, np.int64, np.int64, float)
        )
        choice = _Choice(np.zeros(1, _STATE), *by_depth)
        choice.chosen[0] = -1
        choice.state["most"] = most
        while not self._run.over:
            choice.state["least"] = max(least, self._reached)
            outcome = _next_choice(self._sets, self._room, choice)
            if outcome == _EXHAUSTED:
                return True
            if outcome != _PAUSED:
                self._reached = int(choice.state["found"][0])
            if outcome == CAN:
                self._run.offer(self._plan(int(choice.state["cells"][0])))
        return False

    def _prove(self, steps: int) -> None:
        self._run.prove(self._problem.ranking(Goals(work=steps * self._catalogue.step)))

    def _plan(self, cells: int) -> Plan:
        shop = self._problem.shop
        catalogue = self._catalogue
        done: list[list[Operation]] = [[] for _ in range(cells)]
        for step, cell, worker in zip(
            catalogue.operations, self._room.cell, self._room.worker, strict=True
        ):
            if cell >= 0:
                done[cell].append(Operation(*step, catalogue.workers[worker]))
        order = {job: number for number, job in enumerate(shop.jobs)}
        for operations in done:
            operations.sort(key=lambda operation: order[operation.job])
        return in_order(
            shop, (cell_for(shop, dict.fromkeys(o.job for o in each), each) for each in done)
        )


@inner
def _first_within(work: IntArray, begin: int, most: int) -> int:
    """The first set from `begin` on that has at most this work."""
    end = len(work)
    while begin < end:
        middle = (begin + end) // 2
        if work[middle] > most:
            begin = middle + 1
        else:
            end = middle
    return begin


@inner
def _has_machines(sets: JobSets, chosen: IntArray, cells: int) -> bool:
    for machine in range(len(sets.real_hours)):
        hours = 0.0
        for cell in range(cells):
            hours += sets.type_hours[chosen[cell], machine]
        if hours > sets.real_hours[machine]:
            return False
    return True


@kernel
def _next_choice(sets: JobSets, room: Room, choice: _Choice) -> int:
    """Goes on from the last, to one in the band that cannot be ruled out. Gives its outcome."""
    state = choice.state[0]
    chosen = choice.chosen
    most_cells = len(room.teams)
    last_node = room.nodes[0] + _SLICE
    while state.depth >= 0:
        room.nodes[0] += 1
        if room.nodes[0] > last_node:
            return _PAUSED
        depth = state.depth
        chosen[depth] += 1
        at = chosen[depth]
        # The sets that follow have no more work than this one.
        if (
            depth == most_cells
            or at == len(sets.work)
            or choice.work[depth] + (most_cells - depth) * sets.work[at] <= state.least
        ):
            state.depth -= 1
            continue
        work = choice.work[depth] + sets.work[at]
        hours = choice.hours[depth] + sets.hours[at]
        if sets.jobs[at] & choice.jobs[depth] or work > state.most or hours > sets.available[-1]:
            continue
        state.depth += 1
        chosen[depth + 1] = _first_within(sets.work, at + 1, state.most - work) - 1
        choice.jobs[depth + 1] = choice.jobs[depth] | sets.jobs[at]
        choice.work[depth + 1] = work
        choice.hours[depth + 1] = hours
        if work > state.least and _has_machines(sets, chosen, depth + 1):
            outcome = staff(sets, room, chosen, depth + 1, hours)
            if outcome != CANNOT:
                state.found = work
                state.cells = depth + 1
                return outcome
    return _EXHAUSTED
