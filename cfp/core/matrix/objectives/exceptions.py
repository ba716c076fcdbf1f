"""Exceptional elements: the operations outside their part's cell, each at its part's volume."""

from fractions import Fraction

from cfp.core.matrix.metrics import weight_outside
from cfp.core.matrix.objectives.objective import Linear, Objective
from cfp.core.matrix.solution import Solution


class Exceptions(Objective):
    name = "exceptions"
    maximise = False
    ideal = Fraction(0)
    void_cost = 0
    counts_volumes = True
    better_design = "has fewer exceptions"
    number_format = ",.2f"

    def value(self, solution: Solution) -> Fraction:
        return Fraction(int(weight_outside(solution, self.weights.whole)), self.weights.scale)

    def linear(self, value: Fraction | None) -> Linear:
        if value is None:
            return Linear(1, 0, 0)
        return Linear(1, 0, self.total_weight - int(value * self.weights.scale) + 1)

    def bound(self, linear: Linear, best_score: int) -> Fraction:
        outside = self.total_weight - best_score // linear.reward
        return Fraction(max(0, outside), self.weights.scale)
