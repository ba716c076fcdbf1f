"""`evaluate`: recount a given design, check it against limits, and recheck a saved bound."""

from collections.abc import Iterable, Mapping
from typing import Any

from cfp.core.limits import Limits
from cfp.core.loading import not_counting_imports
from cfp.core.matrix.instance import as_instance, source_of
from cfp.core.matrix.objectives import OBJECTIVES
from cfp.core.matrix.problem import MatrixProblem
from cfp.core.matrix.run import MatrixRun
from cfp.core.plant.plant import Plant
from cfp.core.problem import Problem
from cfp.core.rechecking import Rejected, said_of_recheck
from cfp.core.run import Run
from cfp.core.virtual.problem import VirtualProblem
from cfp.core.virtual.result import VirtualResult
from cfp.core.virtual.shop import Shop
from cfp.io.matrix.designs import as_design
from cfp.reading import read_plant, read_shop
from cfp.solve import EFFICACY, Design, posed

_ANY_CELLS = Limits(min_machines=0, min_parts=0)


def evaluate(
    instance: Any,
    solution: Design,
    *,
    objective: str = EFFICACY,
    limits: Limits | None = None,
    time_limit: float | None = 120.0,
    buy: int | None = None,
    relocate: int | None = None,
    max_load: float | None = None,
    count: str | None = None,
    pin: Iterable[Any] | None = None,
    handling_cost: float | None = None,
    horizon: float | None = None,
    budget: float | None = None,
) -> Any:
    """Score a given design, and name the limits that it breaks.

    Nothing that a file claims is trusted: the value is recounted, and a saved bound is rechecked. A
    design that breaks a limit has the status "unknown", and `violations`.

    Parameters
    ----------
    instance
        A matrix as for `solve`, a `Plant`, a `Shop`, or the JSON content of one of those two.
    solution
        A result, its dict or its file; a `Solution` or a `Plan`; or a list of cells. A matrix's
        cell is its machines and its parts, and a plant's is its machines or their counts.
    objective
        By default as saved with the design. Otherwise a plant's is moves, and a matrix's is the
        file's own or efficacy.
    limits
        By default as saved with the design, then the file's own. With neither, any cells are
        allowed.
    time_limit
        In seconds, for rechecking a bound or for routing a plant's work.
    buy
        For a plant. By default as saved, or else as many as the placement has.
    relocate, max_load, count, pin, handling_cost, horizon, budget
        For a plant, as in `solve_plant`. By default as saved.

    Returns
    -------
    Result, PlantResult or VirtualResult
        As the problem's own function gives it.

    Examples
    --------
    >>> instance = cfp.Instance([[1, 1, 0], [0, 1, 1]], ["saw", "mill"], ["a", "b", "c"])
    >>> cfp.evaluate(instance, [(["saw"], ["a", "b"]), (["mill"], ["c"])]).value
    0.75
    """
    if isinstance(instance, Plant) or (isinstance(instance, Mapping) and "parts" in instance):
        from cfp.driver.plant.scoring import evaluate_placement

        # A matrix's objective, which is the default, says nothing about a plant.
        asked = locals() | {"objective": None if objective in OBJECTIVES else objective}
        return evaluate_placement(read_plant(instance), solution, limits, buy, asked, time_limit)
    if isinstance(instance, Shop | Mapping):
        return _evaluate_plan(read_shop(instance), solution)
    instance = as_instance(instance)
    given = as_design(instance, solution)
    if objective is EFFICACY and given.objective:
        objective = given.objective
    limits = limits or given.limits or source_of(instance).limits or _ANY_CELLS
    problem = posed(instance, objective, limits)
    run = MatrixRun(problem, time_limit)
    run.offer(given.solution)
    check = None
    if given.certificate is not None and run.best is not None:
        check = "unchecked"
        if (given.objective, given.limits) != (problem.objective.name, problem.limits):
            run.note("The saved bound is for another objective or other limits; it is not used.")
        else:
            with run.interruptible(), not_counting_imports():
                check = _recheck(problem, given.certificate, run)
        if check == "rejected" and given.fingerprint != instance.fingerprint:
            run.note("The instance is not the one that the design was saved for.")
    if run.value == problem.objective.ideal:
        run.prove_no_better()
    return problem.result(
        run,
        "evaluate",
        solution=given.solution,
        **_judged(problem, given.solution),
        certificate=given.certificate if check in ("optimal", "bound") else None,
        certificate_check=check,
    )


def _evaluate_plan(shop: Shop, given: Any) -> VirtualResult:
    from cfp.io.virtual.plans import as_plan

    problem = VirtualProblem(shop)
    plan = as_plan(shop, given)
    run = Run(problem, None)
    run.offer(plan)
    return problem.result(run, "evaluate", plan=plan, **_judged(problem, plan))


def _judged(problem: Problem[Any, Any], design: Any) -> dict[str, Any]:
    """A run keeps no design that breaks a limit, but its value is still wanted."""
    value = problem.shown(problem.value(design))
    return {"value": value, "violations": tuple(problem.violations(design))}


def _recheck(problem: MatrixProblem, certificate: Mapping[str, Any], run: MatrixRun) -> str:
    from cfp.models.matrix.colgen.certificate import recheck

    try:
        bound = recheck(problem, certificate, run)
    except Rejected as reason:
        run.note(f"The certificate is rejected: {reason}.")
        return "rejected"
    if bound is not None:
        run.prove(bound)
    return said_of_recheck(run, is_done=bound is not None)
