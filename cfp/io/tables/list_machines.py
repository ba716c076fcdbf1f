"""The machines that each row of a list names: one, a route in a cell, or step columns."""

import re

from cfp.core.errors import InputError
from cfp.io.draft import Options
from cfp.io.grid import Number, Row
from cfp.io.tables import header_words
from cfp.io.tables.list_columns import Shape
from cfp.io.tables.listing import Listing
from cfp.io.tables.route_splitting import separator_of, split_routes
from cfp.io.tables.values import is_missing, refuse_errors


def steps_of(
    listing: Listing, shape: Shape, parts: list[str], options: Options
) -> tuple[list[list[str]], str, str]:
    """Each row's machines in order, the layout, and where the machines came from."""
    grid, column, rows = listing.grid, shape.machines[0], listing.rows
    for row in rows:
        for each in shape.machines:
            refuse_errors(grid, row, each)
    if len(shape.machines) > 1:
        ends = f"{listing.name(column)} to {listing.name(shape.machines[-1])}"
        routes = [[row.at(n) for n in shape.machines if not is_missing(row.at(n))] for row in rows]
        return _without_padding(routes), "routes", f"steps from {ends}"
    cells = ["" if is_missing(text) else text for text in listing.values(column)]
    one_row_each = len(set(parts)) == len(parts)
    named_route = options.layout == "routes" or header_words.is_route(listing.title(column))
    if spilt := _overflowing_rows(listing):
        raise InputError(
            f"{grid.place(spilt[0])}: more cells than the header has; quote a {grid.delimiter!r} "
            "inside a cell, or if these are steps, set --layout routes"
        )
    separator = None
    if options.route_separator:
        separator = repr(options.route_separator), re.escape(options.route_separator)
    elif options.layout != "operations" and (named_route or one_row_each):
        separator = separator_of(cells, doubtful_too=named_route and one_row_each)
    if separator is None:
        _check_last_row(listing, shape)
        is_loose = not options.machine_column and header_words.is_route(listing.title(column))
        if (
            is_loose
            and not one_row_each
            and len({*zip(parts, cells, strict=True)}) == len({*parts})
        ):
            # A column such as "Routing No" names the route; the machine is in some other.
            raise listing.ambiguity([n for n in range(rows[0].width) if n != shape.part], "machine")
        routes = [[cell] if cell else [] for cell in cells]
        return routes, "operations", f"machines from {listing.name(column)}"
    for row, cell in zip(rows, cells, strict=True):
        if isinstance(cell, Number) or re.fullmatch(r"(19|20)\d\d-\d\d-\d\d( [\d:]+)?", cell):
            raise InputError(
                f"{grid.place(row, column)}: the route {cell!r} has been turned into a number or "
                "a date; type it again as text"
            )
    routes = split_routes(cells, separator[1], exact=bool(options.route_separator))
    return routes, "routes", f"routes from {listing.name(column)} split at {separator[0]}"


def _without_padding(routes: list[list[str]]) -> list[list[str]]:
    """Zeros that only ever end a route fill its spare steps; they are no machine."""
    trimmed = [[step for step in route if step != "0"] for route in routes]
    only_at_ends = all(r[: len(t)] == t for r, t in zip(routes, trimmed, strict=True))
    return trimmed if only_at_ends and len(set(map(len, routes))) == 1 else routes


def _overflowing_rows(listing: Listing) -> list[Row]:
    if listing.header is None or listing.grid.delimiter is None:
        return []
    width = len(listing.header.cells)
    return [row for row in listing.rows if len(row.cells) > width and row.width > width]


def _check_last_row(listing: Listing, shape: Shape) -> None:
    """A last row that alone is short, and ends at or before its machine, has been cut off."""
    *rows, last = listing.rows
    lengths = {len(row.cells) for row in rows}
    needed = max(shape.part, shape.machines[0]) + 1
    if len(lengths) == 1 and len(last.cells) < min(lengths) and 1 < len(last.cells) <= needed:
        raise InputError(f"{listing.grid.place(last)}: the row is short; is the file cut off?")
