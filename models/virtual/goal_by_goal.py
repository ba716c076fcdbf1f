"""Solves the goal program exactly: goal after goal, and each goal digit after digit.

A solver works to tolerances, so the model is only a relaxation of what the checker allows. That
keeps its bounds valid. A solution that the checker does not confirm is barred, and it runs again.

Invariant: every plan better than the run's best is still a solution of the model. A barred plan
has been offered to the run, or cannot fit; a held goal or digit excludes only worse plans.
"""

from fractions import Fraction
from typing import Any, NamedTuple

import pyomo.environ as pyo

from cfp.core.run import Run
from cfp.core.virtual.plan import Plan
from cfp.core.virtual.problem import GoalValues, VirtualRun
from cfp.models.mip.compiling import Values
from cfp.models.mip.link import Link
from cfp.models.mip.solving import solve_mip
from cfp.models.virtual.digits import Digits
from cfp.models.virtual.nomden import Nomden


class _ByPlan(NamedTuple):
    nomden: Nomden
    run: VirtualRun

    def set_start(self, best: Plan) -> bool:
        self.nomden.set_start(best)
        return True

    def offer(self, values: Values) -> None:
        self.run.offer(self.nomden.plan(values))


class GoalByGoal:
    """With a `link` the model has a user's rules. Then even the empty plan may break them, and a
    solution is never barred, as others with the same work could be needed to meet them."""

    def __init__(
        self, nomden: Nomden, run: Run[Any, GoalValues], warm: bool, link: Link | None = None
    ) -> None:
        self._nomden = nomden
        self._run = run
        self._warm = warm
        self._is_edited = link is not None
        self._link = link or _ByPlan(nomden, run)
        if not self._is_edited:
            nomden.forbid_ruinous_sharing()
        self._model = nomden.model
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
        value = self._run.value
        return bound is not None and value is not None and bound[: rank + 1] == value[: rank + 1]

    def _maximise(self, rank: int, digits: Digits) -> Digits | None:
        """The digits at which the goal was proven; None if it was not."""
        while not self._is_proven(rank):
            bound = self._solve_once(rank, digits)
            if bound is None or self._last_solution is None:
                return None
            if self._is_proven(rank):
                break
            best = self._best[rank]
            if not digits.is_exact and digits.exact_value(self._last_solution) <= best:
                digits = self._carry(digits, best, digits.least_to_reach(bound))
            elif self._is_edited:
                self._run.note(self._run.solver.too_coarse)
                return None
            else:
                self._nomden.bar(self._last_solution)
        return digits

    def _solve_once(self, rank: int, digits: Digits) -> Fraction | None:
        """The goal's bound at the optimum of these digits; None if the solver did not get there."""
        run = self._run
        has_bars = len(self._model.barred) > 0
        self._model.objective.expr = digits.expression
        if self._warm:
            self._set_start()

        def prove(bound: Fraction) -> None:
            if run.value is None:
                return  # An infeasible model reports any number.
            # The best plan itself may be among the barred. Later goals are costs, so at most 0.
            best = self._best
            bound = max(bound, best[rank]) if has_bars else bound
            run.prove((*best[:rank], bound, *[Fraction(0)] * (len(best) - rank - 1)))

        outcome = solve_mip(
            self._model, run, self._offer, lambda b: prove(digits.bound(b)), warm=self._warm
        )
        self._warm = True
        if run.value is None:
            if outcome.bound is None:
                run.prove_no_better()
            elif outcome.finished:
                run.note(run.solver.too_coarse)
            return None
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
        self._link.offer(values)

    def _set_start(self) -> None:
        assert self._run.best is not None
        self._link.set_start(self._run.best)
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
