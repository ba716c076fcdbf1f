"""A mixed-integer program as arrays, and what is asked of a solver and answered by it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from cfp.core.arrays import BoolArray, FloatArray

# A whole-number objective is at its optimum once the gap is under 1.
WHOLE_GAP = 0.9
# The solvers' usual tolerance on constraints and on whole numbers.
FEASIBILITY = 1e-6


@dataclass(frozen=True)
class Mip:
    """Optimise cost · x + offset, with row_lower ≤ matrix x ≤ row_upper and lower ≤ x ≤ upper.

    `matrix` is a SciPy sparse array by columns.
    """

    maximise: bool
    cost: FloatArray
    offset: float
    matrix: Any
    row_lower: FloatArray
    row_upper: FloatArray
    lower: FloatArray
    upper: FloatArray
    is_whole: BoolArray

    @property
    def no_bound(self) -> float:
        return math.inf if self.maximise else -math.inf

    def value(self, point: FloatArray) -> float:
        return float(self.cost @ point + self.offset)

    def rounded(self, point: FloatArray) -> FloatArray:
        return np.where(self.is_whole, np.rint(point), point)

    def allows(self, point: FloatArray, tolerance: float) -> bool:
        """A row may be broken by `tolerance` of the size of its terms, or of 1 if that is more."""
        sums = self.matrix @ point
        excess = np.maximum(self.row_lower - sums, sums - self.row_upper)
        sizes = np.maximum(abs(self.matrix) @ abs(point), 1)
        outside = np.maximum(self.lower - point, point - self.upper)
        off = np.maximum(outside, abs(point - self.rounded(point)))
        return bool((excess <= tolerance * sizes).all() and (off <= tolerance).all())


class Settings(NamedTuple):
    """`start` is a whole solution, and `gap` is absolute. Without `heuristics`, HiGHS only branches
    and bounds."""

    start: FloatArray | None = None
    gap: float = WHOLE_GAP
    heuristics: bool = True
    feasibility: float = FEASIBILITY


class Answer(NamedTuple):
    """`bound` is on the objective: infinite if there is none, and None if there is no solution."""

    bound: float | None
    finished: bool


OnSolution: TypeAlias = Callable[[FloatArray], object]
OnBound: TypeAlias = Callable[[float], object]
