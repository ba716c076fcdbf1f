"""Branch and price on the window bound.

A node is solved by `column_generation`, and waits until its bound is the least. With hours,
`within_gap` then tries to close it. Else it is split as `branching` says, and a node with nothing
fractional first gets longer windows.

Invariant: some optimum lies in an open node, or is no better than the best design. The relaxation
is not exact, so a node may be whole and still fall short. Its bound is then kept for good.
"""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from fractions import Fraction
from operator import methodcaller
from typing import NamedTuple

from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.run import TOLERANCE, PlantRun
from cfp.models.best_first import BestFirstTree
from cfp.models.plant.branch_and_price.branching import children_of
from cfp.models.plant.branch_and_price.certificate import certificate_of
from cfp.models.plant.branch_and_price.column_generation import ColumnGeneration, ExactPricer
from cfp.models.plant.branch_and_price.constraints import MasterConstraints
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
from cfp.models.plant.branch_and_price.within_gap import GapEnumeration

# Where volume can be split, this share of a value proves it.
_PROVING = Fraction(1 - TOLERANCE * 0.8)
# A bound within this share of a value is as near as the rough LP can be expected to come.
_ALL_BUT = 0.999
# A node can wait once it is past the others by this share of their gap.
_AHEAD = 0.3
# Beyond so many nodes, one that waits keeps only its cells, which saves memory.
_MAX_STATES = 2_000


class _Node(NamedTuple):
    """`degree` is the most elements of a term, and `start` is where the last master ended.

    `proof` gave its bound. It has `children` once it is solved, though they may be none.
    """

    constraints: MasterConstraints
    bound: int
    start: MasterState | None
    degree: int
    proof: DualSolution | None = None
    children: list[MasterConstraints] | None = None


class WindowTree(BestFirstTree[_Node]):
    """A node that reaches the goal stays open too, as the goal may be short of a proof."""

    def __init__(self, problem: PlantProblem, run: PlantRun, with_hours: bool = False) -> None:
        super().__init__(run)
        self.run: PlantRun = run
        self._problem = problem
        self._with_hours = with_hours
        self._pricer = ExactPricer(run)
        self._rounding = Rounding(problem, run)
        self._enumeration = GapEnumeration(problem, run) if with_hours and not problem.buy else None
        self._root = MasterConstraints.of(problem, with_hours)
        # The least bound of the nodes that cannot be split.
        self._unbranchable_bound = math.inf
        self._windows: Windows | None = None
        self._next_packing = 1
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
        copies = constraints.most_copies
        return Windows(self._problem, constraints.elements, copies, degree, lambda: self.run.over)

    def _goal(self) -> int:
        """The least bound that proves the best design, or the most that this tree could reach."""
        assert self._windows is not None
        problem = self._problem
        value = self.run.value
        scale = self._windows.scale
        if value is None:
            return 2 << TOTAL_BITS  # more than any design moves
        if problem.weights is not None:
            return math.floor((value - Fraction(1, problem.weights.scale)) * scale) + 1
        goal = value * _PROVING
        if not self._with_hours and self.least_without_hours < goal:
            goal = Fraction(self.least_without_hours * _ALL_BUT)
        return math.ceil(goal * scale)

    def _push(self, node: _Node) -> None:
        if node.bound and node.bound >= self._goal():
            node = node._replace(start=None, proof=None)
        if node.start is not None and self.open_count > _MAX_STATES:
            node = node._replace(start=node.start.cells_only(), proof=None)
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
        if node.children is not None:
            return self._split(node._replace(children=None), node.children)

        def publish(proof: DualSolution) -> None:
            self._publish_bound(proof.bound)
            if node.constraints is self._root and node.degree == LONGEST:
                self._keep_certificate(proof)

        solver = self._solver_for(node)
        solver.solve(self._enough_for_now(), publish)
        return [self._after(node, solver)]

    def _keep_certificate(self, proof: DualSolution) -> None:
        """An earlier tree may have left a better one."""
        certificate = certificate_of(proof)
        if certificate["bound"] >= (self.run.certificate or certificate)["bound"]:
            self.run.certificate = certificate

    def _solver_for(self, node: _Node) -> ColumnGeneration:
        run = self.run
        constraints = node.constraints
        windows = node.start.windows if node.start else self._windows
        assert windows is not None
        # Once the purchases are known, routes can be cut at many more machines.
        has_fewer_copies = (windows.most_copies != constraints.most_copies).any()
        if (has_fewer_copies and not constraints.spare) or windows.degree != node.degree:
            windows = self._windows_for(constraints, node.degree)
        run.effort.nodes += 1
        master = RestrictedMaster(windows, constraints, node.start)
        if run.best is not None:
            master.add(constraints.sites.cells_of(run.best.copies))
        return ColumnGeneration(master, node.bound, self._goal, run, self._pricer)

    def _enough_for_now(self) -> float:
        if self.best_open is None:
            return math.inf
        return self.best_open.bound + _AHEAD * (self._goal() - self.best_open.bound)

    def _after(self, node: _Node, solver: ColumnGeneration) -> _Node:
        run = self.run
        master = solver.master
        if not run.over and solver.bound < self._goal():
            # The set packing is dear, so it is tried at nodes 1, 2, 4, 8 and so on.
            is_due = run.effort.nodes >= self._next_packing
            self._next_packing = 2 * run.effort.nodes if is_due else self._next_packing
            self._rounding.offer(master, thoroughly=is_due)
        return node._replace(
            bound=solver.bound,
            start=master.state(),
            proof=solver.proof or node.proof,
            children=children_of(master) if solver.is_solved else None,
        )

    def _split(self, node: _Node, branches: list[MasterConstraints]) -> list[_Node]:
        run = self.run
        if self._enumeration and node.proof and run.value is not None:
            least = self._enumeration.least_moved(node.proof, self._goal(), not branches)
            if least is not None:
                return [self._closed(node, least)]
        if run.over:
            return [node._replace(children=branches)]
        # Cells that are whole, or all but as good as the best, may be escaping a longer window.
        if node.degree == LONGEST and (not branches or node.bound > _ALL_BUT * self._goal()):
            return [node._replace(degree=LONGEST_AT_NEED)]
        if not branches:
            self._unbranchable_bound = min(self._unbranchable_bound, node.bound)
            return []
        run.effort.branchings += 1
        children = [node._replace(constraints=each) for each in branches]
        solvers = list(map(self._solver_for, children))
        with ThreadPoolExecutor(run.threads) as pool:
            list(pool.map(methodcaller("solve", self._enough_for_now()), solvers))
        return list(map(self._after, children, solvers))

    def _closed(self, node: _Node, least_moved: float) -> _Node:
        """Its placements reach the goal, but for any whose best flows the LP could not settle."""
        assert self._windows is not None
        scale = self._windows.scale
        if least_moved >= (self.run.value or 0) * _PROVING:
            return node._replace(bound=max(self._goal(), node.bound))
        bound = max(math.floor(Fraction(least_moved) * scale), node.bound)
        self._unbranchable_bound = min(self._unbranchable_bound, bound)
        return node._replace(bound=bound)
