"""One node of the window bound: column generation, and claims proven along the way."""

import math
from collections.abc import Callable

import numpy as np

from cfp.core.jit.draws import new_stream
from cfp.core.plant.run import PlantRun
from cfp.core.sparse import Array
from cfp.models.plant.branch_and_price.dual_solution import DualSolution
from cfp.models.plant.branch_and_price.master import RestrictedMaster
from cfp.models.plant.branch_and_price.sites import Cells, joined, no_cells
from cfp.models.plant.branch_and_price.tabu_pricing import improved_cells

# In one round: the LP's entries swept, the tabu searches of each kind, and the cells added.
_WORK = 4_000_000
_STARTS = 40
_PATIENCE = 20
_MAX_NEW = 60
_ROUNDS_A_CHECK = 3
_MAX_CHECKS = 150
_IDLE_ROUNDS = 4
# The share of the searches from a machine in an anchor that look for a cell elsewhere.
_ELSEWHERE = 0.1
# The share of the newest duals in their running mean.
_RECENT = 0.4
# The LP's rows soften by this factor at each check, down to the least, so that its duals settle.
_SOFTENING = 0.96
_MIN_FIRMNESS = 0.1
# A node is solved once its bound is so near its LP's value, as a share of the gap that is left.
_NEAR = 0.05
# Exact pricing first gets so many seconds. Where that is too few, claims get room, from this share.
_FIRST_TRY = 1.0
_FIRST_ROOM = 0.002


class ExactPricer:
    """Proves claims. It remembers, from node to node, how much room they need to be quick."""

    def __init__(self, run: PlantRun) -> None:
        self._run = run
        self._room = 0.0
        self._seconds = _FIRST_TRY
        self._last_ended = run.elapsed
        self._last_took = 0.0

    @property
    def is_due(self) -> bool:
        """Proofs on the way take about a quarter of the time."""
        return self._run.elapsed - self._last_ended > max(3 * self._last_took, 0.5)

    @property
    def needs_room(self) -> bool:
        return self._room > 0

    def proven(
        self, dual_solution: DualSolution, worth: int, slack: int
    ) -> tuple[DualSolution | None, Cells]:
        """A claim near this one that holds, unless time ran out, and the cells that refute this.

        The claim may lose `slack` at no cost. `worth` is the size of the values at stake.
        """
        run = self._run
        began = self._run.elapsed
        copies = int(dual_solution.constraints.most_copies.sum())
        dual_solution = dual_solution.with_dual_slack(max(slack, int(self._room * worth)) // copies)
        reduced_cost, refuting = dual_solution.best_cells(
            run.threads, lambda _: run.over or run.elapsed > began + self._seconds
        )
        self._last_ended = run.elapsed
        self._last_took = run.elapsed - began
        if reduced_cost is None:
            self._room = max(4 * self._room, _FIRST_ROOM)
            self._seconds = 1.2 * self._seconds
            return None, refuting
        if self._room and not len(refuting.sets):
            # The next claim is bolder, and may take longer.
            self._room = self._room * 0.6 if self._room > _FIRST_ROOM / 10 else 0.0
            self._seconds = max(self._seconds, 4 * self._last_took)
        return dual_solution._replace(reduced_cost=reduced_cost), refuting


class ColumnGeneration:
    """`bound` only ever rises. `goal` gives the bound at which nothing more is to be gained."""

    def __init__(
        self,
        lp: RestrictedMaster,
        bound: int,
        goal: Callable[[], int],
        run: PlantRun,
        prover: ExactPricer,
    ) -> None:
        self._lp = lp
        self._goal = goal
        self._run = run
        self._prover = prover
        self.bound = bound
        self._stream = new_stream(run.seed, run.effort.nodes)
        self._random = np.random.default_rng([run.seed, run.effort.nodes])
        self._mean: Array | None = None

    def solve(self, publish: Callable[[DualSolution], None]) -> None:
        """`publish` gets each proven claim that raises the bound."""
        firmness = 1.0
        values = [-math.inf] * 2
        for check in range(_MAX_CHECKS):
            for _ in range(_ROUNDS_A_CHECK):
                if self._run.over or self.bound >= self._goal():
                    return
                self._round(firmness)
            firmness = max(firmness * _SOFTENING, _MIN_FIRMNESS)
            assert self._mean is not None
            hoped = self._lp.dual_solution(self._mean)
            dual_solution = hoped.with_dual_slack(self._price(hoped))
            goal = self._goal()
            likely = max(dual_solution.bound, 0)
            values.append(max(hoped.bound, 0))
            near = _NEAR * min(goal - values[-1], max(values[-1], goal / 1000))
            is_settled = max(values[-3:]) - min(*values[-3:], likely) <= near
            is_last = check + 1 == _MAX_CHECKS
            if likely > self.bound and (
                likely >= goal or is_settled or is_last or self._prover.is_due
            ):
                is_settled &= self._prove(dual_solution, max(likely - goal, 0), publish)
            if is_settled:
                return

    def _round(self, firmness: float) -> None:
        duals = self._lp.advance(_WORK, firmness)
        self._mean = duals if self._mean is None else self._mean + _RECENT * (duals - self._mean)
        self._lp.drop_idle(_IDLE_ROUNDS)
        self._price(self._lp.dual_solution(duals))

    def _price(self, dual_solution: DualSolution) -> int:
        """Add the cells that tabu search finds. Gives the room at which none has a profit."""
        starts = self._starts()
        found = [no_cells(dual_solution.windows.machines)]
        gains = list[int]()
        for site, pricing, rent, _ in dual_solution.pricing_problems(np.unique(starts.sites)):
            own = starts.sets[starts.sites == site]
            sets, reduced_costs = improved_cells(pricing, own, _PATIENCE, self._stream)
            found.append(Cells(sets, np.full(len(sets), site)))
            gains += (reduced_costs - rent - dual_solution.reduced_cost).tolist()
        cells = joined(found)
        gain = np.array(gains, np.int64)
        best = np.argsort(-gain, kind="stable")[:_MAX_NEW]
        best = best[(gain[best] > 0) & cells.sets[best].any(axis=1)]
        self._lp.add(cells.chosen(best))
        return int((gain[best] // cells.sets[best].sum(axis=1)).max(initial=-1)) + 1

    def _starts(self) -> Cells:
        """Cells in use, and single machines, most often in a site that has them today."""
        lp = self._lp
        random = self._random
        count = self._lp.windows.machines
        used = np.argsort(-lp.shares * random.random(len(lp.shares)))[:_STARTS]
        machines = random.permutation(count)[:_STARTS]
        has = lp.constraints.sites.has[:, machines]
        odds = has * random.random(has.shape)
        odds[-1] = _ELSEWHERE
        alone = Cells(np.arange(count) == machines[:, None], odds.argmax(axis=0))
        return joined([lp.cells.chosen(used), alone])

    def _prove(
        self, dual_solution: DualSolution, slack: int, publish: Callable[[DualSolution], None]
    ) -> bool:
        """Whether the claim held as it was."""
        had_room = self._prover.needs_room
        proven, refuting = self._prover.proven(dual_solution, self._goal(), slack)
        self._lp.add(refuting, is_lasting=True)
        if proven is not None and proven.bound > self.bound:
            self.bound = proven.bound
            publish(proven)
        if proven is None or had_room:
            return False
        return dual_solution.bound - proven.bound <= _NEAR * (self._goal() - dual_solution.bound)
