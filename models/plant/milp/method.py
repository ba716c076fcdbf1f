"""`milp` for a plant: size the model, then build and solve it. Loads Pyomo only then.

Invariant: only placements are taken from the solver, and each gets its flows afresh. Its bound is
taken on trust, less an allowance for its tolerances. Costs are only ever lowered, which keeps that
valid.
"""

from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from typing import Any

from cfp.core.params import NoParams
from cfp.core.plant.design import PlantDesign, canonical
from cfp.core.plant.network import OVERRUN
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.run import TOLERANCE, PlantRun
from cfp.core.run import Run
from cfp.models.mip.isolation import refuse_if_too_large, run_model

# The objective is scaled so that the best value is about this, or HiGHS's absolute tolerances of
# 1e-6 and less could matter.
_SCALED_VALUE = 1e4
# HiGHS takes objectives that differ by 1e-6 as equal, so its bound is lowered by well over that.
_BOUND_ERROR = 1e-4
# What the floats of HiGHS's bound may lose, as a share of all the costs.
_SUM_ERROR = 1e-14
# No move costs more than so many times the best value, or its error would drown the others.
_DEAREST = 1e3
# Where the value is a whole number of steps, the objective counts them, but no more than so many.
_MAX_STEPS = 1e9
# From a good start, HiGHS's own heuristics would take two thirds of the time of so small a model.
_MAX_ROWS_WITHOUT_HEURISTICS = 3_000
# At its usual tolerance HiGHS may overfill a machine by more than a proof has room for. This is
# what a design itself may run over by.
_FINE_FEASIBILITY = OVERRUN


def row_count(problem: PlantProblem) -> int:
    """About how many constraints the model has."""
    network = problem.network
    if not network.has_choice:
        return problem.cell_columns * min(len(network.is_forced), len(network.names) ** 2 // 2)
    return problem.cell_columns * (len(network.is_forced) + len(network.routes.machine))


def check_size(problem: PlantProblem, _: str) -> None:
    refuse_if_too_large("plant", row_count(problem), "--method auto or search")


def milp(problem: PlantProblem, run: PlantRun, _: NoParams) -> None:
    from cfp.models.plant.routing.hours import check_hours

    check_hours(problem, run)
    run_model(_solve, row_count(problem), run, problem)


def _solve(run: Run[PlantDesign, Fraction], problem: PlantProblem) -> None:
    """Solve again if the first value was so far off that it was a poor scale, and then once more
    with a finer tolerance."""
    from cfp.models.mip.matrix_form import FEASIBILITY

    feasibility = FEASIBILITY
    while not run.over:
        scale = run.value
        if not _solve_once(run, problem, feasibility) or run.settled:
            return
        if run.value == scale:
            if feasibility == _FINE_FEASIBILITY:
                run.note(run.solver.too_coarse)
                return
            feasibility = _FINE_FEASIBILITY


def _solve_once(run: Run[PlantDesign, Fraction], problem: PlantProblem, feasibility: float) -> bool:
    """True if HiGHS finished."""
    from cfp.models.mip.solving import solve_mip, whole_bound
    from cfp.models.plant.milp.formulation import PlantModel
    from cfp.models.plant.postprocess.tidying import offer_placement, tidied

    network = problem.network
    weights = problem.weights
    size = float(run.value or network.routes.volume @ network.longest) or 1
    unit = size / _SCALED_VALUE
    if weights is not None:
        unit = max(min(unit, 1 / weights.scale), size / _MAX_STEPS)
    # Lower costs keep a bound valid. With no split, what costs more than the best never moves.
    dearest = size * (_DEAREST if weights is None else 2)
    error = _BOUND_ERROR * unit + _SUM_ERROR * (
        network.routes.volume.clip(max=dearest) @ network.longest
    )
    model = PlantModel(problem, unit, dearest)
    seen = set[bytes]()
    is_warm = run.best is not None and model.set_start(tidied(problem, run.best, run.must_stop))

    def offer(values: Any) -> None:
        copies = canonical(model.copies(values))
        if copies.tobytes() not in seen:
            seen.add(copies.tobytes())
            # Each thread has one HiGHS scheduler, and an LP here would end that of the model.
            with ThreadPoolExecutor(1) as aside:
                aside.submit(offer_placement, problem, run, copies).result()

    def prove(bound: float) -> None:
        least = bound * unit - float(error)
        if weights is None:
            problem.prove(run, Fraction(least * (1 - TOLERANCE / 100)))
        else:
            # Some optimum splits no volume, so the value is a whole number of steps.
            steps = -whole_bound(-least * weights.scale, least * weights.scale)
            problem.prove(run, Fraction(steps, weights.scale))

    gap = _SCALED_VALUE * TOLERANCE / 4 if weights is None else 0.9 / weights.scale / unit
    heuristics = not is_warm or row_count(problem) > _MAX_ROWS_WITHOUT_HEURISTICS
    answer = solve_mip(
        model.model,
        run,
        offer,
        prove,
        warm=is_warm,
        gap=gap,
        heuristics=heuristics,
        feasibility=feasibility,
    )
    if answer.bound is None and run.best is None:
        run.prove_no_better()
    return answer.finished
