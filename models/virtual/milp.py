"""`milp` for virtual cells: size Nomden's model, then build and solve it. Loads Pyomo only then."""

from cfp.core.virtual.params import VirtualParams
from cfp.core.virtual.problem import VirtualProblem, VirtualRun
from cfp.core.virtual.shop import Shop
from cfp.models.mip.isolation import MAX_CONSTRAINTS, refuse_if_too_large, run_model

_SMALL_ROWS = 1_500


def row_count(shop: Shop) -> int:
    """About how many constraints the model has; the long ones that order cells count as several."""
    jobs = shop.possible_jobs
    tasks = sum(len(shop.skilled[machine]) for job in jobs for machine in shop.jobs[job].times)
    per_cell = tasks * (3 + len(shop.setup_factors)) + len(jobs) ** 2 // 8
    return min(shop.cells, len(jobs)) * per_cell


def is_small(shop: Shop) -> bool:
    """Whether the model is solved before any other bound would be of use."""
    return row_count(shop) <= _SMALL_ROWS


def fits(shop: Shop) -> bool:
    return row_count(shop) <= MAX_CONSTRAINTS


def check_size(problem: VirtualProblem, _: str) -> None:
    refuse_if_too_large("virtual cell", row_count(problem.shop), "--method auto or ga")


def milp(problem: VirtualProblem, run: VirtualRun, _: VirtualParams) -> None:
    run_model(_solve, row_count(problem.shop), run, problem, run.start is not None)


def bound_by_patterns(problem: VirtualProblem, run: VirtualRun) -> None:
    # The number of patterns is not known yet, so this always gets a process of its own.
    if not run.over:
        run_model(_relax, MAX_CONSTRAINTS, run, problem)


def _relax(run: VirtualRun, problem: VirtualProblem) -> None:
    from cfp.models.virtual import pattern_relaxation

    pattern_relaxation.solve(run, problem)


def _solve(run: VirtualRun, problem: VirtualProblem, warm: bool) -> None:
    from cfp.models.virtual.goal_by_goal import GoalByGoal
    from cfp.models.virtual.nomden import Nomden

    GoalByGoal(Nomden(problem), run, warm).solve()
