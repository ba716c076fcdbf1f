"""Branch and price on the window bound: first on purchases, then on pairs of machines.

Invariant: some optimum lies in an open node, or is no better than the best design. A node that the
LP gives no way to split stays open, so the least bound of the open nodes is always valid.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.run import TOLERANCE, PlantRun
from cfp.core.sparse import Array
from cfp.models.best_first import BestFirstTree
from cfp.models.plant.branch_and_price.certificate import certificate_of
from cfp.models.plant.branch_and_price.column_generation import ColumnGeneration, ExactPricer
from cfp.models.plant.branch_and_price.dual_solution import (
    DualSolution,
    MasterConstraints,
    PairConstraint,
)
from cfp.models.plant.branch_and_price.master import MasterState, RestrictedMaster
from cfp.models.plant.branch_and_price.rounding import Rounding
from cfp.models.plant.branch_and_price.terms import MAX_KINDS_IN_TERMS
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
_ALL_BUT = 0.999
# Beyond so many nodes, one that waits keeps only its cells, which saves memory.
_MAX_STATES = 2_000


class _Node(NamedTuple):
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
        self._stuck = math.inf
        self._windows: Windows | None = None
        self._degree = LONGEST if len(problem.network.names) <= MAX_KINDS_IN_TERMS else 2
        self._push(_Node(self._root, 0, None, self._degree))

    @property
    def least_without_hours(self) -> float:
        """The least that any placement met so far would move if hours were no limit."""
        return self._rounding.least_without_hours

    def advance(self, should_pause: Callable[[], bool] = lambda: False) -> None:
        with suppress(OutOfTime):
            self._windows = self._windows or self._windows_for(self._root, self._degree)
            super().advance(should_pause)

    def _priority(self, node: _Node) -> int:
        return node.bound

    def _can_improve(self, node: _Node) -> bool:
        return node.bound < min(self._stuck, self._goal())

    def _windows_for(self, constraints: MasterConstraints, degree: int) -> Windows:
        return Windows(self._problem, constraints.most_copies, degree, lambda: self.run.over)

    def _goal(self) -> int:
        """The least bound that proves the best design, or reaches one that only lacks the hours."""
        assert self._windows is not None
        problem = self._problem
        value = self.run.value
        scale = self._windows.scale
        if value is None:
            return 2 << TOTAL_BITS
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
        least = min([self._stuck, *in_hand])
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
        lp = RestrictedMaster(windows, constraints, start)
        if run.best is not None:
            lp.add(constraints.sites.cells_of(run.best.copies))

        def publish(dual_solution: DualSolution) -> None:
            self._publish_bound(dual_solution.bound)
            if constraints is self._root and node.degree == self._degree:
                run.certificate = certificate_of(dual_solution)

        solver = ColumnGeneration(lp, node.bound, self._goal, run, self._pricer)
        solver.solve(publish)
        node = node._replace(bound=solver.bound, start=lp.state())
        if not run.over and node.bound < self._goal():
            self._rounding.offer(lp, thoroughly=run.effort.nodes.bit_count() == 1)
        if node.bound >= self._goal():
            return [node._replace(start=None)]
        if run.over:
            return [node]
        return self._split(node, lp)

    def _split(self, node: _Node, lp: RestrictedMaster) -> list[_Node]:
        halves = _by_purchase(node.constraints, lp.purchases) or _by_pair(node.constraints, lp)
        # Cells that are whole, or all but as good as the best, may be escaping a longer window.
        if node.degree == LONGEST and (not halves or node.bound > _ALL_BUT * self._goal()):
            return [node._replace(degree=LONGEST_AT_NEED)]
        self.run.effort.branchings += bool(halves)
        if not halves:
            self._stuck = min(self._stuck, node.bound)
        return [node._replace(constraints=half) for half in halves]


def _by_purchase(constraints: MasterConstraints, purchases: Array) -> list[MasterConstraints]:
    """No more of the machine that the LP buys most of, or one more at least."""
    machine = int(purchases.argmax())
    if purchases[machine] < _WHOLE:
        return []
    bought = int(constraints.bought[machine])
    most = int(constraints.most_bought[machine])
    return [
        constraints.with_purchases(machine, *ends)
        for ends in ((bought, bought), (bought + 1, most))
    ]


def _by_pair(constraints: MasterConstraints, lp: RestrictedMaster) -> list[MasterConstraints]:
    """The number of cells that have both of two machines is whole."""
    together = (lp.cells.sets.T * lp.shares) @ lp.cells.sets
    for rule in (rule for rule in constraints.pairs if not rule.is_lone):
        pair = min(rule.first, rule.second), max(rule.first, rule.second)
        together[pair] = np.clip(together[pair], rule.least, rule.most)
    most = np.minimum.outer(constraints.most_copies, constraints.most_copies)
    together = np.minimum(together, most)
    doubt = np.triu(abs(together - together.round()), 1)
    if doubt.max() < _WHOLE:
        return []
    promise = doubt * (1 - doubt) * (doubt >= _WHOLE) * lp.branching_weight()
    first, second = divmod(int(promise.argmax()), len(together))
    fewer = int(together[first, second])
    ranges = (0, fewer), (fewer + 1, int(most[first, second]))
    return [
        replace(constraints, pairs=(*constraints.pairs, PairConstraint(first, second, *each)))
        for each in ranges
    ]
