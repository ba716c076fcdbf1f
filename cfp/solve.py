"""Each problem's public `solve`."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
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
from cfp.driver.readers import reader_for
from cfp.io.limit_options import plant_limits
from cfp.reading import project_of, read_plant, read_shop

Design: TypeAlias = Solution | Result | Mapping[str, Any] | Iterable[Any] | str | os.PathLike[str]
# A function that takes a `Task`.
Heuristic: TypeAlias = Callable[..., Any]


class _Default(str):
    """Equal to "efficacy", but known not to be a choice, so a file's own objective can apply."""


class _DefaultCount(int):
    """Likewise, so that a project file's own can apply."""


EFFICACY = _Default("efficacy")
_NO_PURCHASE = _DefaultCount(0)


def solve(
    instance: Any,
    *,
    method: str | Heuristic = "auto",
    objective: str = EFFICACY,
    limits: Limits | None = None,
    start: Design | Heuristic | None = None,
    params: Mapping[str, object] | None = None,
    time_limit: float | None = 30.0,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
    solver: str = "highs",
) -> Result:
    """Group an instance's machines and parts into cells.

    Ctrl-C ends the run early, with the best design so far.

    Parameters
    ----------
    instance
        An `Instance`, or an array, a sparse matrix or a DataFrame with machines in rows.
    method
        "auto" searches, and then proves what it can. `cfp methods` lists the others. It may also be
        a function of your own that takes a `Task`, or "mine.py:name" for one in a file.
    objective
        "efficacy", "exceptions" or "edits". By default a file's own, or else efficacy.
    limits
        Those on the cells. By default a file's own, or else none.
    start
        A heuristic's name, your own function, a design, a design's file, or "none". By default an
        exact method starts from a short search.
    params
        The method's parameters by name, as `cfp methods` lists them. With the prefix "start." they
        are the starting method's.
    time_limit
        In seconds, not counting reading, loading libraries and compiling. None is no limit.
    seed
        The random seed.
    threads
        By default, all cores.
    progress
        It is called with a `Progress` at each better design or bound.
    solver
        For a compact model: "highs", "scip", "gurobi", "cbc", or another of Pyomo's names.

    Returns
    -------
    Result
        Its `status` is "optimal" only with a proof.

    Examples
    --------
    >>> result = cfp.solve([[1, 1, 0], [1, 1, 0], [0, 1, 1]])
    >>> result.status, round(result.value, 3)
    ('optimal', 0.833)
    """
    problem = posed(as_instance(instance), objective, limits)
    problem.refuse_if_trivial()
    request = Request(method, start, params, time_limit, seed, threads, progress, solver)
    return cast(Result, drive(problem, request, reader_for(problem)))


def sweep_cells(
    instance: Any, counts: Iterable[int], *, limits: Limits | None = None, **options: Any
) -> Sweep:
    """Solve once for each number of cells.

    Ctrl-C, or a number that is past a size limit, keeps the results that are done.

    Parameters
    ----------
    instance
        An `Instance`, or an array, a sparse matrix or a DataFrame with machines in rows.
    counts
        The numbers of cells.
    limits
        The other limits. Their own numbers of cells are replaced.
    **options
        Those of `solve`. The time limit is for each number.

    Returns
    -------
    Sweep
        A result for each number.

    Examples
    --------
    >>> sweep = cfp.sweep_cells(cfp.read("demo"), [2, 3, 4])
    >>> sweep.best.solution.cell_count
    4
    """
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
    method: str | Heuristic = "auto",
    start: Any = None,
    priority: bool | None = None,
    params: Mapping[str, object] | None = None,
    time_limit: float | None = 30.0,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
    solver: str = "highs",
) -> VirtualResult:
    """Choose the period's jobs, and group them with machines and workers.

    Parameters
    ----------
    shop
        A `Shop`, or whatever `read_shop` takes.
    method
        "ga" is the paper's genetic algorithm, and "search" is that followed by annealing. "milp" is
        the goal program. "auto" adds a bound from cell patterns, and builds no model that is too
        large. It may also be a function of your own that takes a `Task`.
    start
        "search", "ga", "none", your own function, a plan or its file. By default an exact method
        starts from a search.
    priority
        True takes the goals in strict order, and False by their weights. By default, as the shop
        says.
    params
        The method's parameters by name, as `cfp methods` lists them. With the prefix "start." they
        are the starting method's.
    time_limit
        In seconds, not counting reading, loading libraries and compiling. None is no limit.
    seed
        The random seed.
    threads
        By default, all cores.
    progress
        It is called with a `Progress` at each better design or bound.
    solver
        For a compact model: "highs", "scip", "gurobi", "cbc", or another of Pyomo's names.

    Returns
    -------
    VirtualResult
        With the plan, and the jobs that it leaves out.

    Examples
    --------
    >>> result = cfp.solve_virtual("demo-shop")
    >>> result.status, result.value
    ('optimal', 663.4)
    """
    shop = read_shop(shop)
    problem = posed_shop(shop, priority)
    request = Request(method, start, params, time_limit, seed, threads, progress, solver)
    return cast(VirtualResult, drive(problem, request, reader_for(problem)))


def posed_shop(shop: Shop, priority: bool | None) -> VirtualProblem:
    return VirtualProblem(shop if priority is None else replace(shop, priority=priority))


def solve_plant(
    plant: Plant | Mapping[str, Any] | str | os.PathLike[str],
    *,
    method: str | Heuristic = "auto",
    limits: Limits | None = None,
    buy: int = _NO_PURCHASE,
    relocate: int | None = None,
    max_load: float | None = None,
    count: str | None = None,
    pin: Iterable[Any] | None = None,
    objective: str | None = None,
    handling_cost: float | None = None,
    horizon: float | None = None,
    budget: float | None = None,
    start: Any = None,
    params: Mapping[str, object] | None = None,
    time_limit: float | None = 30.0,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
    solver: str = "highs",
) -> PlantResult:
    """Place a plant's machines in cells, and route its work, for the least traffic or cost.

    Given a project file, the limits and the options from `buy` to `budget` default to its design's.
    Ctrl-C ends the run early, with the best layout so far.

    Parameters
    ----------
    plant
        A `Plant`, or a source that `read_plant` takes with no options.
    method
        "auto", "search", "colgen", "milp", or a function of your own that takes a `Task`.
    limits
        Those on the cells. With none on their size or number, a cell has at most 10 machines, or
        half the plant if that is fewer. Places with areas need no such limit.
    buy
        So many more copies may be bought, of any machines.
    relocate
        At most so many copies leave today's places. None is any number.
    max_load
        The share of each machine's hours that may be planned with, such as 0.85.
    count
        "units", or "trips" to weigh each move by its step's unit load.
    pin
        Copies whose place is decided. Each is a `Pin`, its items, or text such as "saw=Hall 2".
    objective
        "moves" is the volume that changes cell, and the default. "distance" is how far all of it
        travels. "cost" is the handling over the horizon, plus the investment.
    handling_cost
        What it costs to carry one unit or trip over a metre; with no distances, between two cells.
    horizon
        The periods of demand over which "cost" counts the handling. By default 1.
    budget
        The most that moves and purchases may cost, under any objective.
    start
        "search", "none", your own function, a result, its cells or its file.
    params
        The method's parameters by name, as `cfp methods` lists them. With the prefix "start." they
        are the starting method's.
    time_limit
        In seconds, not counting reading, loading libraries and compiling. None is no limit.
    seed
        The random seed.
    threads
        By default, all cores.
    progress
        It is called with a `Progress` at each better design or bound.
    solver
        For a compact model: "highs", "scip", "gurobi", "cbc", or another of Pyomo's names.

    Returns
    -------
    PlantResult
        With the cells, the flows, and the steps that lead there from today's floor.

    Examples
    --------
    >>> result = cfp.solve_plant("demo-plant", limits=cfp.Limits(max_machines=8), relocate=1)
    >>> result.baseline.value, result.value, result.relocations[0].machine
    (141600.0, 107300.0, 'Band saw')
    """
    from cfp.driver.plant.solving import drive_plant

    asked = _asked_of(plant, limits, buy, locals())
    request = Request(method, start, params, time_limit, seed, threads, progress, solver)
    return drive_plant(*asked, request).result


def sweep_plant(
    plant: Plant | Mapping[str, Any] | str | os.PathLike[str],
    option: str,
    values: Iterable[float],
    *,
    method: str | Heuristic = "auto",
    limits: Limits | None = None,
    buy: int = _NO_PURCHASE,
    relocate: int | None = None,
    max_load: float | None = None,
    count: str | None = None,
    pin: Iterable[Any] | None = None,
    objective: str | None = None,
    handling_cost: float | None = None,
    horizon: float | None = None,
    budget: float | None = None,
    start: Any = None,
    params: Mapping[str, object] | None = None,
    time_limit: float | None = 30.0,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
    solver: str = "highs",
) -> PlantSweep:
    """Solve a plant for each of several values of one option.

    Each run also has the design of the one before, so the curve never rises. Ctrl-C, or a value
    that is past a size limit, keeps the values that are done.

    Parameters
    ----------
    plant
        As for `solve_plant`.
    option
        "relocate", "max_machines", "buy" or "budget". It replaces any value that is given for it.
    values
        The numbers to solve for.
    method, solver, start, params, seed, threads, progress
        As for `solve_plant`.
    limits, buy, relocate, max_load, count, pin, objective, handling_cost, horizon, budget
        Likewise.
    time_limit
        In seconds, for each value.

    Returns
    -------
    PlantSweep
        A result for each value, and the knee of the curve.

    Examples
    --------
    >>> eight = cfp.Limits(max_machines=8)
    >>> sweep = cfp.sweep_plant("demo-plant", "relocate", range(3), limits=eight)
    >>> [result.value for result in sweep.results.values()]
    [141600.0, 107300.0, 90000.0]
    """
    from cfp.driver.plant.sweeping import drive_sweep

    asked = _asked_of(plant, limits, buy, locals())
    request = Request(method, start, params, time_limit, seed, threads, progress, solver)
    return drive_sweep(option, values, *asked, request)


def _asked_of(
    source: Any, limits: Limits | None, buy: int, keywords: Mapping[str, Any]
) -> tuple[Plant, Limits | None, int, Policy]:
    design = project_of(source).design
    plant = read_plant(source)
    buy = design.get("buy", 0) if buy is _NO_PURCHASE else buy
    return (
        plant,
        limits or plant_limits(design, plant),
        buy,
        policy_of(keywords, design),
    )
