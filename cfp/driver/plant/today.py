"""The layout that a result is set against, with flows that are chosen just as well."""

import math

import numpy as np

from cfp.core.plant.plant import Plant, copy_count, places_today
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.result import Baseline, finished_in_one_cell, flows_of
from cfp.core.plant.run import PlantRun
from cfp.core.sparse import Array
from cfp.models.plant.flows import Flows, best_flows
from cfp.models.plant.tidying import in_order_of_work

# So long it may take under any limit, so that a small plant always has its comparison.
_LEAST_SECONDS = 0.4


class Today:
    def __init__(self, problem: PlantProblem, run: PlantRun) -> None:
        self._problem, self._run = problem, run
        self._copies, self._is_known = _standing(problem.plant)
        self._flows: Flows | None = None
        self.was_cut_short = False

    def route(self, seconds: float) -> None:
        run = self._run
        deadline = run.elapsed + max(seconds, _LEAST_SECONDS)
        if self._problem.fewest_machines:
            self.was_cut_short = True
            with run.phase("today's layout"):
                self._flows = flows = best_flows(
                    self._problem.network,
                    self._copies,
                    lambda: run.interrupted or run.elapsed > deadline,
                )
            self.was_cut_short = flows is not None and not (flows.are_best or flows.cannot_fit)

    def offer(self) -> None:
        """If today's layout is within the limits, no result should be worse."""
        if self._flows and self._flows.fit and not self._run.settled:
            self._run.offer(in_order_of_work(self._problem.network, self._flows.design))

    def baseline(self) -> Baseline | None:
        """Flows that are not the best would flatter the result, so they give no comparison."""
        problem, flows = self._problem, self._flows
        if flows and flows.are_best:
            share = finished_in_one_cell(flows_of(problem.plant, problem.network, flows.design))
            return Baseline(self._is_known, float(problem.value(flows.design)), share)
        if self._is_known and problem.fewest_machines and self._run.best is not None:
            self._run.note(f"There is no comparison with today's layout, as {self._obstacle()}.")
        return None

    def _obstacle(self) -> str:
        if not self.was_cut_short:
            return "its machines cannot do all the work"
        least = math.floor(self._flows.bound) if self._flows else 0
        return "the run ended before its best flows were known" + (
            f"; it moves at least {least:,}" if least else ""
        )


def _standing(plant: Plant) -> tuple[Array, bool]:
    """The copies by place, and whether any place is given. The rest stand with their type."""
    places: dict[tuple[bool, str], int] = {}
    copies = np.zeros((len(plant.machines), copy_count(plant)), np.int64)
    for number, (name, machine) in enumerate(plant.machines.items()):
        for today in places_today(machine):
            place = (True, today) if today else (False, machine.type or name)
            copies[number, places.setdefault(place, len(places))] += 1
    return copies[:, : len(places)].copy(), any(is_today for is_today, _ in places)
