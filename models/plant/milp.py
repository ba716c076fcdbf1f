"""`milp` for a plant: size the model, then build and solve it. Loads Pyomo only then."""

from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from typing import Any

from cfp.core.params import NoParams
from cfp.core.plant.design import PlantDesign, canonical
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.run import TOLERANCE, PlantRun
from cfp.core.run import Run
from cfp.models.isolation import refuse_if_too_large, run_model

# The objective is scaled so that the best value is about this, or HiGHS's absolute tolerances of
# 1e-6 and less could matter.
_SCALED_VALUE = 1e4
# What the floats of HiGHS's bound may lose, as a share of all the volume that could move.
_SUM_ERROR = 1e-14


def row_count(problem: PlantProblem) -> int:
    """About how many constraints the model has."""
    network = problem.network
    if not network.has_choice:
        return problem.most_cells * min(len(network.is_forced), len(network.names) ** 2 // 2)
    return problem.most_cells * (len(network.is_forced) + len(network.routes.machine))


def check_size(problem: PlantProblem, _: str) -> None:
    refuse_if_too_large("plant", row_count(problem), "--method auto or search")


def milp(problem: PlantProblem, run: PlantRun, _: NoParams) -> None:
    from cfp.models.plant.hours import check_hours

    check_hours(problem, run)
    run_model(_solve, row_count(problem), run, problem)


def _solve(run: Run[PlantDesign, Fraction], problem: PlantProblem) -> None:
    """Solve again if the first value found was so far off that it was a poor scale."""
    while not run.over:
        scale = run.value
        if not _solve_once(run, problem) or run.settled:
            return
        if run.value == scale:
            run.note("HiGHS finished, but its tolerances are too coarse for a proof here.")
            return


def _solve_once(run: Run[PlantDesign, Fraction], problem: PlantProblem) -> bool:
    """True if HiGHS finished."""
    from cfp.models.highs import solve_mip, whole_bound
    from cfp.models.plant.formulation import PlantModel
    from cfp.models.plant.tidying import design_at, tidied

    network, weights = problem.network, problem.weights
    total = float(network.routes.volume @ network.longest)
    unit = (float(run.value or total) or 1) / _SCALED_VALUE
    if weights is not None:
        unit = min(unit, 1 / weights.scale)
    model, seen = PlantModel(problem, unit), set[bytes]()
    is_warm = run.best is not None and model.set_start(tidied(problem, run.best))

    def offer(values: Any) -> None:
        copies = canonical(model.copies(values))
        if copies.tobytes() not in seen:
            seen.add(copies.tobytes())
            # Each thread has one HiGHS scheduler, and an LP here would end that of the model.
            with ThreadPoolExecutor(1) as aside:
                if design := aside.submit(design_at, problem, copies).result():
                    run.offer(design)

    def prove(bound: float) -> None:
        least = bound * unit - _SUM_ERROR * total
        if weights is None:
            problem.prove(run, Fraction(least * (1 - TOLERANCE / 100)))
        else:
            # Some optimum splits no volume, so the value is a whole number of steps.
            steps = -whole_bound(-least * weights.scale, least * weights.scale)
            problem.prove(run, Fraction(steps, weights.scale))

    gap = _SCALED_VALUE * TOLERANCE / 4 if weights is None else 0.9 / weights.scale / unit
    answer = solve_mip(model.model, run, offer, prove, warm=is_warm, gap=gap)
    if answer.bound is None and run.best is None:
        run.prove_no_better()
    return answer.finished
