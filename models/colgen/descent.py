"""Near-optimal duals for a wide table, where the master LP itself would take minutes.

With the classes' duals fixed, each set of rows has one best cell, and what remains is an LP with
only the rows. Its optimum plus those duals bounds the score. The volume algorithm (Barahona and
Anbil's subgradient method) moves the classes' duals to bring that bound down.
"""

import numpy as np

from cfp.core.sparse import Array
from cfp.models.colgen.boxed_lp import BoxedLp, Optimum
from cfp.models.colgen.master import best_copies, unseen
from cfp.models.colgen.pricer import Pricer, Relaxed

_PRICE_EVERY = 5
_MEMORY = 0.9
_FAILURES_TO_SLOW_DOWN = 20
_FIRST_PACE, _LAST_PACE = 0.3, 0.005
_STEPS_BETWEEN_DROPS = 50
_MOST_EXACT_ROUNDS = 10
_ROW_BOX = 10  # half its width, in ones: wide enough to bind only where no cover exists


class Descent:
    def __init__(self, pricer: Pricer) -> None:
        self._pricer, table = pricer, pricer.table
        self._lp = BoxedLp(table, np.zeros(0), pricer.unit)
        self._weights = pricer.weights.astype(np.float32)
        self._known: set[bytes] = set()
        self._step = 0
        # By column: its set, its score with a copy of each class, and its recent share.
        self._sets = np.zeros((0, len(table.sizes)), bool)
        self._scores = np.zeros((0, len(table.copies)), np.float32)
        self._shares = np.zeros(0)

    def relax(self, centre: Array, seeds: Array) -> Relaxed:
        """Improve the duals until they close the node or the steps no longer help."""
        pricer = self._pricer
        copies, first_class = pricer.table.copies, pricer.table.first_class
        self._lp.set_box(centre[:first_class], _ROW_BOX * pricer.dual_scale[:first_class])
        self._add(seeds)
        best = by_class = centre[first_class:]
        best_bound, pace, failures, direction = np.inf, _FIRST_PACE, 0, np.zeros(len(copies))
        while pace > _LAST_PACE and not pricer.done:
            self._step += 1
            if pricer.bound_is_due or best_bound < pricer.linear.target - 0.5:
                best_bound, centre = self._certified(best)
            bound, optimum = self._bound(by_class, 2 * (self._step % _PRICE_EVERY == 1))
            if bound < best_bound:
                best, best_bound, failures, pace = by_class, bound, 0, min(pace * 1.05, 1)
                centre = np.r_[optimum.duals, best]
            elif (failures := failures + 1) % _FAILURES_TO_SLOW_DOWN == 0:
                # Sets that came since may have raised the bound at the best duals.
                pace, best_bound = pace / 2, self._bound(best, 5)[0]
            used = np.flatnonzero(optimum.shares)
            taken = best_copies(pricer.table, self._sets[used], self._scores[used] - by_class)
            surplus = optimum.shares[used] @ taken / copies - 1
            direction += (surplus - direction) * max(1 - _MEMORY, 1 / self._step)
            gap = max(best_bound - pricer.linear.target, 0.002 * abs(best_bound), 1)
            by_class = best + pace * gap / max(float(direction**2 @ copies), 1e-9) * direction
            if self._step % _STEPS_BETWEEN_DROPS == 0:
                self._drop_idle()
        if not pricer.done:
            centre = self._certified(best)[1]
            pricer.offer_rounding(self._sets, self._shares)
        return Relaxed(self._sets, self._shares, centre)

    def _certified(self, by_class: Array) -> tuple[float, Array]:
        """The bound and all the duals, once exact pricing finds the rows' LP optimal, or nearly."""
        for _ in range(_MOST_EXACT_ROUNDS):
            bound, optimum = self._bound(by_class, 50)
            duals = np.r_[optimum.duals, by_class]
            if not self._add(self._pricer.exactly(duals, to_the_end=True)) or self._pricer.done:
                break
            proof, target = self._pricer.proof, self._pricer.linear.target
            if proof is not None and proof.score - bound < (bound - target) / 10:
                break
        return max(bound, self._pricer.linear.target), duals

    def _bound(self, by_class: Array, pricing_rounds: int) -> tuple[float, Optimum]:
        """The bound over the sets known after some rounds of heuristic pricing."""
        table, run, scores = self._pricer.table, self._pricer.run, np.zeros(0)
        while True:
            worth = self._scores[len(scores) :] - by_class.astype(np.float32)
            scores = np.r_[scores, self._best_worth(self._sets[len(scores) :], worth)]
            self._lp.set_scores(scores)
            optimum = self._lp.solve(np.inf)
            assert optimum is not None
            self._shares += (optimum.shares - self._shares) * (1 - _MEMORY)
            duals = np.r_[optimum.duals, by_class]
            rounds = self._pricer.quickly(duals, self._sets[optimum.shares > 0])
            pricing_rounds -= 1
            if pricing_rounds < 0 or run.over or not self._add(next(rounds)):
                return optimum.value + by_class @ table.copies, optimum

    def _best_worth(self, sets: Array, worth: Array) -> Array:
        table = self._pricer.table
        totals: Array = np.einsum("sc,c", np.maximum(worth, 0), table.copies.astype(np.float32))
        if table.min_copies or not table.min_size:
            short = np.count_nonzero(worth > 0, axis=1) < max(table.min_copies, 1)
            taken = best_copies(table, sets[short], worth[short])
            totals[short] = (taken * worth[short]).sum(axis=1)
        return totals

    def _add(self, sets: Array) -> int:
        sets = sets[unseen(sets, np.ones(len(sets), bool), self._known)]
        if len(sets):
            self._lp.add(np.zeros(len(sets)), self._pricer.table.entries(sets))
            self._sets = np.concatenate([self._sets, sets])
            self._scores = np.concatenate([self._scores, sets @ self._weights])
            self._shares = np.r_[self._shares, np.full(len(sets), 1e-3)]
        return len(sets)

    def _drop_idle(self) -> None:
        kept = self._shares > 1e-9
        self._lp.drop(~kept)
        self._sets, self._scores = self._sets[kept], self._scores[kept]
        self._shares = self._shares[kept]
        self._known = {members.tobytes() for members in self._sets}
