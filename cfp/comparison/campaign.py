"""`compare`: instances × methods × seeds under equal limits."""

import hashlib
import json
import logging
import math
import os
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from contextlib import closing, nullcontext
from functools import partial
from pathlib import Path
from typing import Any

from cfp.comparison.cases import case_of
from cfp.comparison.executors import Opener, completed, dask_cluster, local_processes
from cfp.comparison.journal import Journal
from cfp.comparison.planned_run import PlannedRun
from cfp.comparison.subjects import named_subjects
from cfp.comparison.variants import Entrants, Variant
from cfp.core.comparison.comparison import Comparison
from cfp.core.comparison.records import RunRecord
from cfp.core.errors import InputError
from cfp.core.folders import cache_folder
from cfp.core.limits import Limits
from cfp.core.options import whole_number
from cfp.core.plant.policy import PLANT_OBJECTIVES, POLICY_KEYS
from cfp.core.run import checked_time_limit, usable_cores
from cfp.solve import EFFICACY, Heuristic


def compare(
    instances: Iterable[Any] | Mapping[str, Any],
    methods: Iterable[str | Heuristic],
    *,
    runs: int = 1,
    objective: str = EFFICACY,
    limits: Limits | Mapping[str, Limits | None] | None = None,
    start: str | Heuristic | None = None,
    params: Mapping[str, Mapping[str, object]] | None = None,
    time_limit: float | None = 30.0,
    seed: int = 0,
    threads: int = 1,
    bound: bool = True,
    jobs: int | None = None,
    scheduler: str | None = None,
    executor: Executor | None = None,
    journal: str | os.PathLike[str] | None = None,
    progress: Callable[[int, int], object] | None = None,
    plant: bool = False,
    buy: int | None = None,
    relocate: int | None = None,
    max_load: float | None = None,
    count: str | None = None,
    pin: Iterable[Any] | None = None,
    handling_cost: float | None = None,
    horizon: float | None = None,
    budget: float | None = None,
    priority: bool | None = None,
    solver: str = "highs",
) -> Comparison:
    """Run each method on each instance under equal limits, beside the proven bounds.

    Each run is saved as it ends, so the same call resumes a campaign that was stopped.

    Parameters
    ----------
    instances
        Matrices, plants or virtual shops; their files or names; or a mapping of names to them.
    methods
        Their names, or your own functions. A name may be a variant, such as "pso:particles=30",
        "milp:start=none:solver=scip" or "mine.py:my_search:tries=50/500".
    runs
        So many seeds for each method and instance.
    objective
        As in `solve` or `solve_plant`.
    limits
        For all instances, or by their names.
    start
        The start of the exact methods.
    params
        Parameters, by method or variant.
    time_limit
        In seconds, for each run.
    seed
        The first seed.
    threads
        For each run.
    bound
        Whether one run of "auto" on each instance supplies the bound, if that is not among the
        methods.
    jobs
        So many local processes. By default, one for each core.
    scheduler
        The address of a Dask scheduler, in place of those.
    executor
        Any `concurrent.futures.Executor`, in place of those.
    journal
        The folder where runs are saved. By default they are in the cache until the campaign is
        complete.
    progress
        It is called with the runs done and the runs in all.
    plant
        Whether routings are read as plants. They are also if one of a plant's options is given.
    buy, relocate, max_load, count, pin, handling_cost, horizon, budget
        For plants, as in `solve_plant`.
    priority
        For virtual shops, as in `solve_virtual`.
    solver
        That of the compact models, as in `solve`.

    Returns
    -------
    Comparison
        With every run, a summary for each method and instance, and a ranking.

    Examples
    --------
    >>> comparison = cfp.compare(["demo"], ["roc", "search"], jobs=1, time_limit=10)
    >>> [(each.method, each.gap == 0) for each in comparison.summaries]
    [('roc', False), ('search', True)]
    """
    keywords = locals()
    for_plants = {key: keywords[key] for key in ("buy", *POLICY_KEYS) if key != "objective"}
    as_plants = plant or objective in PLANT_OBJECTIVES
    as_plants |= any(value is not None for value in for_plants.values())
    terms = {"objective": None if objective is EFFICACY else objective, "priority": priority}
    cases = [
        case_of(name, given, {"limits": _limits_for(name, limits), **terms, **for_plants})
        for name, given in named_subjects(instances, as_plants).items()
    ]
    variants = cases and Entrants(cases[0].kind, methods).variants(params or {}, start, solver)
    if not variants:
        raise InputError("a comparison needs at least one instance and one method")
    checked_time_limit(time_limit)
    allowance = time_limit, whole_number("threads", threads, 1)
    seeds = range(whole_number("seed", seed, 0), seed + whole_number("runs", runs, 1))
    plan = []
    for case in cases:
        plan += [
            PlannedRun(case, variant, each, *allowance) for variant in variants for each in seeds
        ]
        if bound and all(variant.name != "auto" for variant in variants):
            plan.append(
                PlannedRun(case, Variant("auto", "auto"), seed, *allowance, is_reference=True)
            )
    return _carry_out(plan, *_workers(jobs, scheduler, executor, threads), journal, progress)


def _limits_for(name: str, limits: Limits | Mapping[str, Limits | None] | None) -> Limits | None:
    if not isinstance(limits, Mapping):
        return limits
    if name not in limits:
        raise InputError(f"no limits are given for {name!r}")
    return limits[name]


def _workers(
    jobs: int | None, scheduler: str | None, executor: Executor | None, threads: int
) -> tuple[Opener, int]:
    if sum(choice is not None for choice in (jobs, scheduler, executor)) > 1:
        raise InputError("give only one of --jobs, --scheduler and an executor")
    if executor is not None:
        return lambda: nullcontext(executor), 256
    if scheduler is not None:
        return partial(dask_cluster, scheduler), 10_000
    jobs = max(1, usable_cores() // threads) if jobs is None else whole_number("jobs", jobs, 1)
    return partial(local_processes, jobs), 2 * jobs


def _carry_out(
    plan: list[PlannedRun],
    opener: Opener,
    window: int,
    folder: str | os.PathLike[str] | None,
    progress: Callable[[int, int], object] | None,
) -> Comparison:
    digest = hashlib.sha256("".join(planned.key for planned in plan).encode()).hexdigest()[:16]
    journal = Journal(Path(folder or cache_folder() / "campaigns" / digest))
    records = {planned.key: record for planned in plan if (record := journal.saved(planned))}
    resumed = len(records)
    interrupted = False
    is_saving = True
    due = [planned for planned in plan if planned.key not in records]
    try:
        with closing(completed(due, opener, window)) as finished:
            for planned, record in finished:
                records[planned.key] = record
                try:
                    if is_saving:
                        journal.save(planned, record)
                except InputError as error:
                    is_saving = False
                    logging.getLogger("cfp").warning("This campaign cannot resume: %s", error)
                if progress:
                    progress(len(records), len(plan))
    except KeyboardInterrupt:
        interrupted = True
    if folder is None and not interrupted:
        journal.discard(plan)

    def made(references: bool) -> tuple[RunRecord, ...]:
        keys = (planned.key for planned in plan if planned.is_reference == references)
        return tuple(records[key] for key in keys if key in records)

    return Comparison(made(False), made(True), interrupted, resumed, _conditions(plan))


def _conditions(plan: list[PlannedRun]) -> dict[str, Any]:
    instances = {}
    methods = {}
    for planned in plan:
        case = planned.case
        seconds = checked_time_limit(planned.time_limit)
        budget = {
            "time_limit": seconds if math.isfinite(seconds) else None,
            "threads": planned.threads,
        }
        instances[case.name] = {"fingerprint": case.subject.fingerprint, **case.asked, **budget}
        if not planned.is_reference:
            methods[planned.variant.name] = planned.variant.conditions
    found: dict[str, Any] = json.loads(
        json.dumps({"instances": instances, "methods": methods}, default=str)
    )
    return found
