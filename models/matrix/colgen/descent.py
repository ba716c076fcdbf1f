"""Near-optimal duals for a wide table, where the master LP itself would take minutes.

With the classes' duals fixed, each set of rows has one best cell, and what remains is an LP with
only the rows. Its optimum plus those duals bounds the score. The volume algorithm (Barahona and
Anbil's subgradient method) moves the classes' duals to bring that bound down.
"""

from typing import NamedTuple

import numpy as np

from cfp.core.sparse import Array
from cfp.models.matrix.colgen.pricer import Pricer, Relaxed
from cfp.models.matrix.colgen.prices import rounded
from cfp.models.matrix.colgen.sparse_flips import SparseFlips
from cfp.models.partitions import unseen

_PRICE_EVERY = 5
# Rounds of heuristic pricing: at every few steps, on slowing down, and before exact pricing.
_STEP_ROUNDS, _REVIEW_ROUNDS, _THOROUGH_ROUNDS = 2, 5, 50
# How much of the direction, and of a set's recent share, outlasts a step.
_MEMORY = 0.9
_FAILURES_TO_SLOW_DOWN = 20
_FIRST_PACE, _LAST_PACE, _SPEEDING_UP = 0.3, 0.005, 1.05
# Steps aim at the target, but at least this share lower, or they would vanish near it.
_LEAST_AIM = 0.002
# A direction this short is rounding: the LP's solution already covers every class.
_FLAT = 1e-9
_STEPS_BETWEEN_DROPS = 50
_MOST_EXACT_ROUNDS = 10
# Half its first width, in ones. In a wide box the rows' duals go to extremes, and pricing at those
# is many times slower. It widens where it binds, each time that the descent slows down.
_ROW_BOX, _WIDENING = 0.2, 1.5
# A set's recent share at first and when it is dropped, which is 130 idle steps later.
_NEW_SHARE, _IDLE_SHARE = 1e-3, 1e-9


class _Point(NamedTuple):
    """Duals, and the LP's optimum there. That is over the sets known, so it proves nothing."""

    duals: Array
    estimate: float
    shares: Array
    pressed: Array
    is_priced_exactly: bool = False


class Descent:
    def __init__(self, pricer: Pricer) -> None:
        self._pricer, table = pricer, pricer.table
        self._lp = pricer.new_lp(np.zeros(0))
        self._known: set[bytes] = set()
        self._step, self._direction = 0, np.zeros(len(table.copies))
        # By column: its set and its recent share.
        self._sets = np.zeros((0, len(table.sizes)), bool)
        self._shares = np.zeros(0)

    def relax(self, centre: Array, seeds: Array) -> Relaxed:
        """Improve the duals until they close the node or the steps no longer help."""
        pricer, first_class = self._pricer, self._pricer.table.first_class
        self._centre, self._width = centre[:first_class], _ROW_BOX * pricer.dual_scale[:first_class]
        self._lp.set_box(self._centre, self._width)
        self._add(seeds)
        best = _Point(centre, np.inf, np.zeros(0), np.zeros(0, bool))
        by_class = centre[first_class:]
        pace, failures = _FIRST_PACE, 0
        while pace > _LAST_PACE and not pricer.done:
            self._step += 1
            if pricer.bound_is_due or self._may_close(best):
                best = self._priced_exactly(best)
            point = self._point(by_class, _STEP_ROUNDS * (self._step % _PRICE_EVERY == 1))
            self._turn(point)
            if point.estimate < best.estimate:
                best, failures, pace = point, 0, min(pace * _SPEEDING_UP, 1)
            else:
                failures += 1
            if failures == _FAILURES_TO_SLOW_DOWN:
                self._widen(best)
                # Sets that came since may have raised the estimate at the best duals.
                best = self._point(best.duals[first_class:], _REVIEW_ROUNDS)
                pace, failures = pace / 2, 0
            by_class = self._step_from(best, pace)
            if self._step % _STEPS_BETWEEN_DROPS == 0:
                self._drop_idle()
        while best.pressed.any() and not pricer.done and not self._may_close(best):
            self._widen(best)
            best = self._point(best.duals[first_class:], _REVIEW_ROUNDS)
        if not pricer.done:
            best = self._priced_exactly(best)
            pricer.offer_rounding(self._sets, self._shares)
        return Relaxed(self._sets, self._shares, best.duals)

    def _widen(self, point: _Point) -> None:
        self._width = self._width * np.where(point.pressed, _WIDENING, 1)
        self._lp.set_box(self._centre, self._width)

    def _may_close(self, point: _Point) -> bool:
        """Scores are whole, so half a unit under the target leaves room for rounding the duals."""
        return point.estimate < self._pricer.linear.target - 0.5 and not point.is_priced_exactly

    def _turn(self, point: _Point) -> None:
        """Mix into the direction how far the LP's solution is from covering each class once."""
        table, used = self._pricer.table, np.flatnonzero(point.shares)
        surplus = self._cells.covered(self._sets[used][:, table.order], point.shares[used]) - 1
        self._direction += (surplus - self._direction) * max(1 - _MEMORY, 1 / self._step)

    def _step_from(self, best: _Point, pace: float) -> Array:
        """Polyak's step, which would reach the aim if the estimate were linear."""
        table, direction = self._pricer.table, self._direction
        aim = max(best.estimate - self._pricer.linear.target, _LEAST_AIM * abs(best.estimate), 1)
        slope = float(direction**2 @ table.copies)
        by_class: Array = best.duals[table.first_class :]
        return by_class + pace * aim / slope * direction if slope > _FLAT else by_class

    def _priced_exactly(self, point: _Point) -> _Point:
        """The point again, once exact pricing finds the rows' LP optimal, or nearly."""
        pricer = self._pricer
        for _ in range(_MOST_EXACT_ROUNDS):
            point = self._point(point.duals[pricer.table.first_class :], _THOROUGH_ROUNDS)
            if not self._add(pricer.exactly(point.duals, to_the_end=True)) or pricer.done:
                break
            gap = point.estimate - pricer.linear.target
            if pricer.proof is not None and pricer.proof.score - point.estimate < gap / 10:
                break
        return point._replace(is_priced_exactly=True)

    def _point(self, by_class: Array, pricing_rounds: int) -> _Point:
        """Solve the rows' LP, with some rounds of heuristic pricing."""
        table, run, scores = self._pricer.table, self._pricer.run, np.zeros(0)
        scoring = self._pricer.scoring
        only_classes = rounded(scoring, np.r_[np.zeros(table.first_class), by_class])
        self._cells = SparseFlips(scoring, only_classes, self._pricer.streams)
        while True:
            new = self._sets[len(scores) :].take(table.order, axis=1)
            scores = np.r_[scores, self._cells.improved(new, 0)[1] / only_classes.scale]
            self._lp.set_scores(scores)
            optimum = self._lp.solve(np.inf)
            assert optimum is not None
            self._shares += (optimum.shares - self._shares) * (1 - _MEMORY)
            duals = np.r_[optimum.duals, by_class]
            rounds = self._pricer.quickly(duals, self._sets[optimum.shares > 0])
            pricing_rounds -= 1
            if pricing_rounds < 0 or run.over or not self._add(next(rounds)):
                return _Point(
                    duals, optimum.value + by_class @ table.copies, optimum.shares, optimum.pressed
                )

    def _add(self, sets: Array) -> int:
        sets = sets[unseen(sets, np.ones(len(sets), bool), self._known)]
        if len(sets):
            self._lp.add(np.zeros(len(sets)), self._pricer.table.entries(sets))
            self._sets = np.concatenate([self._sets, sets])
            self._shares = np.r_[self._shares, np.full(len(sets), _NEW_SHARE)]
        return len(sets)

    def _drop_idle(self) -> None:
        kept = self._shares > _IDLE_SHARE
        self._lp.drop(~kept)
        self._sets, self._shares = self._sets[kept], self._shares[kept]
        self._known = {members.tobytes() for members in self._sets}
