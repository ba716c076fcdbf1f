"""Branch and bound for a sited problem, on all threads.

Each thread takes the open node with the lowest bound, searches under it depth first for a moment,
and hands back what is left. The traffic is bounded by `gilmore_lawler` or by `toll_bound`,
whichever does better at the root. A placement that survives gets its best flows from the path LP.

Invariant: each placement is under an open node, or was pruned by a valid bound, or was routed. So
the lowest bound of the open nodes, and of any placement that the LP left unsettled, is proven.
"""

import heapq
import itertools
import math
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from cfp.core.arrays import Array, IntArray
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.run import TOLERANCE, PlantRun
from cfp.models.plant.branch_and_bound.domains import new_rules, root_domains
from cfp.models.plant.branch_and_bound.gilmore_lawler import Chart, new_chart
from cfp.models.plant.branch_and_bound.placement_bound import new_choice
from cfp.models.plant.branch_and_bound.sited_search import BURST, Stack, explore
from cfp.models.plant.branch_and_bound.toll_bound import new_routing, tolls_from_today
from cfp.models.plant.postprocess.tidying import offer_placement
from cfp.models.plant.routing.flows import best_flows

# Elementary operations between two looks at the clock.
_WORK_BETWEEN_LOOKS = 10_000_000
# The root is bounded until so many looks in a row have each closed less than this share of the gap.
_ROOT_STALLS = 4
_ROOT_HEADWAY = 0.005
# Tolls take far longer for each node, so they must leave at most this share of the other gap.
_WORTH_TOLLS = 0.6
# The importance of a machine with no work or no area, beside the greatest.
_IDLE = 1e-4
# Past so many bytes of open nodes, each thread finishes the node that it has.
_MAX_BYTES = 300_000_000
# Each rise of the bound is a point in the result's trace, so it is told only every so many seconds.
_SECONDS_BETWEEN_BOUNDS = 0.25


def steps_to_route(problem: PlantProblem) -> int:
    """The elementary operations of one set of shortest paths, if each machine can be anywhere."""
    columns = problem.cell_columns
    network = problem.network
    return columns * (len(network.route_of_step) * (columns + 4) + 4 * len(network.routes.machine))


class _Node(NamedTuple):
    """`multipliers` are copies of a worker's, from when it made the node."""

    bound: float
    number: int
    domains: Array
    multipliers: list[Array]


class _Worker:
    """One thread's arrays. Its bounds are in units of traffic, less what the pins cost."""

    def __init__(self, problem: PlantProblem, by_tolls: bool, value: float) -> None:
        policy = problem.policy
        self.by_tolls = by_tolls
        self._rules = rules = new_rules(problem)
        self._chart = _no_chart() if by_tolls else new_chart(problem, rules)
        self._routing = new_routing(problem, by_tolls)
        weight = (policy.objective == "cost") / policy.rate
        self._choice = new_choice(rules, weight, value / problem.most_machines)
        machines, columns = shape = rules.today.shape
        depth = problem.most_machines + 2
        self.stack = Stack(
            np.zeros((depth, 2, *shape), np.int16),
            np.zeros(depth),
            np.zeros(1, np.int64),
            _importance(problem, by_tolls),
            np.zeros(shape),
        )
        effort = steps_to_route(problem) if by_tolls else machines * columns * machines
        effort += 50 * machines * columns
        self._steps = max(3, min(BURST, _WORK_BETWEEN_LOOKS // effort))
        self._work = max(1, _WORK_BETWEEN_LOOKS // (effort * (self._steps if by_tolls else 1)))
        self.multipliers = [
            self._choice.multipliers,
            self.stack.relaxed,
            *self._routing.multipliers,
        ]

    def take(self, node: _Node) -> None:
        self.stack.domains[0] = node.domains
        self.stack.bounds[0] = node.bound
        self.stack.height[0] = 1
        for own, saved in zip(self.multipliers, node.multipliers, strict=False):
            own[:] = saved

    def explore(self, goal: float, may_branch: bool = True) -> IntArray | None:
        """Any placement at which it stops, which then leaves the stack."""
        state = self._rules, self._chart, self._routing, self._choice, self.stack
        work = self._work if may_branch else min(self._work, 5)
        if not explore(*state, goal, work, self._steps, may_branch):
            return None
        self.stack.height[0] -= 1
        copies: IntArray = self.stack.domains[self.stack.height[0], 0].astype(np.int64)
        return copies

    def start_from(self, tolls: Array) -> None:
        """The first bounds may then be under 0, and their rise must be seen."""
        self._routing.multipliers.tolls[:] = tolls
        self.stack.bounds[0] = -sys.float_info.max / 2

    def adopt(self, prices: Array) -> None:
        """An LP's prices for the hours will rule out the placements that differ little."""
        self._routing.multipliers.prices[:] = prices

    @property
    def bound(self) -> float:
        return float(self.stack.bounds[: self.stack.height[0]].min(initial=math.inf))


def _importance(problem: PlantProblem, by_tolls: bool) -> Array:
    """By machine: the volume that it handles. With no tolls, a large machine also decides more."""
    network = problem.network
    by_step = network.routes.volume[network.item_of_route[network.route_of_step]]
    by_option = (by_step / np.diff(network.routes.first_option))[network.step_of_option]
    handled = np.bincount(network.routes.machine, by_option, len(network.names)).astype(float)
    handled += _IDLE * (handled.max() or 1)
    area = problem.places.area
    return handled * (_IDLE + area / area.max()) if area.any() and not by_tolls else handled


def _no_chart() -> Chart:
    table, row = np.zeros((0, 0)), np.zeros(0)
    order, numbers = np.zeros((0, 0), np.int64), np.zeros(0, np.int64)
    return Chart(table, table, table, row, row, table, order, table, order, numbers, row)


class SitedTree:
    """It can be stopped and go on. Without `may_toll`, the problem must have nothing to route."""

    def __init__(self, problem: PlantProblem, run: PlantRun, may_toll: bool = True) -> None:
        self._problem = problem
        self._run = run
        self._may_toll = may_toll
        self._decided = problem.investment.decided if problem.policy.objective == "cost" else 0.0
        self._numbers = itertools.count()
        self._open = [_Node(0.0, next(self._numbers), root_domains(problem), [])]
        self._bytes = 0
        self._workers: list[_Worker] = []
        # By worker: a bound on the nodes that it has.
        self._in_hand: dict[_Worker, float] = {}
        self._unsettled = math.inf
        self._told_at = -math.inf
        self._changed = threading.Condition()
        self._offering = threading.Lock()

    def advance(self) -> None:
        run = self._run
        if not self._workers and not run.over:
            self._bound_the_root()
        with ThreadPoolExecutor(run.threads) as pool:
            list(pool.map(self._work, self._workers))
        if self._workers:
            self._tell_the_bound()

    def _bound_the_root(self) -> None:
        problem = self._problem
        network = problem.network
        goal = self._goal()
        size = float(network.routes.volume @ network.longest) * network.usual_move or 1.0
        size = goal if 0 < goal < math.inf else size
        worker = self._at_the_root(False, size) if network.is_a_chart else None
        if worker is None or (self._may_toll and worker.bound < goal < math.inf):
            rival = self._at_the_root(True, size)
            if worker is None or goal - rival.bound < _WORTH_TOLLS * (goal - worker.bound):
                worker = rival
        self._open.clear()
        self._hand_back(worker)
        others = (_Worker(problem, worker.by_tolls, size) for _ in range(self._run.threads - 1))
        self._workers = [worker, *others]

    def _at_the_root(self, by_tolls: bool, size: float) -> _Worker:
        problem = self._problem
        is_limited = problem.policy.weighs_investment or problem.places.relocate is not None
        worker = _Worker(problem, by_tolls, size)
        worker.take(self._open[0])
        goal = self._goal()
        stalls = 0
        if by_tolls and goal < math.inf and problem.network.parts_of and is_limited:
            worker.start_from(tolls_from_today(problem))
        while stalls < _ROOT_STALLS and worker.bound < goal and not self._run.over:
            before = worker.bound
            worker.explore(goal, may_branch=False)
            stalls = 0 if worker.bound - before > _ROOT_HEADWAY * (goal - before) else stalls + 1
        return worker

    def _goal(self) -> float:
        """A node whose bound is this or more holds nothing better than the best design."""
        problem = self._problem
        if (value := self._run.value) is None:
            return math.inf
        goal = (
            value - problem.step * Fraction(99, 100)
            if problem.step
            else value * (1 - TOLERANCE / 2)
        )
        return (float(goal) - self._decided) / problem.policy.rate

    def _work(self, worker: _Worker) -> None:
        try:
            while self._has_a_node(worker):
                if (copies := worker.explore(self._goal())) is not None:
                    self._settle(worker, copies)
                elif self._bytes < _MAX_BYTES:
                    self._hand_back(worker)
                if self._run.elapsed > self._told_at + _SECONDS_BETWEEN_BOUNDS:
                    self._tell_the_bound()
        finally:
            self._hand_back(worker)

    def _has_a_node(self, worker: _Worker) -> bool:
        """It waits for one while another worker could still hand some back."""
        with self._changed:
            self._in_hand[worker] = worker.bound
            while not self._run.over:
                if worker.stack.height[0]:
                    return True
                if self._open:
                    node = heapq.heappop(self._open)
                    self._bytes -= _size_of(node)
                    worker.take(node)
                    self._in_hand[worker] = node.bound
                elif min(self._in_hand.values()) == math.inf:
                    break
                else:
                    self._changed.wait(0.05)
            return False

    def _hand_back(self, worker: _Worker) -> None:
        stack = worker.stack
        multipliers = [each.copy() for each in worker.multipliers]
        with self._changed:
            for at in range(stack.height[0]):
                # Of equal bounds, the deepest comes first.
                number = -next(self._numbers)
                node = _Node(float(stack.bounds[at]), number, stack.domains[at].copy(), multipliers)
                heapq.heappush(self._open, node)
                self._bytes += _size_of(node)
            stack.height[0] = 0
            self._in_hand[worker] = math.inf
            self._changed.notify_all()

    def _settle(self, worker: _Worker, copies: IntArray) -> None:
        problem = self._problem
        run = self._run
        if problem.placement_violations(copies):
            return
        enough = math.inf
        if run.value is not None:
            enough = problem.traffic_at(self._value_of(self._goal()), copies)
        flows = best_flows(problem.network, copies, run.must_stop, None, lambda at: at >= enough)
        if flows is None:
            return
        worker.adopt(flows.prices)
        with self._offering:
            is_settled = flows.are_best or flows.cannot_fit or flows.bound >= enough
            if flows.fit and flows.moved <= enough * (1 + TOLERANCE):
                offered = offer_placement(problem, run, copies)
                is_settled = offered is not None and offered.are_best
            if not is_settled:
                self._unsettled = min(self._unsettled, float(problem.value_at(flows.bound, copies)))

    def _value_of(self, bound: float) -> float:
        return max(bound, 0) * self._problem.policy.rate + self._decided

    def _tell_the_bound(self) -> None:
        run = self._run
        self._told_at = run.elapsed
        with self._changed:
            lowest = min([*self._in_hand.values(), *(node.bound for node in self._open[:1])])
        with self._offering:
            # Whatever was pruned is no better than the best design.
            is_done = lowest >= self._goal()
            if is_done and self._unsettled == math.inf:
                run.prove_no_better()
            elif run.value is not None:
                least = min(math.inf if is_done else self._value_of(lowest), self._unsettled)
                self._problem.prove(run, min(Fraction(least), run.value))


def rehearse(problem: PlantProblem) -> None:
    """Call the kernel, with no work for it."""
    _Worker(problem, False, 1).explore(0.0)


def _size_of(node: _Node) -> int:
    """Nodes share their multipliers, as a rule with one other at least."""
    return node.domains.nbytes + sum(each.nbytes for each in node.multipliers) // 2 + 300
