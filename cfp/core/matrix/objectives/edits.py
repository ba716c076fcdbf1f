"""Edits: exceptions + voids, the entries to change for perfect blocks (bicluster editing)."""

from fractions import Fraction

import numpy as np

from cfp.core.matrix.metrics import cell_area
from cfp.core.matrix.objectives.objective import Linear, Objective
from cfp.core.matrix.solution import Solution, is_inside


class Edits(Objective):
    name = "edits"
    maximise = False
    ideal = Fraction(0)
    void_cost = 1
    better_design = "has fewer exceptions and voids together"
    number_format = ",.0f"

    def value(self, solution: Solution) -> Fraction:
        inside = int(np.count_nonzero(is_inside(solution)))
        return Fraction(self.ones + cell_area(solution) - 2 * inside)

    def linear(self, value: Fraction | None) -> Linear:
        if value is None:
            return Linear(1, 1, self.ones - self.entries)
        return Linear(1, 1, self.ones - int(value) + 1)

    def bound(self, linear: Linear, best_score: int) -> Fraction:
        return Fraction(max(0, self.ones - best_score // linear.reward))
