"""The set-partitioning master of a from-to chart at one node, by column generation.

With λ_S for the cell of the rows S, and links(S) for the volume between them:

    maximise   Σ_S links(S) λ_S
    rows       Σ_{S ∋ i} λ_S = 1                  (dual u_i)
    cells      fewest ≤ Σ_S λ_S ≤ most            (dual c̄)
    cut        Σ_S overflow(S) λ_S ≤ its most     (dual o ≥ 0)

The duals are stabilised by the boxstep method.

Invariant: if no cell has links(S) − Σ_{i in S} u_i − o · overflow(S) > c̄, then no partition into K
cells keeps more inside than Σ_i u_i + o · most overflow + K c̄. The duals are rounded to whole
numbers before exact pricing checks that, so floating point only proposes.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from cfp.core.arrays import BoolArray, FloatArray
from cfp.core.jit.draws import new_stream
from cfp.core.run import Run
from cfp.models.boxstep_lp import BoxstepLp
from cfp.models.partitions import unseen
from cfp.models.plant.branch_and_price.chart_graph import ChartDuals, Graph
from cfp.models.plant.branch_and_price.pricing import best_cells
from cfp.models.plant.branch_and_price.tabu_pricing import improved_cells

# Half of the box's first width, as a share of a row's links; and its growth where it binds.
_FIRST_BOX = 0.1
_WIDENING = 1.5
_MAX_NEW = 150
# Exact pricing at the LP's own duals is tried for so long, before duals with slack are proven
# first.
_FIRST_TRY_SECONDS = 0.5
# Each further proof has this share of the dual slack of the last.
_SLACK_DECAY = 0.4


class ChartMaster:
    """`bound` only ever falls. `centre` is where the duals ended, and `shares` are of `sets`."""

    def __init__(
        self,
        graph: Graph,
        bound: int,
        duals: FloatArray,
        run: Run[Any, Any],
        best: Callable[[], int],
    ) -> None:
        self._run = run
        self._best = best
        self._stream = new_stream(run.seed, run.effort.nodes)
        self._graph = graph
        self.bound = bound
        self.centre: FloatArray = np.r_[np.bincount(graph.row_of, duals), 0, 0]
        self.sets = np.zeros((0, len(graph.sizes)), bool)
        self.shares = np.zeros(0)
        strengths = graph.links.sum(axis=1)
        unit = max(float(strengths.mean()), 1)
        self._width = _FIRST_BOX * np.r_[strengths + unit / 10, unit, 0]
        self._lp = BoxstepLp(
            len(graph.sizes), graph.cells, graph.overflow.most, np.zeros(0, np.int64), unit / 100
        )
        self._known: set[bytes] = set()
        # The duals that prove `bound`.
        self.proof: ChartDuals | None = None
        # That of the last proof, over all machines; None until exact pricing is slow.
        self._slack: float | None = None

    @property
    def row_duals(self) -> FloatArray:
        return self.centre[: len(self._graph.sizes)]

    def solve(self, seeds: BoolArray, publish: Callable[[int], None]) -> None:
        self._add(seeds)
        self._lp.set_box(self.centre, self._width)
        while not self._run.over and self.bound > self._best():
            if (optimum := self._lp.solve(self._run.remaining)) is None:
                return
            self.shares = optimum.shares
            is_boxed = optimum.pressed.any()
            duals = self._rounded_up(optimum.duals)
            if self._price_heuristically(duals):
                continue
            may_close = self._graph.bound(duals) <= self._best()
            if may_close or not is_boxed:
                has_added = self._price_exactly(duals, publish)
                if has_added or self._run.over:
                    continue
            self.centre = optimum.duals
            if not is_boxed:
                return
            self._width = self._width * np.where(optimum.pressed, _WIDENING, 1)
            self._lp.set_box(self.centre, self._width)

    def _rounded_up(self, duals: FloatArray) -> ChartDuals:
        *rows, cell, overflow = np.ceil(duals * self._graph.scale).astype(np.int64).tolist()
        return ChartDuals(np.array(rows, np.int64), cell, max(overflow, 0))

    def _add(self, sets: BoolArray) -> int:
        sets = sets[unseen(sets, np.ones(len(sets), bool), self._known)]
        if len(sets):
            self._lp.add(self._graph.scores(sets), self._graph.entries(sets))
            self.sets = np.concatenate([self.sets, sets])
        return len(sets)

    def _price_heuristically(self, duals: ChartDuals) -> int:
        """By a short tabu search, and if that finds nothing a long one. Returns the cells added."""
        pricing = self._graph.pricing_problem(duals)
        used = self.sets[: len(self.shares)][self.shares > 0]
        starts = np.concatenate([used, np.eye(len(pricing.duals), dtype=bool)])
        for patience in (self._graph.max_size + 5, 100):
            sets, reduced_costs = improved_cells(pricing, starts, patience, self._stream)
            best = np.argsort(-reduced_costs, kind="stable")[:_MAX_NEW]
            if added := self._add(sets[best[reduced_costs[best] > duals.cell]]):
                return added
        return 0

    def _price_exactly(self, duals: ChartDuals, publish: Callable[[int], None]) -> int:
        """Prove the bound of these duals, or add the cells that refute it.

        Where that is slow, duals with ever less slack come first. They are far quicker to prove,
        so the bound keeps falling.
        """
        run = self._run
        graph = self._graph
        while not run.over:
            # Slack up to the best value costs nothing, as the node is closed all the same.
            free_slack = max(0, self._best() - graph.bound(duals))
            slack = max(free_slack, int(_SLACK_DECAY * (self._slack or 0)))
            by_machine = slack * graph.scale // len(graph.row_of)
            tried = duals._replace(rows=duals.rows + by_machine * graph.sizes)
            deadline = run.elapsed + (_FIRST_TRY_SECONDS if self._slack is None else math.inf)
            should_stop = partial(self._should_stop, deadline)
            result = best_cells(graph.pricing_problem(tried), duals.cell, run.threads, should_stop)
            proof = tried._replace(cell=result.threshold)
            if result.complete and graph.bound(proof) <= self.bound:
                self.bound = graph.bound(proof)
                self.proof = proof
                publish(self.bound)
            if added := self._add(result.sets):
                return added
            if result.complete and slack == free_slack:
                break
            # After a failed first try, the slack starts from all that is still unproven.
            self._slack = slack if result.complete else max(self.bound - graph.bound(duals), 1)
        return 0

    def _should_stop(self, deadline: float, has_found: bool) -> bool:
        return has_found or self._run.over or self._run.elapsed > deadline
