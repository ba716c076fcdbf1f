"""Designs and sweeps as plain text."""

import shutil
from collections.abc import Iterable

import numpy as np

from cfp.core.matrix.instance import matrix_of
from cfp.core.matrix.result import Result, Sweep
from cfp.core.matrix.solution import Solution
from cfp.report.matrix import facts
from cfp.report.terminal import fact_lines, joined, remarks, with_warnings
from cfp.report.text_tables import aligned, printable, shortened
from cfp.report.wording import listed

_MAX_CELLS = 60
_MAX_LABELS = 40
_MAX_MATRIX_ROWS = 60


def result_text(result: Result) -> str:
    blocks = [
        with_warnings(facts.verdict(result), result.instance.warnings),
        fact_lines([*facts.guess(result), *facts.summary(result)]),
    ]
    if result.solution:
        blocks += [_cells(result.solution, whole=False), _matrix(result.solution)]
    return joined([*blocks, remarks(result, facts.advice(result))])


def left_out(result: Result) -> str:
    """Every cell in full if the summary had to shorten them; for when no file could be saved."""
    if not result.solution or _cells(result.solution, True) == _cells(result.solution, False):
        return ""
    return f"\nThe whole design:\n{_cells(result.solution, whole=True)}\n"


def sweep_text(sweep: Sweep) -> str:
    table = aligned(facts.sweep_table(sweep))
    return joined([table, "The best of these:", result_text(sweep.best)])


def _cells(solution: Solution, whole: bool) -> str:
    lines = []
    shown = solution.cells if whole else solution.cells[:_MAX_CELLS]
    for number, cell in enumerate(shown, 1):
        for lead, labels in ((f"Cell {number:<3} machines", cell.machines), ("parts", cell.parts)):
            text = listed(labels, len(labels) if whole else _MAX_LABELS)
            lines.append(f"{lead:>17}: {printable(text)}")
    if len(shown) < solution.cell_count:
        lines.append(f"and {solution.cell_count - len(shown):,} more cells; --out saves them all")
    return "\n".join(lines)


def _matrix(solution: Solution) -> str:
    """The block-diagonal matrix, with part labels written downward, if it fits the terminal."""
    instance = solution.instance
    (rows, columns) = facts.block_order(solution)
    room = shutil.get_terminal_size((100, 24)).columns
    if len(rows) > _MAX_MATRIX_ROWS or len(columns) > room:
        return ""
    machines = [shortened(instance.machines[row], 20) for row in rows]
    parts = [shortened(instance.parts[column], 16) for column in columns]
    margin = max(map(len, machines)) + 1
    height = max(map(len, parts))
    spare = room - margin - len(columns) - solution.cell_count
    if spare < 0:
        return ""
    gap = " " if spare >= len(columns) + solution.cell_count else ""
    ends = np.flatnonzero(np.diff(solution.part_cell[columns])) + 1
    ones = np.zeros(instance.shape, bool)
    matrix = matrix_of(instance)
    ones[matrix.one_machine, matrix.one_part] = True
    inside = solution.machine_cell[:, None] == solution.part_cell
    marks = np.array([" ", ".", "x", "1"])[2 * ones + inside][np.ix_(rows, columns)]

    def line(label: str, entries: Iterable[str], bar: str) -> str:
        groups = np.split(np.array(list(entries)), ends)
        return (label.ljust(margin) + (gap + bar + gap).join(map(gap.join, groups))).rstrip()

    lines = [line("", (part.rjust(height)[at] for part in parts), " ") for at in range(height)]
    lines += [line(label, row, "|") for label, row in zip(machines, marks, strict=True)]
    return "\n".join([*lines, "1 inside a cell   x exception   . void"])
