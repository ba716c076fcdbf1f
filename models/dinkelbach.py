"""Dinkelbach's iteration: solve a compact model at the best value so far, while that improves."""

from fractions import Fraction
from functools import partial

from cfp.core.problem import Linear, MatrixRun
from cfp.core.solution import Solution
from cfp.models.formulation import Formulation
from cfp.models.highs import Values, solve_mip, whole_bound


class Dinkelbach:
    def __init__(self, formulation: Formulation, run: MatrixRun) -> None:
        self.formulation, self.problem, self.run = formulation, formulation.problem, run

    def solve(self) -> None:
        run = self.run
        while not run.over:
            value, linear = run.value, self.problem.linear(run.value)
            if self.problem.maximise:
                self.formulation.set_ratio(value or Fraction(0))
            if run.best is not None:
                self.set_start(run.best)
            outcome = solve_mip(
                self.formulation.model,
                run,
                self.offer,
                partial(self._prove, linear),
                warm=run.best is not None,
            )
            if outcome.bound is None and run.best is None:
                run.prove_no_better()
            elif outcome.finished and run.value == value and not run.settled:
                run.note("HiGHS finished, but its tolerances are too coarse for a proof here.")
            if not outcome.finished or run.value == value:
                return

    def set_start(self, best: Solution) -> None:
        self.formulation.set_start(best)

    def offer(self, values: Values) -> None:
        self.run.offer(self.formulation.design(values))

    def _prove(self, linear: Linear, bound: float) -> None:
        problem = self.problem
        magnitude = linear.reward * problem.total_weight
        if problem.maximise:
            score = whole_bound(bound, magnitude) + linear.penalty * problem.instance.ones
        else:
            score = whole_bound(-bound, magnitude) + problem.total_weight
        # A bound is kept only beside a design: an infeasible model reports any number.
        if self.run.best is not None:
            self.run.prove(problem.bound(linear, score))
