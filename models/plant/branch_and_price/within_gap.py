"""Closes a node by enumerating the placements that its duals leave within the gap.

The relaxation is not exact even where its cells are whole, so branching alone ends in no proof.
But `dual_solution` shows that a placement moves at least the node's bound plus its cells' deficits
c̄ − c(S). So only cells whose deficit is under the gap can be part of a better one. Pricing lists
those, a depth-first search finds the ways in which they hold each copy once, and each way that the
duals do not rule out gets its best flows.

Invariant: every copy is counted and none can be bought, so a choice of cells is a placement.
"""

import math
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from cfp.core.arrays import BoolArray, IntArray
from cfp.core.jit.compiler import inner, kernel
from cfp.core.plant.design import canonical
from cfp.core.plant.paths import new_slots
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.run import TOLERANCE, PlantRun
from cfp.models.plant.branch_and_bound.lagrangian_bound import new_subgradient, placement_reaches
from cfp.models.plant.branch_and_price.dual_solution import DualSolution
from cfp.models.plant.postprocess.tidying import offer_placement
from cfp.models.plant.routing.flows import best_flows

# Beyond any of these, branching narrows the gap sooner than the enumeration would end.
_MAX_CELLS = 50_000
_SECONDS_TO_LIST = 1.0
_MAX_TRIES = 50_000_000
_MAX_COVERS = 20_000
_MAX_STEPS_ROUTED = 40_000_000
_MAX_LPS = 100
# For memory's sake: of the cells, and of the covers.
_MAX_ENTRIES = 15_000_000
# After it gave up, it waits for a gap that is this share as wide.
_NARROWER = 0.75
_BATCH = 32


class _Columns(NamedTuple):
    """They are grouped by their first machine, from `first[m]` on, with the least deficit first."""

    first: IntArray
    machines: IntArray  # by column: a machine for each copy, and then −1
    site: IntArray
    arrivals: IntArray
    deficit: IntArray
    saving: IntArray  # what its links, windows and hours take off the moves


class _Cover(NamedTuple):
    left: IntArray  # by machine: the copies that are in no cell yet
    room: IntArray  # by site: the cells that it can still take
    chosen: IntArray  # by depth: its column
    found: IntArray  # whole covers: their columns, and then −1


class GapEnumeration:
    """It remembers the gap at which it last gave up, and the placements that it has bounded."""

    def __init__(self, problem: PlantProblem, run: PlantRun) -> None:
        self._problem = problem
        self._run = run
        self._offering = threading.Lock()
        self._widest_gap = math.inf
        self._lps = 0
        self._bounds = dict[bytes, float]()
        # By machine and its copies in a cell: the price of their hours in the last LP with so many.
        self._prices = np.zeros((len(problem.network.names), problem.max_size + 1))

    def least_moved(self, duals: DualSolution, goal: int, is_last_resort: bool) -> float | None:
        """A bound on those of the node's placements that might move less than the `goal`.

        It is infinite if there are none, and None if there were too many.
        """
        run = self._run
        gap = goal - duals.bound
        if gap > self._widest_gap and not is_last_resort:
            return None
        deadline = run.elapsed + _SECONDS_TO_LIST
        covers = covers_within(duals, goal, lambda: run.over or run.elapsed > deadline)
        least = None if covers is None else self._least_of(covers, is_last_resort)
        if run.over:
            return None
        if least is None:
            self._widest_gap = min(self._widest_gap, _NARROWER * gap)
        return least

    def _least_of(self, covers: list[IntArray], is_last_resort: bool) -> float | None:
        """Even where they are too many, the likeliest few may hold a better design."""
        placements = list({each.tobytes(): each for each in map(canonical, covers)}.values())
        steps = len(placements) * len(self._problem.network.route_of_step)
        most_lps = self._lps + _MAX_LPS
        least = math.inf
        with ThreadPoolExecutor(self._run.threads) as pool:
            for done in range(0, len(placements), _BATCH):
                is_too_much = steps > _MAX_STEPS_ROUTED or self._lps > most_lps
                if self._run.over or (done and is_too_much and not is_last_resort):
                    return None
                least = min(least, *pool.map(self._bound_of, placements[done : done + _BATCH]))
        return least

    def _bound_of(self, copies: IntArray) -> float:
        key = copies.tobytes()
        if key not in self._bounds and not self._run.over:
            bound = self._new_bound_of(copies)
            if not self._run.over:
                self._bounds[key] = bound
        return self._bounds.get(key, 0.0)

    def _new_bound_of(self, copies: IntArray) -> float:
        """The subgradient method rules out most. One that beats the best design is offered."""
        problem = self._problem
        network = problem.network
        run = self._run
        goal = float(run.value or 0) * (1 - TOLERANCE / 2)
        slots = new_slots(network, copies)
        slots.prices[:] = np.take_along_axis(self._prices, copies, 1)
        subgradient = new_subgradient(network, slots)
        if placement_reaches(network.routes, slots, subgradient, 0 * network.counts, goal):
            return goal
        if problem.placement_violations(copies):
            return math.inf
        self._lps += 1
        flows = best_flows(network, copies, run.must_stop, None, lambda bound: bound >= goal)
        if flows is None or flows.cannot_fit:
            return math.inf
        machine, cell = np.nonzero(copies)
        self._prices[machine, copies[machine, cell]] = flows.prices[machine, cell]
        if flows.fit and flows.moved < goal:
            with self._offering:
                offer_placement(problem, run, copies)
        return flows.bound


def covers_within(
    duals: DualSolution, goal: int, should_stop: Callable[[], bool]
) -> list[IntArray] | None:
    """Machines × cells, for each choice of cells that the duals allow to move less than the goal.

    The likeliest come first. It is None if there are too many, or it was stopped.
    """
    constraints = duals.constraints
    problem = constraints.problem
    gap = goal - duals.bound
    width = len(constraints.elements)
    most_cells = min(_MAX_CELLS, _MAX_ENTRIES // width)
    most_covers = min(_MAX_COVERS, _MAX_ENTRIES // (width * problem.most_cells))
    listed = duals.cells_over(duals.reduced_cost - gap, most_cells, should_stop)
    if listed is None:
        return None
    cells, reduced_costs = listed
    copies = constraints.elements.copies_in(cells.sets)
    # The machines that the duals weigh most come first, as they use up the gap soonest.
    order = np.argsort(
        -np.abs(duals.duals[: copies.shape[1]]) * problem.network.counts, kind="stable"
    )
    leading = (copies[:, order] > 0).argmax(axis=1)
    rank = np.lexsort((-reduced_costs, leading))
    cells, reduced_costs, copies = cells.chosen(rank), reduced_costs[rank], copies[rank]
    columns = _Columns(
        first=np.searchsorted(leading[rank], np.arange(len(order) + 1)),
        machines=_padded(cells.sets, np.argsort(order)[constraints.elements.machine]),
        site=cells.sites,
        arrivals=constraints.sites.arrivals(cells),
        deficit=duals.reduced_cost - reduced_costs,
        saving=reduced_costs + constraints.entries(cells) @ duals.duals,
    )
    cover = _Cover(
        left=problem.network.counts[order],
        room=np.r_[np.ones(constraints.sites.anchored, np.int64), problem.most_cells],
        chosen=np.zeros(problem.most_cells + 1, np.int64),
        found=np.full((most_covers, problem.most_cells), -1),
    )
    needed = duals.windows.moves_without_cells(duals.prices, duals.hour_prices) - goal
    count = _search(columns, cover, gap, problem.most_arrivals, needed, _MAX_TRIES)
    if count < 0:
        return None
    covers = [chosen[chosen >= 0] for chosen in cover.found[:count]]
    covers.sort(key=lambda chosen: -columns.saving[chosen].sum())
    return [copies[chosen].T for chosen in covers]


def _padded(sets: BoolArray, names: IntArray) -> IntArray:
    """By set: the names of its members, and then −1."""
    members = np.argsort(~sets, axis=1, kind="stable")[:, : sets.sum(axis=1).max(initial=0)]
    padded: IntArray = np.where(np.take_along_axis(sets, members, 1), names[members], -1)
    return padded


@inner
def _shift(columns: _Columns, cover: _Cover, column: int, sign: int) -> bool:
    """Take a column or give it back. False if more is then used than there is."""
    cover.room[columns.site[column]] -= sign
    fits = cover.room[columns.site[column]] >= 0
    for machine in columns.machines[column]:
        if machine >= 0:
            cover.left[machine] -= sign
            fits &= cover.left[machine] >= 0
    return bool(fits)


@inner
def _first_left(cover: _Cover) -> int:
    for machine in range(len(cover.left)):
        if cover.left[machine]:
            return machine
    return -1


@kernel
def _search(
    columns: _Columns, cover: _Cover, gap: int, arrivals: int, needed: int, tries: int
) -> int:
    """The number of covers that save more than is `needed`, or −1 if it gave up.

    Each level takes a cell for the first machine with a copy left. Its cells come in their order.
    """
    found = depth = 0
    machine = _first_left(cover)
    column = columns.first[machine]
    for _ in range(tries):
        is_spent = machine < 0 or depth == cover.found.shape[1]
        if is_spent or column >= columns.first[machine + 1] or columns.deficit[column] >= gap:
            if depth == 0:
                return found
            depth = depth - 1
            column = cover.chosen[depth]
            sign = -1
        elif columns.arrivals[column] > arrivals:
            column = column + 1
            continue
        else:
            sign = 1
        if not _shift(columns, cover, column, sign):
            _shift(columns, cover, column, -1)
            column = column + 1
            continue
        gap -= sign * columns.deficit[column]
        arrivals -= sign * columns.arrivals[column]
        needed -= sign * columns.saving[column]
        machine = _first_left(cover)
        if sign < 0:
            column = column + 1
            continue
        cover.chosen[depth] = column
        depth = depth + 1
        if machine >= 0:
            column = max(column, columns.first[machine])
        elif needed < 0:
            if found == len(cover.found):
                return -1
            for at in range(depth):
                cover.found[found, at] = cover.chosen[at]
            found = found + 1
    return -1
