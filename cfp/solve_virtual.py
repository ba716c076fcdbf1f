"""`solve_virtual`: plan one period's virtual cells, and `evaluate_plan`: check a given plan."""

import os
from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from typing import Any

from cfp.core.errors import InputError, unknown
from cfp.core.outcome import Start
from cfp.core.params import configured
from cfp.core.run import Progress, Run
from cfp.core.virtual.checker import Checker, PlanRun
from cfp.core.virtual.plan import Plan
from cfp.core.virtual.result import VirtualResult, virtual_result
from cfp.core.virtual.shop import Shop
from cfp.models import virtual as goal_program

VIRTUAL_METHODS = ("auto", "milp", "ga", "search")
# Shares of the time left.
_SEARCH_SHARE, _BOUND_SHARE = 0.3, 0.9


def read_shop(source: Shop | Mapping[str, Any] | str | os.PathLike[str]) -> Shop:
    """A shop from a JSON file, a workbook, or the JSON's content."""
    from cfp.io.shops import as_shop

    return as_shop(source)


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
    from cfp.heuristics.virtual.genetic import GeneticParams, evolve
    from cfp.heuristics.virtual.improvement import ImprovementParams, improve
    from cfp.heuristics.virtual.schedule import Encoding

    shop = read_shop(shop)
    checker = Checker(shop if priority is None else replace(shop, priority=priority))
    if method not in VIRTUAL_METHODS:
        raise InputError(unknown("method", method, VIRTUAL_METHODS))
    if method == "milp":
        goal_program.check_size(shop)
    exact = method in ("auto", "milp") and goal_program.fits(shop)
    source, given = _start_of(shop, method, start)
    own = dict(params or {})
    patience = {"patience": own.pop("patience")} if "patience" in own else {}
    genetic = configured(GeneticParams, own, method)
    local = configured(ImprovementParams, patience, method)
    encoding = Encoding(checker.shop)
    run: PlanRun = Run(checker, time_limit, seed, threads, progress)
    run.offer(Plan(()))
    if method in ("auto", "milp") or not encoding.jobs:
        run.prove(checker.hours_bound())
    refused = [] if given is None else checker.violations(given)
    begun = None
    with run.interruptible():
        if refused:
            run.note(f"The start was not taken: {'; '.join(refused[:3])}.")
        elif given is not None:
            run.offer(given)
        with run.phase("ga", run.remaining * (_SEARCH_SHARE if exact else 1)):
            if not run.over and (source in ("ga", "search") or refused):
                evolve(encoding, run, genetic)
            improves = source == "search" or refused or (given is not None and method != "milp")
            if not run.over and improves:
                with run.phase("search"):
                    improve(encoding, run, local)
        if exact and method == "auto" and source != "none":
            with run.phase("bound", run.remaining * _BOUND_SHARE):
                goal_program.bound_by_patterns(checker, run)
        begun = run.shown(run.value if given is None else checker.value(given))
        if exact and not run.over:
            with run.phase("milp"):
                goal_program.solve_goal_program(checker, run, warm=source != "none")
    started = None
    if given is not None or (exact and source != "none"):
        taken = run.facts.get("start_taken") if exact else True
        started = Start(source, begun, False if refused else taken)
    settings = asdict(genetic) | asdict(local)
    return virtual_result(checker, run, method, params=settings, start=started)


def _start_of(shop: Shop, method: str, start: Any) -> tuple[str, Plan | None]:
    """The start's name, and the plan if one was given."""
    from cfp.io.plans import as_plan

    if start is None or (method in ("ga", "search") and start == "none"):
        return "ga" if method == "ga" else "search", None
    named = isinstance(start, str) and start in ("ga", "search", "none")
    if method == "ga" or (method == "search" and named):
        raise InputError(f"{method} cannot take this start; auto and milp can")
    if named:
        return start, None
    is_file = isinstance(start, str | os.PathLike)
    return os.fspath(start) if is_file else "plan", as_plan(shop, start)


def evaluate_plan(source: Shop | Mapping[str, Any], plan: Any) -> VirtualResult:
    from cfp.io.plans import as_plan

    checker = Checker(read_shop(source))
    given = as_plan(checker.shop, plan)
    run: PlanRun = Run(checker, None)
    run.offer(given)
    value = checker.shown(checker.value(given))
    violations = tuple(checker.violations(given))
    return virtual_result(checker, run, "evaluate", plan=given, value=value, violations=violations)
