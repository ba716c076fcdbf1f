"""Solves a MIP with highspy, and passes on each solution and bound as it comes.

Pyomo's own HiGHS interfaces have no callbacks, swallow Ctrl-C and redirect `sys.stdout`.
"""

import math
from collections.abc import Callable, Mapping
from typing import Any

import highspy
import numpy as np

from cfp.core.errors import OptionError
from cfp.core.run import Run
from cfp.models.mip.matrix_form import Answer, Mip, OnBound, OnSolution, Settings
from cfp.models.raw_highs import new_highs, run_highs

_NO_HEURISTICS = {"mip_heuristic_effort": 0.0} | {
    f"mip_heuristic_run_{name}": False
    for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")
}


def solve_with_highs(
    mip: Mip,
    run: Run[Any, Any],
    settings: Settings,
    on_solution: OnSolution,
    on_bound: OnBound,
    options: Mapping[str, Any] = {},
) -> Answer:
    highs = new_highs(run.threads)
    highs.passModel(_as_lp(mip))
    own = {
        "mip_rel_gap": 0.0,
        "mip_abs_gap": settings.gap,
        "random_seed": run.seed % 2**31,
        "mip_feasibility_tolerance": settings.feasibility,
        "time_limit": run.remaining,
    }
    set_options(highs, {**own, **({} if settings.heuristics else _NO_HEURISTICS), **options})
    if settings.start is not None:
        start = highspy.HighsSolution()
        start.col_value = settings.start
        highs.setSolution(start)
    failures: list[BaseException] = []
    last_bound = mip.no_bound

    def improved(event: Any) -> None:
        on_solution(np.array(event.data_out.mip_solution))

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
        on_solution(np.array(highs.getSolution().col_value))
    stopped = (kinds.kTimeLimit, kinds.kInterrupt, kinds.kSolutionLimit)
    finished = status == kinds.kOptimal
    if (finished or status in stopped) and math.isfinite(info.mip_dual_bound):
        last_bound = info.mip_dual_bound
        on_bound(last_bound)
    elif status not in stopped:
        run.note(f"HiGHS stopped early: {highs.modelStatusToString(status)}.")
    return Answer(last_bound, finished)


def set_options(highs: Any, options: Mapping[str, Any]) -> None:
    for name, value in options.items():
        try:
            is_set = highs.setOptionValue(name, value) != highspy.HighsStatus.kError
        except TypeError:
            is_set = False
        if not is_set:
            text = f"{{option}}: HiGHS has no option {name!r} that takes {value!r}"
            raise OptionError("solver_options", text)


def _guarded(callback: Callable[[Any], None], failures: list[BaseException]) -> Any:
    """Keep exceptions from unwinding through HiGHS; they are raised once it has stopped."""

    def call(event: Any) -> None:
        try:
            callback(event)
        except BaseException as failure:
            failures.append(failure)

    return call


def _as_lp(mip: Mip) -> Any:
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = mip.matrix.shape
    lp.sense_ = highspy.ObjSense.kMaximize if mip.maximise else highspy.ObjSense.kMinimize
    lp.col_cost_ = mip.cost
    lp.offset_ = mip.offset
    lp.col_lower_ = mip.lower
    lp.col_upper_ = mip.upper
    kinds = (highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger)
    lp.integrality_ = [kinds[is_whole] for is_whole in mip.is_whole.tolist()]
    lp.row_lower_ = mip.row_lower
    lp.row_upper_ = mip.row_upper
    lp.a_matrix_.start_ = mip.matrix.indptr
    lp.a_matrix_.index_ = mip.matrix.indices
    lp.a_matrix_.value_ = mip.matrix.data
    return lp
