"""`auto` for a plant: share the time between the search and the exact methods."""

from cfp.auto.plant.purchases import solve_by_purchases
from cfp.auto.plant.search import PlantSearchParams, search
from cfp.core.params import NoParams
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.run import PlantRun
from cfp.models.isolation import MOST_ROWS
from cfp.models.plant import enumeration
from cfp.models.plant.chart_bounds import bound_by_forced_steps, solve_chart
from cfp.models.plant.colgen import MOST_USEFUL_ROWS, close_the_gap, tree_for
from cfp.models.plant.hours import check_hours
from cfp.models.plant.milp import row_count
from cfp.models.plant.rounding import CAUSED_BY_HOURS, moved_without_hours

# A model so small is solved before the windows' kernels are even loaded.
_SMALL_ROWS = 3_000
# Shares of the time left.
_ENUMERATION, _FIRST_TREE, _SECOND_SEARCH, _MODEL = 0.1, 0.3, 0.2, 0.9


def auto(problem: PlantProblem, run: PlantRun, _: NoParams) -> None:
    """The run already holds the design of a short search, or the user's start."""
    check_hours(problem, run)
    if not problem.network.has_choice:
        with run.phase("colgen"):
            solve_chart(problem, run)
    else:
        if enumeration.is_quick(problem):
            with run.phase("enumeration", min(_ENUMERATION * run.remaining, 10)):
                enumeration.enumerate_placements(problem, run)
        if _suits_the_model(problem, run):
            _model_first(problem, run)
        else:
            _windows_first(problem, run)
    if not run.over:
        with run.phase("search"):
            search(problem, run, PlantSearchParams())


def _suits_the_model(problem: PlantProblem, run: PlantRun) -> bool:
    rows = row_count(problem)
    if run.best is None or run.value is None:
        return rows <= MOST_ROWS
    without_hours = moved_without_hours(problem, run.best.copies)
    hours_matter = without_hours < (1 - CAUSED_BY_HOURS) * run.value
    return rows <= (MOST_USEFUL_ROWS if hours_matter else _SMALL_ROWS)


def _model_first(problem: PlantProblem, run: PlantRun) -> None:
    if not run.over:
        bound_by_forced_steps(problem, run)
    is_small = row_count(problem) <= _SMALL_ROWS
    if problem.buy and not is_small and run.best is not None and not run.over:
        solve_by_purchases(problem, run)
    if run.given is not None or not is_small:
        _search_again(problem, run)
    with run.phase(run.stage, _MODEL * run.remaining):
        close_the_gap(problem, run)
    with run.phase("colgen"):
        if run.best is not None and (tree := tree_for(problem, run)):
            tree.advance()


def _windows_first(problem: PlantProblem, run: PlantRun) -> None:
    if run.best is None:
        _search_again(problem, run)
    if run.best is None or (tree := tree_for(problem, run)) is None:
        return
    model_fits = row_count(problem) <= MOST_USEFUL_ROWS
    with run.phase("colgen", _FIRST_TREE * run.remaining):
        tree.advance(yields_to_hours=model_fits)
    if model_fits and tree.hours_matter:
        _model_first(problem, run)
        return
    _search_again(problem, run)
    with run.phase("colgen"):
        tree.advance()
    if model_fits:
        close_the_gap(problem, run)


def _search_again(problem: PlantProblem, run: PlantRun) -> None:
    if not run.over:
        with run.phase("search", _SECOND_SEARCH * run.remaining):
            search(problem, run, PlantSearchParams(patience=10))
