"""Grouping efficacy: the ones inside cells over all ones and the voids."""

from fractions import Fraction

import numpy as np

from cfp.core.matrix.metrics import cell_area
from cfp.core.matrix.objectives.objective import Linear, Objective
from cfp.core.matrix.solution import Solution, is_inside


class Efficacy(Objective):
    name = "efficacy"
    maximise = True
    ideal = Fraction(1)
    void_cost = None
    better_design = "has a higher efficacy"
    number_format = ".4f"

    def value(self, solution: Solution) -> Fraction:
        inside = int(np.count_nonzero(is_inside(solution)))
        return Fraction(inside, self.ones + cell_area(solution) - inside)

    def linear(self, value: Fraction | None) -> Linear:
        """Dinkelbach's: inside / (ones + voids) > p / q exactly if q inside − p voids > p ones."""
        if value is None:
            return Linear(1, 0, 0)
        return Linear(value.denominator, value.numerator, value.numerator * self.ones + 1)

    def bound(self, linear: Linear, best_score: int) -> Fraction:
        # Efficacy − λ = (score − penalty × ones) / (reward × (ones + voids)), and voids ≥ 0.
        score = max(best_score, linear.penalty * self.ones)
        return min(self.ideal, Fraction(score, linear.reward * self.ones))
