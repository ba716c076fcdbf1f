"""`auto` for a sited problem, with every threshold between its methods.

The tree proves small plants, and those in which few machines can move. Where many can, and a cell
holds only so many, the better bound is often the fewest moves on a floor with no distances, each
at the least distance. The other exact methods find that.
"""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from cfp.auto.plant.search import PlantSearchParams, anneal
from cfp.core.params import NoParams
from cfp.core.plant.investment import ROUNDING
from cfp.core.plant.places import NEW
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.run import PlantRun
from cfp.models.plant.branch_and_bound.sited_tree import SitedTree, steps_to_route
from cfp.models.plant.postprocess.tidying import offer_placement

# Past so many operations for one set of shortest paths, the tolls get nowhere within a usual limit.
_MAX_STEPS_TO_ROUTE = 300_000_000
# Shares of the time left, and the seconds for each where there is no limit.
_FIRST_TREE = (0.25, 30)
_SECOND_SEARCH = (0.5, 60)
_BY_MOVES = (0.3, 300)
# A tree that has no search before it gets this share, and at most these seconds.
_BRIEF_TREE = (0.1, 0.5)
# Rounds with no better design after which the second search ends.
_SECOND_PATIENCE = 150
# With a smaller gap than this, the tree is left all the time.
_WORTH_MOVES = Fraction(1, 10)

Method = Callable[[PlantProblem, PlantRun, NoParams], None]


def try_tree(problem: PlantProblem, run: PlantRun) -> None:
    """Briefly. If that proves nothing, a new tree does better from the design of a search."""
    if not run.over and (tree := _tree_for(problem, run)):
        share, seconds = _BRIEF_TREE
        with run.phase("branch and bound", min(share * run.remaining, seconds)):
            tree.advance()


def solve_sited(problem: PlantProblem, run: PlantRun, by_moves: Method) -> None:
    """`by_moves` solves a problem that is not sited."""
    tree = _tree_for(problem, run)
    if problem.policy.objective == "cost":
        problem.prove(run, Fraction(problem.least_investment * (1 - ROUNDING)))
    if tree and not run.over:
        with run.phase("branch and bound", _seconds(run, _FIRST_TREE)):
            tree.advance()
    if not run.over:
        with run.phase("search", _seconds(run, _SECOND_SEARCH)):
            anneal(problem, run, PlantSearchParams(patience=_SECOND_PATIENCE), with_exchanges=False)
    if not run.over and run.value and (run.bound or 0) < run.value * (1 - _WORTH_MOVES):
        with run.phase("colgen", _seconds(run, _BY_MOVES)):
            _bound_by_moves(problem, run, by_moves)
    if tree and not run.over:
        with run.phase("branch and bound"):
            tree.advance()


def _tree_for(problem: PlantProblem, run: PlantRun) -> SitedTree | None:
    may_toll = steps_to_route(problem) <= _MAX_STEPS_TO_ROUTE
    return SitedTree(problem, run, may_toll) if may_toll or problem.network.is_a_chart else None


def _seconds(run: PlantRun, allowance: tuple[float, float]) -> float:
    return allowance[1] if run.remaining == np.inf else allowance[0] * run.remaining


def _bound_by_moves(problem: PlantProblem, run: PlantRun, by_moves: Method) -> None:
    assert run.best is not None
    least = _least_distance(problem) * problem.policy.rate
    paid = problem.least_investment if problem.policy.objective == "cost" else 0.0
    moves = run.best.moved(problem.network.by_moves())
    if least * moves + paid <= (run.bound or 0):
        return
    relaxed = _without_floor_plan(problem)
    if relaxed.contradiction():
        return
    other: PlantRun = run.beside(relaxed, None)
    with other.phase(run.stage, run.remaining):
        relaxed.begin(other, True)
        offer_placement(relaxed, other, run.best.copies)
        by_moves(relaxed, other, NoParams())
    if other.bound:
        problem.prove(
            run, (other.bound * Fraction(least) + Fraction(paid)) * Fraction(1 - ROUNDING)
        )


def _least_distance(problem: PlantProblem) -> float:
    """That any change of cell takes, for each unit of its move weight."""
    network = problem.network
    if network.distances is None:
        return 1.0
    chart = network.distances.charts[0]
    least = float(chart[~np.eye(len(chart), dtype=bool)].min(initial=chart.max()))
    # By way of shared machines, some leg joins two places, but it may carry larger loads.
    lightest = 1.0
    for route, item in enumerate(network.item_of_route.tolist()):
        for before, weight, stops in network.shared_ways(item, route):
            if before:
                own = network.routes.move_weight[network.routes.first_step[route] + before - 1]
                lightest = min(lightest, min(weight, *(stop.weight for stop in stops)) / own)
    return least * lightest


def _without_floor_plan(problem: PlantProblem) -> PlantProblem:
    """It has each of the problem's placements: a cell holds as many as would fit any place."""
    places = problem.places
    plant = problem.plant
    machines = {name: replace(each, move_cost=None) for name, each in plant.machines.items()}
    areas = np.sort(np.repeat(places.area, problem.network.counts + problem.buy)).cumsum()
    room = places.room[: None if places.allow_new else NEW].max()
    size = min(int(np.searchsorted(areas, room * (1 + ROUNDING), "right")), problem.max_size)
    limits = replace(
        problem.limits,
        max_machines=max(size, problem.limits.min_machines, 1),
        max_cells=max(problem.cell_ceiling, problem.limits.min_cells),
    )
    relocate = problem.policy.relocate
    if relocate is not None:
        relocate += sum(copy.home is None for copy in places.copies)
    policy = replace(problem.policy, objective="moves", budget=None, relocate=relocate)
    bare = replace(plant, machines=machines, places={}, distances={}, shared_on_floor={})
    parts = [replace(part, shared_steps=None) for part in plant.parts]
    return PlantProblem(replace(bare, parts=parts), limits, problem.buy, policy)
