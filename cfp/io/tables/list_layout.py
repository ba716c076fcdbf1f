"""The two list layouts: a row an operation, or a row a part with its route."""

import re

from cfp.core.errors import InputError
from cfp.core.matrix.instance import Route
from cfp.io.draft import Draft, Options
from cfp.io.grid import Row
from cfp.io.tables.data_rows import NewTableTest, data_rows
from cfp.io.tables.list_columns import Shape
from cfp.io.tables.list_machines import steps_of
from cfp.io.tables.list_orders import Key, Orders, order_column, sequence_keys, volumes_of
from cfp.io.tables.listing import Listing
from cfp.io.tables.route_splitting import separator_of, split_routes
from cfp.io.tables.values import refuse_errors


def read_list(listing: Listing, shape: Shape, options: Options) -> Draft:
    warnings: list[str] = []
    listing = _with_data_rows(listing, shape, warnings)
    listing, by_machine = _a_row_a_part(listing, shape)
    parts = _parts(listing, shape, warnings)
    steps, layout, source = steps_of(listing, shape, parts, options)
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
    elif (sequence := sequence_keys(listing, options, taken)) or (
        orders.have_row_order() and not by_machine
    ):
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

    is_new_table = NewTableTest(listing.header, shape.part, shape.machines)
    grid, header = listing.grid, listing.header
    above = grid.rows[: len(grid.rows) - len(listing.rows) - 1] if header else []
    if header and sum(row.filled > 2 for row in above) > 2:
        warnings.append(f"The rows above the header at {grid.place(header)} were not read.")
    rows = data_rows(grid, header, listing.rows, shape.part, is_data, is_new_table, warnings)
    rows = [row for row in rows if row.at(shape.part) or is_data(row)]
    if not rows:
        raise InputError(f"{grid.place(grid.rows[-1])}: the file ends here, with no rows of data")
    return Listing(grid, header, rows)


def _a_row_a_part(listing: Listing, shape: Shape) -> tuple[Listing, bool]:
    """Spread out a table that has a row for each machine, with its parts in one cell."""
    machines, cells = listing.values(shape.machines[0]), listing.values(shape.part)
    is_plural = listing.title(shape.part).casefold().endswith("s")
    if not is_plural or len(set(machines)) < len(machines) or len(shape.machines) > 1:
        return listing, False
    if (separator := separator_of(cells, doubtful_too=False)) is None:
        return listing, False
    rows = [
        row._replace(cells=[*row.cells[: shape.part], part, *row.cells[shape.part + 1 :]])
        for row, parts in zip(listing.rows, split_routes(cells, separator[1], False), strict=True)
        for part in parts
    ]
    return Listing(listing.grid, listing.header, rows), True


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
