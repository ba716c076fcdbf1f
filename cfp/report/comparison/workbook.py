"""A comparison as a workbook."""

from cfp.core.comparison.comparison import Comparison
from cfp.core.table import Table
from cfp.report.comparison import facts
from cfp.report.workbook import tables_workbook


def comparison_workbook(comparison: Comparison) -> bytes:
    sheets = [*facts.tables(comparison), facts.runs(comparison)]
    if caveats := facts.caveats(comparison):
        sheets.append(Table("Notes", ["Note"], [[text] for text in caveats]))
    return tables_workbook(sheets)
