"""`evaluate`: recount a given design, check it against limits, and recheck a saved bound."""

from collections.abc import Mapping
from typing import Any

from cfp.core.instance import as_instance
from cfp.core.limits import Limits
from cfp.core.problem import MatrixRun, Problem
from cfp.core.result import result_of
from cfp.core.run import Run
from cfp.core.virtual.shop import Shop
from cfp.io.designs import as_design
from cfp.solve import EFFICACY, Design, posed
from cfp.solve_virtual import evaluate_plan

_ANY_CELLS = Limits(min_machines=0, min_parts=0)


def evaluate(
    instance: Any,
    solution: Design,
    *,
    objective: str = EFFICACY,
    limits: Limits | None = None,
    time_limit: float | None = 120.0,
) -> Any:
    """Score a design: a Solution, a Result or its dict, a list of cells, or a file.

    The objective and limits default to those saved with the design, then to the instance file's;
    without either, any cells are allowed. A design that breaks a limit has status "unknown" and
    `violations`. Nothing that a file claims is trusted: `time_limit` is for rechecking its bound.

    Returns a Result; or, given a virtual shop and a plan, a VirtualResult.
    """
    if isinstance(instance, Shop | Mapping):
        return evaluate_plan(instance, solution)
    instance = as_instance(instance)
    given = as_design(instance, solution)
    if objective is EFFICACY and given.objective:
        objective = given.objective
    limits = limits or given.limits or instance._source.limits or _ANY_CELLS
    problem = posed(instance, objective, limits)
    run: MatrixRun = Run(problem, time_limit)
    run.offer(given.solution)
    check = None
    if given.certificate is not None and run.best is not None:
        check = "unchecked"
        if (given.objective, given.limits) != (problem.objective, problem.limits):
            run.note("The saved bound is for another objective or other limits; it is not used.")
        else:
            with run.interruptible():
                check = _recheck(problem, given.certificate, run)
        if check == "rejected" and given.fingerprint != instance.fingerprint:
            run.note("The instance is not the one that the design was saved for.")
    if run.value == problem.ideal:
        run.prove_no_better()
    return result_of(
        problem,
        run,
        "evaluate",
        solution=given.solution,
        value=float(problem.value(given.solution)),
        violations=tuple(problem.violations(given.solution)),
        certificate=given.certificate if check in ("optimal", "bound") else None,
        certificate_check=check,
    )


def _recheck(problem: Problem, certificate: Mapping[str, Any], run: MatrixRun) -> str:
    from cfp.models.colgen.certificate import Rejected, recheck

    try:
        bound = recheck(problem, certificate, run)
    except Rejected as reason:
        run.note(f"The certificate is rejected: {reason}.")
        return "rejected"
    if bound is None:
        run.note("The certificate could not be rechecked in the time allowed.")
        return "unchecked"
    run.prove(bound)
    if run.settled:
        run.note("The certificate was rechecked, and by itself proves this design optimal.")
        return "optimal"
    run.note("The certificate was rechecked. It bounds the optimum; it does not prove it alone.")
    return "bound"
