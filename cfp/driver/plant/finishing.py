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
# It is kept about as long as this many routings of today's floor take, but at most this share.
_ROUTINGS, _MOST_SHARE = 60, 0.1


def seconds_to_finish(run: PlantRun, routing_seconds: float) -> float:
    return min(_ROUTINGS * routing_seconds, _MOST_SHARE * run.remaining)


class Finishing:
    def __init__(self, problem: PlantProblem, run: PlantRun, design: PlantDesign) -> None:
        self._problem, self._run, self.design = problem, run, design

    def spare_relocations(self) -> None:
        run, problem = self._run, self._problem
        with run.interruptible():
            fewer = with_fewer_relocations(problem, self.design, self._after_a_share(1 / 4))
            if fewer is not self.design:
                run.offer(in_order_of_work(problem.network, fewer))
        self.design = run.best or self.design

    def level_loads(self) -> None:
        is_lowest = False
        with self._run.interruptible():
            self.design, is_lowest = levelled(
                self._problem, self.design, self._after_a_share(1 / 2)
            )
        if not is_lowest:
            self._run.note("Other flows may move as little with a lower peak load.")

    def fields(self, value: float, is_sound: bool = True) -> dict[str, Any]:
        """The result's. A design that `is_sound` can do all the work."""
        relocating = Relocating(self._problem, self.design)
        if is_sound:
            with self._run.interruptible():
                relocating.order(self._after_a_share(1))
        steps = relocating.steps(value if is_sound else None)
        if is_sound and any(step.value_after is None for step in steps):
            self._run.note(
                "The run ended before the traffic after each relocation was known. "
                "`cfp evaluate` on the saved result goes on with that."
            )
        return {"design": self.design, "steps": steps}

    def _after_a_share(self, share: float) -> Callable[[], bool]:
        """Whether a stage that begins now has had that much of the time left."""
        run = self._run
        # The first assignment loads SciPy, which is not to use up the time.
        self._problem.places.of(self.design.copies)
        least, most = run.elapsed + _LEAST_SECONDS, run.elapsed + share * run.remaining
        return lambda: run.elapsed > least and (run.interrupted or run.elapsed > most)
