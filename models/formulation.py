"""What the compact models have in common, and Dinkelbach's iteration over any of them."""

from abc import ABC, abstractmethod
from fractions import Fraction
from functools import partial

import pyomo.environ as pyo

from cfp.core.problem import Linear, Problem
from cfp.core.run import Run
from cfp.core.solution import Solution
from cfp.models.highs import Model, Values, solve_mip, whole_bound


class Formulation(ABC):
    """A Pyomo model of a problem, and the way between its variables and designs."""

    def __init__(self, problem: Problem, name: str) -> None:
        self.problem = problem
        instance = problem.instance
        self.model: Model = pyo.ConcreteModel(name)
        self.model._formulation = self
        self.model.machines = pyo.RangeSet(0, len(instance.machines) - 1)
        self.model.parts = pyo.RangeSet(0, len(instance.parts) - 1)
        ones = zip(instance._one_machine.tolist(), instance._one_part.tolist(), strict=True)
        self.model.ones = pyo.Set(initialize=list(ones), dimen=2)

    @abstractmethod
    def set_start(self, solution: Solution) -> None:
        """Give every variable its value in a design."""

    @abstractmethod
    def design(self, values: Values) -> Solution: ...

    def add_zeros(self) -> None:
        model = self.model
        pairs = [(i, j) for i in model.machines for j in model.parts if (i, j) not in model.ones]
        model.zeros = pyo.Set(initialize=pairs, dimen=2)

    def maximise_efficacy(self, inside: Model, voids: Model) -> None:
        """With λ = p / q the optimum is 0 if λ is the best efficacy, and positive if λ is less."""
        model = self.model
        model.p = pyo.Param(initialize=0, mutable=True)
        model.q = pyo.Param(initialize=1, mutable=True)
        model.inside, model.voids = pyo.Expression(expr=inside), pyo.Expression(expr=voids)
        surplus = model.q * model.inside - model.p * (len(model.ones) + model.voids)
        model.objective = pyo.Objective(expr=surplus, sense=pyo.maximize)

    def set_ratio(self, ratio: Fraction) -> None:
        self.model.p, self.model.q = ratio.numerator, ratio.denominator

    def solve(self, run: Run[Solution]) -> None:
        """Solve at the best value so far, and again while that finds a better one."""
        problem = self.problem
        while not run.over:
            value, linear = run.value, problem.linear(run.value)
            if problem.maximise:
                self.set_ratio(value or Fraction(0))
            if run.best is not None:
                self.set_start(run.best)
            outcome = solve_mip(
                self.model,
                run,
                lambda values: run.offer(self.design(values)),
                partial(self._prove, run, linear),
                warm=run.best is not None,
            )
            if outcome.bound is None and run.best is None:
                run.prove_no_better()
            elif outcome.finished and run.value == value and not run.settled:
                run.note("HiGHS finished, but its tolerances are too coarse for a proof here.")
            if not outcome.finished or run.value == value:
                return

    def _prove(self, run: Run[Solution], linear: Linear, bound: float) -> None:
        problem = self.problem
        magnitude = linear.reward * problem.total_weight
        if problem.maximise:
            score = whole_bound(bound, magnitude) + linear.penalty * problem.instance.ones
        else:
            score = whole_bound(-bound, magnitude) + problem.total_weight
        # A bound is kept only beside a design: an infeasible model reports any number.
        if run.best is not None:
            run.prove(problem.bound(linear, score))
