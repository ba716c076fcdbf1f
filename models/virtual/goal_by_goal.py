"""Solves the goal program exactly: goal after goal, and each goal digit after digit.

HiGHS works to tolerances, so its model is only a relaxation of what the checker allows. That keeps
its bounds valid. A solution that the checker does not confirm is barred, and HiGHS runs again.

Invariant: every plan better than the run's best is still a solution of the model. A barred plan
has been offered to the run, or cannot fit; a held goal or digit excludes only worse plans.
"""

from fractions import Fraction
from typing import Any

import pyomo.environ as pyo

from cfp.core.virtual.problem import GoalValues, VirtualProblem, VirtualRun
from cfp.models.mip.compiling import Values
from cfp.models.mip.solving import solve_mip
from cfp.models.virtual.digits import Digits
from cfp.models.virtual.nomden import Nomden


class GoalByGoal:
    def __init__(self, problem: VirtualProblem, run: VirtualRun, warm: bool) -> None:
        self._nomden = Nomden(problem)
        self._run = run
        self._warm = warm
        self._nomden.forbid_ruinous_sharing()
        self._model = self._nomden.model
        self._model.carries = pyo.VarList(domain=pyo.NonNegativeIntegers)
        self._model.held = pyo.ConstraintList()
        # Each carry with the expression that it follows, for starts.
        self._carries: list[tuple[Any, Any]] = []
        self._last_solution: Values | None = None

    def solve(self) -> None:
        for rank, terms in enumerate(self._nomden.goals):
            digits = self._maximise(rank, Digits(terms))
            if digits is None or self._run.over:
                return
            self._hold(digits, self._best[rank])

    @property
    def _best(self) -> GoalValues:
        assert self._run.value is not None
        return self._run.value

    def _is_proven(self, rank: int) -> bool:
        bound = self._run.bound
        return bound is not None and bound[: rank + 1] == self._best[: rank + 1]

    def _maximise(self, rank: int, digits: Digits) -> Digits | None:
        """The digits at which the goal was proven; None if it was not."""
        while not self._is_proven(rank):
            bound = self._solve_once(rank, digits)
            if bound is None or self._last_solution is None:
                return None
            if self._is_proven(rank):
                break
            best = self._best[rank]
            if digits.is_exact or digits.exact_value(self._last_solution) > best:
                self._nomden.bar(self._last_solution)
            else:
                digits = self._carry(digits, best, digits.least_to_reach(bound))
        return digits

    def _solve_once(self, rank: int, digits: Digits) -> Fraction | None:
        """The goal's bound at the optimum of these digits; None if HiGHS did not get there."""
        run = self._run
        has_bars = len(self._model.barred) > 0
        self._model.objective.expr = digits.expression
        if self._warm:
            self._set_start()

        def prove(bound: Fraction) -> None:
            # The best plan itself may be among the barred. Later goals are costs, so at most 0.
            best = self._best
            bound = max(bound, best[rank]) if has_bars else bound
            run.prove((*best[:rank], bound, *[Fraction(0)] * (len(best) - rank - 1)))

        outcome = solve_mip(
            self._model, run, self._offer, lambda b: prove(digits.bound(b)), warm=self._warm
        )
        self._warm = True
        if outcome.bound is not None:
            bound = digits.bound(outcome.bound) if outcome.finished else None
            if bound is None or has_bars or bound >= self._best[rank]:
                return bound
        elif has_bars:
            prove(self._best[rank])
            return self._best[rank]
        run.note(f"{run.solver.title} lost a plan that is known to fit, so there is no proof here.")
        return None

    def _offer(self, values: Values) -> None:
        self._last_solution = values
        self._run.offer(self._nomden.plan(values))

    def _set_start(self) -> None:
        assert self._run.best is not None
        self._nomden.set_start(self._run.best)
        for carry, surplus in self._carries:
            carry.value = max(0, min(round(pyo.value(surplus)), carry.ub))

    def _carry(self, digits: Digits, value: Fraction, most: int) -> Digits:
        """Keep to the solutions that could reach `value`, and go on to the next digits."""
        least = digits.least_to_reach(value)
        carry = self._model.carries.add()
        carry.setub(max(0, most - least))
        self._carries.append((carry, digits.expression - least))
        self._model.held.add(carry <= digits.expression - least)
        return digits.following(carry, least, most)

    def _hold(self, digits: Digits, optimum: Fraction) -> None:
        while not digits.is_exact:
            digits = self._carry(digits, optimum, digits.most_within(optimum))
        if digits.terms:
            self._model.held.add(digits.expression >= digits.least_to_reach(optimum))
