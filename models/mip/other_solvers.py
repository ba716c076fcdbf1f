"""Solves a MIP with any of Pyomo's solvers. These report only when they end.

The solver gets a plain copy of the model, which minimises and has no constant and no name of a
user's, as the interfaces differ in how they treat each of those.

Invariant: a bound is taken only from a solver whose relative gap cfp can set to 0.
"""

import math
from typing import Any

import numpy as np
import pyomo.environ as pyo

from cfp.core.arrays import FloatArray
from cfp.core.errors import InputError
from cfp.core.run import Run
from cfp.models.mip.compiling import Model, as_bounds, weighted_sum
from cfp.models.mip.dialects import dialect_of
from cfp.models.mip.interfaces import Report, interface_for, quietly
from cfp.models.mip.matrix_form import Answer, Mip, OnBound, OnSolution, Settings

# A solution that is further than this from feasible is a relaxation's, and no rounding error.
_FAR_FROM_FEASIBLE = 1e-4
# The share of the time left that the solver gets. The rest is for handing over, there and back.
_SHARE = 0.97


def solve_with_other(
    mip: Mip, run: Run[Any, Any], settings: Settings, on_solution: OnSolution, on_bound: OnBound
) -> Answer:
    sign = -1 if mip.maximise else 1
    model = _plain_model(mip, sign * mip.cost, settings.start)
    report = _report(model, run, settings)
    point = np.array([variable.value or 0 for variable in model.x.values()], float)
    is_solved = report.has_solution and mip.allows(point, _FAR_FROM_FEASIBLE)
    if is_solved:
        on_solution(point)
    elif settings.start is not None and run.solver_took_start is None:
        run.tell_start_taken(False)
    if dialect_of(run.solver.name) is None:
        run.note(f"No bound is taken from {run.solver.title}, as cfp cannot set its gap to 0.")
        return Answer(mip.no_bound, False)
    if report.is_infeasible and settings.start is None:
        return Answer(None, True)
    if report.is_infeasible or (report.is_optimal and not is_solved):
        run.note(f"{run.solver.title} lost a solution, so its answer proves nothing.")
        return Answer(mip.no_bound, False)
    least = sign * float(mip.cost @ point) - settings.gap if report.bound is None else report.bound
    bound = sign * least + mip.offset
    if not math.isfinite(bound):
        return Answer(mip.no_bound, False)
    on_bound(bound)
    return Answer(bound, report.is_optimal)


def _report(model: Model, run: Run[Any, Any], settings: Settings) -> Report:
    solver = run.solver
    interface = interface_for(solver)
    if settings.start is not None and not interface.takes_start:
        run.note(f"{solver.title} takes no start through Pyomo.")
        run.tell_start_taken(False)
    seconds = max(_SHARE * run.remaining, 0.01)
    dialect = dialect_of(solver.name)
    options = dialect.options(settings, seconds, run.threads, run.seed) if dialect else {}
    began = run.elapsed
    try:
        with quietly():
            report = interface.solve(
                model, {**options, **solver.options}, settings.start is not None
            )
    except MemoryError:
        raise
    except Exception as failure:
        if run.over:
            return Report(False, False, False, -math.inf)
        # Most are a licence that does not cover the model, or an option that the solver lacks.
        raise InputError(f"{solver.title} refused the model or its options: {failure}") from None
    if report.is_infeasible and (run.interrupted or run.elapsed - began >= seconds):
        # CBC says so whenever it is stopped in its preprocessing.
        return Report(False, False, False, -math.inf)
    return report


def _plain_model(mip: Mip, cost: FloatArray, start: FloatArray | None) -> Model:
    model = pyo.ConcreteModel("cfp")
    model.x = pyo.Var(range(len(cost)))
    variables = list(model.x.values())
    for column, variable in enumerate(variables):
        variable.domain = pyo.Integers if mip.is_whole[column] else pyo.Reals
        variable.bounds = as_bounds(mip.lower[column], mip.upper[column])
    if start is not None:
        for variable, value in zip(variables, mip.rounded(start).tolist(), strict=True):
            variable.set_value(value, skip_validation=True)

    def total(coefficients: Any, columns: Any) -> Any:
        return weighted_sum(coefficients.tolist(), map(variables.__getitem__, columns.tolist()))

    model.rows = pyo.ConstraintList()
    matrix = mip.matrix.tocsr()
    for row in np.flatnonzero(np.diff(matrix.indptr)).tolist():
        span = slice(*matrix.indptr[row : row + 2])
        body = total(matrix.data[span], matrix.indices[span])
        lower, upper = as_bounds(mip.row_lower[row], mip.row_upper[row])
        model.rows.add(body == lower if lower == upper else (lower, body, upper))
    model.objective = pyo.Objective(expr=total(cost[cost != 0], np.flatnonzero(cost)))
    return model
