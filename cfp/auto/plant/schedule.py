"""What runs when for a plant: `auto`, `colgen` and `search`, with every threshold between methods.

Four exact methods share the work, and each sees something that the others do not.

- Branch and price on the from-to chart is for plants with nothing to choose but the cells.
- Branch and price on windows takes copies, alternatives, places and purchases. It takes the hours
  too once they are in the way, which makes its master four times as large.
- The enumeration sees everything, but proves nothing until it ends, so it is for small plants.
- The MILP sees everything too, but its LP bound is weak, so it is for small models, and for plants
  with purchases whose moves are caused by hours.

With a floor plan or money, cells are no longer alike, and `sited` has the schedule.
"""

import math
from collections.abc import Callable

import numpy as np

from cfp.auto.plant.search import PlantSearchParams, anneal
from cfp.auto.plant.sited import solve_sited, try_tree
from cfp.core.params import NoParams
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.run import PlantRun
from cfp.core.run import AT_HAND
from cfp.models.mip.isolation import MAX_CONSTRAINTS
from cfp.models.plant.branch_and_bound.enumeration import Enumeration
from cfp.models.plant.branch_and_price.chart_bounds import bound_by_forced_steps, solve_chart
from cfp.models.plant.branch_and_price.tree import WindowTree
from cfp.models.plant.milp.method import milp
from cfp.models.plant.milp.size import row_count
from cfp.models.plant.routing.flows import moved_without_hours
from cfp.models.plant.routing.hours import check_hours

# Past so many machines the enumeration does not end within any usual limit.
_MAX_MACHINES_TO_ENUMERATE = 40
# It searches a tree of its own for each choice of purchases.
_MAX_PURCHASES_TO_ENUMERATE = 5_000
# Pricing holds kinds × kinds densely, and past this does not finish even once.
_MAX_KINDS_TO_PRICE = 500
# Listing the windows of more steps would take too much memory.
_MAX_STEPS_FOR_WINDOWS = 150_000
# HiGHS solves a model with so few constraints within seconds.
_SMALL_MODEL = 3_000
# It does not get past the root of a larger model than this in a usual time limit.
_LARGEST_USEFUL_MODEL = 60_000
# Counting each copy makes its own row in pricing.
_MAX_COPIES_TO_PRICE = 1_000
# Where hours cause the first share of the moves, the windows take them in. From the second on, the
# model is worth a try.
_SOME_BY_HOURS = 0.02
_MUCH_BY_HOURS = 0.1
# Among more machines than this, annealing alone misses the best few to relocate.
_MAX_MACHINES_WITHOUT_EXCHANGES = 60
# With so few copies in new places, the enumeration and the sited tree are quicker from today's
# floor than a search is, and a first run has half as much to compile.
_FEW_TO_ENUMERATE = 3
_FEW_FOR_THE_TREE = 7

# Shares of the time left. Each leaves enough for what follows, should the stage come to nothing.
_FIRST_ENUMERATION = 0.25
_FIRST_SEARCH = 0.3
_FIRST_TREE = 0.3
_SECOND_SEARCH = 0.2
_MODEL = 0.9
_LAST_ENUMERATION = 0.7
# Seconds for which the enumeration runs before it must look able to end in time. The estimate is
# poor at first, and the last try has fewer rivals for the time.
_FIRST_PATIENCE = 0.5
_LAST_PATIENCE = 2.0
# With no search before it, it rules out little until it has found a good design.
_PATIENCE_FROM_TODAY = 1.0
# Seconds for the enumeration ahead of a small model, which would take about as long.
_AHEAD_OF_A_SMALL_MODEL = 2.5
# Rounds with no better design after which a search ends: as a start, and between exact methods.
_START_PATIENCE = 8
_SECOND_PATIENCE = 10


def search(problem: PlantProblem, run: PlantRun, params: PlantSearchParams) -> None:
    check_hours(problem, run)
    if not run.settled:
        is_large = problem.most_machines > _MAX_MACHINES_WITHOUT_EXCHANGES
        has_few = bool(problem.places.relocate) and not problem.places.is_sited
        anneal(problem, run, params, with_exchanges=is_large and has_few)


def params_as_start(problem: PlantProblem, share: float) -> dict[str, object]:
    """A rough start will do for the enumeration, and a first run then compiles far less.

    But where hours bind and every machine may move, the chart alone is often 70% off, and the
    enumeration pays an LP for each step down. One round that reroutes the work spares it those.
    """
    patience = _START_PATIENCE * share
    is_rough = (
        share < 1 and not problem.places.is_sited and _can_enumerate(problem) and not problem.buy
    )
    if is_rough and problem.network.can_split and problem.places.relocate is None:
        return {"patience": 0, "annealing": "full"}
    return {"patience": patience, "annealing": "chart" if is_rough else "full"}


def searches_later(problem: PlantProblem) -> bool:
    """Whether `auto` tries for a proof before it searches."""
    few = _FEW_FOR_THE_TREE if problem.places.is_sited else _FEW_TO_ENUMERATE
    is_small = not (problem.buy or problem.is_a_chart) and _can_enumerate(problem)
    return is_small and min(problem.most_arrivals, _affordable_moves(problem)) <= few


def _affordable_moves(problem: PlantProblem) -> float:
    """How many copies the budget could move, the cheapest first."""
    if problem.policy.budget is None:
        return math.inf
    free = problem.network.counts - problem.places.fixed.sum(axis=1)
    costs = np.repeat(problem.investment.move_cost.min(axis=1), free)
    return int((np.sort(costs).cumsum() <= problem.policy.budget).sum())


def colgen(problem: PlantProblem, run: PlantRun, _: NoParams) -> None:
    """What the windows cannot close is left to the enumeration and the model."""
    check_hours(problem, run)
    if problem.is_a_chart:
        _solve_chart(problem, run)
        return
    if trees := _trees_for(problem, run):
        trees.advance(lambda: not trees.can_close and trees.is_for_the_model)
    _close_the_gap(problem, run, enumeration_for(problem, run), MAX_CONSTRAINTS)


def auto(problem: PlantProblem, run: PlantRun, _: NoParams) -> None:
    """The run already holds the design of a short search, the user's start, or one at hand."""
    check_hours(problem, run)
    has_searched = run.start is None or run.start.source != AT_HAND
    if problem.places.is_sited:
        if not has_searched:
            try_tree(problem, run)
            _search_first(problem, run)
        solve_sited(problem, run, auto)
    elif problem.is_a_chart:
        with run.phase("colgen"):
            _solve_chart(problem, run)
    else:
        enumeration = enumeration_for(problem, run)
        if has_searched:
            _try_enumeration(problem, run, enumeration)
        else:
            _enumerate_from_today(run, enumeration)
            _search_first(problem, run)
        if not run.over:
            prove = _model_first if _suits_the_model(problem, run) else _windows_first
            prove(problem, run, enumeration)
    if not run.over:
        with run.phase("search"):
            search(problem, run, PlantSearchParams())


def enumeration_for(problem: PlantProblem, run: PlantRun) -> Enumeration | None:
    return Enumeration(problem, run) if _can_enumerate(problem) else None


def _can_enumerate(problem: PlantProblem) -> bool:
    if not 0 < problem.most_machines <= _MAX_MACHINES_TO_ENUMERATE:
        return False
    purchases = math.comb(len(problem.network.names) + problem.buy, problem.buy)
    return purchases <= _MAX_PURCHASES_TO_ENUMERATE


def _can_price(problem: PlantProblem) -> bool:
    return len(problem.network.names) <= _MAX_KINDS_TO_PRICE


def _solve_chart(problem: PlantProblem, run: PlantRun) -> None:
    solve_chart(problem, run, branches=_can_price(problem))


class _WindowTrees:
    """The tree without hours, and then, once it ends or they are in its way, the tree with them."""

    def __init__(self, problem: PlantProblem, run: PlantRun) -> None:
        self._problem = problem
        self._run = run
        self._tree = self._first = WindowTree(problem, run)
        self._model_fits = row_count(problem) <= _LARGEST_USEFUL_MODEL
        # With purchases the tree has no way to close a node that the hours keep open.
        self.can_close = not problem.buy
        copies = np.minimum(problem.network.counts, problem.max_size).sum()
        can_take_hours = problem.network.can_split and copies <= _MAX_COPIES_TO_PRICE
        self._takes_hours = can_take_hours and (self.can_close or not self._model_fits)

    @property
    def is_for_the_model(self) -> bool:
        return self._model_fits and self._hours_cause(_MUCH_BY_HOURS)

    def advance(self, should_pause: Callable[[], bool] = lambda: False) -> None:
        if self._takes_hours and self._tree is self._first:
            self._tree.advance(lambda: should_pause() or self._hours_cause(_SOME_BY_HOURS))
            if self._run.over or should_pause():
                return
            self._tree = WindowTree(self._problem, self._run, with_hours=True)
        self._tree.advance(should_pause)

    def _hours_cause(self, share: float) -> bool:
        least = min(self._first.least_without_hours, self._tree.least_without_hours)
        return _hours_cause(share, least, self._run)


def _trees_for(problem: PlantProblem, run: PlantRun) -> _WindowTrees | None:
    """A quick bound comes first. It is all that a plant too large for a tree gets."""
    if run.over:
        return None
    bound_by_forced_steps(problem, run)
    steps = len(problem.network.route_of_step)
    fits = _can_price(problem) and steps <= _MAX_STEPS_FOR_WINDOWS
    return _WindowTrees(problem, run) if fits else None


def _hours_cause(share: float, without_hours: float, run: PlantRun) -> bool:
    return run.value is not None and without_hours < (1 - share) * run.value


def _suits_the_model(problem: PlantProblem, run: PlantRun) -> bool:
    """With no design yet, only the model can tell whether there is one."""
    if run.best is None:
        return row_count(problem) <= MAX_CONSTRAINTS
    without_hours = moved_without_hours(problem, run.best.copies)
    if problem.buy and _hours_cause(_MUCH_BY_HOURS, without_hours, run):
        return row_count(problem) <= _LARGEST_USEFUL_MODEL
    return row_count(problem) <= _SMALL_MODEL


def _try_enumeration(problem: PlantProblem, run: PlantRun, enumeration: Enumeration | None) -> None:
    if enumeration is None or run.over:
        return
    seconds = _FIRST_ENUMERATION * run.remaining
    if row_count(problem) <= _SMALL_MODEL:
        seconds = min(seconds, _AHEAD_OF_A_SMALL_MODEL)
    with run.phase("enumeration", seconds):
        enumeration.advance(_FIRST_PATIENCE)


def _enumerate_from_today(run: PlantRun, enumeration: Enumeration | None) -> None:
    if enumeration and not run.over:
        with run.phase("enumeration", _FIRST_ENUMERATION * run.remaining):
            enumeration.advance(_PATIENCE_FROM_TODAY)


def _model_first(problem: PlantProblem, run: PlantRun, enumeration: Enumeration | None) -> None:
    if not run.over:
        bound_by_forced_steps(problem, run)
    _search_again(problem, run)
    with run.phase(run.stage, _MODEL * run.remaining):
        _close_the_gap(problem, run, enumeration, MAX_CONSTRAINTS)
    with run.phase("colgen"):
        if run.best is not None and (trees := _trees_for(problem, run)):
            trees.advance()


def _windows_first(problem: PlantProblem, run: PlantRun, enumeration: Enumeration | None) -> None:
    if run.best is None:
        _search_again(problem, run)
    if run.best is None or (trees := _trees_for(problem, run)) is None:
        return
    with run.phase("colgen", _FIRST_TREE * run.remaining):
        trees.advance(lambda: not trees.can_close and trees.is_for_the_model)
    if trees.is_for_the_model and not trees.can_close:
        _model_first(problem, run, enumeration)
        return
    _search_again(problem, run)
    with run.phase("colgen"):
        trees.advance()
    _close_the_gap(problem, run, enumeration, _LARGEST_USEFUL_MODEL)


def _search_first(problem: PlantProblem, run: PlantRun) -> None:
    if not run.over:
        with run.phase("search", _FIRST_SEARCH * run.remaining):
            search(problem, run, PlantSearchParams(patience=_START_PATIENCE / 2))


def _search_again(problem: PlantProblem, run: PlantRun) -> None:
    if not run.over:
        with run.phase("search", _SECOND_SEARCH * run.remaining):
            search(problem, run, PlantSearchParams(patience=_SECOND_PATIENCE))


def _close_the_gap(
    problem: PlantProblem, run: PlantRun, enumeration: Enumeration | None, largest_model: int
) -> None:
    """With the two methods that see the hours."""

    def enumerate_placements(patience: float) -> None:
        if enumeration and not run.over:
            with run.phase("enumeration", _LAST_ENUMERATION * run.remaining):
                enumeration.advance(patience)

    if row_count(problem) > _SMALL_MODEL:
        enumerate_placements(_LAST_PATIENCE)
    if row_count(problem) <= largest_model and not run.over:
        with run.phase("milp"):
            milp(problem, run, NoParams())
        # HiGHS ends with no proof where the numbers span more than it can tell apart.
        enumerate_placements(math.inf)
    if run.settled and run.solver.too_coarse in run.notes:
        run.notes.remove(run.solver.too_coarse)
