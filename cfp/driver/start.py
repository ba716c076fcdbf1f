"""A method's start: a heuristic's design or the user's. It is checked before any time is spent."""

import math
import os
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from cfp.core.design_reader import DesignReader
from cfp.core.errors import InputError, unknown
from cfp.core.problem import Problem
from cfp.core.run import AT_HAND, Run, Start
from cfp.methods import METHODS, Method
from cfp.own.method import found_method

# Gives a run its start.
Starter: TypeAlias = Callable[[Run[Any, Any]], Start]
_DEFAULT = "search"


def planned_start(
    problem: Problem[Any, Any],
    method: Method,
    start: Any,
    params: Mapping[str, object],
    reader: DesignReader,
) -> Starter | None:
    """`params` are for the starting heuristic. None if the method is to start from nothing."""
    methods = METHODS[problem.kind]
    if start is None and not params and method.searches_later(problem):
        return _from_what_is_at_hand(
            _from_method(problem, methods[_DEFAULT], params, method.start_patience)
        )
    start = start_or_usual(method, start)
    name = start if isinstance(start, str) else None
    if name == "none":
        return None
    # A file comes before code of the same name, so that a project's start is never run.
    is_file = name is not None and name not in methods and os.path.exists(name)  # noqa: PTH110
    if not is_file and (starting := found_method(problem.kind, start, reader)):
        return _from_method(problem, starting, params, method.start_patience)
    if name is not None and not is_file:
        heuristics = [each.name for each in methods.values() if not each.exact]
        raise InputError(f"{unknown('start', name, [*heuristics, 'none'])}, and it is no file")
    given = reader.read(start)
    source = os.fspath(start) if isinstance(start, str | os.PathLike) else problem.design_noun

    def from_design(run: Run[Any, Any]) -> Start:
        design = reader.complete(problem, run, given)
        if design is None:
            run.note("The start was not taken, as the run ended before its flows were known.")
            return Start(source, None, False)
        value = problem.shown(problem.value(design))
        if not (broken := problem.violations(design)):
            run.given = design
            run.offer(design)
            return Start(source, value, None)
        run.note(f"The start was not taken: {'; '.join(broken[:3])}.")
        if method.exact:
            _from_method(problem, methods[_DEFAULT], params, method.start_patience)(run)
        return Start(source, value, False)

    return from_design


def start_or_usual(method: Method, start: Any) -> Any:
    """Refuses a start for a method that takes none."""
    if start is None:
        return _DEFAULT if method.exact else "none"
    if not method.takes_start and not (isinstance(start, str) and start == "none"):
        able = ", ".join(each.name for each in METHODS[method.problem].values() if each.takes_start)
        raise InputError(f"{method.name} takes no start; these methods do: {able}")
    return start


def _from_what_is_at_hand(otherwise: Starter) -> Starter:
    def from_what_is_at_hand(run: Run[Any, Any]) -> Start:
        return otherwise(run) if run.best is None else Start(AT_HAND, run.shown(run.value), None)

    return from_what_is_at_hand


def _from_method(
    problem: Problem[Any, Any], method: Method, params: Mapping[str, object], patience: float
) -> Starter:
    if not problem.contradiction():
        method.check(problem)
    settings = method.params_as_start(problem, params, patience)

    def from_method(run: Run[Any, Any]) -> Start:
        seconds = method.share_as_start * run.remaining
        with run.phase(method.name, method.seconds_as_start if math.isinf(seconds) else seconds):
            method.run(problem, run, settings)
        run.solver_took_start = None
        return Start(method.name, run.shown(run.value), None)

    return from_method
