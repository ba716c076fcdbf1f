"""Finds profitable sets at an LP's duals: quickly by flips, or exactly and with a bound."""

import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from cfp.core.jit.draws import new_stream
from cfp.core.matrix.run import MatrixRun
from cfp.core.sparse import Array
from cfp.models.matrix.colgen.completion import completions
from cfp.models.matrix.colgen.flips import DenseFlips
from cfp.models.matrix.colgen.prices import (
    Duals,
    closing_profit,
    rounded,
    score_bound,
)
from cfp.models.matrix.colgen.race import Finds, Race
from cfp.models.matrix.colgen.scoring import Scoring
from cfp.models.matrix.colgen.sparse_flips import SparseFlips
from cfp.models.partitions import rounded_partition

if TYPE_CHECKING:
    # Rechecking a certificate loads no solver.
    from cfp.models.boxed_lp import BoxedLp

_MOST_FROM_A_SHORTLIST, _FAVOURITES = 60, 3_000
_MOST_ROOM = 2**59
# Rows that one round of flips starts from, each by itself.
_MOST_SINGLES = 100


class Proof(NamedTuple):
    """Duals at which pricing has shown that no cell has a profit over `duals.cell`."""

    duals: Duals
    scaled_bound: int

    @property
    def score(self) -> int:
        return self.scaled_bound // self.duals.scale


class Relaxed(NamedTuple):
    """Where a relaxation ended: its sets, the share of each in its solution, and its duals."""

    sets: Array
    shares: Array
    duals: Array
    # The LP's optimum without some of the sets, where that is cheap to find.
    value_without: Callable[[Array], float] | None = None


class Listing(NamedTuple):
    """Every set with a profit over `threshold` at `duals`; None if they were too many to list."""

    sets: Array | None
    duals: Duals
    threshold: int


class Pricer:
    def __init__(
        self,
        scoring: Scoring,
        run: MatrixRun,
        shortlist: Array | None,
        on_proof: Callable[[Proof], None],
        race: Race,
        patience: float = math.inf,
        only_to_close: bool = False,
        is_wide: bool = False,
    ) -> None:
        """With a `shortlist`, no other set can be part of a design that reaches the target.

        Once exact pricing has run for `patience` seconds on end, the pricer has `stalled`, and
        prices only by flips, for as long again. `only_to_close` spares it all duals that could not
        close the node.
        """
        self._race, self._patience, self._only_to_close = race, patience, only_to_close
        self.stalled, self._give_up_at = False, math.inf
        table, linear = scoring.table, scoring.linear
        self.scoring, self.table, self.linear, self.run = scoring, table, linear, run
        self.is_wide, self._flips = is_wide, SparseFlips if is_wide else DenseFlips
        self.proof: Proof | None = None
        # These are in the kernels' order. The favourites did best when all were last priced.
        self._shortlist = None if shortlist is None else shortlist.take(table.order, axis=1)
        self._favourites = np.zeros((0, len(table.order)), bool)
        # The score of a typical one, and in those terms how far each dual is likely to move.
        problem = table.problem
        self.unit = linear.reward * max(problem.objective.total_weight / problem.instance.ones, 1)
        rows, classes, counts = table.ones
        by_row = np.sqrt(
            np.maximum(np.bincount(rows, counts * table.copies[classes], len(table.sizes)) / 5, 1)
        )
        by_class = np.maximum(table.gains * linear.reward / self.unit, 0.1)
        self.dual_scale = self.unit * np.r_[by_row, by_row.mean(), 0, by_class]
        self._on_proof, self._value = on_proof, run.value
        self.streams = [new_stream(run.seed, number) for number in range(run.threads)]
        self._random = np.random.default_rng(run.seed)
        self._bound_due_at = run.elapsed + min(run.remaining / 4, 5)
        self._last_exact_seconds = 0.0

    @property
    def closed(self) -> bool:
        """Whether it is proven that no design reaches the target."""
        return self.proof is not None and self.proof.score < self.linear.target

    @property
    def done(self) -> bool:
        """Closed, out of time, or outdated by a better design that has moved the target."""
        is_over = self.run.over or (self.stalled and self.run.elapsed > self._give_up_at)
        return self.closed or is_over or self.run.value != self._value

    def new_lp(self, copies: Array) -> "BoxedLp":
        """An LP with the table's rows, and these classes if any."""
        from cfp.models.boxed_lp import BoxedLp

        table, problem = self.table, self.table.problem
        cells = range(problem.fewest_cells, problem.most_cells + 1)
        return BoxedLp(len(table.sizes), cells, table.overflow.most, copies, self.unit)

    def offer_rounding(self, sets: Array, shares: Array) -> None:
        if shares.any():
            partition = rounded_partition(sets[shares > 0], shares[shares > 0])
            for solution in completions(self.scoring, partition):
                self.run.offer(solution)

    @property
    def bound_is_due(self) -> bool:
        """Whether to price to the end now, so that a time-out has a recent bound to show."""
        return not (self.stalled or self._only_to_close) and self.run.elapsed > self._bound_due_at

    def quickly(self, vector: Array, used: Array) -> Iterator[Array]:
        """Profitable sets from ever longer searches. Take only as many rounds as are needed."""
        duals = rounded(self.scoring, vector)
        flips = self._flips(self.scoring, duals, self.streams)
        if self._shortlist is not None:
            yield self._restored(self._best_of(self._favourites, flips, duals.cell).sets)
            return
        rows = len(self.table.order)
        singles = self._random.permutation(rows)[:_MOST_SINGLES, None] == np.arange(rows)
        near = np.concatenate([used[:, self.table.order], singles])

        def searched(starts: Array, patience: int) -> Array:
            starts = self._random.permutation(starts)
            sets, profits = flips.improved(starts, patience)
            return self._restored(sets[profits > duals.cell])

        yield searched(near, 3)
        yield searched(near, 30)
        # Searching from afar pays only where exact pricing is slow.
        for _ in range(min(8, int(50 * self._last_exact_seconds) + (rows > 32))):
            if self.run.over:
                return
            largest = min(self.table.max_size, 2 * int(used.sum(axis=1).max(initial=2)), rows)
            count = 8 * min(rows, _MOST_SINGLES)
            sizes = self._random.integers(1, largest + 1, size=(count, 1))
            far = self._random.random((count, rows)).argsort(axis=1) < sizes
            if self.table.conflicts.any():
                far &= ~(far @ np.triu(self.table.ordered_conflicts))
            yield searched(far, 30)

    def exactly(self, vector: Array, to_the_end: bool) -> Array:
        """The most profitable sets. Unless told to go `to_the_end`, stop at the first finds."""
        run, began = self.run, self.run.elapsed
        duals = self._with_room(rounded(self.scoring, vector))
        closing = closing_profit(self.table, duals, self.linear)
        threshold = max(duals.cell, closing)
        if self.stalled or (self._only_to_close and closing < duals.cell):
            self._give_up_at = min(self._give_up_at, began if closing >= duals.cell else math.inf)
            return self._favourites[:0]

        to_the_end = to_the_end and not self._only_to_close

        def should_stop(has_found: bool) -> bool:
            self.stalled = run.elapsed > began + self._patience
            return run.over or self.stalled or (has_found and not to_the_end)

        if self._shortlist is None:
            claim = duals._replace(cell=threshold)
            finds = self._race.most_profitable(self.scoring, claim, should_stop)
        else:
            flips = self._flips(self.scoring, duals, self.streams)
            finds = self._best_of(self._shortlist, flips, threshold)
        if self.stalled:
            self._give_up_at = run.elapsed + self._patience * (not self._only_to_close)
        self._last_exact_seconds = max(run.elapsed - began, self._last_exact_seconds / 2)
        if finds.complete:
            bound = score_bound(self.table, duals, finds.threshold)
            old = self.proof
            if old is None or bound * old.duals.scale < old.scaled_bound * duals.scale:
                self.proof = Proof(duals._replace(cell=finds.threshold), bound)
                self._on_proof(self.proof)
            self._bound_due_at = run.elapsed + max(2, 6 * self._last_exact_seconds)
        return self._restored(finds.sets)

    def _with_room(self, duals: Duals) -> Duals:
        """Share among the rows what the duals leave under the target, which speeds pricing.

        The sets that are hard to rule out have the heavy rows, so those get the most.
        """
        table = self.table
        room = self.linear.target * duals.scale - 1 - score_bound(table, duals, duals.cell)
        loads = table.loads.tolist()
        room, total = min(max(room, 0), _MOST_ROOM), max(sum(loads), 1)
        return duals._replace(rows=duals.rows + [room * load // total for load in loads])

    def within_gap(self, most: int) -> Listing:
        """Every set that a design reaching the target could use, if there are at most `most`.

        A design scores the proof's bound less what its cells fall short of the greatest profit. To
        reach the target, they can together fall short by no more than the gap.
        """
        assert self.proof is not None
        duals, run = self.proof.duals, self.run
        threshold = duals.cell - (self.proof.scaled_bound - self.linear.target * duals.scale) - 1
        if self._shortlist is not None:
            profits = self._flips(self.scoring, duals, self.streams).improved(self._shortlist, 0)[1]
            return Listing(self._restored(self._shortlist[profits > threshold]), duals, threshold)
        claim = duals._replace(cell=threshold)
        finds = self._race.all_profitable(self.scoring, claim, most, lambda _: run.over)
        return Listing(self._restored(finds.sets) if finds.complete else None, duals, threshold)

    def _best_of(self, sets: Array, flips: DenseFlips | SparseFlips, threshold: int) -> Finds:
        profits = flips.improved(sets, 0)[1]
        top = np.arange(len(sets))
        if len(sets) > _FAVOURITES:
            top = np.argpartition(-profits, _FAVOURITES)[:_FAVOURITES]
        top = top[np.argsort(-profits[top], kind="stable")]
        self._favourites = sets[top]
        best = top[profits[top] > threshold][:_MOST_FROM_A_SHORTLIST]
        return Finds(sets[best], int(profits.max(initial=threshold)), True)

    def _restored(self, sets: Array) -> Array:
        """Sets in the table's own order of rows."""
        return sets.take(self.table.places, axis=1)
