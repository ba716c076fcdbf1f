"""The one driver that takes a Pyomo model to HiGHS.

Pyomo compiles the model to a matrix and highspy solves it. Pyomo's own HiGHS interfaces have no
callbacks, swallow Ctrl-C and redirect `sys.stdout`.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from cfp.core.run import Run
from cfp.models.raw_highs import new_highs, run_highs

Model: TypeAlias = Any
# Gives a variable's value in the solution at hand.
Values: TypeAlias = Callable[[Any], float]

# A whole-number objective is at its optimum once the gap is under 1.
_WHOLE_GAP = 0.9
# HiGHS's own tolerance on constraints and on whole numbers.
FEASIBILITY = 1e-6
# How far HiGHS's bound may fall short of the truth: 9 comes back as 8.999999. The first allows a
# hundred such errors; the second is a share of the objective's size, for what sums of floats lose.
_BOUND_ERROR = 1e-4
_SUM_ERROR = 1e-9
_NO_HEURISTICS = {"mip_heuristic_effort": 0.0} | {
    f"mip_heuristic_run_{name}": False
    for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")
}


class Answer(NamedTuple):
    """`bound` is on the model's objective: infinite if there is none, None if it is infeasible."""

    bound: float | None
    finished: bool


def solve_mip(
    model: Model,
    run: Run[Any, Any],
    on_solution: Callable[[Values], object],
    on_bound: Callable[[float], object],
    *,
    warm: bool = False,
    gap: float = _WHOLE_GAP,
    heuristics: bool = True,
    feasibility: float = FEASIBILITY,
) -> Answer:
    """Solve to within an absolute `gap`; the default suits a whole-number objective.

    With `warm`, the variables' present values are the start. They must all be set, and feasible.
    HiGHS drops a bad start in silence, so the run is told whether its first
    incumbent had the start's objective. Without `heuristics`, it only branches and bounds.
    """
    objective = next(model.component_data_objects(pyo.Objective, active=True))
    no_bound = math.inf if objective.sense == pyo.maximize else -math.inf
    try:
        form = LinearStandardFormCompiler().write(
            model, format=StandardFormFormat.MIXED_STANDARD_FORM, set_sense=None
        )
    except InfeasibleConstraintException:
        return Answer(None, True)
    if run.over:
        return Answer(no_bound, False)
    column_of = {id(variable): n for n, variable in enumerate(form.columns)}
    highs = new_highs(run.threads)
    highs.passModel(_as_lp(form, objective.sense == pyo.maximize))
    options = {"mip_rel_gap": 0.0, "mip_abs_gap": gap, "random_seed": run.seed % 2**31}
    options["mip_feasibility_tolerance"] = feasibility
    options |= {} if heuristics else _NO_HEURISTICS
    for name, value in (options | {"time_limit": run.remaining}).items():
        highs.setOptionValue(name, value)
    if warm:
        start = highspy.HighsSolution()
        start.col_value = [variable.value for variable in form.columns]
        highs.setSolution(start)
    start_objective = pyo.value(objective) if warm else None
    failures: list[BaseException] = []
    last_bound = no_bound

    def deliver(values: Any, reached: float) -> None:
        if start_objective is not None and run.highs_took_start is None:
            same = math.isclose(reached, start_objective, rel_tol=_SUM_ERROR, abs_tol=FEASIBILITY)
            run.tell_start_taken(same)
        on_solution(lambda v: values[column_of[id(v)]] if id(v) in column_of else v.value or 0)

    def improved(event: Any) -> None:
        deliver(np.array(event.data_out.mip_solution), event.data_out.objective_function_value)

    def poll(event: Any) -> None:
        nonlocal last_bound
        bound = event.data_out.mip_dual_bound
        if bound != last_bound and math.isfinite(bound):
            last_bound = bound
            on_bound(bound)
        if run.over or failures:
            event.interrupt()

    highs.cbMipImprovingSolution.subscribe(_guarded(improved, failures))
    highs.cbMipInterrupt.subscribe(_guarded(poll, failures))
    run_highs(highs)
    if failures:
        raise failures[0]
    status = highs.getModelStatus()
    info = highs.getInfo()
    # No objective of ours is unbounded.
    kinds = highspy.HighsModelStatus
    if status in (kinds.kInfeasible, kinds.kUnboundedOrInfeasible):
        return Answer(None, True)
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        deliver(highs.getSolution().col_value, info.objective_function_value)
    stopped = (kinds.kTimeLimit, kinds.kInterrupt)
    finished = status == kinds.kOptimal
    if (finished or status in stopped) and math.isfinite(info.mip_dual_bound):
        last_bound = info.mip_dual_bound
        on_bound(last_bound)
    elif status not in stopped:
        run.note(f"HiGHS stopped early: {highs.modelStatusToString(status)}.")
    return Answer(last_bound, finished)


def _guarded(callback: Callable[[Any], None], failures: list[BaseException]) -> Any:
    """Keep exceptions from unwinding through HiGHS; they are raised once it has stopped."""

    def call(event: Any) -> None:
        try:
            callback(event)
        except BaseException as failure:
            failures.append(failure)

    return call


def _as_lp(form: Any, maximise: bool) -> Any:
    lp = highspy.HighsLp()
    matrix = form.A.tocsc()
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.sense_ = highspy.ObjSense.kMaximize if maximise else highspy.ObjSense.kMinimize
    lp.col_cost_ = form.c.toarray()[0]
    lp.offset_ = form.c_offset[0]
    bounds = [variable.bounds for variable in form.columns]
    lp.col_lower_ = [-math.inf if lower is None else lower for lower, _ in bounds]
    lp.col_upper_ = [math.inf if upper is None else upper for _, upper in bounds]
    kinds = (highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger)
    lp.integrality_ = [kinds[variable.is_integer()] for variable in form.columns]
    # A row's side is −1 for ≥, 0 for = and 1 for ≤.
    side = np.array([row[1] for row in form.rows])
    limit = np.asarray(form.rhs, float)
    lp.row_lower_ = np.where(side <= 0, limit, -math.inf)
    lp.row_upper_ = np.where(side >= 0, limit, math.inf)
    lp.a_matrix_.start_ = matrix.indptr
    lp.a_matrix_.index_ = matrix.indices
    lp.a_matrix_.value_ = matrix.data
    return lp


def whole_bound(bound: float, magnitude: float) -> int:
    """Round an upper bound on a whole number down, allowing for HiGHS's rounding errors."""
    return math.floor(bound + _BOUND_ERROR + _SUM_ERROR * magnitude)
