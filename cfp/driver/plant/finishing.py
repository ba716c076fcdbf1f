"""What follows the method: fewer relocations, the best flows, level loads, and what to do."""

from collections.abc import Callable
from typing import Any

from cfp.core.plant.design import PlantDesign
from cfp.core.plant.figures import handling_of, money_fields
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.run import TOLERANCE, PlantRun
from cfp.core.plant.siting import Siting
from cfp.driver.plant.today import Today
from cfp.models.plant.postprocess.actions import actions_of
from cfp.models.plant.postprocess.levelling import levelled, room_to_grow
from cfp.models.plant.postprocess.ordering import Ordering
from cfp.models.plant.postprocess.relocating import with_fewer_relocations
from cfp.models.plant.postprocess.shortening import shortened
from cfp.models.plant.postprocess.tidying import in_order_of_work
from cfp.models.plant.routing.flows import best_flows

# Each stage may take so long under any limit or after Ctrl-C, which is enough for a small plant.
_MIN_SECONDS = 0.15
# Nor does it take longer than both these seconds and these routings of today's floor, unless it is
# the ordering of so few relocations that a plant could act on each.
_MAX_SECONDS = 3.0
_MAX_ROUTINGS = 5
_FEW = 30
# The method leaves it the time of so many routings, but at most this share.
_KEPT_ROUTINGS = 60
_KEPT_SHARE = 0.1


def seconds_to_finish(run: PlantRun, routing_seconds: float) -> float:
    return min(_KEPT_ROUTINGS * routing_seconds, _KEPT_SHARE * run.remaining)


class Finishing:
    def __init__(
        self, problem: PlantProblem, run: PlantRun, design: PlantDesign, routing_seconds: float
    ) -> None:
        self._problem = problem
        self._run = run
        self.design = design
        self._routing_seconds = routing_seconds
        self._most_seconds = max(_MAX_SECONDS, _MAX_ROUTINGS * routing_seconds)
        # Of the design's placement: its least traffic, or else a bound on that.
        self.least: float | None = None
        self._bound: float | None = None

    def spare_relocations(self) -> None:
        run = self._run
        problem = self._problem
        with run.interruptible():
            must_stop = self._after(min(run.remaining / 4, self._most_seconds))
            fewer = with_fewer_relocations(problem, self.design, must_stop)
            if fewer is not self.design:
                run.offer(in_order_of_work(problem, fewer))
        self.design = run.best or self.design

    def best_flows(self) -> PlantDesign | None:
        """Find the least traffic on the design's placement. Returns any flows that move less."""
        run = self._run
        problem = self._problem
        design = self.design
        traffic = design.moved(problem.network)
        if not problem.places.is_sited:
            traffic = float(problem.value(design))
        if run.settled and design is run.best:
            self.least = traffic if problem.places.is_sited else run.shown(run.value)
            return None
        flows = None
        with run.interruptible():
            must_stop = self._after(run.remaining / 2)
            flows = best_flows(problem.network, design.copies, must_stop, design.paths)
        if flows is None:
            return None
        is_better = flows.fit and flows.moved < traffic * (1 - TOLERANCE)
        moved = flows.moved if is_better else traffic
        self._bound = flows.bound
        if flows.bound >= moved * (1 - TOLERANCE):
            self.least = moved
        else:
            run.note("Time ran out before the best flows on this floor were known.")
        return flows.design if is_better else None

    def reroute(self) -> None:
        """A method that was cut short may have left flows that are not its placement's best."""
        better = self.best_flows()
        if better is not None and self._run.offer(better):
            self.design = better

    def level_loads(self) -> None:
        run = self._run
        is_lowest = False
        with run.interruptible():
            self.design, is_lowest = levelled(self._problem, self.design, self._briefly())
        # Flows that were cut short may now move less.
        run.offer(self.design)
        if not is_lowest:
            run.note("Other flows may move as little with a lower peak load.")

    def shorten(self) -> None:
        with self._run.interruptible():
            self.design = shortened(self._problem, self.design, self._briefly())

    def fields(
        self, today: Today | None, can_work: bool = True, orders_actions: bool = True
    ) -> dict[str, Any]:
        """The result's. A design that cannot do all the work gets its actions without figures."""
        orders_actions = orders_actions and can_work
        run = self._run
        problem = self._problem
        siting = problem.siting(self.design)
        fields: dict[str, Any] = {}
        if can_work or len(self.design.share):
            fields = self._figures(today.design() if today else None, siting)
        ordering = Ordering(problem, problem.in_cells(self.design).copies, siting)
        is_short = ordering.count <= _FEW
        if orders_actions:
            with run.interruptible():
                most = run.remaining if is_short else min(run.remaining, self._most_seconds)
                ordering.work_out(self._after(most))
        stages = ordering.stages()
        if stages:
            stages[-1] = stages[-1]._replace(bound=self._bound, value=self.least)
        if orders_actions and any(stage.value is None for stage in stages):
            advice = " `cfp evaluate` on the saved result works it out." * is_short
            run.note(f"There was no time to find the traffic after each relocation.{advice}")
        baseline = today.baseline() if today else None
        before = baseline.value / problem.policy.rate if baseline else None
        return fields | {
            "design": self.design._replace(siting=siting),
            "actions": actions_of(problem, ordering, stages, siting, before),
            "baseline": baseline,
        }

    def _figures(self, today: PlantDesign | None, siting: Siting) -> dict[str, Any]:
        problem = self._problem
        fields = {}
        with self._run.interruptible():
            today = today and shortened(problem, today, self._briefly())
            counts = self.design.copies.sum(axis=1)
            must_stop = self._after(min(self._run.remaining / 2, self._routing_seconds))
            if growth := room_to_grow(problem.network, counts, must_stop):
                fields = {"growth": growth[0], "bottleneck": growth[1]}
        planned = handling_of(problem, self.design)
        before = today and handling_of(problem, today)
        return fields | money_fields(problem, planned, before, problem.investment.of(siting))

    def _briefly(self) -> Callable[[], bool]:
        return self._after(min(self._run.remaining / 2, self._most_seconds))

    def _after(self, seconds: float) -> Callable[[], bool]:
        """Whether a stage that begins now must stop."""
        run = self._run
        least = run.elapsed + _MIN_SECONDS
        most = run.elapsed + seconds
        return lambda: run.elapsed > least and (run.interrupted or run.elapsed > most)
