"""`colgen`: branch and price over cells, with Dinkelbach's iteration for efficacy.

Each node is closed by its bound, or else by listing the cells within its gap and solving their
set partitioning, or else split on whether two rows share a cell (Ryan and Foster's rule).
"""

import heapq
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import count

import numpy as np

from cfp.core.params import whole
from cfp.core.problem import Linear, MatrixRun, Problem
from cfp.core.solution import Solution
from cfp.core.sparse import Array
from cfp.models.colgen.branching import branching_pair, undecided_pairs
from cfp.models.colgen.candidates import candidates_over, rules_out
from cfp.models.colgen.certificate import certificate_of
from cfp.models.colgen.completion import completions
from cfp.models.colgen.descent import Descent
from cfp.models.colgen.master import Master
from cfp.models.colgen.pricer import Pricer, Proof, Relaxed
from cfp.models.colgen.table import Table, refuse_if_too_large, table_of
from cfp.models.overlap import prove_overlap_bound

_MOST_CHOICES = 30_000
_MOST_SEEDS = 300
# A shortlist's sets × machines, and its sets × classes: its memory, and the cost of pricing it.
_MOST_SHORTLISTED, _SHORTLIST_WORK = 30_000_000, 50_000_000


@dataclass(frozen=True)
class ColgenParams:
    """A node with more than `max_listed` sets of machines within its gap is branched on. With
    more than `wide` different parts, a subgradient descent takes the master LP's place."""

    max_listed: int = whole(200, least=0, most=100_000)
    wide: int = whole(150, least=0)


@dataclass
class _Node:
    table: Table
    bound: Fraction
    # Sets of the rows' members, and duals by member in units of one one: both outlive a table.
    seeds: Array
    centre: tuple[Array, Array] | None = None
    depth: int = 0
    shortlist: Array | None = None


def check_size(problem: Problem, _: str) -> None:
    refuse_if_too_large(problem)


def colgen(problem: Problem, run: MatrixRun, params: ColgenParams) -> None:
    prove_overlap_bound(problem, run)
    if not run.over:
        BranchAndPrice(problem, run, params).advance()


class BranchAndPrice:
    """Keeps its open nodes, so that `advance` can go on where it stopped."""

    def __init__(self, problem: Problem, run: MatrixRun, params: ColgenParams) -> None:
        self.problem, self.run, self.params = problem, run, params
        self.has_priced = False  # whether exact pricing has ever finished
        root = table_of(problem)
        self._open: list[tuple[Fraction, int, _Node]] = []
        self._numbers = count()
        self._push(_Node(root, problem.ideal, _seeds(root, run)))

    def advance(self) -> None:
        run = self.run
        while self._open and not run.over:
            node = heapq.heappop(self._open)[-1]
            if run.value is None or self._rank(node.bound) < self._rank(run.value):
                try:
                    successors = self._work_on(node)
                except ArithmeticError as failure:
                    run.note(f"Column generation stopped on a numerical failure: {failure}.")
                    self._push(node)
                    return
                for successor in successors:
                    self._push(successor)
            self._publish_bound()

    def _rank(self, bound: Fraction) -> Fraction:
        return -bound if self.problem.maximise else bound

    def _push(self, node: _Node) -> None:
        heapq.heappush(self._open, (self._rank(node.bound), -next(self._numbers), node))

    def _publish_bound(self, *bounds: Fraction) -> None:
        """The bound is the most hopeful of the open nodes, those given, and the best design."""
        run = self.run
        hopes = [*bounds, *(entry[-1].bound for entry in self._open[:1])]
        if not hopes:
            run.prove_no_better()
        elif run.value is not None:
            run.prove(min([*hopes, run.value], key=self._rank))

    def _work_on(self, node: _Node) -> list[_Node]:
        """What is left of a node: nothing, itself to go on with, or its two halves."""
        run, table, value = self.run, node.table, self.run.value
        linear = self.problem.linear(value)
        if not undecided_pairs(table).any():
            for solution in completions(table, table.weights(linear), np.eye(len(table.sizes)) > 0):
                run.offer(solution)
            return [] if run.value == value else [node]
        run.facts["nodes"] = run.facts.get("nodes", 0) + 1
        seeds, centre = table.admitted(node.seeds), _centre(node, linear, run.best)
        shortlist = None if node.shortlist is None else table.admitted(node.shortlist)
        pricer = Pricer(table, linear, run, shortlist, partial(self._record, node, linear))
        wide = len(table.copies) > self.params.wide
        relaxed = (Descent(pricer) if wide else Master(pricer)).relax(centre, seeds)
        if pricer.closed:
            return []
        _remember(node, relaxed, linear)
        if not pricer.done and self._list_and_close(node, pricer):
            return []
        if pricer.done:
            return [node]
        run.facts["branchings"] = run.facts.get("branchings", 0) + 1
        pair = branching_pair(table, relaxed, run)
        return [
            replace(node, table=half, depth=node.depth + 1)
            for half in (table.parted(*pair), table.joined(*pair))
        ]

    def _record(self, node: _Node, linear: Linear, proof: Proof) -> None:
        bound = self.problem.bound(linear, proof.score)
        if self._rank(bound) >= self._rank(node.bound):
            node.bound = bound
            run, self.has_priced = self.run, True
            tightest = run.bound is None or self._rank(bound) >= self._rank(run.bound)
            if node.depth == 0 and node.shortlist is None and run.value is not None and tightest:
                run.facts["certificate"] = certificate_of(node.table, linear, proof)
            self._publish_bound(bound)

    def _list_and_close(self, node: _Node, pricer: Pricer) -> bool:
        """Shortlist the sets within the gap. If they are few, let a MIP choose among them."""
        run, table, most = self.run, node.table, self.params.max_listed
        if not most or pricer.proof is None:
            return False
        room = min(_MOST_SHORTLISTED // len(table.row_of), _SHORTLIST_WORK // len(table.copies))
        sets, threshold = pricer.within_gap(max(most, room))
        duals, linear = pricer.proof.duals, pricer.linear
        if sets is not None:
            node.shortlist = sets.take(table.row_of, axis=1)
            if len(sets) <= most:
                candidates = candidates_over(table, pricer.weights, duals, sets, threshold)
                if candidates.row_count <= _MOST_CHOICES:
                    run.facts["listings"] = run.facts.get("listings", 0) + 1
                    return rules_out(run, table, linear, candidates)
        if node.depth == 0:
            # No proof can come of the master's own sets, but a better design may.
            sets = table.admitted(node.seeds)[: 2 * len(table.sizes)]
            threshold = max(threshold, duals.cell - int(pricer.unit * duals.scale / 4))
            candidates = candidates_over(table, pricer.weights, duals, sets, threshold)
            if candidates.row_count <= _MOST_CHOICES:
                with run.phase(run.stage, min(run.remaining / 4, 5)):
                    rules_out(run, table, linear, candidates)
        return False


def _seeds(table: Table, run: MatrixRun) -> Array:
    """The cells of the best design, and the commonest ones of the search's pool."""
    members = len(table.row_of)
    designs = [] if table.transposed else [design for pool in run.pool for design in pool]
    votes: dict[bytes, int] = {}
    for design in designs:
        for cell in np.unique(design)[:, None] == design:
            votes[cell.tobytes()] = votes.get(cell.tobytes(), 0) + 1
    if run.best is not None:
        design = table.sides(run.best.machine_cell, run.best.part_cell)[0]
        votes |= {cell.tobytes(): 2**30 for cell in np.unique(design)[:, None] == design}
    votes[bytes(members)] = 2**30
    common = sorted(votes, key=votes.__getitem__, reverse=True)[:_MOST_SEEDS]
    return np.frombuffer(b"".join(common), bool).reshape(-1, members)


def _centre(node: _Node, linear: Linear, best: Solution | None) -> Array:
    """The parent's duals, or else half of what each row and copy scores in the best design."""
    table = node.table
    if node.centre is not None:
        by_member, rest = node.centre
        inherited: Array = np.hstack([np.bincount(table.row_of, by_member), rest]) * linear.reward
        return inherited
    row_cell = np.zeros(len(table.sizes), int)
    if best is None:
        return np.zeros(table.first_class + len(table.copies))
    row_cell[table.row_of], copy_cell = table.sides(best.machine_cell, best.part_cell)
    halves = table.weights(linear)[:, table.class_of] * (row_cell[:, None] == copy_cell) / 2
    by_class = np.bincount(table.class_of, halves.sum(axis=0)) / table.copies
    return np.hstack([halves.sum(axis=1), 0, 0, by_class])


def _remember(node: _Node, relaxed: Relaxed, linear: Linear) -> None:
    """Keep a node's duals, and its most used and newest sets, for its halves or its next turn."""
    table, duals, rows = node.table, relaxed.duals / linear.reward, len(node.table.sizes)
    node.centre = (duals[:rows] / table.sizes)[table.row_of], duals[rows:]
    ranked = relaxed.sets[np.argsort(relaxed.shares, kind="stable")[::-1]]
    first = np.sort(np.unique(ranked, axis=0, return_index=True)[1])
    node.seeds = ranked[first[:_MOST_SEEDS]][:, table.row_of]
