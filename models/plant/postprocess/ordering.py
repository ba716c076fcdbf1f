"""A greedy order for the purchases and relocations that lead from today's floor to a design.

Purchases come first. Then each round takes what saves the most for each machine moved, without
breaking the limits further: one relocation, or a short ejection chain, in which one machine makes
room for another or follows it.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from cfp.core.arrays import IntArray
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.run import TOLERANCE
from cfp.core.plant.siting import Siting
from cfp.heuristics.plant.shifting import Shift, Shifting
from cfp.models.plant.postprocess.interim import BOUGHT, InterimLimits, Pending
from cfp.models.plant.routing.flows import best_flows, moved_without_hours

# Operations rerouted in all, to rank the relocations anew in each round.
_MAX_WORK = 20_000_000
# Up to so many actions and operations, hours count in the ranking. Each rival takes an LP.
_FEW_ACTIONS = 12
_FEW_OPERATIONS = 5_000
# A round builds so many chains of at most this length, if it can afford so many reroutings.
_CHAINS = 4
_MAX_CHAIN = 5
_REROUTINGS_FOR_CHAINS = 50

EjectionChain = list[Shift]


class Stage(NamedTuple):
    """The floor after a shift. `value` is its least traffic, and `bound` that without hours.

    Either may not be known. `value` is infinite if the floor cannot do the work.
    """

    shift: Shift
    bound: float | None = None
    value: float | None = None


class Ordering:
    """`start` is today's floor, with a column for each of the design's new places."""

    def __init__(self, problem: PlantProblem, copies: IntArray, siting: Siting) -> None:
        self._problem = problem
        self._network = problem.network
        self._floor = Shifting(problem, copies, siting.place_of)
        self.column_of = self._floor.column_of
        self.start = np.zeros_like(self._floor.today)
        self.start[:, : len(problem.places.names)] = problem.places.actual
        self.limits = InterimLimits(problem, self.column_of, self.start.shape[1])
        self._pending = Pending(siting, self.column_of)
        self.count = self._pending.count
        self._stages: list[Stage] = []
        self._is_small = self.count <= _FEW_ACTIONS and len(self._network.work) <= _FEW_OPERATIONS
        self._must_stop: Callable[[], bool] = lambda: True
        # The excess that a floor may have: that of the design, or of the last floor to stop at.
        self._least_excess = self.limits.excess(self._floor.designed)
        self._allowed = max(self.limits.excess(self.start), self._least_excess)

    def work_out(self, must_stop: Callable[[], bool]) -> None:
        """The order and the quick figures come first, and then those with hours."""
        self._must_stop = must_stop
        self._floor.start_at(self._after_purchases())
        self._order_relocations()
        copies = self.start.copy()
        for number, stage in enumerate(self._stages[: self.count - 1]):
            apply(stage.shift, copies)
            if stage.value is None and not must_stop():
                self._stages[number] = stage._replace(value=self._value_of(copies))

    def stages(self) -> list[Stage]:
        """Those that were not put in order come last, but for any purchases."""
        rest = []
        for shift in sorted(self._pending.options(), key=lambda each: each.source != BOUGHT):
            while self._pending.allows(shift):
                self._pending.take(shift)
                rest.append(Stage(shift))
        self._stages += rest
        return self._stages

    def _after_purchases(self) -> IntArray:
        copies = self.start.copy()
        while options := [each for each in self._pending.options() if each.source == BOUGHT]:
            rivals = options if self._is_small else options[:1]
            stage = min((self._purchase(shift, copies) for shift in rivals), key=_traffic)
            self._pending.take(stage.shift)
            apply(stage.shift, copies)
            self._stages.append(stage)
        return copies

    def _purchase(self, shift: Shift, copies: IntArray) -> Stage:
        if self._must_stop():
            return Stage(shift)
        apply(shift, after := copies.copy())
        bound = moved_without_hours(self._problem, after)
        if not self._network.can_split:
            return Stage(shift, bound, bound)
        return Stage(shift, bound, self._value_of(after) if self._is_small else None)

    def _order_relocations(self) -> None:
        floor = self._floor
        network = self._network
        work_of_one = 1 + len(network.work) * network.longest.max(initial=1) / len(self.start)
        rivals = max(3, int(_MAX_WORK / work_of_one / max(self.count, 1)))
        gains = dict.fromkeys(self._pending.options(), math.inf)
        stale = list(gains)
        while gains:
            for shift in stale:
                if self._must_stop():
                    return
                gains[shift] = floor.moved - floor.moved_after([shift])
            ranked = sorted(gains, key=lambda shift: -gains[shift])
            chains = self._chains(ranked, gains) if rivals >= _REROUTINGS_FOR_CHAINS else []
            self._take(*self._best(chains or [ranked[:1]]))
            gains = {shift: gains[shift] for shift in ranked if self._pending.allows(shift)}
            stale = list(gains)[:rivals]

    def _chains(self, ranked: list[Shift], gains: dict[Shift, float]) -> list[EjectionChain]:
        """Those that end within the limits, as far as the floor now is."""
        singles = (shift for shift in ranked if self._excess_after([shift]) <= self._allowed)
        chains = []
        for shift in singles:
            chains.append([shift])
            if not self._is_small or not self._network.can_split:
                break
        best_gain = gains[chains[0][0]] if chains else 0.0
        seeds = [shift for shift in ranked if gains[shift] > best_gain or best_gain <= 0]
        longer = (self._extended([seed], self._floor.moved) for seed in seeds[:_CHAINS])
        return chains + [chain for chain in longer if len(chain) > 1]

    def _extended(self, chain: EjectionChain, to_beat: float) -> EjectionChain:
        """Grown until its floor keeps the limits and moves less. Empty if it never keeps them."""
        floor = self._floor
        last = chain[-1]
        with self._trying(last):
            is_within = self.limits.excess(floor.copies) <= self._allowed
            own = chain if is_within else []
            has_paid = is_within and floor.moved < to_beat * (1 - TOLERANCE)
            if has_paid or len(chain) == _MAX_CHAIN or self._must_stop():
                return own
            overfull = np.flatnonzero(floor.copies.sum(axis=0) > self.limits.most).tolist()
            sources = {last.source, last.target, *overfull}
            excesses = {
                shift: max(self._excess_after([shift]), self._allowed)
                for shift in self._pending.options()
                if shift.source in sources or shift.target in (last.source, last.target)
            }
            if not excesses:
                return own
            least = min(excesses.values())
            following = (shift for shift in excesses if excesses[shift] == least)
            best = min(following, key=lambda shift: floor.moved_after([shift]))
            return self._extended([*chain, best], to_beat) or own

    @contextmanager
    def _trying(self, shift: Shift) -> Iterator[None]:
        self._floor.shift(shift)
        self._pending.take(shift)
        try:
            yield
        finally:
            self._pending.put_back(shift)
            self._floor.shift(shift.back())

    def _best(self, chains: list[EjectionChain]) -> tuple[EjectionChain, float | None]:
        """The one that saves the most for each machine, with the traffic after it if known."""
        floor = self._floor
        bounds = [floor.moved_after(chain) for chain in chains]
        ranked = sorted(
            zip(chains, bounds, strict=True),
            key=lambda pair: (pair[1] - floor.moved) / len(pair[0]),
        )
        best = ranked[0][0]
        best_value = None
        best_gain = -math.inf
        if not (self._network.can_split and self._is_small):
            return best, None
        now = self._stages[-1].value if self._stages else self._value_of(self.start)
        if now is None or now == math.inf:
            return best, None
        for chain, bound in ranked:
            to_beat = now - best_gain * len(chain)
            value = self._value_of(floor.copies_after(chain), to_beat) if bound < to_beat else None
            if value is not None and value < to_beat:
                best = chain
                best_value = value
                best_gain = (now - value) / len(chain)
        return best, best_value

    def _take(self, chain: EjectionChain, value: float | None) -> None:
        floor = self._floor
        # Where one machine makes room for another, it should go first.
        chain = min(chain, chain[::-1], key=self._excess_on_the_way)
        for shift in chain:
            floor.shift(shift)
            self._pending.take(shift)
            known = None if self._network.can_split else floor.moved
            self._stages.append(Stage(shift, floor.moved, known))
        if value is not None:
            self._stages[-1] = self._stages[-1]._replace(value=value)
        excess = max(self.limits.excess(floor.copies), self._least_excess)
        self._allowed = min(self._allowed, excess)

    def _excess_on_the_way(self, chain: EjectionChain) -> int:
        return sum(self._excess_after(chain[:length]) for length in range(1, len(chain)))

    def _excess_after(self, chain: EjectionChain) -> int:
        return self.limits.excess(self._floor.copies_after(chain))

    def _value_of(self, copies: IntArray, to_beat: float = math.inf) -> float | None:
        """None if time ran out, or once the floor is known to move more than `to_beat`."""
        flows = best_flows(self._network, copies, self._must_stop, None, lambda at: at > to_beat)
        if flows is None or flows.cannot_fit:
            return math.inf
        return flows.moved if flows.are_best else None


def apply(shift: Shift, copies: IntArray) -> None:
    if shift.source != BOUGHT:
        copies[shift.machine, shift.source] -= 1
    copies[shift.machine, shift.target] += 1


def _traffic(stage: Stage) -> tuple[float, float]:
    value = math.inf if stage.value is None else stage.value
    return value, math.inf if stage.bound is None else stage.bound
