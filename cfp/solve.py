"""`solve` and `sweep_cells`: check the request, find a start, run the method, report."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, replace
from typing import Any, TypeAlias

from cfp.core.errors import InputError, unknown
from cfp.core.instance import Instance, as_instance
from cfp.core.limits import Limits
from cfp.core.outcome import Start
from cfp.core.problem import MatrixRun, Problem
from cfp.core.result import Result, Sweep, result_of
from cfp.core.run import Progress, Run
from cfp.core.solution import Solution
from cfp.io.designs import as_design
from cfp.methods import METHODS, Method, method_named

Design: TypeAlias = Solution | Result | Mapping[str, Any] | Iterable[Any] | str | os.PathLike[str]

# A start gets this share of the time at most, and from `search` only a short run.
_START_SHARE = 0.2
_SHORT_PATIENCE, _MOST_IDLE_STEPS = 100, 200_000


class _Default(str):
    """Equal to "efficacy", but known not to be a choice, so a file's own objective can apply."""


EFFICACY = _Default("efficacy")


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
    chosen = method_named(method)
    problem.refuse_if_trivial()
    contradiction = problem.contradiction()
    if not contradiction:
        chosen.check(problem)
    own = dict(params or {})
    for_start = {n.removeprefix("start."): own.pop(n) for n in list(own) if n.startswith("start.")}
    settings = chosen.params(own)
    begin = _planned_start(problem, chosen, start, for_start)
    run: MatrixRun = Run(problem, time_limit, seed, threads, progress)
    started = None
    if contradiction:
        run.prove_no_better()
        run.note(f"The limits contradict each other: {contradiction}.")
    else:
        with run.interruptible():
            started = begin and begin(run)
            if not run.settled and not run.interrupted:
                if started and started.taken is None and started.value is not None:
                    started = replace(started, taken=True)
                with run.phase(method):
                    chosen.function(problem, run, settings)
    if started and started.taken and chosen.uses_highs:
        started = replace(started, taken=run.facts.get("start_taken"))
    recorded = asdict(settings) | {f"start.{name}": value for name, value in for_start.items()}
    return result_of(problem, run, method, params=recorded, start=started)


def sweep_cells(
    instance: Any, counts: Iterable[int], *, limits: Limits | None = None, **options: Any
) -> Sweep:
    """Solve once for each number of cells. The options are `solve`'s, and apply to each."""
    instance, results = as_instance(instance), {}
    limits = limits or instance._source.limits or Limits()
    for count in counts:
        fixed = replace(limits, min_cells=count, max_cells=count)
        results[count] = solve(instance, limits=fixed, **options)
        if results[count].interrupted:
            break
    if not results:
        raise InputError("the sweep has no number of cells to try")
    return Sweep(results)


def posed(instance: Instance, objective: str, limits: Limits | None) -> Problem:
    """The problem, with the file's own objective and limits where the caller chose none."""
    source = instance._source
    objective = source.objective if objective is EFFICACY else objective
    problem = Problem(instance, objective, limits or source.limits or Limits())
    problem.rounding()
    return problem


def _planned_start(
    problem: Problem, chosen: Method, start: Design | None, params: Mapping[str, object]
) -> Callable[[MatrixRun], Start] | None:
    """Check a start before any time is spent, and return what makes it."""
    if start is None:
        start = "search" if chosen.exact else "none"
    if isinstance(start, str) and start == "none":
        if params:
            raise InputError("there are parameters for a start, but no starting method")
        return None
    if not chosen.takes_start:
        able = ", ".join(name for name, method in METHODS.items() if method.takes_start)
        raise InputError(f"{chosen.name} takes no start; these methods do: {able}")
    heuristics = [name for name, method in METHODS.items() if not method.exact]
    if isinstance(start, str) and start in METHODS:
        return _from_method(problem, METHODS[start], params)
    if isinstance(start, str) and not os.path.exists(start):  # noqa: PTH110
        raise InputError(f"{unknown('start', start, [*heuristics, 'none'])}, and it is no file")
    solution = as_design(problem.instance, start).solution
    source = os.fspath(start) if isinstance(start, str | os.PathLike) else "solution"

    def begin(run: MatrixRun) -> Start:
        if run.offer(solution):
            return Start(source, run.shown(run.value), None)
        run.note(f"The start was not taken: {'; '.join(problem.violations(solution)[:3])}.")
        if chosen.exact:
            _from_method(problem, METHODS["search"], {})(run)
        return Start(source, float(problem.value(solution)), False)

    return begin


def _from_method(
    problem: Problem, method: Method, params: Mapping[str, object]
) -> Callable[[MatrixRun], Start]:
    if not problem.contradiction():
        method.check(problem)
    short = {"patience": min(_SHORT_PATIENCE, _MOST_IDLE_STEPS / len(problem.unit_sizes) ** 2)}
    settings = method.params({**(short if method.name == "search" else {}), **params})

    def begin(run: MatrixRun) -> Start:
        with run.phase(method.name, _START_SHARE * run.remaining):
            method.function(problem, run, settings)
        run.facts.pop("start_taken", None)
        return Start(method.name, run.shown(run.value), None)

    return begin
