"""Bounds to prove that are weaker than optimality, each a step stronger than the last proven.

Against a value that no design comes near, few cells have a positive reduced cost, and exact pricing
prunes early. So where the real proof is out of reach, the bound still improves all the time.
"""

import math
from fractions import Fraction
from typing import NamedTuple

from cfp.core.matrix.objectives.objective import Objective

# A target is meant to take so many times as long as the last, within this share of the time left.
_GROWTH = 4
_SHARE = 0.5
# It is given up once it has taken so many times as long as it was meant to.
_PATIENCE = 3
# Shares of the gap that a target takes off. Times grow faster than any forecast, hence the longest.
_SHORTEST_STEP = 0.05
_BLIND_STEP = 0.6
_LONGEST_STEP = 0.7
# A target gives all or nothing. So with no forecast, only a quick proof allows the blind step.
_CAUTIOUS_STEP = 0.35
_QUICK_SECONDS = 1.0
_SHORTEST_SECONDS = 0.2
# As a share of the value. Nearer than this, the real proof is no harder.
_CLOSE_ENOUGH = Fraction(1, 500)
# Keeps the scores of an efficacy's target small.
_FINEST_RATIO = 4096


class Target(NamedTuple):
    """A value that no design is to beat, and the seconds that proving so takes or may take."""

    bound_sought: Fraction
    seconds: float


class BoundTargets:
    def __init__(self, objective: Objective) -> None:
        self._objective = objective
        self._proofs = list[Target]()
        self._refuted: Fraction | None = None
        self._too_slow: Target | None = None
        self._aim = _GROWTH * _SHORTEST_SECONDS

    def next_target(self, value: Fraction, bound: Fraction, seconds_left: float) -> Target:
        """Its target is the `value` itself if the real proof is the next thing to try."""
        goal = value if self._refuted is None else sorted([value, self._refuted, bound])[1]
        aim = min(self._aim, _SHARE * seconds_left)
        step = self._step(goal, bound, aim)
        bound_sought = on_grid(self._objective, bound + (goal - bound) * Fraction(step), goal)
        is_between = min(goal, bound) < bound_sought < max(goal, bound)
        if is_between and abs(bound - goal) > _CLOSE_ENOUGH * value:
            return Target(bound_sought, _PATIENCE * aim)
        return Target(value, math.inf)

    def _step(self, goal: Fraction, bound: Fraction, aim: float) -> float:
        """The time of a proof is taken to grow by a fixed factor for each unit of the gap."""
        last = self._proofs[-1] if self._proofs else Target(bound, _SHORTEST_SECONDS)
        others = [proof for proof in self._proofs if 2 * proof.seconds < last.seconds][-1:]
        slow = self._too_slow
        if (
            slow is not None
            and slow.bound_sought != goal
            and slow.seconds > 2 * max(aim, last.seconds)
        ):
            others = [slow]
        if not others or others[0].bound_sought == last.bound_sought or goal == bound:
            is_quick = bool(self._proofs) and last.seconds < _QUICK_SECONDS
            return _BLIND_STEP if is_quick else _CAUTIOUS_STEP
        growth = abs(math.log(others[0].seconds / last.seconds))
        growth *= float(abs((goal - bound) / (others[0].bound_sought - last.bound_sought)))
        step = math.log(max(aim / last.seconds, 1)) / growth
        return min(max(step, _SHORTEST_STEP), _LONGEST_STEP)

    def proved(self, bound_sought: Fraction, seconds: float) -> None:
        self._proofs.append(Target(bound_sought, max(seconds, _SHORTEST_SECONDS)))
        self._aim = max(self._aim, _GROWTH * seconds)

    def gave_up(self, bound_sought: Fraction, seconds: float) -> None:
        """Nothing is known of its time but that it is longer. Later targets get more."""
        self._too_slow = Target(bound_sought, 2 * seconds)
        self._aim = 2 * self._aim

    def refute(self, bound_sought: Fraction) -> None:
        """The LP itself reaches beyond the target, so only branching could prove it."""
        self._refuted = bound_sought


def on_grid(objective: Objective, bound_sought: Fraction, towards: Fraction) -> Fraction:
    grain = _FINEST_RATIO if objective.is_ratio else objective.weights.scale
    return Fraction(
        (math.ceil if towards > bound_sought else math.floor)(bound_sought * grain), grain
    )
