"""The one driver, and over it each problem's public `solve`."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, replace
from functools import partial
from typing import Any, NamedTuple, TypeAlias, cast

from cfp.core.errors import InputError, counted
from cfp.core.limits import Limits
from cfp.core.matrix.instance import Instance, as_instance, source_of
from cfp.core.matrix.problem import MatrixProblem
from cfp.core.matrix.result import Result, Sweep
from cfp.core.matrix.solution import Solution
from cfp.core.outcome import Outcome
from cfp.core.plant.plant import Plant
from cfp.core.plant.problem import PlantProblem, with_usual_size
from cfp.core.plant.result import PlantResult
from cfp.core.problem import Problem
from cfp.core.run import Progress, Run
from cfp.core.virtual.problem import VirtualProblem
from cfp.core.virtual.result import VirtualResult
from cfp.core.virtual.shop import Shop
from cfp.io.matrix.designs import as_design
from cfp.methods import Method, method_named
from cfp.plant_reading import read_plant
from cfp.reading import read_shop
from cfp.start import planned_start

Design: TypeAlias = Solution | Result | Mapping[str, Any] | Iterable[Any] | str | os.PathLike[str]
_FOR_START = "start."


class _Default(str):
    """Equal to "efficacy", but known not to be a choice, so a file's own objective can apply."""


EFFICACY = _Default("efficacy")


class Request(NamedTuple):
    """How a problem is to be solved."""

    method: str
    start: Any
    params: Mapping[str, object] | None
    time_limit: float | None
    seed: int
    threads: int | None
    progress: Callable[[Progress], object] | None


def drive(
    problem: Problem[Any, Any], request: Request, read_design: Callable[[Any], Any]
) -> Outcome:
    """Check the request, make the start, run the method, and build the result."""
    method, contradiction = method_named(problem.kind, request.method), problem.contradiction()
    if not contradiction:
        method.check(problem)
    own = dict(request.params or {})
    prefixed = {name: own.pop(name) for name in list(own) if name.startswith(_FOR_START)}
    settings = method.params(own)
    for_start = {name.removeprefix(_FOR_START): value for name, value in prefixed.items()}
    if getattr(settings, "steers_start", False):
        for_start = own | for_start
    starter = planned_start(problem, method, request.start, for_start, read_design)
    if prefixed and starter is None:
        raise InputError("there are parameters for a start, but no starting method")
    run = problem.run_type(
        problem, request.time_limit, request.seed, request.threads, request.progress
    )
    if contradiction:
        run.prove_no_better()
        run.note(f"{problem.contradiction_heading}: {contradiction}.")
    else:
        with run.interruptible():
            problem.begin(run, method.exact)
            run.start = starter(run) if starter else None
            if not run.settled and not run.interrupted:
                _run_method(problem, method, run, settings)
    return problem.result(run, method.name, params=asdict(settings) | prefixed)


def _run_method(
    problem: Problem[Any, Any], method: Method, run: Run[Any, Any], settings: Any
) -> None:
    try:
        with run.phase(method.name):
            method.run(problem, run, settings)
    finally:
        if run.start and run.start.taken is None and run.start.value is not None:
            taken = run.highs_took_start if method.uses_highs else True
            run.start = replace(run.start, taken=taken)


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
    return cast(
        Result, drive(problem, request, lambda given: as_design(problem.instance, given).solution)
    )


def sweep_cells(
    instance: Any, counts: Iterable[int], *, limits: Limits | None = None, **options: Any
) -> Sweep:
    """Solve once for each number of cells. The options are `solve`'s, and apply to each."""
    instance, results = as_instance(instance), {}
    limits = limits or source_of(instance).limits or Limits()
    for count in counts:
        fixed = replace(limits, min_cells=count, max_cells=count)
        results[count] = solve(instance, limits=fixed, **options)
        if results[count].interrupted:
            break
    if not results:
        raise InputError("the sweep has no number of cells to try")
    return Sweep(results)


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
    problem = VirtualProblem(shop if priority is None else replace(shop, priority=priority))
    request = Request(method, start, params, time_limit, seed, threads, progress)
    return cast(VirtualResult, drive(problem, request, partial(as_plan, shop)))


def solve_plant(
    plant: Plant | Mapping[str, Any] | str | os.PathLike[str],
    *,
    method: str = "auto",
    limits: Limits | None = None,
    buy: int = 0,
    start: Any = None,
    params: Mapping[str, object] | None = None,
    time_limit: float | None = 30.0,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> PlantResult:
    """Place a plant's machines in cells, and route its work, so that the least volume moves.

    Up to `buy` more copies may be bought. With no limit on the size or number of cells, a cell has
    at most 10 machines, or half the plant if that is fewer. `start` is "search", "none", a result,
    its cells or its file.
    """
    from cfp.plant_designs import as_plant_design, with_baseline

    plant = read_plant(plant)
    problem = PlantProblem(plant, with_usual_size(plant, limits), buy)
    request = Request(method, start, params, time_limit, seed, threads, progress)
    result = cast(PlantResult, drive(problem, request, partial(as_plant_design, problem)))
    if problem.limits != (limits or Limits()):
        size = counted(problem.limits.max_machines or 0, "machine")
        note = f"No cell size was given, so a cell has at most {size}; --max-machines changes that."
        result = replace(result, notes=(note, *result.notes))
    return with_baseline(problem, result)
