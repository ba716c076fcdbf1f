"""`auto` for a plant: share the time between the search and the exact methods."""

import math

from cfp.auto.plant.search import PlantSearchParams, search
from cfp.core.params import NoParams
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.run import PlantRun
from cfp.models.isolation import MAX_CONSTRAINTS
from cfp.models.plant.branch_and_bound.enumeration import Enumeration, enumeration_for
from cfp.models.plant.branch_and_price.chart_bounds import bound_by_forced_steps, solve_chart
from cfp.models.plant.branch_and_price.rounding import CAUSED_BY_HOURS
from cfp.models.plant.colgen import MAX_USEFUL_ROWS, close_the_gap, tree_for
from cfp.models.plant.milp.method import SMALL_ROWS, row_count
from cfp.models.plant.routing.flows import moved_without_hours
from cfp.models.plant.routing.hours import check_hours

# Shares of the time left.
_ENUMERATION, _FIRST_TREE, _SECOND_SEARCH, _MODEL = 0.25, 0.3, 0.2, 0.9
# Seconds for the enumeration: before it must look able to end in time, and ahead of a small model.
_PATIENCE, _AHEAD_OF_A_SMALL_MODEL = 0.5, 2.5


def auto(problem: PlantProblem, run: PlantRun, _: NoParams) -> None:
    """The run already holds the design of a short search, or the user's start."""
    check_hours(problem, run)
    if problem.is_a_chart:
        with run.phase("colgen"):
            solve_chart(problem, run)
    else:
        if (enumeration := enumeration_for(problem, run)) and not run.over:
            most = _AHEAD_OF_A_SMALL_MODEL if row_count(problem) <= SMALL_ROWS else math.inf
            with run.phase("enumeration", min(_ENUMERATION * run.remaining, most)):
                enumeration.advance(_PATIENCE)
        if not run.over:
            first = _model_first if _suits_the_model(problem, run) else _windows_first
            first(problem, run, enumeration)
    if not run.over:
        with run.phase("search"):
            search(problem, run, PlantSearchParams())


def _suits_the_model(problem: PlantProblem, run: PlantRun) -> bool:
    rows = row_count(problem)
    if run.best is None or run.value is None:
        return rows <= MAX_CONSTRAINTS
    without_hours = moved_without_hours(problem, run.best.copies)
    hours_matter = without_hours < (1 - CAUSED_BY_HOURS) * run.value
    return rows <= (MAX_USEFUL_ROWS if hours_matter else SMALL_ROWS)


def _model_first(problem: PlantProblem, run: PlantRun, enumeration: Enumeration | None) -> None:
    if not run.over:
        bound_by_forced_steps(problem, run)
    _search_again(problem, run)
    with run.phase(run.stage, _MODEL * run.remaining):
        close_the_gap(problem, run, enumeration, MAX_CONSTRAINTS)
    with run.phase("colgen"):
        if run.best is not None and (tree := tree_for(problem, run)):
            tree.advance()


def _windows_first(problem: PlantProblem, run: PlantRun, enumeration: Enumeration | None) -> None:
    if run.best is None:
        _search_again(problem, run)
    if run.best is None or (tree := tree_for(problem, run)) is None:
        return
    model_fits = row_count(problem) <= MAX_USEFUL_ROWS
    with run.phase("colgen", _FIRST_TREE * run.remaining):
        tree.advance(yields_to_hours=model_fits)
    if model_fits and tree.hours_matter:
        _model_first(problem, run, enumeration)
        return
    _search_again(problem, run)
    with run.phase("colgen"):
        tree.advance()
    close_the_gap(problem, run, enumeration, MAX_USEFUL_ROWS)


def _search_again(problem: PlantProblem, run: PlantRun) -> None:
    if not run.over:
        with run.phase("search", _SECOND_SEARCH * run.remaining):
            search(problem, run, PlantSearchParams(patience=10))
