"""Sizes Nomden's model, then builds and solves it. Loads Pyomo only then."""

from cfp.core.virtual.checker import Checker, PlanRun
from cfp.core.virtual.shop import Shop
from cfp.models.isolation import MOST_ROWS, refuse_if_too_large, run_model

_SMALL_ROWS = 1_500


def row_count(shop: Shop) -> int:
    """About how many constraints the model has; the long ones that order cells count as several."""
    jobs = shop.possible_jobs
    tasks = sum(len(shop.skilled[machine]) for job in jobs for machine in shop.jobs[job].times)
    per_cell = tasks * (3 + len(shop.setup_factors)) + len(jobs) ** 2 // 8
    return min(shop.cells, len(jobs)) * per_cell


def fits(shop: Shop) -> bool:
    return row_count(shop) <= MOST_ROWS


def check_size(shop: Shop) -> None:
    refuse_if_too_large("virtual cell", row_count(shop), "--method auto or ga")


def solve_goal_program(checker: Checker, run: PlanRun, warm: bool) -> None:
    run_model(_solve, row_count(checker.shop), run, checker, warm)


def bound_by_patterns(checker: Checker, run: PlanRun) -> None:
    """Worth its time only where a cell limit exists and the goal program is not small."""
    shop, rows = checker.shop, row_count(checker.shop)
    if (shop.max_machines_per_cell or shop.max_workers_per_cell) and rows > _SMALL_ROWS:
        # The number of patterns is not known yet, so this always gets a process of its own.
        run_model(_relax, MOST_ROWS, run, checker)


def _relax(run: PlanRun, checker: Checker) -> None:
    from cfp.models import pattern_relaxation

    pattern_relaxation.solve(run, checker)


def _solve(run: PlanRun, checker: Checker, warm: bool) -> None:
    from cfp.models.goal_by_goal import GoalByGoal

    GoalByGoal(checker, run, warm).solve()
