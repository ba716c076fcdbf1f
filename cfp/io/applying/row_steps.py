"""The machines that each row of a list names: one step, or a whole route."""

import re
from collections import ChainMap
from collections.abc import Sequence
from operator import attrgetter
from typing import NamedTuple

from cfp.core.arrays import IntArray
from cfp.core.errors import InputError
from cfp.io.applying.cell_lists import TimedMachines, pattern_of, read_steps, split_route
from cfp.io.applying.selection import Roles
from cfp.io.grid import Number, Row
from cfp.io.mapping import MACHINE_ROLES, RoutingsMapping
from cfp.io.tables.codes import combined
from cfp.io.tables.listing import Listing, remembered
from cfp.io.tables.values import is_missing, is_number, mark, number, without_point

_WORDING = {
    "machine": "machines from",
    "route": "routes from",
    "steps": "steps from",
    "choices": "alternative machines from",
    "machine_times": "a column a machine from",
}


class RowSteps(NamedTuple):
    """Row n has the steps `patterns[codes[n]]`. Long files have few patterns."""

    patterns: list[list[TimedMachines]]
    codes: IntArray
    are_routes: bool
    source: str


def machine_role(roles: Roles, table: RoutingsMapping) -> tuple[str, tuple[int, ...]]:
    """Which of the ways to name machines the table has, and its columns."""
    named = [role for role in MACHINE_ROLES if roles[role]]
    if len(named) != 1:
        fault = f"{' and '.join(named)} both name the machines" if named else "no machine column"
        choices = ", ".join(MACHINE_ROLES)
        raise InputError(f"{table.source_of('columns')}: {fault}; give one of {choices}")
    is_route = named == ["machine"] and (table.layout == "routes" or bool(table.route_separator))
    return "route" if is_route else named[0], roles[named[0]]


@remembered
def distinct_rows(listing: Listing, columns: tuple[int, ...]) -> tuple[list[list[str]], IntArray]:
    for column in columns:
        listing.refuse_errors(column)
    if len(columns) == 1:
        texts, codes = listing.codes(columns[0])
        return [[text] for text in texts], codes
    codes, first = combined(*(listing.codes(column)[1] for column in columns))
    return [list(map(listing.rows[row].at, columns)) for row in first.tolist()], codes


def step_texts(listing: Listing, roles: Roles, table: RoutingsMapping) -> list[list[str]]:
    """For each distinct row, the text of each step or choice."""
    role, columns = machine_role(roles, table)
    rows = distinct_rows(listing, columns)[0]
    rows = [[text for text in row if not is_missing(text)] for row in rows]
    if role == "machine":
        return [[" ".join(row)] if len(row) > 1 else row for row in rows]
    if role != "route":
        return _without_padding([list(map(without_point, row)) for row in rows])
    for cell in (row[0] for row in rows if row and table.route_separator):
        if isinstance(cell, Number) or re.fullmatch(r"(19|20)\d\d-\d\d-\d\d( [\d:]+)?", cell):
            raise InputError(
                f"{listing.place_of(cell, columns[0])}: the route {cell!r} has been turned into a "
                "number or a date; type it again as text"
            )
    pattern = pattern_of(table.route_separator)
    return [split_route(row[0], pattern, table.whole_names) if row else [] for row in rows]


def row_steps(listing: Listing, roles: Roles, table: RoutingsMapping) -> RowSteps:
    role, columns = machine_role(roles, table)
    rows, codes = distinct_rows(listing, columns)
    ends = " to ".join(map(listing.name, dict.fromkeys([columns[0], columns[-1]])))
    source = f"{_WORDING[role]} {listing.names(columns) if role == 'machine' else ends}"
    if role == "machine_times":
        return RowSteps([_headed_step(listing, columns, row) for row in rows], codes, False, source)
    if role in ("machine", "route"):
        check_row_lengths(listing, table, max(*roles["part"], *columns) if role == "machine" else 0)
    routes = step_texts(listing, roles, table)
    steps = read_steps(dict.fromkeys(text for route in routes for text in route), table)
    patterns = [[steps[text] for text in route] for route in routes]
    if role == "choices":
        patterns = [[dict(ChainMap(*reversed(route)))] if route else [] for route in patterns]
    if role == "route" and table.route_separator:
        source += f" split at {_name_of(table.route_separator[0])}"
    return RowSteps(patterns, codes, role in ("route", "steps"), source)


def _name_of(separator: str) -> str:
    if re.fullmatch(r"-+>|=>|[→⇒➔➜»]| >+ ", separator):
        return "an arrow"
    return {" ": "spaces", "\n": "a line break"}.get(separator, repr(separator))


def _headed_step(
    listing: Listing, columns: Sequence[int], cells: Sequence[str]
) -> list[TimedMachines]:
    step = {}
    for column, text in zip(columns, cells, strict=True):
        try:
            if mark(text) is not False and text.casefold() not in ("inf", "∞"):
                is_mark = mark(text) and not is_number(text)
                time = 0.0 if is_mark else number(text, None if "," in text else ".")
                step[listing.title(column) or str(column + 1)] = time
        except InputError as error:
            raise InputError(f"{listing.place_of(text, column)}: {error}") from None
    return [step] if step else []


def _without_padding(routes: list[list[str]]) -> list[list[str]]:
    """Zeros that only ever end a route fill its spare steps; they are no machine."""
    trimmed = [[step for step in route if step != "0"] for route in routes]
    only_at_ends = all(r[: len(t)] == t for r, t in zip(routes, trimmed, strict=True))
    return trimmed if only_at_ends and len(set(map(len, routes))) == 1 else routes


def check_row_lengths(listing: Listing, table: RoutingsMapping, last_needed: int) -> None:
    """Refuse a row that spills past the header, and a last row that alone is cut short."""
    grid = listing.grid
    last = listing.rows[-1]
    width = len(listing.titles)
    if grid.delimiter is None or listing.joined:
        return
    if width and max(_lengths(listing.rows)) > width:
        for row in (row for row in listing.rows if row.width > width):
            advice = ", or if these are steps, set --layout routes" * (not table.is_given("layout"))
            raise InputError(
                f"{grid.place(row)}: more cells than the header has; quote a {grid.delimiter!r} "
                f"inside a cell{advice}"
            )
    lengths = _lengths(listing.rows[:-1]) if 1 < len(last.cells) <= last_needed + 1 else set()
    if len(lengths) == 1 and len(last.cells) < min(lengths):
        raise InputError(f"{grid.place(last)}: the row is short; is the file cut off?")


def _lengths(rows: list[Row]) -> set[int]:
    return set(map(len, map(attrgetter("cells"), rows)))
