"""Branch and price on the window bound.

A node is split on a purchase if the master makes any, and else on the number of cells that have
both of two machines. With copies that number may be over 1, so this generalises the rule of Ryan
and Foster (1981). A node with nothing fractional first gets longer windows.

Invariant: some optimum lies in an open node, or is no better than the best design. The relaxation
knows no hours, so a node may be whole and still fall short. Its bound is then kept for good.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from cfp.core.arrays import FloatArray
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.run import TOLERANCE, PlantRun
from cfp.models.best_first import BestFirstTree
from cfp.models.partitions import cells_in_common
from cfp.models.plant.branch_and_price.certificate import certificate_of
from cfp.models.plant.branch_and_price.column_generation import ColumnGeneration, ExactPricer
from cfp.models.plant.branch_and_price.constraints import MasterConstraints, PairConstraint
from cfp.models.plant.branch_and_price.dual_solution import DualSolution
from cfp.models.plant.branch_and_price.master import MasterState, RestrictedMaster
from cfp.models.plant.branch_and_price.rounding import Rounding
from cfp.models.plant.branch_and_price.windows import (
    LONGEST,
    LONGEST_AT_NEED,
    TOTAL_BITS,
    OutOfTime,
    Windows,
    as_bound,
)

# The LP is solved roughly, so a share this near a whole number is whole.
_WHOLE = 0.02
# A bound within this share of a value is as near as the rough LP can be expected to come.
_ALL_BUT = 0.999
# Beyond so many nodes, one that waits keeps only its cells, which saves memory.
_MAX_STATES = 2_000


class _Node(NamedTuple):
    """`degree` is the most machines of a term, and `start` is where its parent's master ended."""

    constraints: MasterConstraints
    bound: int
    start: MasterState | None
    degree: int


class WindowTree(BestFirstTree[_Node]):
    """A node that reaches the goal stays open too, as the goal may be short of a proof."""

    def __init__(self, problem: PlantProblem, run: PlantRun) -> None:
        super().__init__(run)
        self.run: PlantRun = run
        self._problem = problem
        self._pricer = ExactPricer(run)
        self._rounding = Rounding(problem, run)
        self._root = MasterConstraints.of(problem)
        # The least bound of the nodes that cannot be split.
        self._unbranchable_bound = math.inf
        self._windows: Windows | None = None
        self._push(_Node(self._root, 0, None, LONGEST))

    @property
    def least_without_hours(self) -> float:
        """The least that any placement met so far would move if hours were no limit."""
        return self._rounding.least_without_hours

    def advance(self, should_pause: Callable[[], bool] = lambda: False) -> None:
        with suppress(OutOfTime):
            self._windows = self._windows or self._windows_for(self._root, LONGEST)
            super().advance(should_pause)

    def _priority(self, node: _Node) -> int:
        return node.bound

    def _can_improve(self, node: _Node) -> bool:
        return node.bound < min(self._unbranchable_bound, self._goal())

    def _windows_for(self, constraints: MasterConstraints, degree: int) -> Windows:
        return Windows(self._problem, constraints.most_copies, degree, lambda: self.run.over)

    def _goal(self) -> int:
        """The least bound that proves the best design, or reaches one that only lacks the hours."""
        assert self._windows is not None
        problem = self._problem
        value = self.run.value
        scale = self._windows.scale
        if value is None:
            return 2 << TOTAL_BITS  # more than any design moves
        if problem.weights is not None:
            return math.floor((value - Fraction(1, problem.weights.scale)) * scale) + 1
        goal = value * Fraction(1 - TOLERANCE * 0.8)
        if (ceiling := self._rounding.least_without_hours) < goal:
            goal = Fraction(ceiling * _ALL_BUT)
        return math.ceil(goal * scale)

    def _push(self, node: _Node) -> None:
        if node.start is not None and self.open_count > _MAX_STATES:
            node = node._replace(start=node.start.cells_only())
        super()._push(node)

    def _publish_bound(self, *in_hand: int) -> None:
        """`in_hand` is the bound of a node that has been taken from the open ones."""
        assert self._windows is not None
        least = min([self._unbranchable_bound, *in_hand])
        if self.best_open is not None:
            least = min(least, self.best_open.bound)
        bound = as_bound(self._problem, int(least), self._windows.scale)
        if self.run.value is not None:
            self._problem.prove(self.run, min(bound, self.run.value))

    def _process(self, node: _Node) -> list[_Node]:
        run = self.run
        constraints = node.constraints
        start = node.start
        windows = start.windows if start else self._windows
        assert windows is not None
        # Once the purchases are known, routes can be cut at many more machines.
        is_cut_anew = (
            not constraints.spare and (windows.most_copies != constraints.most_copies).any()
        )
        if is_cut_anew or windows.degree != node.degree:
            windows = self._windows_for(constraints, node.degree)
        run.effort.nodes += 1
        master = RestrictedMaster(windows, constraints, start)
        if run.best is not None:
            master.add(constraints.sites.cells_of(run.best.copies))

        def publish(dual_solution: DualSolution) -> None:
            self._publish_bound(dual_solution.bound)
            if constraints is self._root and node.degree == LONGEST:
                run.certificate = certificate_of(dual_solution)

        solver = ColumnGeneration(master, node.bound, self._goal, run, self._pricer)
        solver.solve(publish)
        node = node._replace(bound=solver.bound, start=master.state())
        if not run.over and node.bound < self._goal():
            # The set packing is dear, so it is tried at nodes 1, 2, 4, 8 and so on.
            self._rounding.offer(master, thoroughly=run.effort.nodes.bit_count() == 1)
        if node.bound >= self._goal():
            return [node._replace(start=None)]
        if run.over:
            return [node]
        return self._branch(node, master)

    def _branch(self, node: _Node, master: RestrictedMaster) -> list[_Node]:
        children = _by_purchase(node.constraints, master.purchases) or _by_pair(
            node.constraints, master
        )
        # Cells that are whole, or all but as good as the best, may be escaping a longer window.
        if node.degree == LONGEST and (not children or node.bound > _ALL_BUT * self._goal()):
            return [node._replace(degree=LONGEST_AT_NEED)]
        self.run.effort.branchings += bool(children)
        if not children:
            self._unbranchable_bound = min(self._unbranchable_bound, node.bound)
        return [node._replace(constraints=child) for child in children]


def _by_purchase(constraints: MasterConstraints, purchases: FloatArray) -> list[MasterConstraints]:
    """No more of the machine that the LP buys most of, or one more at least."""
    machine = int(purchases.argmax())
    if purchases[machine] < _WHOLE:
        return []
    bought = int(constraints.bought[machine])
    most = int(constraints.most_bought[machine])
    return [
        constraints.with_purchases(machine, bought, bought),
        constraints.with_purchases(machine, bought + 1, most),
    ]


def _by_pair(constraints: MasterConstraints, master: RestrictedMaster) -> list[MasterConstraints]:
    """On the heavy pair of machines whose number of common cells is furthest from whole."""
    together = cells_in_common(master.cells.sets, master.shares)
    # The master is rough, and may be just outside a range that was already branched on.
    for each in (each for each in constraints.pairs if not each.is_lone):
        pair = min(each.first, each.second), max(each.first, each.second)
        together[pair] = np.clip(together[pair], each.least, each.most)
    most = np.minimum.outer(constraints.most_copies, constraints.most_copies)
    together = np.minimum(together, most)
    fraction = np.triu(abs(together - together.round()), 1)
    if fraction.max() < _WHOLE:
        return []
    score = fraction * (1 - fraction) * (fraction >= _WHOLE) * master.branching_weight()
    first, second = divmod(int(score.argmax()), len(together))
    fewer = int(together[first, second])
    return [
        constraints.with_pair(PairConstraint(first, second, 0, fewer)),
        constraints.with_pair(PairConstraint(first, second, fewer + 1, int(most[first, second]))),
    ]
