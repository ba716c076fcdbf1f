"""Designs and sweeps as workbooks, with the coloured block matrix."""

from functools import partial
from typing import Any

import numpy as np

from cfp.core.matrix.instance import matrix_of
from cfp.core.matrix.result import Result, Sweep
from cfp.core.matrix.solution import Solution, is_inside, machine_counts, part_counts
from cfp.core.table import Table
from cfp.report.colours import CELL_FILLS, EXCEPTION
from cfp.report.matrix import facts
from cfp.report.workbook import (
    MAX_SHEET_COLUMNS,
    MAX_SHEET_ROWS,
    summary_table,
    tables_workbook,
    write_value,
)

_MAX_ONES = 500_000
_MAX_COLOURED = 200_000


def result_workbook(result: Result, *more: Table) -> bytes:
    solution = result.solution
    about = (
        facts.verdict(result),
        result.instance.warnings,
        [*facts.guess(result), *facts.summary(result)],
        facts.advice(result),
    )
    tables: list[Any] = [summary_table(result, *about)]
    if solution:
        tables += [
            partial(_add_matrix, solution),
            facts.assignments(solution),
            facts.cell_sizes(solution),
        ]
        tables += [
            facts.exceptions(solution, _MAX_ONES),
            facts.bottlenecks(solution, MAX_SHEET_ROWS),
        ]
    return tables_workbook([*tables, *more])


def sweep_workbook(sweep: Sweep) -> bytes:
    return result_workbook(sweep.best, facts.sweep_table(sweep))


def _add_matrix(solution: Solution, book: Any) -> None:
    instance = solution.instance
    sheet = book.add_worksheet("Matrix")
    height, width = instance.shape
    if (
        instance.ones > _MAX_ONES
        or min(height, width) > MAX_SHEET_COLUMNS
        or width > MAX_SHEET_ROWS
    ):
        sheet.write_string(0, 0, "The matrix is too large for a sheet. The HTML report shows it.")
        return
    # A sheet has far more rows than columns.
    flip = slice(None, None, -1 if width > MAX_SHEET_COLUMNS else 1)

    def at(machine_place: int, part_place: int) -> tuple[int, int]:
        return (part_place, machine_place) if flip.step < 0 else (machine_place, part_place)

    fills = [book.add_format({"bg_color": colour, "align": "center"}) for colour in CELL_FILLS]
    stray = book.add_format({"bg_color": EXCEPTION, "bold": True, "align": "center"})
    heads = [book.add_format({"bold": True, "rotation": turn}) for turn in (0, 90)][flip]
    sheet.write_string(0, 0, " / ".join(("Machine", "Part")[flip]))
    rows, columns = facts.block_order(solution)
    for place, machine in enumerate(rows.tolist(), 1):
        write_value(sheet, *at(place, 0), instance.machines[machine], heads[0])
    for place, part in enumerate(columns.tolist(), 1):
        write_value(sheet, *at(0, place), instance.parts[part], heads[1])
    if machine_counts(solution) @ part_counts(solution) <= _MAX_COLOURED:
        lefts = np.cumsum(part_counts(solution)) - part_counts(solution) + 1
        for place, cell in enumerate(solution.machine_cell[rows].tolist(), 1):
            for column in range(lefts[cell], lefts[cell] + part_counts(solution)[cell]):
                sheet.write_blank(*at(place, column), None, fills[cell % len(fills)])
    matrix = matrix_of(instance)
    down = np.argsort(rows)[matrix.one_machine]
    across = np.argsort(columns)[matrix.one_part]
    owners = np.where(is_inside(solution), solution.machine_cell[matrix.one_machine], -1)
    for row, column, cell in zip(down.tolist(), across.tolist(), owners.tolist(), strict=True):
        style = stray if cell < 0 else fills[cell % len(fills)]
        sheet.write_number(*at(row + 1, column + 1), 1, style)
    labels = (instance.machines, instance.parts)[flip]
    sheet.set_column(0, 0, min(max(14, *map(len, labels[0])) + 2, 50))
    sheet.set_column(1, len(labels[1]), 3)
    sheet.set_row(0, min(6 * max(map(len, labels[1])) + 14, 160))
    sheet.freeze_panes(1, 1)
