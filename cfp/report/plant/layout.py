"""The part of a page that needs no pictures: what to do, the two floors, and the cells."""

from typing import Any

from cfp.core.plant.result import PlantResult, finished_in_one_cell
from cfp.core.table import amount
from cfp.report.plant import facts, money
from cfp.report.plant.census import census
from cfp.report.plant.changes import Changes, cell_name
from cfp.report.plant.traffic import Traffic

_MAX_STEPS = 40


def layout_context(result: PlantResult) -> dict[str, Any]:
    traffic = Traffic(result)
    changes = Changes(result)
    steps = changes.steps()
    return {
        "result": result,
        "words": facts,
        "amount": amount,
        "money": money,
        "floor_plan": None,
        "cell_name": cell_name,
        "census": census(result),
        "traffic": traffic,
        "changes": changes,
        "steps": steps._replace(rows=steps.rows[:_MAX_STEPS]),
        "step_count": len(steps.rows),
        "finished": finished_in_one_cell(result.flows),
        "busiest": max(station.volume for station in traffic.stations) or 1,
    }
