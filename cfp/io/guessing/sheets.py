"""Chooses the sheet of a workbook that holds the routings or the matrix."""

import shlex

from cfp.core.errors import InputError, quoted
from cfp.io.findings import Findings
from cfp.io.grid import Grid
from cfp.io.guessing import headers
from cfp.io.guessing.charts import find_chart
from cfp.io.guessing.flows import flow_listing
from cfp.io.guessing.header_row import Block, assumed_listing, find_listing, header_score
from cfp.io.guessing.matrix_evidence import is_plain_matrix
from cfp.io.guessing.structure import SURE_STEP, Structure
from cfp.io.mapping import RoutingsMapping
from cfp.io.tables.values import mark

# How surely a sheet is the one: it names machines, names operations, might, or is just a table.
_PLAIN = 4
_LOOSE = 3
_VAGUE = 2
_SOME_TABLE = 1


def choose_sheet(sheets: dict[str, Grid], said: RoutingsMapping, findings: Findings) -> str:
    """Sheets are judged by their looks, so that a fault in the right one cannot select another."""
    if len(sheets) == 1:
        return next(iter(sheets))
    promises = {name: _promise(grid, said) for name, grid in sheets.items()}
    best = max(promises.values())
    names = [name for name in sheets if promises[name] == best]
    if best < _PLAIN:
        _refuse_a_join(sheets, names)
    if len(names) > 1:
        raise InputError(f"the data could be on sheet {quoted(names)}; choose with --sheet")
    # Nothing says what a matrix with no labels is, so any other table is its rival.
    is_bare = all(mark(text) is not None for text in sheets[names[0]].rows[0].cells)
    for name in (name for name in sheets if best > promises[name] >= _LOOSE * (not is_bare)):
        findings.rival(
            f"Sheet {names[0]!r} was read. If the data is on {name!r}, set --sheet "
            f"{shlex.quote(name)}."
        )
    return names[0]


def _promise(grid: Grid, said: RoutingsMapping) -> int:
    block = Block.whole(grid)
    if find_chart(block):
        return _VAGUE
    listing = find_listing(block, said)
    if listing and listing.header:
        score = header_score(listing.header, said)
        names_machines = any(
            (headers.machine_score(title) or 0) > headers.LOOSE for title in listing.titles
        )
        if score >= headers.LOOSE:
            is_plain = names_machines or headers.numbered_columns(listing.titles)
            return _PLAIN if is_plain else _LOOSE
    if is_plain_matrix(grid):
        return _PLAIN
    shape = Structure(assumed_listing(block)).shape(None, None)
    if shape and shape.step_fit >= SURE_STEP:
        return _LOOSE
    if listing or flow_listing(block) or (shape and shape.step is not None):
        return _VAGUE
    return _SOME_TABLE * (len(grid.rows) > 2 and max(row.filled for row in grid.rows[:50]) > 2)


def _refuse_a_join(sheets: dict[str, Grid], best: list[str]) -> None:
    """Planning systems keep parts with their operations, and operations with their machines."""
    for name, grid in sheets.items():
        for row in grid.rows[:5]:
            has_machine = any(
                (headers.machine_score(text) or 0) >= headers.NAMED for text in row.cells
            )
            if has_machine and any(map(headers.names_an_operation, row.cells)) and best != [name]:
                raise InputError(
                    f"sheet {name!r} gives the machines of operations but no parts, and sheet "
                    f"{quoted(best)} no machines. Join them with `join` in a project file, so that "
                    "each row has a part, a step and a machine"
                )
