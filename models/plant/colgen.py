"""`colgen` for a plant: branch and price, on the from-to chart where nothing can be chosen."""

import math

from cfp.core.params import NoParams
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.run import PlantRun
from cfp.models.isolation import MAX_CONSTRAINTS
from cfp.models.plant.branch_and_bound.enumeration import Enumeration, enumeration_for
from cfp.models.plant.branch_and_price.chart_bounds import (
    MAX_KINDS,
    bound_by_forced_steps,
    solve_chart,
)
from cfp.models.plant.branch_and_price.tree import WindowTree
from cfp.models.plant.milp.method import SMALL_ROWS, TOO_COARSE, milp, row_count
from cfp.models.plant.routing.hours import check_hours

# HiGHS does not get past the root of a larger model in a usual time limit.
MAX_USEFUL_ROWS = 60_000
# Listing the windows of more steps would take too much memory.
_MAX_STEPS = 150_000
# A share of the time left.
_ENUMERATION = 0.7
# Seconds that the enumeration gets before it must look able to end in time.
_PATIENCE = 2.0


def colgen(problem: PlantProblem, run: PlantRun, _: NoParams) -> None:
    """What the windows cannot see, such as hours, is left to the enumeration and the model."""
    check_hours(problem, run)
    if problem.is_a_chart:
        solve_chart(problem, run)
        return
    if tree := tree_for(problem, run):
        tree.advance(yields_to_hours=row_count(problem) <= MAX_USEFUL_ROWS)
    close_the_gap(problem, run, enumeration_for(problem, run), MAX_CONSTRAINTS)


def tree_for(problem: PlantProblem, run: PlantRun) -> WindowTree | None:
    """A quick bound comes first. It is all that a plant too large for a tree gets."""
    if run.over:
        return None
    bound_by_forced_steps(problem, run)
    network = problem.network
    fits = len(network.names) <= MAX_KINDS and len(network.is_forced) <= _MAX_STEPS
    return WindowTree(problem, run) if fits else None


def close_the_gap(
    problem: PlantProblem,
    run: PlantRun,
    enumeration: Enumeration | None,
    most_rows: int,
) -> None:
    def enumerate_placements(patience: float) -> None:
        if enumeration and not run.over:
            with run.phase("enumeration", _ENUMERATION * run.remaining):
                enumeration.advance(patience)

    if row_count(problem) > SMALL_ROWS:
        enumerate_placements(_PATIENCE)
    if row_count(problem) <= most_rows and not run.over:
        with run.phase("milp"):
            milp(problem, run, NoParams())
        # HiGHS ends with no proof where the numbers span more than it can tell apart.
        enumerate_placements(math.inf)
    if run.settled and TOO_COARSE in run.notes:
        run.notes.remove(TOO_COARSE)
