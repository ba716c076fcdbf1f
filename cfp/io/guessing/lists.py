"""Drafts the mapping of a list of operations or routes, once its part and machines are known."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

from cfp.core.errors import InputError, counted
from cfp.io.applying.lists import spread_out
from cfp.io.applying.orders import with_parts
from cfp.io.applying.routings import Times
from cfp.io.applying.row_steps import check_row_lengths, step_texts
from cfp.io.applying.selection import filtered, placed, roles_of
from cfp.io.findings import Findings
from cfp.io.grid import Row
from cfp.io.guessing import headers
from cfp.io.guessing.columns import ListColumns
from cfp.io.guessing.data_rows import data_rows, with_rows
from cfp.io.guessing.next_table import NextTable
from cfp.io.guessing.route_separators import ARROWS, separator_of, spelt_out
from cfp.io.guessing.sketch import Sketch
from cfp.io.guessing.step_columns import has_a_row_a_step
from cfp.io.guessing.step_separators import with_choices
from cfp.io.guessing.steps import add_order, add_steps
from cfp.io.guessing.systems import add_known_export
from cfp.io.guessing.times import add_times
from cfp.io.guessing.unit_loads import unit_load_column
from cfp.io.guessing.volumes import add_pieces_done, add_volumes
from cfp.io.guessing.words import says
from cfp.io.mapping import MACHINE_ROLES, RoutingsMapping
from cfp.io.tables.listing import Listing
from cfp.io.tables.values import is_missing, mark


class Needs(NamedTuple):
    """What the routings are read for, and what the side tables already tell."""

    times: Times = "ignored"
    known_machines: frozenset[str] = frozenset()
    has_demand: bool = False


def guess_list(
    whole: Listing,
    listing: Listing,
    beside: Collection[int],
    columns: ListColumns,
    said: RoutingsMapping,
    needs: Needs,
    findings: Findings,
) -> RoutingsMapping:
    """`listing` is `whole` with the columns of any table `beside` it left blank."""
    roles = dict(roles_of(listing, said))
    roles = {role: each for role, each in roles.items() if role not in MACHINE_ROLES}
    roles = {"part": (columns.part,), columns.kind: tuple(columns.machines)} | roles
    table = replace(said, columns={}).with_columns(**roles)
    findings.guessed["routings"] = table
    table = _with_data_rows(whole, listing, columns, table, findings)
    listing = placed(whole.grid, table, ())
    table = _without_deleted(listing, table, findings)
    listing = filtered(listing, table, [("skip", name) for name in table.skip])
    listing = with_parts(listing, roles["part"], tuple(columns.machines))[0]
    sketch = Sketch(listing, table, set(beside), columns.is_by_structure, findings)
    _spread_parts(sketch, columns)
    _add_separators(sketch, columns, needs.known_machines)
    add_known_export(sketch)
    add_order(sketch, columns.order)
    add_steps(sketch)
    add_volumes(sketch, needs.has_demand, is_for_a_plant=needs.times != "ignored")
    if needs.times != "ignored" and sketch.table.in_order is not False:
        add_times(sketch, are_needed=needs.times == "needed")
        if sketch.is_open("unit_load"):
            for column in unit_load_column(listing, sketch.taken, findings):
                sketch.take("unit_load", column)
    add_pieces_done(sketch)
    return sketch.table


def _with_data_rows(
    whole: Listing,
    listing: Listing,
    columns: ListColumns,
    table: RoutingsMapping,
    findings: Findings,
) -> RoutingsMapping:
    def is_data(row: Row) -> bool:
        return any(map(row.at, columns.machines))

    def is_idle(row: Row) -> bool:
        return not (row.at(columns.part) or is_data(row))

    grid = listing.grid
    header = listing.header
    rows = listing.rows
    next_table = None
    if not table.rows:
        above = grid.rows[: len(grid.rows) - len(rows) - 1] if header else []
        if header and sum(row.filled > 2 for row in above) > 2:
            findings.tidy(f"The rows above the header at {grid.place(header)} were not read.")
        next_table = NextTable(listing, columns.part, columns.machines, findings)
        rows = next_table.with_breaks()
    rows = data_rows(grid, header, rows, columns.part, is_data, next_table, findings)
    if all(map(is_idle, rows)):
        raise InputError(f"{grid.place(grid.rows[-1])}: the file ends here, with no rows of data")
    return with_rows(table, whole.grid, header, rows, is_idle)


def _without_deleted(
    listing: Listing, table: RoutingsMapping, findings: Findings
) -> RoutingsMapping:
    for column in (n for n, title in enumerate(listing.titles) if says(title, "deleted")):
        flags = tuple(text for text in listing.codes(column)[0] if mark(text) is not False)
        count = sum(map(listing.values(column).count, flags[:5]))
        if 0 < len(flags) <= 5 and count < len(listing.rows):
            table = replace(table, skip=table.skip | {str(listing.called(column)): flags})
            findings.tidy(
                f"Skipped {counted(count, 'row')} that {listing.name(column)} marks deleted."
            )
    return table


def _spread_parts(sketch: Sketch, columns: ListColumns) -> None:
    """A table may have a row for each machine, with its parts in one cell."""
    listing = sketch.listing
    part = columns.part
    is_plural = listing.title(part).casefold().endswith("s")
    if is_plural and columns.kind == "machine" and listing.contents(columns.machines[0]).all_differ:
        cells = listing.codes(part)[0]
        if separator := separator_of(cells, doubtful_too=False):
            separators = spelt_out(cells, *separator)[0]
            sketch.set(part_separator=separators, in_order=False)
            sketch.listing = spread_out(listing, part, separators)


def _add_separators(sketch: Sketch, columns: ListColumns, known: frozenset[str]) -> None:
    listing = sketch.listing
    kind = columns.kind
    column = columns.machines[0]
    if kind in ("machine", "route") and len(columns.machines) == 1:
        check_row_lengths(listing, sketch.table, 0)
        listing.refuse_errors(column)
        cells = [cell for cell in listing.codes(column)[0] if not is_missing(cell)]
        if not sketch.table.route_separator and (found := _route_separator(sketch, columns, cells)):
            separators, whole = spelt_out(cells, *found)
            sketch.set(route_separator=separators, whole_names=tuple(whole))
        kind = "route" if sketch.table.route_separator else "machine"
        others = {r: each for r, each in sketch.table.columns.items() if r not in MACHINE_ROLES}
        sketch.set(columns=others | {kind: (column + 1,)})
    sketch.set(layout="routes" if kind in ("route", "steps") else "operations")
    if kind != "machine_times":
        routes = step_texts(listing, sketch.roles, sketch.table)
        texts = dict.fromkeys(text for route in routes for text in route)
        sketch.table = with_choices(sketch.table, texts, known, sketch.findings)


def _route_separator(
    sketch: Sketch, columns: ListColumns, cells: list[str]
) -> tuple[str, str] | None:
    """None if a row is one step, and any list in it is of alternatives."""
    listing = sketch.listing
    layout = sketch.table.layout
    if layout == "operations":
        return None
    title = listing.title(columns.machines[0])
    is_said = layout == "routes" or columns.kind == "route"
    is_named = is_said or headers.is_route(title)
    if len(listing.codes(columns.part)[0]) == len(listing.rows):
        return separator_of(cells, doubtful_too=is_named)
    has_steps = not is_said and has_a_row_a_step(listing, columns.part, columns.machines)
    is_explained = any(
        headers.numbers_routes(other) or headers.order_rank(other)
        for n, other in enumerate(listing.titles)
        if n not in (columns.part, *columns.machines)
    )
    is_likely = is_said or (is_named and is_explained and not has_steps)
    separator = separator_of(cells, doubtful_too=is_likely)
    if separator is None or separator[0] in ARROWS:
        return separator if is_named or not has_steps else None
    if not is_named or (has_steps and says(title, "machines")):
        return None
    if says(title, "machines") and not (is_said or is_explained):
        sketch.findings.rival(
            f"Each row of {title!r} was read as a whole route. If it lists the machines that can "
            "do one step, set --layout operations."
        )
    return separator
