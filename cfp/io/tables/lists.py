"""The two list layouts: a row an operation, or a row a part with its route."""

import re

from cfp.core.errors import InputError
from cfp.core.instance import Route
from cfp.io.draft import Draft, Options
from cfp.io.grid import Number, Row
from cfp.io.tables import headers
from cfp.io.tables.cells import is_missing, refuse_errors
from cfp.io.tables.columns import Listing
from cfp.io.tables.extent import NewTableTest, data_rows
from cfp.io.tables.orders import Key, Orders, order_column, sequence_keys, volumes_of
from cfp.io.tables.routes import separator_of, split_routes
from cfp.io.tables.shape import Shape


def read_list(listing: Listing, shape: Shape, options: Options) -> Draft:
    warnings: list[str] = []
    listing = _with_data_rows(listing, shape, warnings)
    parts = _parts(listing, shape, warnings)
    steps, layout, source = _steps(listing, shape, parts, options)
    part_number = {part: number for number, part in enumerate(dict.fromkeys(parts))}
    machines = sorted({machine for route in steps for machine in route}, key=_natural)
    machine_number = {machine: number for number, machine in enumerate(machines)}
    draft = Draft(
        f"{layout} layout: parts from {listing.name(shape.part)}, {source}",
        machines,
        list(part_number),
        [machine_number[machine] for route in steps for machine in route],
        [part_number[part] for part, route in zip(parts, steps, strict=True) for _ in route],
        warnings=warnings,
    )
    taken = {shape.part, *shape.machines}
    orders = Orders(listing, order_column(listing, options, taken), parts)
    if orders.column is not None:
        draft.description += f", orders from {listing.name(orders.column)}"
        taken.add(orders.column)
    volume_of: dict[Key, float] = {}
    if found := volumes_of(listing, options, taken, orders, warnings):
        column, volume_of = found
        draft.volumes = volumes = [0.0] * len(part_number)
        for (part, _), volume in volume_of.items():
            volumes[part_number[part]] += volume
        draft.description += f", volumes from {listing.name(column)}"
    if layout == "routes":
        # Several rows for one part are alternative routes, which share its volume.
        draft.routes = [
            Route(key[0], steps[n], volume_of[key] / len(rows) if volume_of else None)
            for key, rows in orders.rows.items()
            for n in rows
        ]
    elif (sequence := sequence_keys(listing, options, taken)) or orders.have_row_order():
        by = listing.name(sequence[0]) if sequence else "the rows"
        draft.description += f", steps in the order of {by}"
        draft.routes = []
        for key, rows in orders.rows.items():
            rows = sorted(rows, key=sequence[1].__getitem__) if sequence else rows
            route = [machine for n in rows for machine in steps[n]]
            draft.routes.append(Route(key[0], route, volume_of.get(key)))
    return draft


def _natural(label: str) -> list[tuple[int, str]]:
    """Sorts M2 before M10."""
    pieces = re.split(r"([0-9]+)", label)
    return [(len(p.lstrip("0")) if n % 2 else 0, p) for n, p in enumerate(pieces)]


def _with_data_rows(listing: Listing, shape: Shape, warnings: list[str]) -> Listing:
    def is_data(row: Row) -> bool:
        return any(row.at(column) for column in shape.machines)

    is_new_table = NewTableTest(shape.part, shape.machines)
    grid, header = listing.grid, listing.header
    above = grid.rows[: len(grid.rows) - len(listing.rows) - 1] if header else []
    if header and sum(row.filled > 2 for row in above) > 2:
        warnings.append(f"The rows above the header at {grid.place(header)} were not read.")
    rows = data_rows(grid, header, listing.rows, shape.part, is_data, is_new_table, warnings)
    rows = [row for row in rows if row.at(shape.part) or is_data(row)]
    if not rows:
        raise InputError(f"{grid.place(grid.rows[-1])}: the file ends here, with no rows of data")
    return Listing(grid, header, rows)


def _parts(listing: Listing, shape: Shape, warnings: list[str]) -> list[str]:
    """Each row's part. A blank continues the part above, as under a merged cell."""
    parts, blanks = listing.values(shape.part), []
    for number, row in enumerate(listing.rows):
        if not parts[number]:
            if not number:
                raise InputError(f"{listing.grid.place(row, shape.part)}: the part is missing")
            parts[number] = parts[number - 1]
            blanks.append(row)
        elif parts[number][0] == "#":
            refuse_errors(listing.grid, row, shape.part)
    if blanks:
        place = listing.grid.place(blanks[0])
        warnings.append(f"Rows with no part continue the part above; the first is {place}.")
    return parts


def _steps(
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
    named_route = options.layout == "routes" or headers.is_route(listing.title(column))
    if spilt := _overflowing_rows(listing):
        is_last = listing.header is not None and column + 1 == len(listing.header.cells)
        if not (is_last and (named_route or one_row_each)):
            raise InputError(
                f"{grid.place(spilt[0])}: more cells than the header has; is a "
                f"{grid.delimiter!r} inside a cell not quoted?"
            )
        cells = [str(grid.delimiter).join(filter(None, row.cells[column:])) for row in rows]
    separator = None
    if options.route_separator:
        separator = repr(options.route_separator), re.escape(options.route_separator)
    elif options.layout != "operations" and (named_route or one_row_each):
        separator = separator_of(cells, doubtful_too=named_route and one_row_each)
    if separator is None:
        _check_last_row(listing, shape)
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
