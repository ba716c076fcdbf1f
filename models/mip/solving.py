"""The one way from a Pyomo model to its run's solver."""

import math
from collections.abc import Callable
from typing import Any

from pyomo.common.errors import InfeasibleConstraintException

from cfp.core.arrays import FloatArray
from cfp.core.run import Run
from cfp.models.mip.compiling import Compiled, Model, Values
from cfp.models.mip.highs import solve_with_highs
from cfp.models.mip.matrix_form import FEASIBILITY, WHOLE_GAP, Answer, OnBound, Settings
from cfp.models.mip.other_solvers import solve_with_other

# How far a solver's bound may fall short of the truth: 9 comes back as 8.999999. The first allows a
# hundred such errors; the second is a share of the objective's size, for what sums of floats lose.
_BOUND_ERROR = 1e-4
_SUM_ERROR = 1e-9


def solve_mip(
    model: Model,
    run: Run[Any, Any],
    on_solution: Callable[[Values], object],
    on_bound: OnBound,
    *,
    warm: bool = False,
    gap: float = WHOLE_GAP,
    heuristics: bool = True,
    feasibility: float = FEASIBILITY,
) -> Answer:
    """Solve to within an absolute `gap`; the default suits a whole-number objective.

    With `warm`, the variables' present values are the start. They must all be set, and feasible.
    Solvers drop a bad start in silence, so the run is told whether the first solution that comes
    back is as good as the start.
    """
    try:
        compiled = Compiled(model)
    except InfeasibleConstraintException:
        return Answer(None, True)
    mip = compiled.mip
    if run.over:
        return Answer(mip.no_bound, False)
    settings = Settings(compiled.point() if warm else None, gap, heuristics, feasibility)

    def deliver(point: FloatArray) -> None:
        if settings.start is not None and run.solver_took_start is None:
            begun = mip.value(settings.start)
            reached = mip.value(point)
            is_same = math.isclose(reached, begun, rel_tol=_SUM_ERROR, abs_tol=_BOUND_ERROR)
            # HiGHS reports the start itself first, and the others only their last solution.
            is_better = (reached > begun) == mip.maximise and not run.solver.is_highs
            run.tell_start_taken(is_same or is_better)
        on_solution(compiled.values(point))

    if run.solver.is_highs:
        return solve_with_highs(mip, run, settings, deliver, on_bound, run.solver.options)
    return solve_with_other(mip, run, settings, deliver, on_bound)


def whole_bound(bound: float, magnitude: float) -> int:
    """Round an upper bound on a whole number down, allowing for a solver's rounding errors."""
    return math.floor(bound + _BOUND_ERROR + _SUM_ERROR * magnitude)
