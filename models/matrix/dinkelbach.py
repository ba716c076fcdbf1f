"""Dinkelbach's iteration: solve a compact model at the best value so far, while that improves.

Invariant: the solver's bound on the score at any λ bounds the objective; see `Objective.bound`. Its
designs are recounted, so only that bound is taken on trust.
"""

from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from cfp.core.matrix.objectives.objective import Linear
from cfp.core.matrix.solution import Solution
from cfp.core.run import Run
from cfp.models.matrix.formulation import Formulation
from cfp.models.mip.compiling import Values
from cfp.models.mip.link import Link
from cfp.models.mip.solving import solve_mip


class _ByDesign(NamedTuple):
    formulation: Formulation
    run: Run[Solution, Fraction]

    def set_start(self, best: Solution) -> bool:
        self.formulation.set_start(best)
        return True

    def offer(self, values: Values) -> None:
        self.run.offer(self.formulation.design(values))


class Dinkelbach:
    def __init__(
        self, formulation: Formulation, run: Run[Any, Fraction], link: Link | None = None
    ) -> None:
        self.formulation = formulation
        self.problem = formulation.problem
        self.run = run
        self._link = link or _ByDesign(formulation, run)

    def solve(self) -> None:
        run = self.run
        while not run.over:
            value = run.value
            linear = self.problem.objective.linear(run.value)
            if self.problem.objective.is_ratio:
                self.formulation.set_ratio(value or Fraction(0))
            outcome = solve_mip(
                self.formulation.model,
                run,
                self._link.offer,
                partial(self._prove, linear),
                warm=run.best is not None and self._link.set_start(run.best),
            )
            if outcome.bound is None and run.best is None:
                run.prove_no_better()
            elif outcome.finished and run.value == value and not run.settled:
                run.note(run.solver.too_coarse)
            if not outcome.finished or run.value == value:
                return

    def _prove(self, linear: Linear, bound: float) -> None:
        # A bound is kept only beside a design: an infeasible model reports any number.
        if self.run.best is not None:
            self.run.prove(
                self.problem.objective.bound(linear, self.formulation.score_bound(linear, bound))
            )
