"""`search`: annealing over the machine groups, with the parts following by best response.

Chains advance in rounds of equal work and share their best design between rounds. No decision
reads the clock, so a run can be repeated exactly.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass

import numpy as np

from cfp.core.arrays import IntArray
from cfp.core.jit.arrays import unshared
from cfp.core.jit.draws import new_stream
from cfp.core.matrix.problem import MatrixProblem
from cfp.core.matrix.run import MatrixRun
from cfp.core.matrix.solution import Solution
from cfp.core.params import real, whole
from cfp.core.sparse import Adjacency, adjacency
from cfp.heuristics.matrix.search import chain as records
from cfp.heuristics.matrix.search.annealing import MAX_PASSES, advance
from cfp.heuristics.matrix.search.chain import Chain
from cfp.heuristics.matrix.search.clustering import NEAREST, cluster
from cfp.heuristics.matrix.search.merging import merged_parts

# With an iteration budget the number of chains must not depend on the number of threads.
_CHAINS_UNDER_A_BUDGET = 8
_FIRST_ROUND = 10_000
_THREADED_ROUND = 200_000
_LONGEST_ROUND = 10_000_000
_POOL_DESIGNS = 64
_POOL_UNITS = 500
# λ until there is a design to take it from.
_FIRST_RATIO = 0.5
# As another method's start, the search gives up after this patience or this many idle steps.
_SHORT_PATIENCE = 100
_MAX_IDLE_STEPS = 200_000
# A method that will search again finds a small case's optimum sooner in its own LP.
_SHORTEST_PATIENCE = 2.5


@dataclass(frozen=True)
class SearchParams:
    """`iterations` is a budget of steps. Without one, the search ends after `patience` ×
    machines² steps with no better design. It also ends at a value as good as `target`."""

    iterations: int | None = whole(None, most=10**15)
    patience: float = real(2000.0, most=math.inf)
    target: float | None = real(None, most=math.inf)


class _Encoding:
    """The problem as the chains see it: units for machines, items for parts."""

    def __init__(self, problem: MatrixProblem) -> None:
        self.problem = problem
        self.item_of = merged_parts(problem)
        self.unit_count = len(problem.unit_sizes)
        self.weights = problem.objective.weights.whole
        self.by_unit = problem.matrix.by_machine
        self.by_item = problem.matrix.by_part
        if self.item_of is not None or problem.together:
            units = problem.unit_of[problem.matrix.one_machine]
            items = problem.matrix.one_part
            if self.item_of is not None:
                self.weights = np.bincount(self.item_of, problem.objective.weights.whole).astype(
                    np.int64
                )
                leads = np.zeros(len(self.item_of), bool)
                leads[np.unique(self.item_of, return_index=True)[1]] = True
                units = units[leads[items]]
                items = self.item_of[items[leads[items]]].astype(np.int32, copy=False)
            self.by_unit = adjacency(units, items, self.unit_count)
            self.by_item = adjacency(items, units, len(self.weights))
        self.apart = Adjacency(np.zeros(self.unit_count + 1, np.int32), np.empty(0, np.int32))
        if problem.apart:
            pairs = problem.unit_of[np.array(problem.apart_pairs())]
            self.apart = adjacency(pairs[:, 0], pairs[:, 1], self.unit_count)

    def new_chain(self, seed: int, number: int) -> Chain:
        problem = self.problem
        item_count = len(self.weights)
        slots = max(self.unit_count, problem.most_cells) + 4
        # A proposal moves a unit at most five times; then each pass a unit once and a part twice.
        most_moves = (
            5 * self.unit_count + 2 * slots + MAX_PASSES * (self.unit_count + 2 * item_count)
        )
        chain = Chain(
            unshared(1, records.TOTALS),
            unshared(self.unit_count, records.UNITS),
            unshared(item_count, records.PARTS),
            unshared(slots, records.CELLS),
            unshared(slots, np.dtype(np.int32)),
            np.empty(most_moves, records.JOURNAL),
            np.empty(item_count, np.int32),
            new_stream(seed, number),
            *self.by_unit,
            *self.by_item,
            *self.apart,
        )
        chain.units["size"] = problem.unit_sizes
        chain.parts["weight"] = self.weights
        chain.parts["degree"] = self.by_item.start[1:] - self.by_item.start[:-1]
        objective = problem.objective
        ones = problem.instance.ones
        weight = max(objective.total_weight, 1)
        totals = chain.totals[0]
        totals["is_ratio"] = objective.is_ratio
        totals["ones"] = ones
        totals["min_cells"] = problem.fewest_cells
        totals["max_cells"] = problem.most_cells
        totals["min_machines"] = problem.limits.min_machines
        totals["max_machines"] = problem.max_machines
        totals["min_parts"] = problem.limits.min_parts
        totals["ratio"] = _FIRST_RATIO if objective.is_ratio else objective.void_cost
        totals["best_value"] = -math.inf
        totals["heat"] = weight / ones * math.sqrt(ones / self.unit_count / 5)
        if self.item_of is not None:
            totals["heat"] *= math.sqrt(ones / len(self.by_item.members))
        # A small case gains from being thrown far and often; a large one has no time to recover.
        ceiling = 8 if objective.counts_voids else 30
        totals["hottest"] = min(max(4000 / self.unit_count**1.7, 2), ceiling)
        totals["follow_chance"] = min(1, (40 / self.unit_count) ** 2)
        return chain

    def first_groups(self, chain: Chain) -> IntArray:
        design = np.empty(self.unit_count + len(self.weights), np.int32)
        nearest = np.zeros((self.unit_count, NEAREST), np.int32)
        common = np.zeros((2, self.unit_count + 1), np.int32)
        cluster(chain, design, nearest, np.zeros(nearest.shape), common)
        return design

    def encoded(self, solution: Solution) -> IntArray:
        design = np.empty(self.unit_count + len(self.weights), np.int32)
        design[self.problem.unit_of] = solution.machine_cell
        design[self.unit_count :][slice(None) if self.item_of is None else self.item_of] = (
            solution.part_cell
        )
        return design

    def decoded(self, design: IntArray) -> Solution:
        part_cell = design[self.unit_count :]
        if self.item_of is not None:
            part_cell = part_cell[self.item_of]
        return Solution(self.problem.instance, design.take(self.problem.unit_of), part_cell)


def params_as_start(problem: MatrixProblem, share: float) -> dict[str, float]:
    most = _SHORT_PATIENCE if share >= 1 else _SHORTEST_PATIENCE
    return {"patience": min(most, share * _MAX_IDLE_STEPS / len(problem.unit_sizes) ** 2)}


def search(problem: MatrixProblem, run: MatrixRun, params: SearchParams) -> None:
    encoding = _Encoding(problem)
    count = run.threads if params.iterations is None else _CHAINS_UNDER_A_BUDGET
    chains = [encoding.new_chain(run.seed, number) for number in run.new_streams(count)]
    resumable = run.best is not None and run.best.cell_count <= problem.most_cells
    start = (
        encoding.encoded(run.best) if run.best and resumable else encoding.first_groups(chains[0])
    )
    bests = [start.copy() for _ in chains]
    kept = _POOL_DESIGNS if encoding.unit_count <= _POOL_UNITS else 0
    optima = np.zeros((count, kept, encoding.unit_count), np.int32)
    budget = params.iterations or 2**62
    last_steps = [(budget + number) // count for number in range(count)]
    patience = math.inf if params.iterations else params.patience * encoding.unit_count**2

    def advance_share(worker: int, workers: int, work: int) -> None:
        for n in range(worker, count, workers):
            advance(chains[n], bests[n], optima[n], work, last_steps[n])

    work = _FIRST_ROUND
    steps = 0
    improved_at = 0
    best_value = -math.inf
    workers = min(run.threads, count)
    pool = None
    with ExitStack() as stack:
        while steps < budget and steps - improved_at <= patience:
            if workers == 1 or work < _THREADED_ROUND:
                advance_share(0, 1, work)
            else:
                pool = pool or stack.enter_context(ThreadPoolExecutor(workers - 1))
                others = [pool.submit(advance_share, n, workers, work) for n in range(1, workers)]
                advance_share(0, workers, work)
                for other in others:
                    other.result()
            work = min(work * 5 // 4, _LONGEST_ROUND)
            steps = sum(int(chain.totals["steps"][0]) for chain in chains)
            values = [float(chain.totals["best_value"][0]) for chain in chains]
            if max(values) > best_value:
                best_value = max(values)
                improved_at = steps
                leader = bests[values.index(best_value)]
                run.offer(encoding.decoded(leader))
                _share(leader, best_value, chains, bests)
                if run.value == problem.objective.ideal:
                    run.prove_no_better()
            if run.over or _reached(problem, run, params.target):
                break
    run.effort.steps += steps
    run.pool.extend(optima.reshape(-1, encoding.unit_count)[:, problem.unit_of])


def _share(leader: IntArray, value: float, chains: list[Chain], bests: list[IntArray]) -> None:
    for chain, best in zip(chains, bests, strict=True):
        totals = chain.totals[0]
        if totals["best_value"] < value:
            best[:] = leader
            totals["best_value"] = value
            totals["has_best"] = 1
            if totals["is_ratio"]:
                totals["ratio"] = value


def _reached(problem: MatrixProblem, run: MatrixRun, target: float | None) -> bool:
    if target is None or run.value is None:
        return False
    value = float(run.value)
    return value >= target if problem.objective.maximise else value <= target
