"""A plan as a workbook."""

from cfp.core.virtual.result import VirtualResult
from cfp.report.virtual import facts
from cfp.report.workbook import summary_table, tables_workbook


def plan_workbook(result: VirtualResult) -> bytes:
    summary = summary_table(
        result,
        f"{facts.headline(result)} {facts.verdict(result)}",
        result.shop.warnings,
        facts.summary(result),
        [],
    )
    return tables_workbook([summary, *facts.tables(result)])
