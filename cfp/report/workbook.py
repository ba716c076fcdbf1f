"""Tables as an xlsx workbook."""

import io
from collections.abc import Callable, Iterable
from typing import Any

import xlsxwriter

from cfp.core.outcome import Outcome
from cfp.core.table import CASH, ROUNDED, Table

MAX_SHEET_ROWS = 1_048_575
MAX_SHEET_COLUMNS = 16_383


def tables_workbook(sheets: Iterable[Table | Callable[[Any], None]]) -> bytes:
    """A sheet a table. A function in a table's place adds a sheet of its own to the book."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        for sheet in sheets:
            if isinstance(sheet, Table):
                _add_table(book, sheet)
            else:
                sheet(book)
    return buffer.getvalue()


def summary_table(
    outcome: Outcome,
    verdict: str,
    warnings: Iterable[str],
    facts: list[tuple[str, str]],
    advice: list[str],
) -> Table:
    rows = [("Verdict", verdict), *(("Warning", text) for text in warnings), *facts]
    rows += [("Broken", text) for text in outcome.violations]
    rows += [("Note", text) for text in (*outcome.notes, *advice)]
    return Table("Summary", ["Item", "Value"], rows)


def write_value(sheet: Any, row: int, column: int, value: Any, style: Any = None) -> None:
    """Unlike `sheet.write`, this never takes text for a formula, a link or a number."""
    if isinstance(value, str) and value.startswith("<r>") and value.endswith("</r>"):
        # XlsxWriter would pass such text on as its own markup.
        sheet.write_rich_string(row, column, value[0], value[1], value[2:], *filter(None, [style]))
    elif isinstance(value, str):
        sheet.write_string(row, column, value, style)
    elif isinstance(value, bool):
        sheet.write_boolean(row, column, value, style)
    elif value is not None:
        sheet.write_number(row, column, value, style)


def _add_table(book: Any, table: Table) -> None:
    bold = book.add_format({"bold": True, "bottom": 1})
    text = book.add_format({"num_format": "@"})
    percent = book.add_format({"num_format": "0.00%"})
    styles = {n: percent for n, spec in enumerate(table.formats) if spec.endswith("%")}
    rounded = book.add_format({"num_format": "[>=100]#,##0;0.00"})
    styles |= {n: rounded for n, spec in enumerate(table.formats) if spec in (ROUNDED, CASH)}
    for first in range(0, max(len(table.rows), 1), MAX_SHEET_ROWS):
        sheet = book.add_worksheet(
            table.title + (f" {first // MAX_SHEET_ROWS + 1}" if first else "")
        )
        rows = table.rows[first : first + MAX_SHEET_ROWS]
        for column, title in enumerate(table.header):
            write_value(sheet, 0, column, title, bold)
            longest = max((len(str(row[column] or "")) for row in rows[:200]), default=0)
            sheet.set_column(column, column, min(max(len(title), longest) + 2, 100))
        for number, row in enumerate(rows, 1):
            for column, value in enumerate(row):
                style = text if isinstance(value, str) else styles.get(column)
                write_value(sheet, number, column, value, style)
        sheet.freeze_panes(1, 0)
