"""A linear objective of any precision, as whole numbers small enough for HiGHS to be exact on.

Every variable is a whole number of 0 or more. Round each weight c up to a multiple a of a unit K:

    Σ c x = K · Σ a x + Σ (c − K a) x,    where c − K a ≤ 0.

So K times a bound on Σ a x bounds the objective. If that leaves a gap, a solution as good as the
best one has Σ a x in a short range. Its place in that range becomes a variable, the carry, and
what remains is an objective of the same form whose weights are at most K: the next digits.
"""

import math
from fractions import Fraction
from typing import Any, NamedTuple

from cfp.core.numbers import common_step
from cfp.models.mip.compiling import Model, Values
from cfp.models.mip.solving import whole_bound

# HiGHS takes a number within 1e-6 of a whole one for whole. Times this, that is well under 1.
LARGEST_COEFFICIENT = 10**5


class WeightedVariable(NamedTuple):
    """`most` is a value that the variable never needs to exceed."""

    weight: Fraction
    variable: Any
    most: int = 1


class Digits:
    """The leading digits of `offset` + Σ weight × variable."""

    def __init__(self, terms: list[WeightedVariable], offset: Fraction = Fraction(0)) -> None:
        self.terms = [term for term in terms if term.weight]
        self.offset = offset
        self.unit = _unit([term.weight for term in self.terms])
        self._wholes = [math.ceil(term.weight / self.unit) for term in self.terms]
        self._remainders = [
            term._replace(weight=term.weight - self.unit * whole)
            for term, whole in zip(self.terms, self._wholes, strict=True)
        ]
        self.is_exact = not any(term.weight for term in self._remainders)

    @property
    def expression(self) -> Model:
        """Σ a x"""
        pairs = zip(self._wholes, self.terms, strict=True)
        return sum(whole * term.variable for whole, term in pairs if whole)

    def exact_value(self, values: Values) -> Fraction:
        """The whole objective at a solution."""
        return self.offset + sum(term.weight * round(values(term.variable)) for term in self.terms)

    def bound(self, solver_bound: float) -> Fraction:
        """The bound on the whole objective, from HiGHS's on `expression`."""
        return self.offset + self.unit * whole_bound(solver_bound, abs(solver_bound))

    def least_to_reach(self, value: Fraction) -> int:
        """The least that `expression` is where the objective is `value` or more."""
        return math.ceil((value - self.offset) / self.unit)

    def most_within(self, bound: Fraction) -> int:
        """The most that `expression` is where the objective is `bound` or less."""
        lost = sum(term.weight * term.most for term in self._remainders)
        return math.floor((bound - self.offset - lost) / self.unit)

    def following(self, carry: Any, least: int, most: int) -> "Digits":
        """The next digits, where `carry` is what `expression` has beyond `least`."""
        carried = [WeightedVariable(self.unit, carry, most - least)] if most > least else []
        return Digits([*carried, *self._remainders], self.offset + self.unit * least)


def _unit(weights: list[Fraction]) -> Fraction:
    """The step of the weights, if it is coarse enough. Small costs can wait for later digits."""
    step = common_step(weights)
    # Every unit is a whole number of steps, or the digits would never end.
    finest = step * math.ceil(max(map(abs, weights), default=0) / step / LARGEST_COEFFICIENT)
    return max(finest, common_step(weight for weight in weights if not -finest < weight < 0))
