"""Tables, and a design's coloured block matrix, as an xlsx workbook."""

import io
from collections.abc import Iterable
from typing import Any

import numpy as np
import xlsxwriter

from cfp.core.result import Result
from cfp.core.solution import Solution
from cfp.core.table import Table
from cfp.report import cells
from cfp.report.colours import CELL_FILLS, EXCEPTION
from cfp.report.wording import verdict

_MOST_ROWS, _MOST_COLUMNS = 1_048_575, 16_383
_MOST_ONES, _MOST_COLOURED = 500_000, 200_000


def tables_workbook(tables: Iterable[Table], solution: Solution | None = None) -> bytes:
    """A sheet a table. With a design, its matrix is the second sheet."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        for number, table in enumerate(tables):
            _add_table(book, table)
            if solution and not number:
                _add_matrix(book, solution)
    return buffer.getvalue()


def result_workbook(result: Result, *more: Table) -> bytes:
    solution = result.solution
    rows = [("Verdict", verdict(result, "design")), *cells.facts(result)]
    rows += [("Broken", text) for text in result.violations]
    remarks = (*result.instance.warnings, *result.notes, *cells.advice(result))
    tables = [Table("Summary", ["Item", "Value"], rows + [("Note", text) for text in remarks])]
    if solution:
        tables += [cells.assignments(solution), cells.cell_sizes(solution)]
        tables += [cells.exceptions(solution, _MOST_ONES), cells.bottlenecks(solution, _MOST_ROWS)]
    return tables_workbook([*tables, *more], solution)


def _write(sheet: Any, row: int, column: int, value: Any, style: Any = None) -> None:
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
    bold, text = book.add_format({"bold": True, "bottom": 1}), book.add_format({"num_format": "@"})
    percent = book.add_format({"num_format": "0.00%"})
    styles = {n: percent for n, spec in enumerate(table.formats) if spec.endswith("%")}
    for first in range(0, max(len(table.rows), 1), _MOST_ROWS):
        sheet = book.add_worksheet(table.title + (f" {first // _MOST_ROWS + 1}" if first else ""))
        rows = table.rows[first : first + _MOST_ROWS]
        for column, title in enumerate(table.header):
            _write(sheet, 0, column, title, bold)
            longest = max((len(str(row[column] or "")) for row in rows[:200]), default=0)
            sheet.set_column(column, column, min(max(len(title), longest) + 2, 100))
        for number, row in enumerate(rows, 1):
            for column, value in enumerate(row):
                style = text if isinstance(value, str) else styles.get(column)
                _write(sheet, number, column, value, style)
        sheet.freeze_panes(1, 0)


def _add_matrix(book: Any, solution: Solution) -> None:
    instance, sheet = solution.instance, book.add_worksheet("Matrix")
    height, width = instance.shape
    if instance.ones > _MOST_ONES or min(height, width) > _MOST_COLUMNS or width > _MOST_ROWS:
        sheet.write_string(0, 0, "The matrix is too large for a sheet. The HTML report shows it.")
        return
    # A sheet has far more rows than columns.
    flip = slice(None, None, -1 if width > _MOST_COLUMNS else 1)

    def at(machine_place: int, part_place: int) -> tuple[int, int]:
        return (part_place, machine_place) if flip.step < 0 else (machine_place, part_place)

    fills = [book.add_format({"bg_color": colour, "align": "center"}) for colour in CELL_FILLS]
    stray = book.add_format({"bg_color": EXCEPTION, "bold": True, "align": "center"})
    heads = [book.add_format({"bold": True, "rotation": turn}) for turn in (0, 90)][flip]
    sheet.write_string(0, 0, " / ".join(("Machine", "Part")[flip]))
    rows, columns = cells.block_order(solution)
    for place, machine in enumerate(rows.tolist(), 1):
        _write(sheet, *at(place, 0), instance.machines[machine], heads[0])
    for place, part in enumerate(columns.tolist(), 1):
        _write(sheet, *at(0, place), instance.parts[part], heads[1])
    if solution._machine_counts @ solution._part_counts <= _MOST_COLOURED:
        lefts = np.cumsum(solution._part_counts) - solution._part_counts + 1
        for place, cell in enumerate(solution.machine_cell[rows].tolist(), 1):
            for column in range(lefts[cell], lefts[cell] + solution._part_counts[cell]):
                sheet.write_blank(*at(place, column), None, fills[cell % len(fills)])
    down, across = np.argsort(rows)[instance._one_machine], np.argsort(columns)[instance._one_part]
    owners = np.where(solution._is_inside, solution.machine_cell[instance._one_machine], -1)
    for row, column, cell in zip(down.tolist(), across.tolist(), owners.tolist(), strict=True):
        style = stray if cell < 0 else fills[cell % len(fills)]
        sheet.write_number(*at(row + 1, column + 1), 1, style)
    labels = (instance.machines, instance.parts)[flip]
    sheet.set_column(0, 0, min(max(14, *map(len, labels[0])) + 2, 50))
    sheet.set_column(1, len(labels[1]), 3)
    sheet.set_row(0, min(6 * max(map(len, labels[1])) + 14, 160))
    sheet.freeze_panes(1, 1)
