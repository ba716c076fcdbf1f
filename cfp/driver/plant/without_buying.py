"""The same plant with nothing bought, solved by the same method, to show what a purchase saves."""

from typing import Any

from cfp.core.design_reader import DesignReader
from cfp.core.plant.design import PlantDesign
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.run import PlantRun
from cfp.driver.job import Driver, Request

_STAGE = "without buying"


class WithoutBuying:
    """Its designs are designs for the run that may buy, and that run's bounds are bounds for it."""

    def __init__(
        self, problem: PlantProblem, run: PlantRun, request: Request, reader: DesignReader
    ) -> None:
        self._problem = PlantProblem(problem.plant, problem.limits, 0, problem.policy)
        self._job = Driver(self._problem, request, reader)
        self._buying = run
        # A start that the user chose must be what the method begins from.
        self._gives_start = request.start is None
        self._run = run.beside(self._problem, lambda _: self._pass_on())
        self._passed_on: PlantDesign | None = None
        self._was_cut_short = False

    def begin(self, seconds: float) -> None:
        with self._buying.phase(_STAGE), self._run.phase(_STAGE, seconds):
            self._job.work(self._run)
            self._was_cut_short = not self._run.remaining

    def resume(self) -> None:
        """Where a purchase was chosen and time is left."""
        if self._was_cut_short and self._has_bought() and not self._run.over:
            with self._buying.phase(_STAGE), self._run.phase(_STAGE, self._buying.remaining):
                self._job.run_method(self._run)

    def conclude(self) -> dict[str, Any]:
        """The result's fields."""
        own = self._run
        buying = self._buying
        self._gives_start = True
        self._pass_on()
        if own.infeasible or buying.infeasible:
            return {"without_buying_status": "infeasible"}
        value = own.value if self._has_bought() else buying.value
        bound = max(own.bound or 0, buying.bound or 0)
        status = "unknown"
        if value is not None:
            bound = min(bound, value)
            status = "optimal" if bound == value else "feasible"
        return {
            "without_buying": own.shown(value),
            "without_buying_bound": float(bound),
            "without_buying_status": status,
        }

    def _has_bought(self) -> bool:
        best = self._buying.best
        return best is not None and best.copies.sum() > self._problem.fewest_machines

    def _pass_on(self) -> None:
        best = self._run.best
        if self._gives_start and best is not None and best is not self._passed_on:
            self._passed_on = best
            self._buying.offer(best)
