"""What methods and reports know of an objective."""

from abc import ABC, abstractmethod
from fractions import Fraction
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from cfp.core.matrix.instance import Instance, matrix_of
from cfp.core.matrix.solution import Solution
from cfp.core.weights import Weights


class Linear(NamedTuple):
    """An objective as a score to maximise: `reward` × weight inside − `penalty` × voids.

    A design beats the value that the score was made from exactly when it scores `target` or more.
    Every exact method rests on this.
    """

    reward: int
    penalty: int
    target: int


class Objective(ABC):
    """A new objective is a subclass and an entry in OBJECTIVES."""

    name: ClassVar[str]
    # Whether more is better.
    maximise: ClassVar[bool]
    # The value of a design with no exception and no void.
    ideal: ClassVar[Fraction]
    # What a void costs, in ones inside: λ. None if λ is the best value so far, as for a ratio.
    void_cost: ClassVar[int | None]
    counts_volumes: ClassVar[bool] = False
    # For reports: how a better design differs, and the format of a value.
    better_design: ClassVar[str]
    number_format: ClassVar[str]

    def __init__(self, instance: Instance, weights: Weights | None = None) -> None:
        self.matrix = matrix_of(instance)
        self.ones = instance.ones
        self.entries = len(instance.machines) * len(instance.parts)
        unweighted = Weights(np.ones(len(instance.parts), np.int64), 1)
        self.weights = weights or (self.matrix.weights if self.counts_volumes else unweighted)

    @cached_property
    def total_weight(self) -> int:
        return int(self.weights.whole.take(self.matrix.one_part).sum())

    @property
    def is_ratio(self) -> bool:
        return self.void_cost is None

    @property
    def counts_voids(self) -> bool:
        return self.void_cost != 0

    @abstractmethod
    def value(self, solution: Solution) -> Fraction: ...

    @abstractmethod
    def linear(self, value: Fraction | None) -> Linear:
        """The score that tells whether a design beats `value`. Every design beats None."""

    @abstractmethod
    def bound(self, linear: Linear, best_score: int) -> Fraction:
        """The bound on the objective, given that no design scores more than `best_score`."""

    def can_bound_by(self, linear: Linear) -> bool:
        """Whether `bound` is valid for this score."""
        if self.void_cost is None:
            return 0 <= linear.penalty <= linear.reward
        return linear.penalty == self.void_cost * linear.reward
