"""A shop for one planning period: its jobs, machines, workers and goals."""

import hashlib
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from cfp.core.numbers import plain
from cfp.core.version import FORMAT_VERSION

# The share of the period by which work may run over: room for times that were rounded to a
# spreadsheet's 15 digits, and far less than any time that a shop can measure.
SLACK = Fraction(1, 10**13)


class Job(NamedTuple):
    """`times` has only the machine types that the job visits."""

    family: str
    times: Mapping[str, Fraction]

    @property
    def work(self) -> Fraction:
        return sum(self.times.values(), Fraction(0))


@dataclass(frozen=True, kw_only=True, eq=False)
class Shop:
    """A shop as `cfp.read_shop` makes and checks it. Numbers are exact fractions.

    Attributes
    ----------
    period, cells
        The time that each machine has, and the most cells.
    worker_hours
        The time of each worker who has less than the period.
    machines, workers
        The copies of each type, and the types that each worker can run.
    setups, jobs
        The setup times by family and type; and each job's `family` and `times`.
    setup_factors
        By a cell's number of workers, the share of a setup that each further job of a family needs.
    max_workers_per_cell, max_machines_per_cell
        Limits on a cell, or None.
    buy_machines
        Whether a machine that is shared may be given more hours than it has, as in the paper.
    priority
        Whether the goals are in strict order, and not weighted.
    work_weight, machine_weights, worker_weights
        The weights of the work done, and of sharing each machine and worker.
    name
        What reports call it.
    read_as, warnings, assumptions
        For a shop from routings: how it was read, what was doubted, and what was assumed or left
        out to make jobs of them.
    """

    period: Fraction
    cells: int
    machines: Mapping[str, int]
    workers: Mapping[str, tuple[str, ...]]
    setups: Mapping[str, Mapping[str, Fraction]]
    jobs: Mapping[str, Job]
    setup_factors: tuple[Fraction, ...]
    max_workers_per_cell: int | None
    max_machines_per_cell: int | None
    buy_machines: bool
    priority: bool
    work_weight: Fraction
    machine_weights: Mapping[str, Fraction]
    worker_weights: Mapping[str, Fraction]
    worker_hours: Mapping[str, Fraction] = field(default_factory=dict)
    name: str = field(default="", repr=False)
    read_as: str = field(default="", repr=False)
    warnings: tuple[str, ...] = field(default=(), repr=False)
    assumptions: tuple[str, ...] = field(default=(), repr=False)

    def hours_of(self, worker: str) -> Fraction:
        return self.worker_hours.get(worker, self.period)

    def setup(self, job: str, machine: str) -> Fraction:
        return self.setups[self.jobs[job].family].get(machine, Fraction(0))

    def setup_factor(self, workers: int) -> Fraction:
        """The share of a setup that each further job of a family needs, in a cell of this size."""
        return self.setup_factors[min(max(workers, 1), len(self.setup_factors)) - 1]

    @cached_property
    def skilled(self) -> dict[str, list[str]]:
        """The workers who can run each machine type."""
        workers = self.workers.items()
        return {m: [name for name, skills in workers if m in skills] for m in self.machines}

    def obstacle(self, job: str) -> str | None:
        """Why a job cannot be done even in an empty shop, where the reason is plain."""
        times = self.jobs[job].times
        most = self.max_machines_per_cell
        for machine, time in times.items():
            if not self.skilled[machine]:
                return f"nobody has the skill for {machine}"
            if not self.machines[machine] and not self.buy_machines:
                return f"the shop has no {machine}"
            needed = time + self.setup(job, machine)
            if not fits(needed, self.period):
                return f"its operation on {machine} takes longer than the period"
            if not fits(needed, max(map(self.hours_of, self.skilled[machine]))):
                return f"its operation on {machine} takes longer than anyone with the skill has"
        if most is not None and len(times) > most:
            return f"it needs {len(times)} machine types, and a cell may have {most} machines"
        return None

    @cached_property
    def possible_jobs(self) -> list[str]:
        return [job for job in self.jobs if self.obstacle(job) is None]

    @cached_property
    def fingerprint(self) -> str:
        return hashlib.sha256(json.dumps(self.to_dict(), sort_keys=True).encode()).hexdigest()

    def to_dict(self) -> dict[str, Any]:
        """The JSON that `cfp.read_shop` reads."""

        def numbers(by_name: Mapping[str, Fraction]) -> dict[str, float]:
            return {name: plain(value) for name, value in by_name.items()}

        def one_or_each(by_name: Mapping[str, Fraction]) -> float | dict[str, float]:
            distinct = set(by_name.values())
            return plain(distinct.pop()) if len(distinct) == 1 else numbers(by_name)

        factors = list(map(plain, self.setup_factors))
        hours = {worker: self.hours_of(worker) for worker in self.workers}
        own_hours = set(hours.values()) != {self.period}
        return {
            "format_version": FORMAT_VERSION,
            "period": plain(self.period),
            "cells": self.cells,
            "machines": dict(self.machines),
            "workers": {name: list(skills) for name, skills in self.workers.items()},
            **({"worker_hours": one_or_each(hours)} if own_hours else {}),
            "setups": {family: numbers(times) for family, times in self.setups.items()},
            "jobs": {
                name: {"family": job.family, "times": numbers(job.times)}
                for name, job in self.jobs.items()
            },
            "setup_factor": factors if len(factors) > 1 else factors[0],
            "max_workers_per_cell": self.max_workers_per_cell,
            "max_machines_per_cell": self.max_machines_per_cell,
            "buy_machines": self.buy_machines,
            "priority": self.priority,
            "weights": {
                "work": plain(self.work_weight),
                "shared_machine": one_or_each(self.machine_weights),
                "shared_worker": one_or_each(self.worker_weights),
            },
        }


def fits(hours: Fraction, available: Fraction) -> bool:
    """The one test of whether work fits in the time that there is."""
    return hours <= available * (1 + SLACK)


def periods_for(hours: Fraction, period: Fraction) -> int:
    """The fewest periods that some work fits in."""
    return math.ceil(hours / (period * (1 + SLACK)))
