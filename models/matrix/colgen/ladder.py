"""Claims weaker than optimality, each a step stronger than the last that was proven.

Against a value that no design comes near, most cells stop paying and exact pricing prunes early. So
where the real proof is out of reach, the bound still falls all the time.
"""

import math
from fractions import Fraction

from cfp.core.matrix.objectives.objective import Objective

# The share of the gap that a claim takes off, until two proofs show how their time grows.
_FIRST_STEP = 0.5
# A claim should take at most so many times as long as the last, and this share of the time left.
_GROWTH, _SHARE = 4, 0.45
_SHORTEST_STEP, _LONGEST_STEP = 0.05, 0.8
_SHORTEST_SECONDS = 0.05
# As a share of the value. Nearer than this, the real proof is no harder.
_CLOSE_ENOUGH = Fraction(1, 1000)
# Keeps the scores of an efficacy's claim small.
_FINEST_RATIO = 4096


class Ladder:
    def __init__(self, objective: Objective) -> None:
        self._objective, self._proofs = objective, list[tuple[Fraction, float]]()
        self._refuted: Fraction | None = None

    def next_claim(self, value: Fraction, bound: Fraction, seconds_left: float) -> Fraction | None:
        """A value that no design is to beat. None once the real proof is the next thing to try."""
        objective = self._objective
        goal = value if self._refuted is None else sorted([value, self._refuted, bound])[1]
        step = self._step(float(abs(goal - bound)), seconds_left)
        grain = _FINEST_RATIO if objective.is_ratio else objective.weights.scale
        reach = math.ceil(abs(goal - bound) * Fraction(step) * grain)
        claim = Fraction(round(bound * grain) + (reach if goal > bound else -reach), grain)
        is_between = min(goal, bound) < claim < max(goal, bound)
        return claim if is_between and abs(bound - goal) > _CLOSE_ENOUGH * value else None

    def _step(self, gap: float, seconds_left: float) -> float:
        """The time of a proof is taken to grow by a fixed factor for each unit of the gap."""
        if len(self._proofs) < 2 or not gap:
            return _FIRST_STEP
        (weaker, before), (stronger, last) = self._proofs[-2:]
        if last <= _SHORTEST_SECONDS:
            return _FIRST_STEP
        growth = max(math.log(last / before), 0.1) * gap / float(abs(stronger - weaker))
        affordable = math.log(max(_SHARE * seconds_left, last) / last)
        # The real proof needs several such pricings.
        if growth + math.log(_GROWTH) < affordable:
            return 1
        return min(max(min(affordable, math.log(_GROWTH)) / growth, _SHORTEST_STEP), _LONGEST_STEP)

    def proved(self, claim: Fraction, seconds: float) -> None:
        self._proofs.append((claim, max(seconds, _SHORTEST_SECONDS)))

    def refute(self, claim: Fraction) -> None:
        """The LP itself reaches beyond the claim, so only branching could prove it."""
        self._refuted = claim
