"""A layout as a workbook, whose Placement sheet can be edited and scored."""

from cfp.core.plant.result import PlantResult
from cfp.report.plant import facts
from cfp.report.plant.traffic import Traffic
from cfp.report.workbook import summary_table, tables_workbook

_HOW_TO_EDIT = (
    "To try another layout, change the cells on the Placement sheet, save, and give `cfp evaluate` "
    "the routings and this file."
)


def placement_workbook(result: PlantResult) -> bytes:
    advice = [*facts.advice(result), _HOW_TO_EDIT] if result.cells else []
    tables = [
        summary_table(
            result, facts.verdict(result), result.plant.warnings, facts.summary(result), advice
        )
    ]
    if result.cells:
        traffic = Traffic(result)
        sheets = (
            facts.placement,
            facts.loads,
            facts.parts,
            facts.between_cells,
            facts.from_to,
            facts.travellers,
        )
        tables += [*(sheet(traffic) for sheet in sheets), facts.flows(result)]
    return tables_workbook(tables)
