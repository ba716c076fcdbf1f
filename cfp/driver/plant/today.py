"""The layout that a result is set against, with flows that are chosen just as well."""

import math
from fractions import Fraction

import numpy as np

from cfp.core.plant.design import PlantDesign
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.result import Baseline, finished_in_one_cell, flows_of
from cfp.core.plant.run import PlantRun
from cfp.models.plant.postprocess.tidying import in_order_of_work
from cfp.models.plant.routing.flows import Flows, best_flows

# So long it may take under any limit, so that a small plant always has its comparison.
_MIN_SECONDS = 0.4


class Today:
    def __init__(self, problem: PlantProblem, run: PlantRun) -> None:
        self._problem = problem
        self._run = run
        places = problem.places
        self._copies = places.actual
        if places.is_sited:
            self._copies = np.pad(places.actual, ((0, 0), (0, problem.most_free_cells)))
        self._is_complete = all(copy.home for copy in places.copies)
        self._is_known = problem.places.is_known
        self._flows: Flows | None = None
        self.was_cut_short = False
        self.seconds = 0.0

    def route(self, seconds: float) -> None:
        run = self._run
        began = run.elapsed
        deadline = began + max(seconds, _MIN_SECONDS)
        if self._problem.fewest_machines and self._is_complete:
            self.was_cut_short = True
            with run.phase("today's layout"):
                self._flows = flows = best_flows(
                    self._problem.network,
                    self._copies,
                    lambda: run.interrupted or run.elapsed > deadline,
                )
            self.was_cut_short = flows is not None and not (flows.are_best or flows.cannot_fit)
        self.seconds = run.elapsed - began

    def offer(self) -> None:
        """If today's layout is within the limits, no result should be worse."""
        if self._flows and self._flows.fit and not self._run.infeasible:
            self._run.offer(in_order_of_work(self._problem, self._flows.design))

    def offer_as_a_start(self) -> None:
        """Where relocations are limited or paid for. If none can be, it is the only placement."""
        problem = self._problem
        if problem.places.relocate is not None or problem.places.is_sited:
            self.offer()
        if self._flows and not (problem.most_arrivals or problem.places.decided):
            self.offer()
            bound = (
                self._run.value
                if problem.is_exact
                else Fraction(self._flows.bound * problem.policy.rate)
            )
            problem.prove(self._run, bound or Fraction(0))

    def baseline(self) -> Baseline | None:
        """Flows that are not the best would flatter the result, so they give no comparison."""
        problem = self._problem
        flows = self._flows
        if flows and flows.are_best:
            share = finished_in_one_cell(flows_of(problem.plant, problem.network, flows.design))
            return Baseline(self._is_known, self._value(flows), share)
        if self._is_known and problem.fewest_machines and self._run.best is not None:
            self._run.note(f"There is no comparison with today's layout, as {self._obstacle()}.")
        return None

    def design(self) -> PlantDesign | None:
        """With its best flows, if those are known."""
        return self._flows.design if self._flows and self._flows.are_best else None

    def _value(self, flows: Flows) -> float:
        """Today's floor costs no investment, whatever the pins ask for."""
        problem = self._problem
        if problem.policy.objective == "cost":
            return problem.policy.rate * flows.moved
        return float(problem.value(flows.design))

    def _obstacle(self) -> str:
        if not self._is_complete:
            return "some machines have no place yet"
        if not self.was_cut_short:
            return "its machines cannot do all the work"
        least = math.floor(self._flows.bound) if self._flows else 0
        return "the run ended before its best flows were known" + (
            f"; it moves at least {least:,}" if least else ""
        )
