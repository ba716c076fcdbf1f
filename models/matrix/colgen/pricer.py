"""Finds improving columns at a master's duals: by tabu search, or exactly and with a bound."""

import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from cfp.core.arrays import BoolArray, FloatArray, IntArray
from cfp.core.jit.draws import new_stream
from cfp.core.matrix.run import MatrixRun
from cfp.models.matrix.colgen.column_pool import ColumnPool, TabuPricing
from cfp.models.matrix.colgen.completion import completions
from cfp.models.matrix.colgen.duals import (
    Duals,
    closing_reduced_cost,
    rounded,
    score_bound,
)
from cfp.models.matrix.colgen.portfolio import PricingPortfolio
from cfp.models.matrix.colgen.scoring import Scoring
from cfp.models.matrix.colgen.sparse_tabu_pricing import SparseTabuPricing
from cfp.models.matrix.colgen.tabu_pricing import DenseTabuPricing
from cfp.models.matrix.colgen.tabu_starts import rounds
from cfp.models.partitions import rounded_partition

if TYPE_CHECKING:
    # Rechecking a certificate loads no solver.
    from cfp.models.boxstep_lp import BoxstepLp

_MAX_SLACK = 2**59
# As a share of the gap that the LP itself leaves.
_TAIL = 0.15
# A list's sets × machines, and its sets × classes: its memory, and the cost of pricing it.
_MAX_LISTED = 30_000_000
_LIST_WORK = 50_000_000
# A pool reaches this share further than the LP's gap, and may take so many seconds.
_POOL_MARGIN = 0.05
_POOL_SECONDS = 4


class Proof(NamedTuple):
    """Duals at which pricing has shown that no cell has a reduced cost over `duals.cell`."""

    duals: Duals
    scaled_bound: int

    @property
    def score(self) -> int:
        return self.scaled_bound // self.duals.scale


class Relaxation(NamedTuple):
    """Where a relaxation ended: its sets, the share of each in its solution, and its duals."""

    sets: BoolArray
    shares: FloatArray
    duals: FloatArray
    # The LP's optimum without some of the sets, where that is cheap to find.
    value_without: Callable[[BoolArray], float] | None = None


class ColumnsInGap(NamedTuple):
    """Every set with a reduced cost over `threshold` at `duals`; None if they are too many."""

    sets: BoolArray | None
    duals: Duals
    threshold: int


class _Pool(NamedTuple):
    """Every set with a reduced cost over `threshold` at the `rows` and `copies` of these duals."""

    sets: ColumnPool
    duals: Duals
    threshold: int


class Pricer:
    def __init__(
        self,
        scoring: Scoring,
        run: MatrixRun,
        shortlist: BoolArray | None,
        on_proof: Callable[[Proof], None],
        portfolio: PricingPortfolio,
        patience: float = math.inf,
        only_to_close: bool = False,
        is_wide: bool = False,
    ) -> None:
        """With a `shortlist`, no other set can be part of a design that reaches the target.

        Once exact pricing has run for `patience` seconds on end, the pricer has `stalled`, and
        prices only by tabu search, for as long again. `only_to_close` spares it all duals that
        could not close the node, and it then waits as long as it took to find those that could.
        """
        self._portfolio = portfolio
        self._patience = patience
        self._only_to_close = only_to_close
        self.stalled = False
        self._give_up_at = math.inf
        table = scoring.table
        linear = scoring.linear
        self.scoring = scoring
        self.table = table
        self.linear = linear
        self.run = run
        self.is_wide = is_wide
        self.proof: Proof | None = None
        self._shortlist = (
            None if shortlist is None else ColumnPool(shortlist.take(table.order, axis=1))
        )
        self._pool: _Pool | None = None
        self._may_pool = shortlist is None and not only_to_close
        self._on_proof = on_proof
        self._value = run.value
        self.streams = [new_stream(run.seed, number) for number in range(run.threads)]
        self._random = np.random.default_rng(run.seed)
        self._began = run.elapsed
        self._bound_due_at = run.elapsed + min(run.remaining / 4, 5)
        self.last_exact_seconds = 0.0

    @property
    def closed(self) -> bool:
        """Whether it is proven that no design reaches the target."""
        return self.proof is not None and self.proof.score < self.linear.target

    @property
    def done(self) -> bool:
        """Closed, out of time, or outdated by a better design that has moved the target."""
        is_over = self.run.over or (self.stalled and self.run.elapsed > self._give_up_at)
        return self.closed or is_over or self.run.value != self._value

    def new_lp(self, copies: IntArray) -> "BoxstepLp":
        """An LP with the table's rows, and these classes if any."""
        from cfp.models.boxstep_lp import BoxstepLp

        table = self.table
        problem = self.table.problem
        cells = range(problem.fewest_cells, problem.most_cells + 1)
        return BoxstepLp(len(table.sizes), cells, table.overflow.most, copies, self.scoring.unit)

    def offer_rounding(self, sets: BoolArray, shares: FloatArray) -> None:
        if shares.any():
            partition = rounded_partition(sets[shares > 0], shares[shares > 0])
            for solution in completions(self.scoring, partition):
                self.run.offer(solution)

    @property
    def bound_is_due(self) -> bool:
        """Whether to price to the end now, so that a time-out has a recent bound to show."""
        return not (self.stalled or self._only_to_close) and self.run.elapsed > self._bound_due_at

    def has_tailed_off(self, estimate: float) -> bool:
        """Whether the proof is so near an LP's value that more pricing would gain little."""
        gap = estimate - self.linear.target
        return self.proof is not None and self.proof.score - estimate < _TAIL * gap

    def price_heuristically(self, vector: FloatArray, used: BoolArray) -> Iterator[BoolArray]:
        """Improving sets from ever longer searches. Take only as many rounds as are needed."""
        duals = rounded(self.scoring, vector)
        tabu = self._tabu_at(duals)
        if self._shortlist is not None:
            yield self._restored(self._shortlist.best_favourites(tabu, duals.cell))
            return
        if self._pool is not None:
            yield self._restored(self._pool.sets.best_favourites(tabu, duals.cell))
            yield self._restored(self._pool.sets.best(tabu, duals.cell).sets)
        for each in rounds(self.table, used, self._random, self.last_exact_seconds):
            sets, reduced_costs = tabu.improved(*each)
            yield self._restored(sets[reduced_costs > duals.cell])
            if self.run.over:
                return

    def price_exactly(self, vector: FloatArray, to_the_end: bool) -> BoolArray:
        """The best sets. Unless told to go `to_the_end`, stop at the first finds."""
        run = self.run
        began = self.run.elapsed
        duals = self._with_dual_slack(rounded(self.scoring, vector))
        closing = closing_reduced_cost(self.table, duals, self.linear)
        threshold = max(duals.cell, closing)
        if self.stalled or (self._only_to_close and closing < duals.cell):
            self._give_up_at = min(self._give_up_at, began if closing >= duals.cell else math.inf)
            return np.zeros((0, len(self.table.sizes)), bool)

        to_the_end = to_the_end and not self._only_to_close
        patience = max(self._patience, (began - self._began) * self._only_to_close)

        def should_stop(has_found: bool) -> bool:
            self.stalled = run.elapsed > began + patience
            return run.over or self.stalled or (has_found and not to_the_end)

        if self._shortlist is None:
            target = duals._replace(cell=threshold)
            finds = self._portfolio.best_columns(self.scoring, target, should_stop)
        else:
            finds = self._shortlist.best(self._tabu_at(duals), threshold)
        if self.stalled:
            self._give_up_at = run.elapsed + self._patience * (not self._only_to_close)
        self.last_exact_seconds = max(run.elapsed - began, self.last_exact_seconds / 2)
        if finds.complete:
            self._prove(duals._replace(cell=finds.threshold))
        return self._restored(finds.sets)

    def price_exactly_with_a_pool(self, vector: FloatArray) -> BoolArray:
        """Like `price_exactly`, at duals that may be final, and also keep the sets in their gap.

        If they are final, that is the shortlist. If not, it has most of the sets still wanted.
        """
        if not self._may_pool or self.stalled:
            return self.price_exactly(vector, to_the_end=True)
        run = self.run
        duals = rounded(self.scoring, vector)
        gap = max(score_bound(self.table, duals, duals.cell) - self.linear.target * duals.scale, 0)
        threshold = duals.cell - int(gap * (1 + _POOL_MARGIN)) - 1
        stop_at = run.elapsed + min(_POOL_SECONDS, self._patience)
        finds = self._portfolio.columns_over_threshold(
            self.scoring,
            duals._replace(cell=threshold),
            self._most_listed,
            lambda _: run.over or run.elapsed > stop_at,
        )
        if not finds.complete:
            self._may_pool = False
            return self.price_exactly(vector, to_the_end=True)
        self._pool = _Pool(ColumnPool(finds.sets), duals, threshold)
        best = self._pool.sets.best(self._tabu_at(duals), duals.cell)
        self._prove(duals._replace(cell=best.threshold))
        return self._restored(best.sets)

    def _prove(self, duals: Duals) -> None:
        """No cell has a reduced cost over `duals.cell`."""
        bound = score_bound(self.table, duals, duals.cell)
        old = self.proof
        if old is None or bound * old.duals.scale < old.scaled_bound * duals.scale:
            self.proof = Proof(duals, bound)
            self._on_proof(self.proof)
        self._bound_due_at = self.run.elapsed + max(2, 6 * self.last_exact_seconds)

    def _with_dual_slack(self, duals: Duals) -> Duals:
        """Share among the rows what the duals leave under the target, which speeds pricing.

        The sets that are hard to rule out have the heavy rows, so those get the most.
        """
        table = self.table
        slack = self.linear.target * duals.scale - 1 - score_bound(table, duals, duals.cell)
        loads = table.loads.tolist()
        slack = min(max(slack, 0), _MAX_SLACK)
        total = max(sum(loads), 1)
        return duals._replace(rows=duals.rows + [slack * load // total for load in loads])

    def within_gap(self, at_least: int) -> ColumnsInGap:
        """Every set that a design reaching the target could use, with room for `at_least` so many.

        A design scores the proof's bound less what its cells fall short of the greatest reduced
        cost. To reach the target, they can together fall short by no more than the gap.
        """
        assert self.proof is not None
        duals = self.proof.duals
        run = self.run
        threshold = duals.cell - (self.proof.scaled_bound - self.linear.target * duals.scale) - 1
        listed = self._shortlist
        pool = self._pool
        if pool is not None and pool.duals.copies is duals.copies and pool.threshold <= threshold:
            listed = pool.sets
        if listed is not None:
            sets = listed.over(self._tabu_at(duals), threshold)
            return ColumnsInGap(self._restored(sets), duals, threshold)
        target = duals._replace(cell=threshold)
        most = max(at_least, self._most_listed)
        finds = self._portfolio.columns_over_threshold(
            self.scoring, target, most, lambda _: run.over
        )
        return ColumnsInGap(
            self._restored(finds.sets) if finds.complete else None, duals, threshold
        )

    @property
    def _most_listed(self) -> int:
        """The most sets of a list."""
        return min(_MAX_LISTED // len(self.table.row_of), _LIST_WORK // len(self.table.copies))

    def _tabu_at(self, duals: Duals) -> TabuPricing:
        return (SparseTabuPricing if self.is_wide else DenseTabuPricing)(
            self.scoring, duals, self.streams
        )

    def _restored(self, sets: BoolArray) -> BoolArray:
        """Sets in the table's own order of rows."""
        return sets.take(self.table.places, axis=1)
