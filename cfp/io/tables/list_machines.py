"""The machines that each row of a list names: one step, or a whole route."""

import re
from collections import ChainMap
from collections.abc import Sequence
from operator import attrgetter
from typing import NamedTuple

from cfp.core.errors import InputError
from cfp.core.sparse import Array
from cfp.io.draft import Options
from cfp.io.findings import Findings
from cfp.io.grid import Number, Row
from cfp.io.tables import header_words
from cfp.io.tables.contents import coded
from cfp.io.tables.list_columns import ListColumns
from cfp.io.tables.listing import Listing
from cfp.io.tables.route_splitting import ARROWS, separator_of, split_routes
from cfp.io.tables.step_cells import Step, read_steps
from cfp.io.tables.step_columns import has_a_row_a_step
from cfp.io.tables.values import is_missing, is_number, mark, number, without_point


class RowSteps(NamedTuple):
    """Row n has the steps `patterns[codes[n]]`. Long files have few patterns."""

    patterns: list[list[Step]]
    codes: Array
    layout: str
    source: str


def row_steps(
    listing: Listing, columns: ListColumns, options: Options, findings: Findings
) -> RowSteps:
    for column in columns.machines:
        listing.refuse_errors(column)
    if columns.kind == "cell":
        cells, codes = coded(listing.values(columns.machines[0]))
        routes, layout, source = _from_one_cell(listing, columns, cells, options, findings)
    else:
        rows, codes = coded(list(zip(*map(listing.values, columns.machines), strict=True)))
        ends = f"{listing.name(columns.machines[0])} to {listing.name(columns.machines[-1])}"
        if columns.kind == "headed":
            patterns = [_headed_step(listing, columns, row) for row in rows]
            return RowSteps(patterns, codes, "operations", f"a column a machine from {ends}")
        routes = _without_padding(
            [[without_point(text) for text in row if not is_missing(text)] for row in rows]
        )
        layout, source = "routes", f"steps from {ends}"
    steps = read_steps(dict.fromkeys(text for route in routes for text in route), options, findings)
    patterns = [[steps[text] for text in route] for route in routes]
    if columns.kind == "choices":
        patterns = [[dict(ChainMap(*reversed(route)))] if route else [] for route in patterns]
        layout, source = "operations", f"alternative machines from {ends}"
    return RowSteps(patterns, codes, layout, source)


def _headed_step(listing: Listing, columns: ListColumns, cells: Sequence[str]) -> list[Step]:
    step = {}
    for column, text in zip(columns.machines, cells, strict=True):
        try:
            if mark(text) is not False and text.casefold() not in ("inf", "∞"):
                is_mark = mark(text) and not is_number(text)
                step[listing.title(column)] = (
                    0.0 if is_mark else number(text, None if "," in text else ".")
                )
        except InputError as error:
            row = listing.rows[listing.values(column).index(text)]
            raise InputError(f"{listing.grid.place(row, column)}: {error}") from None
    return [step] if step else []


def _from_one_cell(
    listing: Listing, columns: ListColumns, cells: list[str], options: Options, findings: Findings
) -> tuple[list[list[str]], str, str]:
    """The steps of each distinct cell, the layout, and where the machines came from."""
    grid, column = listing.grid, columns.machines[0]
    if spilt := _overflowing_row(listing):
        raise InputError(
            f"{grid.place(spilt)}: more cells than the header has; quote a {grid.delimiter!r} "
            "inside a cell, or if these are steps, set --layout routes"
        )
    cells = ["" if is_missing(text) else text for text in cells]
    separator = _route_separator(listing, columns, cells, options, findings)
    if separator is None:
        _check_last_row(listing, columns)
        return (
            [[cell] if cell else [] for cell in cells],
            "operations",
            f"machines from {listing.name(column)}",
        )
    for cell in cells:
        if isinstance(cell, Number) or re.fullmatch(r"(19|20)\d\d-\d\d-\d\d( [\d:]+)?", cell):
            row = listing.rows[listing.values(column).index(cell)]
            raise InputError(
                f"{grid.place(row, column)}: the route {cell!r} has been turned into a number or "
                "a date; type it again as text"
            )
    routes = split_routes(cells, separator[1], exact=bool(options.route_separator))
    return routes, "routes", f"routes from {listing.name(column)} split at {separator[0]}"


def _route_separator(
    listing: Listing, columns: ListColumns, cells: list[str], options: Options, findings: Findings
) -> tuple[str, str] | None:
    """None if a row is one step, and any list in it is of alternatives."""
    if options.route_separator:
        return repr(options.route_separator), re.escape(options.route_separator)
    if options.layout == "operations":
        return None
    title, parts = listing.title(columns.machines[0]), listing.values(columns.part)
    is_said = options.layout == "routes"
    is_named = is_said or header_words.is_route(title)
    if len(set(parts)) == len(parts):
        return separator_of(cells, doubtful_too=is_named)
    has_steps = not is_said and has_a_row_a_step(listing, columns.part, columns.machines)
    is_explained = any(
        header_words.numbers_routes(other) or header_words.order_rank(other)
        for n, other in enumerate(listing.titles)
        if n not in (columns.part, *columns.machines)
    )
    separator = separator_of(
        cells, doubtful_too=is_said or (is_named and is_explained and not has_steps)
    )
    if separator is None or separator[0] in ARROWS:
        return separator if is_named or not has_steps else None
    if not is_named or (has_steps and header_words.says(title, "machines")):
        return None
    if header_words.says(title, "machines") and not (is_said or is_explained):
        findings.rival(
            f"Each row of {title!r} was read as a whole route. If it lists the machines that can "
            "do one step, set --layout operations."
        )
    return separator


def _without_padding(routes: list[list[str]]) -> list[list[str]]:
    """Zeros that only ever end a route fill its spare steps; they are no machine."""
    trimmed = [[step for step in route if step != "0"] for route in routes]
    only_at_ends = all(r[: len(t)] == t for r, t in zip(routes, trimmed, strict=True))
    return trimmed if only_at_ends and len(set(map(len, routes))) == 1 else routes


def _lengths(rows: list[Row]) -> set[int]:
    return set(map(len, map(attrgetter("cells"), rows)))


def _overflowing_row(listing: Listing) -> Row | None:
    width = len(listing.titles)
    if not width or listing.grid.delimiter is None or max(_lengths(listing.rows)) <= width:
        return None
    return next((row for row in listing.rows if row.width > width), None)


def _check_last_row(listing: Listing, columns: ListColumns) -> None:
    """A last row that alone is short, and ends at or before its machine, has been cut off."""
    last, needed = listing.rows[-1], max(columns.part, columns.machines[0]) + 1
    lengths = _lengths(listing.rows[:-1]) if 1 < len(last.cells) <= needed else set()
    if len(lengths) == 1 and len(last.cells) < min(lengths):
        raise InputError(f"{listing.grid.place(last)}: the row is short; is the file cut off?")
