"""Random virtual shops of the three sizes in Muangwai and Khanongnuch."""

from typing import Any, NamedTuple

import numpy as np

from cfp.core.errors import InputError, TooLargeError, unknown
from cfp.core.options import whole_number
from cfp.core.version import FORMAT_VERSION


class _Size(NamedTuple):
    """The first seven are the paper's. The limits on a cell are ours."""

    machines: int
    cells: int
    families: int
    jobs: int
    workers: int
    period: int
    setup: int
    max_workers: int
    max_machines: int


SIZES = {
    "small": _Size(5, 3, 3, 6, 3, 1_000, 29, 1, 3),
    "medium": _Size(10, 4, 4, 20, 6, 10_000, 40, 2, 4),
    "large": _Size(30, 5, 4, 40, 12, 20_000, 60, 3, 8),
}
_WORK_OVER_HOURS = 1.4
_SKILL_CHANCE = 0.6
_MAX_JOBS = 1_000


def virtual_shop(size: str = "small", *, seed: int = 0, jobs: int | None = None) -> dict[str, Any]:
    """A shop with 40% more work than its workers have hours.

    Each family's jobs draw on a pool of machine types that is one more than a cell may hold.

    Parameters
    ----------
    size
        "small", "medium" or "large", as in Muangwai and Khanongnuch (2020).
    seed
        The random seed.
    jobs
        In place of the size's own number. The paper's table gives the medium shop 20, and its text
        40.

    Returns
    -------
    dict
        The JSON that `cfp.read_shop` reads.
    """
    if size not in SIZES:
        raise InputError(unknown("size", size, SIZES))
    shape = SIZES[size]
    random = np.random.default_rng(whole_number("seed", seed, 0))
    if jobs is not None:
        shape = shape._replace(jobs=whole_number("jobs", jobs, 1))
    if shape.jobs > _MAX_JOBS:
        raise TooLargeError(f"the generator makes up to {_MAX_JOBS:,} jobs")
    machines = [f"m{number + 1}" for number in range(shape.machines)]
    pools = {
        f"f{number + 1}": random.choice(shape.machines, shape.max_machines + 1, replace=False)
        for number in range(shape.families)
    }
    families = [list(pools)[number % shape.families] for number in range(shape.jobs)]
    visits = random.integers(2, min(shape.max_machines, 5) + 1, shape.jobs)
    routes = [
        random.choice(pools[f], n, replace=False) for f, n in zip(families, visits, strict=True)
    ]
    mean_time = _WORK_OVER_HOURS * shape.workers * shape.period / visits.sum()
    skills = random.random((shape.workers, shape.machines)) < _SKILL_CHANCE
    skills[random.integers(shape.workers, size=shape.machines), range(shape.machines)] = True

    def times(route: Any, mean: float) -> dict[str, int]:
        return {machines[m]: round(mean * random.uniform(0.5, 1.5)) for m in sorted(route)}

    return {
        "format_version": FORMAT_VERSION,
        "period": shape.period,
        "cells": shape.cells,
        "machines": {machine: int(random.integers(1, 3)) for machine in machines},
        "workers": {
            f"w{number + 1}": [machines[m] for m in np.flatnonzero(row)]
            for number, row in enumerate(skills)
        },
        "setups": {family: times(pool, shape.setup) for family, pool in pools.items()},
        "jobs": {
            f"j{number + 1}": {"family": family, "times": times(route, mean_time)}
            for number, (family, route) in enumerate(zip(families, routes, strict=True))
        },
        "setup_factor": 0.1,
        "max_workers_per_cell": shape.max_workers,
        "max_machines_per_cell": shape.max_machines,
        "buy_machines": False,
        "weights": {"work": 0.8, "shared_machine": 0.6, "shared_worker": 0.4},
    }
