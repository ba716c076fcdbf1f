"""Decides which layout a grid has, and which of a workbook's sheets holds the data."""

from contextlib import suppress

from cfp.core.errors import InputError, quoted
from cfp.io.draft import Draft, Options
from cfp.io.grid import Grid
from cfp.io.tables.list_columns import shape_of
from cfp.io.tables.list_layout import read_list
from cfp.io.tables.listing import advice, assumed_listing, find_listing
from cfp.io.tables.matrix_layout import is_plain_matrix, read_matrix


def read_table(grid: Grid, options: Options) -> Draft:
    if not grid.rows:
        raise InputError("the file has no data")
    said_list = options.layout in ("operations", "routes") or options.machine_column
    if options.layout != "matrix":
        listing = find_listing(grid, options)
        if listing is None and (said_list or options.part_column):
            listing = assumed_listing(grid)
        if listing is not None and (shape := shape_of(listing, options)):
            return read_list(listing, shape, options)
    try:
        draft = read_matrix(grid, options)
        if options.layout is None and min(len(draft.machines), len(draft.parts)) < 2:
            _refuse_one_line(grid, draft)
    except InputError as error:
        if options.layout == "matrix" or _is_surely_a_matrix(grid):
            raise
        raise InputError(f"{error}. {advice(grid)}") from None
    return draft


def _refuse_one_line(grid: Grid, draft: Draft) -> None:
    if not all(text in ("", "0", "1") for row in grid.rows for text in row.cells):
        shape = f"{len(draft.machines)} × {len(draft.parts)}"
        raise InputError(f"as a matrix this is only {shape}; if that is meant, set --layout matrix")


def _is_surely_a_matrix(grid: Grid) -> bool:
    with suppress(InputError):
        return is_plain_matrix(grid)
    return False


def choose_sheet(sheets: dict[str, Grid], options: Options) -> str:
    """Sheets are judged by their looks, so that a fault in the right one cannot select another."""

    def promise(grid: Grid) -> int:
        if find_listing(grid, options) is not None or _is_surely_a_matrix(grid):
            return 2
        return int(len(grid.rows) > 2 and max(row.filled for row in grid.rows[:50]) > 2)

    promises = {name: promise(grid) for name, grid in sheets.items()}
    names = [name for name in sheets if promises[name] == max(promises.values())]
    if len(names) > 1:
        raise InputError(f"the data could be on sheet {quoted(names)}; choose with --sheet")
    return names[0]
