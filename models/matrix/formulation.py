"""What the compact models have in common."""

from abc import ABC, abstractmethod
from fractions import Fraction

import pyomo.environ as pyo

from cfp.core.matrix.objectives.objective import Linear
from cfp.core.matrix.problem import MatrixProblem
from cfp.core.matrix.solution import Solution
from cfp.models.mip.compiling import Model, Values
from cfp.models.mip.solving import whole_bound


class Formulation(ABC):
    """A Pyomo model of a problem, and the way between its variables and designs."""

    def __init__(self, problem: MatrixProblem, name: str) -> None:
        self.problem = problem
        instance = problem.instance
        self.model: Model = pyo.ConcreteModel(name)
        self.model.machines = pyo.RangeSet(0, len(instance.machines) - 1)
        self.model.parts = pyo.RangeSet(0, len(instance.parts) - 1)
        ones = zip(
            problem.matrix.one_machine.tolist(), problem.matrix.one_part.tolist(), strict=True
        )
        self.model.ones = pyo.Set(initialize=list(ones), dimen=2)

    @abstractmethod
    def set_start(self, solution: Solution) -> None:
        """Give every variable its value in a design."""

    @abstractmethod
    def design(self, values: Values) -> Solution: ...

    @abstractmethod
    def tighten(self, rows: Model, named: set[str]) -> None:
        """Add to `rows` what makes the variables with these names mean just what they say.

        The model links some only as far as its objective needs. A user's rule can pull them the
        other way.
        """

    def add_zeros(self) -> None:
        model = self.model
        pairs = [(i, j) for i in model.machines for j in model.parts if (i, j) not in model.ones]
        model.zeros = pyo.Set(initialize=pairs, dimen=2)

    def score_bound(self, linear: Linear, bound: float) -> int:
        """The most that a design can score, from a solver's bound on the model's objective."""
        objective = self.problem.objective
        magnitude = linear.reward * objective.total_weight
        if objective.is_ratio:
            return whole_bound(bound, magnitude) + linear.penalty * objective.ones
        return whole_bound(-bound, magnitude) + objective.total_weight

    def weigh_voids(self, inside: Model, voids: Model) -> None:
        """The objective: exceptions and voids, or else a surplus over the efficacy λ = p / q.

        The greatest surplus is 0 if λ is the best efficacy, and positive if λ is less.
        """
        model = self.model
        if (void_cost := self.problem.objective.void_cost) is not None:
            model.objective = pyo.Objective(expr=len(model.ones) - inside + void_cost * voids)
            return
        model.p = pyo.Param(initialize=0, mutable=True)
        model.q = pyo.Param(initialize=1, mutable=True)
        model.inside = pyo.Expression(expr=inside)
        model.voids = pyo.Expression(expr=voids)
        surplus = model.q * model.inside - model.p * (len(model.ones) + model.voids)
        model.objective = pyo.Objective(expr=surplus, sense=pyo.maximize)

    def set_ratio(self, ratio: Fraction) -> None:
        self.model.p = ratio.numerator
        self.model.q = ratio.denominator
