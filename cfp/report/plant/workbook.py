"""A layout as a workbook, whose Placement sheet can be edited and scored."""

import math

from cfp.core.plant.floor_plan import distance_chart
from cfp.core.plant.result import PlantResult
from cfp.core.plant.sweep import PlantSweep
from cfp.core.table import ROUNDED, Table
from cfp.report.plant import facts, sweeps
from cfp.report.plant.changes import Changes
from cfp.report.plant.traffic import Traffic
from cfp.report.workbook import summary_table, tables_workbook

_HOW_TO_EDIT = (
    "To try another layout, change the cells on the Placement sheet, save, and give `cfp evaluate` "
    "the routings and this file."
)


def placement_workbook(result: PlantResult) -> bytes:
    return tables_workbook(_tables(result))


def sweep_workbook(sweep: PlantSweep) -> bytes:
    summary, *others = _tables(sweep.results[sweep.advised])
    lead = [("Sweep", sweeps.verdict(sweep)), ("Shown here", sweeps.lead_to_the_layout(sweep))]
    summary = summary._replace(rows=[*lead, *summary.rows])
    return tables_workbook([summary, sweeps.table(sweep, is_for_people=False), *others])


def _tables(result: PlantResult) -> list[Table]:
    advice = [*facts.advice(result), _HOW_TO_EDIT] if result.cells else []
    warnings = result.plant.warnings
    about = [*facts.guess(result), *facts.summary(result)]
    tables = [summary_table(result, facts.verdict(result), warnings, about, advice)]
    if result.cells:
        traffic = Traffic(result)
        changes = Changes(result)
        tables += [
            changes.steps(is_for_people=False)._replace(title="Relocations"),
            changes.floors(),
        ]
        tables.append(changes.placement(traffic))
        sheets = facts.loads, facts.parts, facts.between_cells, facts.from_to, facts.travellers
        tables += [*(sheet(traffic) for sheet in sheets), facts.flows(result)]
        if result.plant.places:
            tables.append(_between_places(result))
    return tables


def _between_places(result: PlantResult) -> Table:
    today, new = (
        {(origin, to): volume for origin, to, volume in traffic}
        for traffic in (result.baseline_traffic, result.traffic)
    )
    chart = distance_chart(result.plant.places, result.plant.distances)
    number = {name: n for n, name in enumerate(result.plant.places)}
    rows = []
    for way in sorted(today | new, key=lambda way: -new.get(way, 0)):
        distance = float(chart[number[way[0]], number[way[1]]])
        before = None if result.baseline is None else today.get(way, 0)
        rows.append([*way, None if math.isnan(distance) else distance, before, new.get(way, 0)])
    carried = result.count.capitalize()
    header = ["From", "To", "Metres", f"{carried} today", f"{carried} in this layout"]
    return Table("Traffic", header, rows, ["", "", "", ROUNDED, ROUNDED])
