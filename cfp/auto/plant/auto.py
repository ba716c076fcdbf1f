"""`auto` for a plant: share the time between the search and the exact methods."""

from cfp.auto.plant.search import PlantSearchParams, search
from cfp.core.params import NoParams
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.run import PlantRun
from cfp.models.isolation import MOST_ROWS
from cfp.models.plant import enumeration
from cfp.models.plant.chart_bounds import bound_by_forced_steps, solve_chart
from cfp.models.plant.hours import check_hours
from cfp.models.plant.milp import TOO_COARSE, milp, row_count

# HiGHS does not get past the root of a larger model in a usual time limit.
_MOST_ROWS = 60_000
# Shares of the time left.
_ENUMERATION, _SECOND_SEARCH, _CHART_BESIDE_MODEL, _CHART_ALONE = 0.1, 0.25, 0.05, 0.15
_LAST_ENUMERATION = 0.7


def auto(problem: PlantProblem, run: PlantRun, _: NoParams) -> None:
    """The run already holds the design of a short search, or the user's start."""
    check_hours(problem, run)
    if problem.network.has_choice and enumeration.is_quick(problem):
        with run.phase("enumeration", min(_ENUMERATION * run.remaining, 10)):
            enumeration.enumerate_placements(problem, run)
    if not problem.network.has_choice:
        with run.phase("colgen"):
            solve_chart(problem, run)
    elif row_count(problem) <= _MOST_ROWS or (run.best is None and row_count(problem) <= MOST_ROWS):
        _bound(problem, run, _CHART_BESIDE_MODEL)
        if not run.over and (run.given is not None or row_count(problem) > _MOST_ROWS / 20):
            with run.phase("search", _SECOND_SEARCH * run.remaining):
                search(problem, run, PlantSearchParams(patience=10))
        with run.phase("milp"):
            milp(problem, run, NoParams())
        # HiGHS ends with no proof where the numbers span more than it can tell apart.
        if not run.over and enumeration.fits(problem):
            with run.phase("enumeration", _LAST_ENUMERATION * run.remaining):
                enumeration.enumerate_placements(problem, run)
    else:
        _bound(problem, run, _CHART_ALONE)
    if not run.over:
        with run.phase("search"):
            search(problem, run, PlantSearchParams())
    if run.settled and TOO_COARSE in run.notes:
        run.notes.remove(TOO_COARSE)


def _bound(problem: PlantProblem, run: PlantRun, share: float) -> None:
    if not run.over:
        with run.phase("bound", min(share * run.remaining, 60)):
            bound_by_forced_steps(problem, run)
