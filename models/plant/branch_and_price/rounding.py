"""Primal heuristics: designs from the cells of a master's solution.

Its cells are taken by falling share, or by a set packing among them. Either choice is then
completed with the copies that are left, and gets its best flows.
"""

import math

import highspy
import numpy as np

from cfp.core.arrays import IntArray
from cfp.core.plant.design import canonical
from cfp.core.plant.places import NEW
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.run import PlantRun
from cfp.models.plant.branch_and_price.master import RestrictedMaster
from cfp.models.plant.branch_and_price.sites import Cells
from cfp.models.plant.postprocess.tidying import offer_placement
from cfp.models.plant.routing.flows import moved_without_hours
from cfp.models.raw_highs import add_columns, new_highs, run_highs

# A cell is taken once for this share, and again for each whole one more.
_MIN_SHARE = 0.3
_PACKING_SECONDS = 0.5
_MAX_PACKED = 1_000


class Rounding:
    """`least_without_hours` is the least that a placement met so far moves with no hours."""

    def __init__(self, problem: PlantProblem, run: PlantRun) -> None:
        self._problem = problem
        self._run = run
        self._seen = set[bytes]()
        self.least_without_hours = math.inf
        if run.best is not None:
            self.least_without_hours = moved_without_hours(problem, run.best.copies)

    def offer(self, master: RestrictedMaster, thoroughly: bool) -> None:
        """The cells with the largest shares, and if `thoroughly` also the best that fit."""
        used = np.argsort(-master.shares, kind="stable")[
            : np.count_nonzero(master.shares > _MIN_SHARE)
        ]
        times = np.ceil(master.shares[used] - _MIN_SHARE).astype(int)
        self._offer(master.cells.chosen(np.repeat(used, times)), master)
        if thoroughly and len(master.shares) and not self._run.over:
            self._offer(_packed(master, min(_PACKING_SECONDS, self._run.remaining)), master)

    def _offer(self, cells: Cells, master: RestrictedMaster) -> None:
        problem = self._problem
        run = self._run
        copies = canonical(_completed(problem, cells, master))
        if copies.tobytes() in self._seen or problem.placement_violations(copies):
            return
        self._seen.add(copies.tobytes())
        moved = moved_without_hours(problem, copies)
        self.least_without_hours = min(self.least_without_hours, moved)
        if run.value is None or moved < run.value:
            offer_placement(problem, run, copies)


def _packed(master: RestrictedMaster, seconds: float) -> Cells:
    """Set packing: the cells that earn the most together, with no more copies than there are."""
    constraints = master.constraints
    best = np.argsort(-master.shares, kind="stable")[:_MAX_PACKED]
    cells = master.cells.chosen(best)
    rewards = master.rewards()[best]
    count = len(best)
    copies = constraints.problem.network.counts + constraints.bought + np.round(master.purchases)
    most = np.r_[copies, constraints.sites.most]
    entries = np.column_stack(
        [constraints.elements.copies_in(cells.sets), constraints.sites.entries(cells)]
    ).astype(float)
    highs = new_highs(threads=1)
    highs.setOptionValue("time_limit", seconds)
    highs.addRows(len(most), np.zeros(len(most)), most, 0, [], [], [])
    column, row = np.nonzero(entries)
    starts = np.searchsorted(column, np.arange(count))
    numbers = np.arange(count, dtype=np.int32)
    add_columns(highs, -rewards / max(rewards.max(), 1), starts, row, entries[column, row])
    highs.changeColsBounds(count, numbers, np.zeros(count), np.ones(count))
    highs.changeColsIntegrality(count, numbers, np.full(count, highspy.HighsVarType.kInteger))
    run_highs(highs)
    return cells.chosen(np.flatnonzero(np.array(highs.getSolution().col_value) > 0.5))


def _completed(problem: PlantProblem, cells: Cells, master: RestrictedMaster) -> IntArray:
    """Machines × cells. Earlier cells get their machines first.

    The rest stay if relocations are limited, and else go where there is room.
    """
    elements = master.constraints.elements
    kinds = len(elements.of_machine)
    branching_weight = master.branching_weight()[:kinds, :kinds]
    places = problem.places
    anchors = problem.places.anchors
    copies = np.zeros(
        (len(branching_weight), len(anchors) + len(cells.sets) + problem.fewest_machines), np.int64
    )
    copies[:, : len(anchors)] = places.fixed[:, anchors]
    most = places.most[np.r_[anchors, np.full(copies.shape[1] - len(anchors), NEW)]]
    left = problem.network.counts - copies.sum(axis=1)
    spare = problem.buy
    for number, element in np.argwhere(cells.sets).tolist():
        machine = elements.machine[element]
        site = cells.sites[number]
        cell = site if site < len(anchors) else len(anchors) + number
        if copies[machine, cell] < elements.copies[element] and (left[machine] or spare):
            copies[machine, cell] += 1
            spare -= not left[machine]
            left[machine] = max(left[machine] - 1, 0)
    for machine in np.repeat(np.arange(len(left)), left).tolist():
        attraction = branching_weight[machine] @ copies
        if places.relocate is not None:
            attraction[np.flatnonzero(copies[machine, : len(anchors)] < places.today[machine])] = (
                np.inf
            )
        copies[machine, np.where(copies.sum(axis=0) < most, attraction, -1).argmax()] += 1
    return copies
