"""The two list layouts: a row an operation, or a row a part with its route."""

import re

import numpy as np

from cfp.core.errors import InputError, counted
from cfp.core.sparse import Array
from cfp.io.draft import Draft, Options, Routings
from cfp.io.findings import Findings
from cfp.io.grid import Row, column_of
from cfp.io.plausibility import check_list
from cfp.io.tables.contents import coded
from cfp.io.tables.data_rows import data_rows
from cfp.io.tables.list_columns import ListColumns
from cfp.io.tables.list_machines import RowSteps, row_steps
from cfp.io.tables.list_orders import Orders, continued, order_column, volumes_of
from cfp.io.tables.list_routes import Places, alternative_column, is_log, places_of
from cfp.io.tables.list_sequence import step_order
from cfp.io.tables.list_times import Entries, add_times
from cfp.io.tables.listing import Listing
from cfp.io.tables.next_table import NextTable
from cfp.io.tables.route_splitting import separator_of, split_routes

_ROLES = {"cell": "machine", "steps": "step", "choices": "machine", "headed": "machine's time"}


def read_list(
    listing: Listing, columns: ListColumns, options: Options, findings: Findings
) -> Draft:
    roles, sources = findings.roles, []

    def take(column: int, role: str, wording: str) -> None:
        roles[column] = role
        sources.append(f"{wording} {listing.name(column)}")

    take(columns.part, "part", "parts from")
    roles |= dict.fromkeys(columns.machines, _ROLES[columns.kind])
    listing = _with_data_rows(listing, columns, options, findings)
    listing, is_by_machine = _a_row_a_part(listing, columns)
    parts, part_codes = _parts(listing, columns, findings)
    steps = row_steps(listing, columns, options, findings)
    sources.append(steps.source)
    if steps.layout == "routes" and columns.kind == "cell":
        roles[columns.machines[0]] = "route"
    _say_rows_without_machine(listing, steps, part_codes, findings)
    orders = Orders(listing, order_column(listing, options, set(roles)), part_codes)
    if orders.column is not None:
        take(orders.column, "order", "orders from")
    volumes = None
    if found := volumes_of(listing, options, set(roles), orders, parts, findings):
        volumes = found[1]
        take(found[0], "volume", "volumes from")
    alternatives = alternative_column(listing, set(roles), orders)
    if alternatives is not None:
        take(alternatives, "alternative", "alternative routes from")
    has_routes, sequence = True, None
    if steps.layout == "operations":
        if sequence := step_order(listing, options, set(roles), orders.of_row, findings):
            take(sequence.column, "sequence", "steps in the order of")
        elif has_routes := orders.have_row_order() and not is_by_machine:
            sources.append("steps in the order of the rows")
    places = places_of(listing, steps.layout, orders, alternatives, sequence, steps.codes, findings)
    machines, routings, entries = _routings(steps, places, orders, volumes)
    draft = Draft.of_routings(
        f"{steps.layout} layout: {', '.join(sources)}", machines, parts, routings
    )
    if options.times and has_routes:
        draft.routings = routings._replace(is_log=is_log(listing, orders))
        add_times(draft, listing, entries, options, findings)
    if volumes is not None:
        draft.volumes = np.bincount(orders.parts, volumes)
    if not has_routes:
        draft.routings = None
    check_list(draft, findings)
    return draft


def _routings(
    steps: RowSteps, places: Places, orders: Orders, volumes: Array | None
) -> tuple[list[str], Routings, Entries]:
    machines = sorted(
        {m for pattern in steps.patterns for step in pattern for m in step}, key=natural
    )
    number = {machine: place for place, machine in enumerate(machines)}
    flat = [
        (place, number[machine], time)
        for pattern in steps.patterns
        for place, step in enumerate(pattern)
        for machine, time in step.items()
    ]
    sizes = np.array([sum(map(len, pattern)) for pattern in steps.patterns])
    counts = sizes[steps.codes[places.rows]]
    rows = np.repeat(places.rows, counts)
    within = np.arange(len(rows)) - np.repeat(np.cumsum(counts) - counts, counts)
    place, machine, times = (
        np.array(flat).reshape(-1, 3)[(np.cumsum(sizes) - sizes)[steps.codes[rows]] + within].T
    )
    step = np.cumsum(np.r_[False, (np.diff(places.step[rows]) != 0) | (np.diff(place) != 0)])[
        : len(rows)
    ]
    routings = Routings(
        orders.parts,
        orders.names,
        volumes,
        places.route_order,
        places.route[rows],
        step,
        machine.astype(np.int64),
        times,
    )
    return machines, routings, Entries(rows, place.astype(np.int64), within, orders.of_row)


def natural(label: str) -> list[tuple[int, str]]:
    """Sorts M2 before M10."""
    pieces = re.split(r"([0-9]+)", label)
    return [(len(p.lstrip("0")) if n % 2 else 0, p) for n, p in enumerate(pieces)]


def _with_data_rows(
    listing: Listing, columns: ListColumns, options: Options, findings: Findings
) -> Listing:
    def is_data(row: Row) -> bool:
        return any(map(row.at, columns.machines))

    grid, header = listing.grid, listing.header
    above = grid.rows[: len(grid.rows) - len(listing.rows) - 1] if header else []
    if header and sum(row.filled > 2 for row in above) > 2:
        findings.skip(f"The rows above the header at {grid.place(header)} were not read.")
    rows, next_table = listing.rows, None
    if not options.rows:
        next_table = NextTable(listing, columns.part, columns.machines, findings)
        rows = next_table.with_breaks()
    rows = data_rows(grid, header, rows, columns.part, is_data, next_table, findings)
    if not all(column_of(rows, columns.part)):
        rows = [row for row in rows if row.at(columns.part) or is_data(row)]
    if not rows:
        raise InputError(f"{grid.place(grid.rows[-1])}: the file ends here, with no rows of data")
    return listing if len(rows) == len(listing.rows) else Listing(grid, header, rows)


def _a_row_a_part(listing: Listing, columns: ListColumns) -> tuple[Listing, bool]:
    """Spread out a table that has a row for each machine, with its parts in one cell."""
    part = columns.part
    is_plural = listing.title(part).casefold().endswith("s")
    if (
        not is_plural
        or columns.kind != "cell"
        or not listing.contents(columns.machines[0]).all_differ
    ):
        return listing, False
    cells = listing.values(part)
    if (separator := separator_of(cells, doubtful_too=False)) is None:
        return listing, False
    rows = [
        row._replace(cells=[*row.cells[:part], label, *row.cells[part + 1 :]])
        for row, labels in zip(listing.rows, split_routes(cells, separator[1], False), strict=True)
        for label in labels
    ]
    return Listing(listing.grid, listing.header, rows), True


def _parts(listing: Listing, columns: ListColumns, findings: Findings) -> tuple[list[str], Array]:
    """The parts, and each row's. A blank continues the part above."""
    listing.refuse_errors(columns.part)
    parts, codes = coded(listing.values(columns.part))
    if "" not in parts:
        return parts, codes
    blank = parts.index("")
    first = listing.rows[int((codes == blank).argmax())]
    if not blank:
        raise InputError(f"{listing.grid.place(first, columns.part)}: the part is missing")
    findings.doubt(
        f"Rows with no part continue the part above; the first is {listing.grid.place(first)}."
    )
    codes = continued(codes, codes != blank)
    return parts[:blank] + parts[blank + 1 :], codes - (codes > blank)


def _say_rows_without_machine(
    listing: Listing, steps: RowSteps, parts: Array, findings: Findings
) -> None:
    """A part with no machine at all is reported later, as one with no operation."""
    is_empty = np.array([not pattern for pattern in steps.patterns])[steps.codes]
    gaps = np.flatnonzero(is_empty & (np.bincount(parts, ~is_empty) > 0)[parts])
    if gaps.size:
        place = listing.grid.place(listing.rows[gaps[0]])
        findings.skip(f"Skipped {counted(gaps.size, 'row')} with no machine; the first is {place}.")
