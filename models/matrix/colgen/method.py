"""`colgen`: branch and price over cells, with Dinkelbach's iteration for efficacy.

At the value to be beaten, every objective is a linear score: a reward for each one inside a cell,
less a penalty for each void. A design beats the value exactly if its score reaches a target.
`master` has the LP that bounds the score, `duals` says why that bound is valid, and docs/bounds.md
gives both in symbols.

Each node is closed by its bound, or else by enumerating the columns within its gap and solving
their set partitioning, or else split on whether two rows share a cell (Ryan and Foster, 1981).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

import numpy as np

from cfp.core.matrix.objectives.objective import Linear
from cfp.core.matrix.problem import MatrixProblem
from cfp.core.matrix.run import MatrixRun
from cfp.core.matrix.solution import is_inside
from cfp.core.params import whole
from cfp.models.best_first import BestFirstTree
from cfp.models.matrix.colgen.bound_targets import BoundTargets, on_grid
from cfp.models.matrix.colgen.branching import branching_pair, undecided_pairs
from cfp.models.matrix.colgen.candidates import candidates_over, rules_out
from cfp.models.matrix.colgen.certificate import certificate_of
from cfp.models.matrix.colgen.completion import completions
from cfp.models.matrix.colgen.master import SimplexMaster
from cfp.models.matrix.colgen.node import Node, root_node
from cfp.models.matrix.colgen.portfolio import portfolio_for
from cfp.models.matrix.colgen.pricer import ColumnsInGap, Pricer, Proof, Relaxation
from cfp.models.matrix.colgen.scoring import Scoring
from cfp.models.matrix.colgen.subgradient_master import SubgradientMaster
from cfp.models.matrix.colgen.table import IncidenceTable, refuse_if_too_large
from cfp.models.matrix.overlap import prove_overlap_bound

_MAX_CHOICES = 30_000
# Looking for a better design among the root's sets gets this share of the time left, or 5 s.
_POLISH_SHARE = 0.25
_POLISH_SECONDS = 5
# How long one exact pricing may take at the root: a share of the time limit, within these seconds.
_PATIENCE_SHARE = 0.1
_PATIENCE = (0.5, 4)


@dataclass(frozen=True)
class ColgenParams:
    """A node with more than `max_listed` sets of machines within its gap is branched on. With
    more than `wide` different parts, a subgradient descent takes the master LP's place."""

    max_listed: int = whole(200, least=0, most=100_000)
    wide: int = whole(150, least=0)


def check_size(problem: MatrixProblem, _: str) -> None:
    refuse_if_too_large(problem)


def colgen(problem: MatrixProblem, run: MatrixRun, params: ColgenParams) -> None:
    prove_overlap_bound(problem, run)
    if not run.over:
        BranchAndPrice(problem, run, params).advance()


class BranchAndPrice(BestFirstTree[Node]):
    def __init__(self, problem: MatrixProblem, run: MatrixRun, params: ColgenParams) -> None:
        super().__init__(run)
        self.run: MatrixRun = run
        self.problem = problem
        self.params = params
        self._patience = min(max(_PATIENCE_SHARE * run.time_limit, _PATIENCE[0]), _PATIENCE[1])
        self._targets: BoundTargets | None = None
        root = root_node(problem, run)
        self._portfolio = portfolio_for(root.table, run.threads)
        self._push(root)

    @property
    def has_weaker_targets(self) -> bool:
        """Whether exact pricing has stalled at the root, so that weaker targets come first."""
        return self._targets is not None

    def advance(self, should_pause: Callable[[], bool] = lambda: False) -> None:
        try:
            super().advance(should_pause)
        except ArithmeticError as failure:
            self.run.note(f"Column generation had to stop: {failure}.")

    def _priority(self, node: Node) -> Fraction:
        return self._promise(node.bound)

    def _promise(self, bound: Fraction) -> Fraction:
        """The less this is, the better the designs that the bound allows."""
        return -bound if self.problem.objective.maximise else bound

    def _can_improve(self, node: Node) -> bool:
        return self.run.value is None or self.problem.beats(node.bound, self.run.value)

    def _process(self, node: Node) -> list[Node]:
        return self._try_next_target(node) if self.has_weaker_targets else self._work_on(node)

    def _publish_bound(self, *in_hand: Fraction) -> None:
        """`in_hand` is the bound of a node that has been taken from the open ones."""
        run = self.run
        bounds = list(in_hand)
        if self.best_open is not None:
            bounds.append(self.best_open.bound)
        if not bounds:
            run.prove_no_better()
        elif run.value is not None:
            run.prove(min([*bounds, run.value], key=self._promise))

    def _work_on(self, node: Node) -> list[Node]:
        run = self.run
        linear = self.problem.objective.linear(run.value)
        if not undecided_pairs(node.table).any():
            return [node] if self._completing_improves(node.table, linear) else []
        run.effort.nodes += 1
        pricer, relaxed = self._relax(node, linear)
        if pricer.closed:
            return []
        node = node.after(relaxed, linear, self._bound_of(node, linear, pricer.proof))
        if pricer.stalled:
            self._targets = BoundTargets(self.problem.objective)
            return [node]
        if pricer.is_wide and node.is_whole_problem and not pricer.done:
            node = self._sharpened(node)
        if not pricer.done and pricer.proof is not None and self.params.max_listed:
            listing = pricer.within_gap(self.params.max_listed)
            if self._closes(node, pricer, listing):
                return []
            node = node.with_shortlist(listing.sets)
        if pricer.done:
            return [node]
        run.effort.branchings += 1
        return node.halves(*branching_pair(node.table, relaxed, run))

    def _try_next_target(self, root: Node) -> list[Node]:
        """Try the next target. The root keeps its duals, which are a start for the one after."""
        run = self.run
        targets = self._targets
        value = self.run.value
        began = self.run.elapsed
        assert targets is not None
        assert value is not None
        bound = root.bound if run.bound is None else run.bound
        target, self._patience = targets.next_target(value, bound, run.remaining)
        if target == value:
            self._targets = None
            return [root]
        linear = self.problem.objective.linear(target)
        pricer, relaxed = self._relax(root, linear)
        if pricer.closed:
            targets.proved(target, run.elapsed - began)
        elif pricer.stalled:
            targets.gave_up(target, run.elapsed - began)
        elif not pricer.done:
            targets.refute(target)
        return [root.after(relaxed, linear, self._bound_of(root, linear, pricer.proof))]

    def _sharpened(self, root: Node) -> Node:
        """A bound priced at the design's efficacy counts no voids. One priced nearer the LP's own
        efficacy is tighter by a third or so: this is Newton's step towards it."""
        objective = self.problem.objective
        best = self.run.best
        value = self.run.value
        if best is None or value is None or not objective.is_ratio:
            return root
        ones_share = value * objective.ones / max(int(is_inside(best).sum()), 1)
        target = on_grid(objective, value + (root.bound - value) * ones_share, root.bound)
        if not value < target < root.bound:
            return root
        linear = objective.linear(target)
        return replace(root, bound=self._bound_of(root, linear, self._relax(root, linear)[0].proof))

    def _completing_improves(self, table: IncidenceTable, linear: Linear) -> bool:
        """With every row in a cell of its own, only the classes are left to place."""
        solutions = completions(Scoring(table, linear), np.eye(len(table.sizes), dtype=bool))
        return sum(map(self.run.offer, solutions)) > 0

    def _relax(self, node: Node, linear: Linear) -> tuple[Pricer, Relaxation]:
        table = node.table
        shortlist = None if node.shortlist is None else table.admitted(node.shortlist)
        may_stall = node.is_whole_problem and self.run.value is not None
        is_wide = len(table.copies) > self.params.wide or not table.is_small
        pricer = Pricer(
            Scoring(table, linear),
            self.run,
            shortlist,
            partial(self._announce, node, linear),
            self._portfolio,
            self._patience if may_stall else math.inf,
            only_to_close=self.has_weaker_targets,
            is_wide=is_wide,
        )
        relaxation = SubgradientMaster(pricer) if is_wide else SimplexMaster(pricer)
        centre = node.first_duals(pricer.scoring, self.run.best)
        return pricer, relaxation.relax(centre, table.admitted(node.seeds))

    def _bound_of(self, node: Node, linear: Linear, proof: Proof | None) -> Fraction:
        if proof is None:
            return node.bound
        return max(node.bound, self.problem.objective.bound(linear, proof.score), key=self._promise)

    def _announce(self, node: Node, linear: Linear, proof: Proof) -> None:
        """Pass a proof on to the run while its node is still being worked on."""
        run = self.run
        bound = self.problem.objective.bound(linear, proof.score)
        is_tightest = run.bound is None or not self.problem.beats(bound, run.bound)
        if node.is_whole_problem and run.value is not None and is_tightest:
            run.certificate = certificate_of(node.table, linear, proof)
        self._publish_bound(self._bound_of(node, linear, proof))

    def _closes(self, node: Node, pricer: Pricer, listing: ColumnsInGap) -> bool:
        """If the listed sets are few, a MIP chooses among them. True if none reaches the target."""
        sets, duals, threshold = listing
        if sets is not None and len(sets) <= self.params.max_listed:
            candidates = candidates_over(pricer.scoring, duals, sets, threshold)
            if candidates.row_count <= _MAX_CHOICES:
                self.run.effort.listings += 1
                return rules_out(self.run, pricer.scoring, candidates)
        if node.depth == 0:
            self._polish(node, pricer, listing)
        return False

    def _polish(self, node: Node, pricer: Pricer, listing: ColumnsInGap) -> None:
        """No proof can come of the relaxation's own sets, but a better design may."""
        run = self.run
        table = node.table
        duals = listing.duals
        sets = table.admitted(node.seeds)[: 2 * len(table.sizes)]
        threshold = max(listing.threshold, duals.cell - int(pricer.scoring.unit * duals.scale / 4))
        candidates = candidates_over(pricer.scoring, duals, sets, threshold)
        if candidates.row_count <= _MAX_CHOICES:
            with run.phase(run.stage, min(_POLISH_SHARE * run.remaining, _POLISH_SECONDS)):
                rules_out(run, pricer.scoring, candidates)
