"""`compare`: instances × methods × seeds under equal limits."""

import hashlib
import logging
import os
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from contextlib import closing, nullcontext
from functools import partial
from pathlib import Path
from typing import Any

from cfp.comparison.executors import Opener, completed, dask_cluster, local_processes
from cfp.comparison.journal import Journal
from cfp.comparison.task import Task
from cfp.core.errors import InputError, unknown
from cfp.core.folders import cache_folder
from cfp.core.limits import Limits, whole_number
from cfp.core.matrix.comparison import Comparison, RunRecord
from cfp.core.matrix.instance import Instance, as_instance
from cfp.core.run import checked_time_limit, usable_cores
from cfp.methods import METHODS, method_named
from cfp.reading import read
from cfp.solve import EFFICACY, posed


def compare(
    instances: Iterable[Any] | Mapping[str, Any],
    methods: Iterable[str],
    *,
    runs: int = 1,
    objective: str = EFFICACY,
    limits: Limits | Mapping[str, Limits | None] | None = None,
    start: str | None = None,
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
) -> Comparison:
    """Run each method `runs` times on each instance, with seeds from `seed` on.

    `instances` are instances, files or names, or a mapping of names to them. `limits` may be given
    by instance name, and `params` is by method. `start` is for the exact methods. With `bound`, one
    run of `auto` on each instance supplies the bound, unless `auto` is among the methods.

    Runs go to `jobs` local processes, a Dask `scheduler` or any `executor`. Each is saved as it
    ends, in the folder `journal`; by default in the cache, until the campaign is complete. The
    same call then resumes. `progress` is called with the runs done and the runs in all.
    """
    names = list(dict.fromkeys(methods.split(",") if isinstance(methods, str) else methods))
    chosen, params = [method_named("matrix", name) for name in names], params or {}
    for name, given in params.items():
        if name not in names:
            raise InputError(f"parameters are given for an {unknown('method', name, names)}")
        METHODS["matrix"][name].params(
            {k: v for k, v in given.items() if not k.startswith("start.")}
        )
    if start not in (None, "none", *METHODS["matrix"]):
        raise InputError(unknown("start", start, ["none", *METHODS["matrix"]]))
    checked_time_limit(time_limit)
    common = {"time_limit": time_limit, "threads": whole_number("threads", threads, 1)}
    seeds = range(whole_number("seed", seed, 0), seed + whole_number("runs", runs, 1))
    tasks = []
    for name, instance in named_instances(instances).items():
        if isinstance(limits, Mapping) and name not in limits:
            raise InputError(f"no limits are given for {name!r}")
        problem = posed(
            instance, objective, limits[name] if isinstance(limits, Mapping) else limits
        )
        problem.refuse_if_trivial()
        task = partial(
            Task, name, instance, objective=problem.objective.name, limits=problem.limits
        )
        for method in chosen:
            own = {
                "params": dict(params.get(method.name, {})),
                "start": start if method.exact else None,
            }
            tasks += [task(method.name, each, options=common | own) for each in seeds]
        if bound and "auto" not in names:
            tasks.append(task("auto", seed, options=common, is_reference=True))
    if not tasks or not names:
        raise InputError("a comparison needs at least one instance and one method")
    return _carry_out(tasks, *_workers(jobs, scheduler, executor, threads), journal, progress)


def named_instances(instances: Any) -> dict[str, Instance]:
    def opened(given: Any) -> Instance:
        return read(given) if isinstance(given, str | os.PathLike) else as_instance(given)

    if isinstance(instances, Mapping):
        return {str(name): opened(given) for name, given in instances.items()}
    if isinstance(instances, str | os.PathLike) or hasattr(instances, "shape"):
        instances = [instances]
    named, seen = {}, Counter[str]()
    for instance in map(opened, instances):
        name = instance.name or "matrix"
        seen[name] += 1
        named[name if seen[name] == 1 else f"{name} ({seen[name]})"] = instance
    return named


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
    tasks: list[Task],
    opener: Opener,
    window: int,
    folder: str | os.PathLike[str] | None,
    progress: Callable[[int, int], object] | None,
) -> Comparison:
    digest = hashlib.sha256("".join(task.key for task in tasks).encode()).hexdigest()[:16]
    journal = Journal(Path(folder or cache_folder() / "campaigns" / digest))
    records = {task.key: record for task in tasks if (record := journal.saved(task))}
    resumed, interrupted, is_saving = len(records), False, True
    due = [task for task in tasks if task.key not in records]
    try:
        with closing(completed(due, opener, window)) as finished:
            for task, record in finished:
                records[task.key] = record
                try:
                    if is_saving:
                        journal.save(task, record)
                except InputError as error:
                    is_saving = False
                    logging.getLogger("cfp").warning("This campaign cannot resume: %s", error)
                if progress:
                    progress(len(records), len(tasks))
    except KeyboardInterrupt:
        interrupted = True
    if folder is None and not interrupted:
        journal.discard(tasks)

    def made(references: bool) -> tuple[RunRecord, ...]:
        keys = (task.key for task in tasks if task.is_reference == references)
        return tuple(records[key] for key in keys if key in records)

    return Comparison(made(False), made(True), interrupted, resumed)
