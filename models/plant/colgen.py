"""`colgen` for a plant: branch and price, on the from-to chart where nothing can be chosen."""

from cfp.core.params import NoParams
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.run import PlantRun
from cfp.models.isolation import MOST_ROWS
from cfp.models.plant import enumeration
from cfp.models.plant.chart_bounds import MOST_KINDS, bound_by_forced_steps, solve_chart
from cfp.models.plant.hours import check_hours
from cfp.models.plant.milp import TOO_COARSE, milp, row_count
from cfp.models.plant.window_tree import WindowTree

# HiGHS does not get past the root of a larger model in a usual time limit.
MOST_USEFUL_ROWS = 60_000
# Listing the windows of more steps would take too much memory.
_MOST_STEPS = 150_000
# Shares of the time left.
_ENUMERATION = 0.7


def colgen(problem: PlantProblem, run: PlantRun, _: NoParams) -> None:
    """What the windows cannot see, such as hours, is left to the model if that fits."""
    check_hours(problem, run)
    if not problem.network.has_choice:
        solve_chart(problem, run)
        return
    if tree := tree_for(problem, run):
        tree.advance(yields_to_hours=row_count(problem) <= MOST_USEFUL_ROWS)
    if row_count(problem) <= MOST_ROWS:
        close_the_gap(problem, run)


def tree_for(problem: PlantProblem, run: PlantRun) -> WindowTree | None:
    """A quick bound comes first. It is all that a plant too large for a tree gets."""
    if run.over:
        return None
    bound_by_forced_steps(problem, run)
    network = problem.network
    fits = len(network.names) <= MOST_KINDS and len(network.is_forced) <= _MOST_STEPS
    return WindowTree(problem, run) if fits else None


def close_the_gap(problem: PlantProblem, run: PlantRun) -> None:
    if not run.over:
        with run.phase("milp"):
            milp(problem, run, NoParams())
    # HiGHS ends with no proof where the numbers span more than it can tell apart.
    if not run.over and enumeration.fits(problem):
        with run.phase("enumeration", _ENUMERATION * run.remaining):
            enumeration.enumerate_placements(problem, run)
    if run.settled and TOO_COARSE in run.notes:
        run.notes.remove(TOO_COARSE)
