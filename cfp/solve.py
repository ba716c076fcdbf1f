"""Each problem's public `solve`."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias, cast

from cfp.core.errors import InputError, TooLargeError
from cfp.core.limits import Limits
from cfp.core.matrix.instance import Instance, as_instance, source_of
from cfp.core.matrix.problem import MatrixProblem
from cfp.core.matrix.result import Result, Sweep
from cfp.core.matrix.solution import Solution
from cfp.core.plant.plant import Plant
from cfp.core.plant.policy import Policy, policy_of
from cfp.core.plant.result import PlantResult
from cfp.core.plant.sweep import PlantSweep
from cfp.core.run import Progress
from cfp.core.virtual.problem import VirtualProblem
from cfp.core.virtual.result import VirtualResult
from cfp.core.virtual.shop import Shop
from cfp.driver.job import Request, drive
from cfp.driver.start import DesignReader
from cfp.io.limit_options import plant_limits
from cfp.io.matrix.designs import as_design
from cfp.reading import project_of, read_plant, read_shop

Design: TypeAlias = Solution | Result | Mapping[str, Any] | Iterable[Any] | str | os.PathLike[str]


class _Default(str):
    """Equal to "efficacy", but known not to be a choice, so a file's own objective can apply."""


class _DefaultCount(int):
    """Likewise, so that a project file's own can apply."""


EFFICACY = _Default("efficacy")
_NO_PURCHASE = _DefaultCount(0)


def solve(
    instance: Any,
    *,
    method: str = "auto",
    objective: str = EFFICACY,
    limits: Limits | None = None,
    start: Design | None = None,
    params: Mapping[str, object] | None = None,
    time_limit: float | None = 30.0,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Group an instance's machines and parts into cells.

    `start` is a heuristic's name, a design, a design's file or "none". `params` are the method's;
    with the prefix "start." they are the starting heuristic's. `progress` is called with each
    better design or bound. Ctrl-C ends the run early, and the result says so.
    """
    problem = posed(as_instance(instance), objective, limits)
    problem.refuse_if_trivial()
    request = Request(method, start, params, time_limit, seed, threads, progress)
    reader = DesignReader(lambda given: as_design(problem.instance, given).solution)
    return cast(Result, drive(problem, request, reader))


def sweep_cells(
    instance: Any, counts: Iterable[int], *, limits: Limits | None = None, **options: Any
) -> Sweep:
    """Solve once for each number of cells. The options are `solve`'s, and apply to each."""
    instance = as_instance(instance)
    results: dict[int, Result] = {}
    limits = limits or source_of(instance).limits or Limits()
    for count in counts:
        fixed = replace(limits, min_cells=count, max_cells=count)
        try:
            results[count] = solve(instance, limits=fixed, **options)
        except (TooLargeError, KeyboardInterrupt) as cause:
            if not results:
                raise
            return Sweep({n: _cut_short(each, count, cause) for n, each in results.items()})
        if results[count].interrupted:
            break
    if not results:
        raise InputError("the sweep has no number of cells to try")
    return Sweep(results)


def _cut_short(result: Result, count: int, cause: BaseException) -> Result:
    """One of the finished results of a sweep that could not go on to `count` cells."""
    if isinstance(cause, KeyboardInterrupt):
        return replace(result, interrupted=True)
    return replace(
        result, notes=(*result.notes, f"The sweep ends before {count:,}, where {cause}.")
    )


def posed(instance: Instance, objective: str, limits: Limits | None) -> MatrixProblem:
    """The problem, with the file's own objective and limits where the caller chose none."""
    source = source_of(instance)
    objective = source.objective if objective is EFFICACY else objective
    problem = MatrixProblem(instance, objective, limits or source.limits or Limits())
    problem.rounding()
    return problem


def solve_virtual(
    shop: Shop | Mapping[str, Any] | str | os.PathLike[str],
    *,
    method: str = "auto",
    start: Any = None,
    priority: bool | None = None,
    params: Mapping[str, object] | None = None,
    time_limit: float | None = 30.0,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> VirtualResult:
    """Choose the period's jobs, and group them with machines and workers.

    "ga" is the paper's genetic algorithm, and "search" that followed by our improvement. "milp"
    is the goal program, started from "search" unless `start` is "ga", "none", a plan or its file.
    "auto" adds a bound from cell patterns, and builds no model that is too large.
    `priority` overrides the shop's.
    """
    from cfp.io.virtual.plans import as_plan

    shop = read_shop(shop)
    problem = posed_shop(shop, priority)
    request = Request(method, start, params, time_limit, seed, threads, progress)
    return cast(VirtualResult, drive(problem, request, DesignReader(partial(as_plan, shop))))


def posed_shop(shop: Shop, priority: bool | None) -> VirtualProblem:
    return VirtualProblem(shop if priority is None else replace(shop, priority=priority))


def solve_plant(
    plant: Plant | Mapping[str, Any] | str | os.PathLike[str],
    *,
    method: str = "auto",
    limits: Limits | None = None,
    buy: int = _NO_PURCHASE,
    relocate: int | None = None,
    max_load: float | None = None,
    count: str | None = None,
    pin: Iterable[Any] | None = None,
    start: Any = None,
    params: Mapping[str, object] | None = None,
    time_limit: float | None = 30.0,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> PlantResult:
    """Place a plant's machines in cells, and route its work, so that the least volume moves.

    Up to `buy` more copies may be bought, and up to `relocate` may leave today's places. At most
    the share `max_load` of a machine's hours is used. `count` is "units", or "trips" to weigh each
    step by its unit load. Each of `pin` is a machine and the place where it is to stand.

    With no limit on the size or number of cells, a cell has at most 10 machines, or half the plant
    if that is fewer. `start` is "search", "none", a result, its cells or its file. Given a project
    file, `limits` and those five options default to its design's.
    """
    from cfp.driver.plant.solving import drive_plant

    asked = _asked_of(plant, limits, buy, locals())
    request = Request(method, start, params, time_limit, seed, threads, progress)
    return drive_plant(*asked, request).result


def sweep_plant(
    plant: Plant | Mapping[str, Any] | str | os.PathLike[str],
    option: str,
    values: Iterable[int],
    *,
    method: str = "auto",
    limits: Limits | None = None,
    buy: int = _NO_PURCHASE,
    relocate: int | None = None,
    max_load: float | None = None,
    count: str | None = None,
    pin: Iterable[Any] | None = None,
    start: Any = None,
    params: Mapping[str, object] | None = None,
    time_limit: float | None = 30.0,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> PlantSweep:
    """Solve for each value of "relocate", "max_machines" or "buy", in place of any that is given.

    The other options are `solve_plant`'s, and the time limit is for each value. Each run also has
    the design of the one before, so the curve never rises. Ctrl-C keeps the values that are done.
    """
    from cfp.driver.plant.sweeping import drive_sweep

    asked = _asked_of(plant, limits, buy, locals())
    request = Request(method, start, params, time_limit, seed, threads, progress)
    return drive_sweep(option, values, *asked, request)


def _asked_of(
    source: Any, limits: Limits | None, buy: int, keywords: Mapping[str, Any]
) -> tuple[Plant, Limits | None, int, Policy]:
    design = project_of(source).design
    plant = read_plant(source)
    buy = design.get("buy", 0) if buy is _NO_PURCHASE else buy
    return plant, limits or plant_limits(design, plant), buy, policy_of(keywords, design)
