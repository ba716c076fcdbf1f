"""What follows the method: fewer relocations, level loads, and the order in which to relocate."""

from collections.abc import Callable
from typing import Any

from cfp.core.plant.design import PlantDesign
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.run import PlantRun
from cfp.models.plant.levelling import levelled
from cfp.models.plant.relocating import Relocating, with_fewer_relocations
from cfp.models.plant.tidying import in_order_of_work

# Each stage may take so long under any limit or after Ctrl-C, which is enough for a small plant.
_LEAST_SECONDS = 0.15
# Nor does it take longer than both these seconds and these routings of today's floor, unless it is
# the ordering of so few relocations that a plant could act on each.
_MOST_SECONDS, _MOST_ROUTINGS, _FEW = 3.0, 5, 30
# The method leaves it the time of so many routings, but at most this share.
_KEPT_ROUTINGS, _KEPT_SHARE = 60, 0.1


def seconds_to_finish(run: PlantRun, routing_seconds: float) -> float:
    return min(_KEPT_ROUTINGS * routing_seconds, _KEPT_SHARE * run.remaining)


class Finishing:
    def __init__(
        self, problem: PlantProblem, run: PlantRun, design: PlantDesign, routing_seconds: float
    ) -> None:
        self._problem, self._run, self.design = problem, run, design
        self._most_seconds = max(_MOST_SECONDS, _MOST_ROUTINGS * routing_seconds)

    def spare_relocations(self) -> None:
        run, problem = self._run, self._problem
        with run.interruptible():
            must_stop = self._after(min(run.remaining / 4, self._most_seconds))
            fewer = with_fewer_relocations(problem, self.design, must_stop)
            if fewer is not self.design:
                run.offer(in_order_of_work(problem.network, fewer))
        self.design = run.best or self.design

    def level_loads(self) -> None:
        run, is_lowest = self._run, False
        with run.interruptible():
            must_stop = self._after(min(run.remaining / 2, self._most_seconds))
            self.design, is_lowest = levelled(self._problem, self.design, must_stop)
        # Flows that were cut short may now move less.
        run.offer(self.design)
        if not is_lowest:
            run.note("Other flows may move as little with a lower peak load.")

    def fields(self, value: float | None) -> dict[str, Any]:
        """The result's. `value` is None for a design that cannot do all the work."""
        run, relocating = self._run, Relocating(self._problem, self.design)
        is_short = relocating.count <= _FEW
        if value is not None:
            with run.interruptible():
                most = run.remaining if is_short else min(run.remaining, self._most_seconds)
                relocating.order(self._after(most))
        steps = relocating.steps(value)
        if value is not None and any(step.value_after is None for step in steps):
            advice = " `cfp evaluate` on the saved result works it out." * is_short
            run.note(f"There was no time to find the traffic after each relocation.{advice}")
        return {"design": self.design, "steps": steps}

    def _after(self, seconds: float) -> Callable[[], bool]:
        """Whether a stage that begins now must stop."""
        run = self._run
        least, most = run.elapsed + _LEAST_SECONDS, run.elapsed + seconds
        return lambda: run.elapsed > least and (run.interrupted or run.elapsed > most)
