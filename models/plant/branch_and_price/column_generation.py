"""Column generation at one node of the window bound.

Each round advances the master, and adds the cells that tabu search finds at its duals. Every few
rounds the running mean of the duals is checked. If its bound would be worth having, exact pricing
proves it, or else finds the cells that refute it. The master never converges exactly, so the node
ends once that bound stops moving.
"""

import math
from collections.abc import Callable

import numpy as np

from cfp.core.arrays import FloatArray
from cfp.core.jit.draws import new_stream
from cfp.core.plant.run import PlantRun
from cfp.models.plant.branch_and_price.dual_solution import DualSolution
from cfp.models.plant.branch_and_price.master import RestrictedMaster
from cfp.models.plant.branch_and_price.sites import Cells, joined, no_cells
from cfp.models.plant.branch_and_price.tabu_pricing import improved_cells

# In one round: the master's entries swept, the tabu searches of each kind, their patience in
# flips, and the cells added.
_WORK = 4_000_000
_STARTS = 40
_PATIENCE = 20
_MAX_NEW = 60
_ROUNDS_A_CHECK = 3
_MAX_CHECKS = 150
# A cell with no share for so many rounds leaves the master.
_IDLE_ROUNDS = 4
# The share of the searches from a machine in an anchor that look for a cell elsewhere.
_ELSEWHERE = 0.1
# The share of the newest duals in their running mean.
_RECENT = 0.4
# The master's penalties fall by this factor at each check, so that its duals settle.
_PENALTY_DECAY = 0.96
_MIN_PENALTY_FACTOR = 0.1
# A node is solved once its bound is so near its LP's value, as a share of the gap that is left.
_NEAR = 0.05
# Exact pricing first gets so many seconds. Where that is too few, the duals get slack, starting
# from this share of the goal.
_FIRST_SECONDS = 1.0
_FIRST_SLACK = 0.002


class ExactPricer:
    """It remembers, from node to node, how much dual slack exact pricing needs to be quick."""

    def __init__(self, run: PlantRun) -> None:
        self._run = run
        self._slack_share = 0.0
        self._proven_share = math.inf
        self._seconds = _FIRST_SECONDS
        self._last_ended = run.elapsed
        self._last_took = 0.0

    @property
    def is_due(self) -> bool:
        """Proofs on the way take about a quarter of the time."""
        return self._run.elapsed - self._last_ended > max(3 * self._last_took, 0.5)

    @property
    def needs_slack(self) -> bool:
        return self._slack_share > 0

    def proven(
        self, duals: DualSolution, goal: int, spare: int
    ) -> tuple[DualSolution | None, Cells]:
        """Duals near these whose bound is proven, unless time ran out; and cells that refute these.

        The bound may lose `spare` at no cost.
        """
        run = self._run
        began = run.elapsed
        slack = max(spare, int(self._slack_share * goal))
        duals = duals.with_dual_slack(slack // int(duals.constraints.most_copies.sum()))
        reduced_cost, refuting = duals.best_cells(
            run.threads, lambda _: run.over or run.elapsed > began + self._seconds
        )
        self._last_ended = run.elapsed
        self._last_took = run.elapsed - began
        if reduced_cost is None:
            share = self._slack_share
            if share < self._proven_share < 4 * share:
                # More slack than was last proven with would gain nothing, so it takes more time.
                self._slack_share = math.sqrt(share * self._proven_share)
                self._seconds *= 2
            else:
                self._slack_share = max(4 * share, _FIRST_SLACK)
                self._seconds *= 1.2
            return None, refuting
        self._proven_share = self._slack_share
        if self._slack_share and not len(refuting.sets):
            # The next try is bolder, and may take longer.
            is_negligible = self._slack_share <= _FIRST_SLACK / 10
            self._slack_share = 0.0 if is_negligible else 0.6 * self._slack_share
            self._seconds = max(self._seconds, 4 * self._last_took)
        return duals._replace(reduced_cost=reduced_cost), refuting


class ColumnGeneration:
    """`bound` only ever rises. `goal` gives the bound at which nothing more is to be gained."""

    def __init__(
        self,
        master: RestrictedMaster,
        bound: int,
        goal: Callable[[], int],
        run: PlantRun,
        pricer: ExactPricer,
    ) -> None:
        self.bound = bound
        self.is_solved = False
        self.proof: DualSolution | None = None
        self.master = master
        self._goal = goal
        self._run = run
        self._pricer = pricer
        self._stream = new_stream(run.seed, run.effort.nodes)
        self._random = np.random.default_rng([run.seed, run.effort.nodes])
        self._mean_duals: FloatArray | None = None
        # At each check, the bound of the mean duals over the master's own columns.
        self._estimates = [-math.inf] * 2

    def solve(
        self, enough: float, publish: Callable[[DualSolution], None] = lambda _: None
    ) -> None:
        """`publish` gets each proven dual solution that raises the bound. `proof` is the last.

        It may end at a bound that is `enough` for now, and `is_solved` is then false.
        """
        penalty_factor = 1.0
        for check in range(1, _MAX_CHECKS + 1):
            for _ in range(_ROUNDS_A_CHECK):
                if self._run.over or self.bound >= self._goal():
                    return
                self._round(penalty_factor)
            penalty_factor = max(penalty_factor * _PENALTY_DECAY, _MIN_PENALTY_FACTOR)
            is_last = check == _MAX_CHECKS
            self.is_solved = self._check(publish, enough, is_last) or is_last
            if self.is_solved or self.bound >= enough:
                return

    def _round(self, penalty_factor: float) -> None:
        duals = self.master.advance(_WORK, penalty_factor)
        mean = duals if self._mean_duals is None else self._mean_duals
        self._mean_duals = mean + _RECENT * (duals - mean)
        self.master.drop_idle(_IDLE_ROUNDS)
        self._price_heuristically(self.master.dual_solution(duals))

    def _check(self, publish: Callable[[DualSolution], None], enough: float, is_last: bool) -> bool:
        """Prove the mean duals' bound if that is worth the time. True if the node is solved."""
        assert self._mean_duals is not None
        mean = self.master.dual_solution(self._mean_duals)
        likely = mean.with_dual_slack(self._price_heuristically(mean))
        likely_bound = max(likely.bound, 0)
        goal = self._goal()
        estimate = max(mean.bound, 0)
        self._estimates.append(estimate)
        recent = self._estimates[-3:]
        tolerance = _NEAR * min(goal - estimate, max(estimate, goal / 1000))
        has_converged = max(recent) - min(*recent, likely_bound) <= tolerance
        is_time = (
            likely_bound >= min(goal, enough) or has_converged or is_last or self._pricer.is_due
        )
        if likely_bound > self.bound and is_time:
            has_held = self._prove(likely, max(likely_bound - goal, 0), publish)
            return has_converged and has_held
        return has_converged

    def _price_heuristically(self, duals: DualSolution) -> int:
        """Add the cells that tabu search finds.

        Gives the dual slack at which none would improve.
        """
        starts = self._starts()
        found = [no_cells(len(duals.constraints.elements))]
        excesses: list[int] = []
        for site, pricing, rent, _ in duals.pricing_problems(np.unique(starts.sites)):
            own = starts.sets[starts.sites == site]
            sets, reduced_costs = improved_cells(pricing, own, _PATIENCE, self._stream)
            found.append(Cells(sets, np.full(len(sets), site)))
            excesses += (reduced_costs - rent - duals.reduced_cost).tolist()
        cells = joined(found)
        excess = np.array(excesses, np.int64)
        best = np.argsort(-excess, kind="stable")[:_MAX_NEW]
        best = best[(excess[best] > 0) & cells.sets[best].any(axis=1)]
        self.master.add(cells.chosen(best))
        by_machine = excess[best] // cells.sets[best].sum(axis=1)
        return int(by_machine.max(initial=-1)) + 1

    def _starts(self) -> Cells:
        """Cells in use, and copies of single machines, most often in a site that has them today."""
        master = self.master
        random = self._random
        elements = master.constraints.elements
        used = np.argsort(-master.shares * random.random(len(master.shares)))[:_STARTS]
        starts = random.permutation(len(elements))[:_STARTS]
        has = master.constraints.sites.has[:, starts]
        odds = has * random.random(has.shape)
        odds[-1] = _ELSEWHERE
        is_own = elements.machine == elements.machine[starts, None]
        alone = Cells(
            is_own & (elements.copies <= elements.copies[starts, None]), odds.argmax(axis=0)
        )
        return joined([master.cells.chosen(used), alone])

    def _prove(
        self, duals: DualSolution, spare: int, publish: Callable[[DualSolution], None]
    ) -> bool:
        """Whether their bound held, or nearly, with no slack added."""
        had_slack = self._pricer.needs_slack
        proven, refuting = self._pricer.proven(duals, self._goal(), spare)
        self.master.add(refuting, is_lasting=True)
        if proven is not None and proven.bound > self.bound:
            self.bound = proven.bound
            self.proof = proven
            publish(proven)
        if proven is None or had_slack:
            return False
        return duals.bound - proven.bound <= _NEAR * (self._goal() - duals.bound)
