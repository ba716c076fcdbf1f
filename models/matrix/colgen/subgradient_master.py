"""A Lagrangian master for a wide table, where the simplex method would take minutes.

The classes' constraints of `master` are relaxed at the duals v. Each set of rows S then has one
best cell, and what remains is an LP with only the rows:

    L(v) = Σ_c copies_c v_c + max Σ_S score_v(S) λ_S,    with each row covered once.

Subgradient steps on v bring L(v) down. Each class's step is scaled by its own recent gradients, as
in Adam (Kingma and Ba, 2015), which takes a tenth of the steps that one common length does. L(v) is
only over the sets known, so a bound is proven by exact pricing, as for `master`.
"""

from itertools import islice
from typing import NamedTuple

import numpy as np

from cfp.core.arrays import BoolArray, FloatArray
from cfp.models.matrix.colgen.duals import rounded
from cfp.models.matrix.colgen.pricer import Pricer, Relaxation
from cfp.models.matrix.colgen.sparse_tabu_pricing import SparseTabuPricing
from cfp.models.partitions import unseen

_PRICE_EVERY = 5
# How much outlasts a step: of the direction, of its spread, and of a set's recent share.
_MOMENTUM = 0.75
_SPREAD_MEMORY = 0.95
_SHARE_MEMORY = 0.9
_FIRST_SPREAD = 0.3
_MIN_SPREAD = 0.01
# The length of a step, in ones. It halves after so many steps that gain nothing.
_FIRST_PACE = 0.08
_LAST_PACE = 0.001
_FAILURES_TO_SLOW_DOWN = 12
# A gain under this share of the pace, for each copy, counts as none.
_MIN_GAIN = 0.002
_STEPS_BETWEEN_DROPS = 50
_MAX_EXACT_ROUNDS = 10
# Heuristic pricing at one point may always take so long, or else half as long as exact pricing.
_PRICING_SECONDS = 0.2
# Half its first width, in ones. In a wide box the rows' duals go to extremes, and pricing at those
# is many times slower. So it widens only where it binds.
_ROW_BOX = 0.2
_WIDENING = 1.15
_MAX_SURPLUS = 0.2
# A set's recent share at first and when it is dropped, which is 130 idle steps later.
_NEW_SHARE = 1e-3
_IDLE_SHARE = 1e-9


class _Effort(NamedTuple):
    """Of heuristic pricing at one point: its most rounds, and the searches tried in each."""

    rounds: int
    searches: int


_NONE = _Effort(0, 0)
_STEP = _Effort(2, 1)
_REVIEW = _Effort(4, 2)
_THOROUGH = _Effort(30, 4)


class _Point(NamedTuple):
    """Duals, and the LP's optimum there. That is over the sets known, so it proves nothing."""

    duals: FloatArray
    estimate: float
    pressed: BoolArray
    surplus: FloatArray  # by class: how much more than once the LP's solution covers it
    is_priced_exactly: bool = False


class SubgradientMaster:
    def __init__(self, pricer: Pricer) -> None:
        self._pricer = pricer
        table = pricer.table
        self._lp = pricer.new_lp(np.zeros(0, np.int64))
        self._lp.limit_surplus(len(table.sizes), _MAX_SURPLUS)
        self._known: set[bytes] = set()
        self._step = 0
        self._direction = np.zeros(len(table.copies))
        self._spread = np.full(len(table.copies), _FIRST_SPREAD)
        # By column: its set and its recent share.
        self._sets = np.zeros((0, len(table.sizes)), bool)
        self._shares = np.zeros(0)

    def relax(self, centre: FloatArray, seeds: BoolArray) -> Relaxation:
        """Improve the duals until they close the node or the steps no longer help."""
        pricer = self._pricer
        first_class = self._pricer.table.first_class
        self._centre = centre[:first_class]
        self._width = _ROW_BOX * pricer.scoring.dual_scale[:first_class]
        self._lp.set_box(self._centre, self._width)
        self._add(seeds)
        best = point = self._point(centre, _STEP)
        pace = _FIRST_PACE
        failures = 0
        least_gain = _MIN_GAIN * pricer.scoring.dual_scale[first_class:] @ pricer.table.copies
        while pace > _LAST_PACE and not pricer.done:
            self._step += 1
            if pricer.bound_is_due or self._may_close(best):
                best = self._priced_exactly(best)
                continue
            self._widen(point)
            effort = _NONE if self._step % _PRICE_EVERY else _STEP
            point = self._point(self._step_from(point, pace), effort)
            failures = 0 if point.estimate < best.estimate - pace * least_gain else failures + 1
            best = min(best, point, key=lambda each: each.estimate)
            if failures == _FAILURES_TO_SLOW_DOWN:
                # Sets that came since may have raised the estimate at the best duals.
                best = self._point(best.duals, _REVIEW)
                pace = pace / 2
                failures = 0
            if self._step % _STEPS_BETWEEN_DROPS == 0:
                self._drop_idle()
        while best.pressed.any() and not pricer.done and not self._may_close(best):
            self._widen(best)
            best = self._point(best.duals, _STEP)
        if not pricer.done:
            best = self._priced_exactly(best)
        if not pricer.closed and not pricer.run.over:
            pricer.offer_rounding(self._sets, self._shares)
        return Relaxation(self._sets, self._shares, best.duals)

    def _widen(self, point: _Point) -> None:
        if point.pressed.any():
            self._width = self._width * np.where(point.pressed, _WIDENING, 1)
            self._lp.set_box(self._centre, self._width)

    def _may_close(self, point: _Point) -> bool:
        """Scores are whole, so half a unit under the target leaves room for rounding the duals."""
        return point.estimate < self._pricer.linear.target - 0.5 and not point.is_priced_exactly

    def _step_from(self, point: _Point, pace: float) -> FloatArray:
        """A class that is covered more than once gets dearer."""
        pricer = self._pricer
        first_class = self._pricer.table.first_class
        self._direction += (point.surplus - self._direction) * (1 - _MOMENTUM)
        self._spread += (point.surplus**2 - self._spread) * (1 - _SPREAD_MEMORY)
        steps = pace * self._direction / np.sqrt(self._spread + _MIN_SPREAD)
        duals = point.duals.copy()
        duals[first_class:] += steps * pricer.scoring.dual_scale[first_class:]
        return duals

    def _priced_exactly(self, point: _Point) -> _Point:
        """The point again, once exact pricing finds the rows' LP optimal, or nearly."""
        pricer = self._pricer
        for _ in range(_MAX_EXACT_ROUNDS):
            point = self._point(point.duals, _THOROUGH)
            if not self._add(pricer.price_exactly(point.duals, to_the_end=True)) or pricer.done:
                break
            if pricer.has_tailed_off(point.estimate):
                break
        return point._replace(is_priced_exactly=True)

    def _point(self, duals: FloatArray, effort: _Effort) -> _Point:
        """Solve the rows' LP at the classes' part of these duals."""
        pricer = self._pricer
        table = self._pricer.table
        by_class = duals[table.first_class :]
        scores = np.zeros(0)
        rounds = effort.rounds
        stop_at = pricer.run.elapsed + max(_PRICING_SECONDS, pricer.last_exact_seconds / 2)
        classes_only = rounded(pricer.scoring, np.r_[np.zeros(table.first_class), by_class])
        cells = SparseTabuPricing(pricer.scoring, classes_only, pricer.streams)
        while True:
            new = self._sets[len(scores) :].take(table.order, axis=1)
            scores = np.r_[scores, cells.improved(new, 0)[1] / classes_only.scale]
            self._lp.set_scores(scores)
            optimum = self._lp.solve(np.inf)
            assert optimum is not None
            self._shares += (optimum.shares - self._shares) * (1 - _SHARE_MEMORY)
            duals = np.r_[optimum.duals, by_class]
            used = self._sets[optimum.shares > 0]
            finds = islice(pricer.price_heuristically(duals, used), effort.searches)
            rounds = rounds - 1
            is_late = pricer.run.over or pricer.run.elapsed > stop_at
            if rounds < 0 or is_late or not any(map(self._add, finds)):
                break
        covered = cells.covered(used.take(table.order, axis=1), optimum.shares[optimum.shares > 0])
        return _Point(
            duals, optimum.value + float(by_class @ table.copies), optimum.pressed, covered - 1
        )

    def _add(self, sets: BoolArray) -> int:
        sets = sets[unseen(sets, np.ones(len(sets), bool), self._known)]
        if len(sets):
            self._lp.add(np.zeros(len(sets)), self._pricer.table.entries(sets))
            self._sets = np.concatenate([self._sets, sets])
            self._shares = np.r_[self._shares, np.full(len(sets), _NEW_SHARE)]
        return len(sets)

    def _drop_idle(self) -> None:
        kept = self._shares > _IDLE_SHARE
        self._lp.drop(~kept)
        self._sets = self._sets[kept]
        self._shares = self._shares[kept]
        self._known = {members.tobytes() for members in self._sets}
