"""What `solve_model` does for a plant besides solving: today's layout, and the steps from there."""

from typing import Any, cast

from cfp.core.plant.run import PlantRun
from cfp.driver.plant.finishing import Finishing
from cfp.driver.plant.today import Today
from cfp.models.editing.editable import Editable
from cfp.models.plant.milp.editable import EditablePlant

# Of the unedited problem's time.
_TODAY = 0.4


class PlantStages:
    def __init__(self, editable: Editable) -> None:
        self._editable = cast(EditablePlant, editable)
        self._today: Today | None = None

    def begin(self, unedited: PlantRun) -> None:
        self._today = Today(self._editable.problem, unedited)
        self._today.route(_TODAY * unedited.remaining)
        self._today.offer_as_a_start()

    def finish(self, run: PlantRun) -> dict[str, Any]:
        """The result's fields. The model's variables hold the run's best placement."""
        editable = self._editable
        if run.best is None:
            return {}
        today = self._today
        if today is None:
            today = Today(editable.problem, run)
            today.route(_TODAY * run.remaining)
        finishing = Finishing(editable.problem, run, run.best, today.seconds)
        # Other flows, here or on the way, may break a rule about the flows.
        if not editable.keeps_flows:
            finishing.reroute()
            finishing.level_loads()
            finishing.shorten()
        run.best = finishing.design = finishing.design._replace(siting=editable.siting(run.best))
        return finishing.fields(today, not editable.keeps_flows)
