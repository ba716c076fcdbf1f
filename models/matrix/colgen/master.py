"""The set-partitioning master, by column generation with its duals in a box.

A column is a cell C: a set of rows, and a_c(C) copies of each class of parts.

    maximise   Σ_C score(C) λ_C
    rows       Σ_{C ∋ i} λ_C = 1                   (dual u_i)
    classes    Σ_C a_c(C) λ_C = copies_c           (dual v_c)
    cells      fewest ≤ Σ_C λ_C ≤ most             (dual c̄)
    cut        Σ_C overflow(C) λ_C ≤ its most      (dual o ≥ 0)

Given its rows, a cell's best parts follow from the duals, so pricing searches only sets of rows.
"""

import numpy as np

from cfp.core.arrays import BoolArray, FloatArray, IntArray
from cfp.models.matrix.colgen.pricer import Pricer, Relaxation
from cfp.models.matrix.colgen.table import IncidenceTable
from cfp.models.partitions import unseen

_FIRST_BOX = 0.3  # half its width, in ones
_WIDENING = 1.5
_LP_SLICE_SECONDS = 0.2
_SLOW_SECONDS = 0.05
# What rounding the duals up can add to a bound, in units of score; see `prices.rounded`.
_ROUNDING = 0.25
# In ones. A column with less reduced cost is the LP's own rounding, and would not enter the basis.
_MIN_REDUCED_COST = 1e-9


class SimplexMaster:
    def __init__(self, pricer: Pricer) -> None:
        self._pricer = pricer
        table = pricer.table
        self._weights = pricer.scoring.weights.astype(float)
        self._lp = pricer.new_lp(table.copies)
        self._sets = np.zeros((0, len(table.sizes)), bool)  # by column
        self._known: set[bytes] = set()

    def relax(self, centre: FloatArray, seeds: BoolArray) -> Relaxation:
        """Generate columns until the duals close the node or the LP is optimal."""
        pricer = self._pricer
        shares = np.zeros(0)
        width = _FIRST_BOX * pricer.scoring.dual_scale
        self._add(seeds, centre, min_reduced_cost=-np.inf)
        self._lp.set_box(centre, width)
        solved = False
        while not pricer.done and not solved:
            optimum = self._lp.solve(min(pricer.run.remaining, _LP_SLICE_SECONDS))
            if optimum is None:
                continue
            shares = optimum.shares
            boxed = optimum.pressed.any()
            reaches_target = optimum.value >= pricer.linear.target - _ROUNDING
            # Exact pricing is dear, so it waits for duals that could close the node or are final.
            exact = not reaches_target or not boxed
            # Where it is slow, a proof near the optimum is enough to go on with a shortlist.
            is_slow = reaches_target and not boxed and pricer.last_exact_seconds > _SLOW_SECONDS
            added = self._generate(optimum.duals, self._sets[shares > 0], exact, is_slow)
            is_enough = is_slow and pricer.has_tailed_off(optimum.value)
            if pricer.done or (added and not is_enough):
                continue
            if reaches_target:
                pricer.offer_rounding(self._sets[: len(shares)], shares)
            centre = optimum.duals
            width = width * np.where(optimum.pressed, _WIDENING, 1)
            self._lp.set_box(centre, width)
            solved = not boxed
        shares = np.pad(shares, (0, len(self._sets) - len(shares)))
        return Relaxation(self._sets, shares, centre, self._lp.value_without)

    def _generate(self, duals: FloatArray, used: BoolArray, exact: bool, is_slow: bool) -> int:
        # The sets in use need no search to be worth another look: their best parts have changed.
        added = self._add(used, duals)
        for sets in self._pricer.price_heuristically(duals, used):
            added += self._add(sets, duals)
            if added or not exact:
                break
        due = self._pricer.bound_is_due
        if is_slow and not added:
            added += self._add(self._pricer.price_exactly_with_a_pool(duals), duals)
        elif due or (exact and not added):
            added += self._add(self._pricer.price_exactly(duals, to_the_end=due), duals)
        return added

    def _add(
        self, sets: BoolArray, duals: FloatArray, min_reduced_cost: float = _MIN_REDUCED_COST
    ) -> int:
        """Add for each set of rows its best cell at these duals. Returns how many were new."""
        table = self._pricer.table
        scores = sets @ self._weights
        taken = best_copies(table, sets, scores - duals[table.first_class :])
        entries = np.column_stack([table.entries(sets), taken]).astype(np.int32)
        totals = (scores * taken).sum(axis=1)
        reduced_costs = (totals - entries @ duals) / self._pricer.scoring.unit
        new = unseen(entries, reduced_costs > min_reduced_cost, self._known)
        if new:
            self._lp.add(totals[new], entries[new])
            self._sets = np.concatenate([self._sets, sets[new]])
        return len(new)


def best_copies(table: IncidenceTable, sets: BoolArray, worth: FloatArray) -> IntArray:
    """How many copies of each class each set takes: all that gain, then the least bad it needs."""
    taken: IntArray = (worth > 0) * table.copies
    short = np.maximum(table.min_copies, ~sets.any(axis=1)) - taken.sum(axis=1)
    if (lacking := np.flatnonzero(short > 0)).size:
        order = np.argsort(-worth[lacking], axis=1, kind="stable")
        places = lacking[:, None], order
        available = table.copies[order] - taken[places]
        before = np.cumsum(available, axis=1) - available
        taken[places] += np.clip(short[lacking, None] - before, 0, available)
    return taken
