"""Every set of jobs that one cell could hold, with the teams that could do it.

Each figure here is the least that the set can need, so no cell of any plan is missed: a full setup
once for each family and machine type, and the smallest factor for every further one.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from cfp.core.arrays import FloatArray, IntArray
from cfp.core.numbers import common_step
from cfp.core.virtual.shop import Shop

# A set of jobs is one machine word, and Hall's condition has a term for each set of workers.
_MAX_JOBS = 62
_MAX_WORKERS = 8
_MAX_SETS = 30_000
_MAX_STEPS_OF_WORK = 2**52
# Every capacity is so much larger, which covers the rounding of all sums.
_MARGIN = 1 + 1e-9


class JobSets(NamedTuple):
    """The sets are in falling order of work. Sets of jobs and of workers are bit masks."""

    # By set.
    jobs: IntArray
    work: IntArray  # in steps
    hours: FloatArray
    type_hours: FloatArray  # sets × machine types
    first_team: IntArray
    # By team of a set.
    members: IntArray
    first_demand: IntArray
    # By demand of a team: so many hours that only these workers can do.
    able: IntArray
    demand: FloatArray
    # By operation.
    job: IntArray
    kind: IntArray  # its family and machine type
    skilled: IntArray
    time: FloatArray  # with the share of its setup that a further job needs
    first_setup: FloatArray  # what the first of a batch needs besides
    # Of the shop.
    available: FloatArray  # by set of workers
    real_hours: FloatArray  # by machine type
    team_size: int


class _Cell(NamedTuple):
    """`hours` are by machine type, and `kinds` are set up already."""

    jobs: int
    work: int
    hours: dict[str, float]
    kinds: frozenset[tuple[str, str]]


class Catalogue:
    """The work of any set of jobs is a whole number of `step`s."""

    def __init__(self, shop: Shop) -> None:
        self._shop = shop
        self.jobs = shop.possible_jobs
        self.step = common_step(shop.jobs[job].work for job in self.jobs)
        self.workers = list(shop.workers)
        factor = min(shop.setup_factors)
        # From the longest down, as the packing takes them.
        self.operations = sorted(
            ((job, machine) for job in self.jobs for machine in shop.jobs[job].times),
            key=lambda operation: -shop.jobs[operation[0]].times[operation[1]],
        )
        self._times = {
            (j, m): (
                float(shop.jobs[j].times[m] + factor * shop.setup(j, m)),
                float((1 - factor) * shop.setup(j, m)),
            )
            for j, m in self.operations
        }
        self._skilled = {
            machine: sum(1 << self.workers.index(worker) for worker in workers)
            for machine, workers in shop.skilled.items()
        }
        self._team_size = min(shop.max_workers_per_cell or len(self.workers), len(self.workers))
        self._period = float(shop.period) * _MARGIN
        self._real_hours = {
            machine: math.inf if shop.buy_machines else self._period * count
            for machine, count in shop.machines.items()
        }

    def sets(self, must_stop: Callable[[], bool]) -> JobSets | None:
        """None if there are too many."""
        shop = self._shop
        steps = sum(shop.jobs[job].work for job in self.jobs) / self.step
        if (
            len(self.jobs) > _MAX_JOBS
            or len(self.workers) > _MAX_WORKERS
            or steps > _MAX_STEPS_OF_WORK
        ):
            return None
        hours = [float(shop.hours_of(worker)) * _MARGIN for worker in self.workers]
        available = [
            sum(each for n, each in enumerate(hours) if mask >> n & 1)
            for mask in range(1 << len(hours))
        ]
        teams = [
            sum(1 << n for n in team) for team in combinations(range(len(hours)), self._team_size)
        ]
        found = []
        for each in self._grown(_Cell(0, 0, {}, frozenset()), 0, teams, available):
            found.append(each)
            if len(found) > _MAX_SETS or must_stop():
                return None
        return self._in_arrays(sorted(found, key=lambda each: -each[0].work), available)

    def _grown(
        self, cell: _Cell, first: int, teams: list[int], available: list[float]
    ) -> Iterator[tuple[_Cell, dict[int, dict[int, float]]]]:
        """With later jobs. Each comes with its teams, and their hours by who can do them."""
        for number in range(first, len(self.jobs)):
            larger = self._with_job(cell, number)
            if not self._has_machines(larger):
                continue
            demands = {team: self._demands(larger, team) for team in teams}
            able = {team: each for team, each in demands.items() if _has_time(each, available)}
            if able:
                yield larger, able
                yield from self._grown(larger, number + 1, list(able), available)

    def _with_job(self, cell: _Cell, number: int) -> _Cell:
        name = self.jobs[number]
        job = self._shop.jobs[name]
        hours = dict(cell.hours)
        for machine in job.times:
            time, first_setup = self._times[name, machine]
            is_first = (job.family, machine) not in cell.kinds
            hours[machine] = hours.get(machine, 0.0) + time + is_first * first_setup
        kinds = cell.kinds | {(job.family, machine) for machine in job.times}
        return _Cell(cell.jobs | 1 << number, cell.work + int(job.work / self.step), hours, kinds)

    def _has_machines(self, cell: _Cell) -> bool:
        count = sum(math.ceil(hours / self._period) for hours in cell.hours.values())
        are_real = all(hours <= self._real_hours[machine] for machine, hours in cell.hours.items())
        return are_real and count <= (self._shop.max_machines_per_cell or count)

    def _demands(self, cell: _Cell, team: int) -> dict[int, float]:
        demands = defaultdict[int, float](float)
        for machine, hours in cell.hours.items():
            demands[self._skilled[machine] & team] += hours
        return demands

    def _in_arrays(
        self, found: list[tuple[_Cell, dict[int, dict[int, float]]]], available: list[float]
    ) -> JobSets:
        shop = self._shop
        teams = [team for _, able in found for team in able.items()]
        kinds = list(dict.fromkeys((shop.jobs[j].family, m) for j, m in self.operations))
        type_hours = [[cell.hours.get(m, 0.0) for m in shop.machines] for cell, _ in found]
        return JobSets(
            np.array([cell.jobs for cell, _ in found], np.int64),
            np.array([cell.work for cell, _ in found], np.int64),
            np.array([sum(cell.hours.values()) for cell, _ in found], float),
            np.array(type_hours, float).reshape(-1, len(shop.machines)),
            np.cumsum([0, *(len(able) for _, able in found)], dtype=np.int64),
            np.array([members for members, _ in teams], np.int64),
            np.cumsum([0, *(len(demands) for _, demands in teams)], dtype=np.int64),
            np.array([able for _, demands in teams for able in demands], np.int64),
            np.array([hours for _, demands in teams for hours in demands.values()], float),
            np.array([self.jobs.index(j) for j, _ in self.operations], np.int64),
            np.array([kinds.index((shop.jobs[j].family, m)) for j, m in self.operations], np.int64),
            np.array([self._skilled[m] for _, m in self.operations], np.int64),
            np.array([self._times[operation][0] for operation in self.operations], float),
            np.array([self._times[operation][1] for operation in self.operations], float),
            np.array(available, float),
            np.array(list(self._real_hours.values()), float),
            self._team_size,
        )


def _has_time(demands: dict[int, float], available: list[float]) -> bool:
    """Hall's condition, for the sets of workers that some work needs and for all together."""
    everyone = 0
    for able in demands:
        everyone |= able
    return all(
        sum(hours for able, hours in demands.items() if not able & ~workers) <= available[workers]
        for workers in (*demands, everyone)
    )
