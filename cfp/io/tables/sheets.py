"""Chooses the sheet of a workbook that holds the routings or the matrix."""

import shlex

from cfp.core.errors import InputError, quoted
from cfp.io.draft import Options
from cfp.io.findings import Findings
from cfp.io.grid import Grid
from cfp.io.tables import header_words
from cfp.io.tables.listing import find_listing, header_score, numbered_columns
from cfp.io.tables.matrix_evidence import is_plain_matrix

# How surely a sheet is the one: it names machines, names operations, might, or is just a table.
_PLAIN, _LOOSE, _VAGUE, _SOME_TABLE = 4, 3, 2, 1


def choose_sheet(sheets: dict[str, Grid], options: Options, findings: Findings) -> str:
    """Sheets are judged by their looks, so that a fault in the right one cannot select another."""
    if len(sheets) == 1:
        return next(iter(sheets))
    promises = {name: _promise(grid, options) for name, grid in sheets.items()}
    best = max(promises.values())
    names = [name for name in sheets if promises[name] == best]
    if best < _PLAIN:
        _refuse_a_join(sheets, names)
    if len(names) > 1:
        raise InputError(f"the data could be on sheet {quoted(names)}; choose with --sheet")
    for name in (name for name in sheets if best > promises[name] >= _LOOSE):
        findings.rival(
            f"Sheet {names[0]!r} was read. If the data is on {name!r}, set --sheet "
            f"{shlex.quote(name)}."
        )
    return names[0]


def _promise(grid: Grid, options: Options) -> int:
    listing = find_listing(grid, options)
    if listing and listing.header:
        score = header_score(listing.header, options)
        names_machines = any(
            (header_words.machine_score(title) or 0) > header_words.LOOSE
            for title in listing.titles
        )
        if score >= header_words.LOOSE:
            return _PLAIN if names_machines or numbered_columns(listing.titles) else _LOOSE
    if is_plain_matrix(grid):
        return _PLAIN
    if listing:
        return _VAGUE
    return _SOME_TABLE * (len(grid.rows) > 2 and max(row.filled for row in grid.rows[:50]) > 2)


def _refuse_a_join(sheets: dict[str, Grid], best: list[str]) -> None:
    """Planning systems keep parts with their operations, and operations with their machines."""
    for name, grid in sheets.items():
        for row in grid.rows[:5]:
            has_machine = any(
                (header_words.machine_score(text) or 0) >= header_words.NAMED for text in row.cells
            )
            if (
                has_machine
                and any(map(header_words.names_an_operation, row.cells))
                and best != [name]
            ):
                raise InputError(
                    f"sheet {name!r} gives the machines of operations but no parts, and sheet "
                    f"{quoted(best)} no machines. Join them into one sheet with a part, a step and "
                    "a machine in each row"
                )
