"""Branch and bound over where the copies stand, for a small plant, on all threads.

For each choice of purchases, `depth_first_search` places one copy after another. A node is pruned
if `relocation_bound` shows that it breaks the rules on places, or if `lagrangian_bound` shows that
it moves as much as the best design. A leaf that survives gets its best flows from the path LP.

Invariant: every placement is pruned by a valid bound or is a leaf. So once all are done, the best
design is optimal, unless some leaf's LP was not settled; then the least bound of those is proven.
"""

import math
import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from cfp.core.arrays import FloatArray, IntArray
from cfp.core.plant.design import canonical
from cfp.core.plant.from_to import even_chart
from cfp.core.plant.paths import Slots, new_slots
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.run import TOLERANCE, PlantRun
from cfp.models.plant.branch_and_bound.depth_first_search import (
    AT_LEAF,
    EXHAUSTED,
    SearchState,
    branch_of,
    descend,
    new_search,
)
from cfp.models.plant.branch_and_bound.lagrangian_bound import new_subgradient
from cfp.models.plant.branch_and_bound.relocation_bound import new_relocation_bound
from cfp.models.plant.postprocess.tidying import offer_placement
from cfp.models.plant.routing.flows import Flows, best_flows

_STEPS_BETWEEN_LOOKS = 100_000
# The tree is cut into about so many branches at least, which threads take in a random order.
_BRANCHES = 64
_REMEMBERED = 16


class _Branch(NamedTuple):
    """The copies before `first` are placed. It is about this `share` of all the work."""

    search: SearchState
    slots: Slots
    first: int
    share: float


class Enumeration:
    """It proves nothing unless it gets through all placements. It can be stopped and go on."""

    def __init__(self, problem: PlantProblem, run: PlantRun) -> None:
        self._problem = problem
        self._run = run
        network = problem.network
        # Sums of these whole numbers are exact in floating point.
        weights = problem.weights
        volume = network.routes.volume if weights is None else weights.whole.astype(float)
        self._routes = network.routes._replace(volume=volume)
        self._scale = weights.scale if weights else Fraction(1 - TOLERANCE / 2)
        self._nodes = 1 + _STEPS_BETWEEN_LOOKS // (len(network.routes.machine) + 1)
        self._lock = threading.Lock()
        self._offering = threading.Lock()
        self._coming = self._branches()
        self._unfinished = list[_Branch]()
        # A bound on those placements whose best flows the LP could not settle.
        self._unsettled = math.inf
        self._priced = deque[Flows](maxlen=_REMEMBERED)
        self._share_done = 0.0
        self._seconds = 0.0

    def advance(self, patience: float = math.inf) -> None:
        """After `patience` seconds in all, it stops once it looks unable to end in time."""
        run = self._run
        began = self._run.elapsed - self._seconds
        gave_up = threading.Event()

        def is_over() -> bool:
            spent = run.elapsed - began
            is_hopeless = spent * (1 - self._share_done) > 1.5 * run.remaining * self._share_done
            if run.over or (spent > patience and is_hopeless):
                gave_up.set()
            return gave_up.is_set()

        with ThreadPoolExecutor(run.threads) as pool:
            list(pool.map(self._work, [is_over] * run.threads))
        self._seconds = run.elapsed - began
        if gave_up.is_set():
            return
        if self._unsettled == math.inf:
            run.prove_no_better()
        elif run.value is not None:
            self._problem.prove(run, min(Fraction(self._unsettled), run.value))

    def _work(self, is_over: Callable[[], bool]) -> None:
        while not is_over():
            with self._lock:
                branch = self._unfinished.pop() if self._unfinished else next(self._coming, None)
            if branch is None:
                return
            self._recall_prices(branch)
            for is_leaf in self._walk(branch, len(branch.search.cell)):
                if is_leaf:
                    self._settle(branch.slots)
                if is_over():
                    self._unfinished.append(branch)
                    return
            with self._lock:
                self._share_done += branch.share

    def _recall_prices(self, branch: _Branch) -> None:
        """An LP whose full machines stood as they do here has better ones than a subgradient."""
        for flows in list(self._priced):
            is_full = flows.prices.any(axis=1) & (branch.search.left == 0)
            if is_full.any() and (flows.design.copies == branch.slots.copies)[is_full].all():
                branch.slots.prices[:] = flows.prices
                return

    def _goal(self) -> float:
        value = self._run.value
        return math.inf if value is None else float(value * self._scale)

    def _walk(self, branch: _Branch, end: int) -> Iterator[bool]:
        """At each leaf, and now and then between them, whether it stands at one."""
        problem = self._problem
        (search, slots, first, _) = branch
        bounds = (
            new_subgradient(problem.network, slots),
            new_relocation_bound(problem, len(search.sizes)),
        )
        while True:
            state = descend(
                self._routes, slots, search, *bounds, self._goal(), first, end, self._nodes
            )
            if state == EXHAUSTED:
                return
            yield state == AT_LEAF

    def _branches(self) -> Iterator[_Branch]:
        problem = self._problem
        network = self._problem.network
        chart = even_chart(network)
        random = np.random.default_rng(self._run.seed)
        purchases = list(_counts_by_purchase(problem))
        # The cutting cannot be stopped, so it takes about as long as a walk between two looks.
        cases = len(purchases)
        wanted = min(_BRANCHES, self._nodes)
        for counts in purchases:
            search = new_search(
                problem, _closely_linked_first(chart, counts), counts, self._routes.volume
            )
            slots = new_slots(network, np.zeros((len(counts), len(search.sizes)), np.int64))
            branches = [_Branch(search, slots, 0, 0.0)]
            while 0 < len(branches) < wanted / cases and branches[0].first < len(search.cell) - 1:
                branches = [child for branch in branches for child in self._split(branch)]
            self._share_done += (not branches) / cases
            for number in random.permutation(len(branches)):
                yield branches[number]._replace(share=1 / cases / len(branches))

    def _split(self, branch: _Branch) -> Iterator[_Branch]:
        for _ in filter(None, self._walk(branch, branch.first + 1)):
            slots = new_slots(self._problem.network, branch.slots.copies)
            slots.prices[:] = branch.slots.prices
            yield _Branch(branch_of(branch.search), slots, branch.first + 1, 0.0)

    def _settle(self, slots: Slots) -> None:
        """The LP's prices are kept, as they will rule out the placements that differ little."""
        problem = self._problem
        run = self._run
        goal = self._goal()
        if problem.placement_violations(canonical(slots.copies)):
            return
        flows = best_flows(
            problem.network, slots.copies, run.must_stop, None, lambda at: at >= goal
        )
        if flows is None:
            return
        slots.prices[:] = flows.prices
        self._priced.appendleft(flows)
        with self._offering:
            is_settled = flows.are_best or flows.cannot_fit
            if flows.fit and (run.value is None or flows.moved <= run.value * (1 + TOLERANCE)):
                offered = offer_placement(problem, run, slots.copies)
                is_settled = offered is not None and offered.are_best
            if not is_settled:
                self._unsettled = min(self._unsettled, flows.bound)


def _counts_by_purchase(problem: PlantProblem) -> Iterator[IntArray]:
    """By machine, for each purchase that leaves enough copies."""
    network = problem.network
    kinds = len(problem.network.names)
    for count in range(problem.buy + 1):
        for bought in combinations_with_replacement(range(kinds), count):
            counts = network.counts + np.bincount(np.array(bought, int), minlength=kinds)
            if counts.any() and (counts >= network.fewest).all():
                yield counts


def _closely_linked_first(chart: FloatArray, counts: IntArray) -> IntArray:
    """Copies have many ways to stand, and each way rules out little, so they come later."""
    order = list[int]()
    strengths = chart.sum(axis=1)
    for _ in chart:
        attraction = (chart[order].sum(axis=0) + strengths / 2) / counts.clip(1) ** 2
        attraction[order] = -1
        order.append(int(attraction.argmax()))
    return np.array(order)
