"""A plan as a workbook."""

from cfp.core.table import Table
from cfp.core.virtual.result import VirtualResult
from cfp.report.virtual import facts
from cfp.report.workbook import tables_workbook


def plan_workbook(result: VirtualResult) -> bytes:
    summary = Table("Summary", ["Item", "Value"], facts.summary(result))
    return tables_workbook([summary, *facts.tables(result)])
