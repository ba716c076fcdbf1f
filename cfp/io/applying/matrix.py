"""The matrix layout: labelled or bare, either way round, with any kind of mark."""

import re
import shlex
from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from cfp.core.arrays import FloatArray
from cfp.core.errors import InputError, unknown
from cfp.io.applying.amounts import HOW_TO_SKIP, amounts, decimal_of
from cfp.io.applying.selection import Roles, roles_of
from cfp.io.draft import Draft, Routings, numbers
from cfp.io.findings import Findings
from cfp.io.grid import Grid, Row
from cfp.io.mapping import RoutingsMapping
from cfp.io.tables.listing import Listing
from cfp.io.tables.values import CROSSES, RINGS, mark, refuse_errors, same


def read_matrix(listing: Listing, table: RoutingsMapping, findings: Findings) -> Draft:
    grid = listing.grid
    header = listing.header
    if header and table.has_corner is False:
        header = header._replace(cells=["", *header.cells])
    rows = spaced_out(listing.rows)
    listing = Listing(grid, header, [row for row in rows if row.number != table.volume_row])
    roles = roles_of(listing, table)
    parts_in = table.parts_in or "columns"
    columns = entry_columns(listing, roles)
    label = roles.one("label")
    down, across, texts = operations(listing, columns, table.mark)
    row_side, column_side = ("part", "machine")[:: 1 if parts_in == "rows" else -1]
    findings.roles |= dict.fromkeys(columns, f"a {column_side}")
    findings.roles |= dict.fromkeys(roles["label"], row_side)
    row_labels = numbers(len(listing.rows))
    column_labels = numbers(len(columns))
    if label is not None:
        row_labels = unique_labels(grid, [(row, label) for row in listing.rows])
    if header is not None:
        column_labels = unique_labels(grid, [(header, column) for column in columns])
    if parts_in == "rows":
        draft = Draft("", column_labels, row_labels, across, down)
    else:
        draft = Draft("", row_labels, column_labels, down, across)
    draft.routings = numbered_routes(draft.rows, draft.columns, texts)
    labelled = "labelled" if header or label is not None else "unlabelled"
    reason = findings.reasons.get("parts_in", "as asked" if table.parts_in else "assumed")
    draft.description = f"matrix layout, {labelled}, parts in {parts_in} ({reason})"
    if draft.routings is not None:
        draft.description += ", routes from the operation numbers"
    places, source = _volume_cells(listing, rows, roles, columns, table)
    if places:
        draft.volumes = _volumes(grid, table, places, texts)
        draft.description += f", volumes from {source!r}"
        findings.roles |= dict.fromkeys(roles["volume"], "volume")
    return draft


def spaced_out(rows: list[Row]) -> list[Row]:
    """Split rows such as 010011 into their digits."""
    if all(len(row.cells) == 1 and not row.cells[0].strip("01") for row in rows):
        return [row._replace(cells=list(row.cells[0])) for row in rows]
    return rows


def entry_columns(listing: Listing, roles: Roles) -> Sequence[int]:
    """Unless they are named, all that have a header and no other role; or with no header, all."""
    if roles["entries"]:
        return roles["entries"]
    taken = roles.taken
    if listing.header:
        return [n for n, title in enumerate(listing.titles) if title and n not in taken]
    return [n for n in range(max((row.width for row in listing.rows), default=0)) if n not in taken]


def _volume_cells(
    listing: Listing, rows: list[Row], roles: Roles, columns: Sequence[int], table: RoutingsMapping
) -> tuple[list[tuple[Row, int]], str]:
    """Where each part's volume is, and the label of that line."""
    key, side = ("volume", "rows") if roles["volume"] else ("volume_row", "columns")
    if not roles["volume"] and table.volume_row is None:
        return [], ""
    if (table.parts_in or "columns") != side:
        raise InputError(f"{table.source_of(key)}: this needs the parts in {side}")
    if (column := roles.one("volume")) is not None:
        return [(row, column) for row in listing.rows], listing.title(column)
    for row in (row for row in rows if row.number == table.volume_row):
        return [(row, column) for column in columns], row.at(roles.one("label"))
    raise InputError(f"{table.source_of(key)}: the table has no row {table.volume_row}")


def operations(
    listing: Listing, columns: Sequence[int], only: str | None = None
) -> tuple[list[int], list[int], list[str]]:
    """The row, the column and the text of each entry that is an operation, or is `only`."""
    place_of = {column: place for place, column in enumerate(columns)}
    down: list[int] = []
    across: list[int] = []
    texts: list[str] = []
    for place, row in enumerate(listing.rows):
        for column in [n for n, text in enumerate(row.cells) if text and text != "0"]:
            if column in place_of:
                if (is_operation := mark(text := row.cells[column])) is None:
                    refuse_errors(text, listing.place(place, column))
                    raise InputError(
                        f"{listing.place(place, column)}: {text[:40]!r} is not a matrix entry "
                        "(1, X, a tick or a positive number; 0 or nothing for no operation)"
                    )
                if is_operation:
                    down.append(place)
                    across.append(place_of[column])
                    texts.append(text)
    meant = _marks_meant(set(texts), only)
    if len(meant) < len(set(texts)):
        kept = [n for n, text in enumerate(texts) if text in meant]
        return [down[n] for n in kept], [across[n] for n in kept], [texts[n] for n in kept]
    return down, across, texts


def _marks_meant(marks: set[str], only: str | None) -> set[str]:
    if only:
        if not (meant := {text for text in marks if same(text, only)}):
            raise InputError(f"--mark: {unknown('mark', only, sorted(marks))}")
        return meant
    # A cross is a mark by itself, but beside ticks it means no.
    marks = marks - CROSSES or marks
    # In East Asia a ring is yes and an x is no. Elsewhere a ring is a zero.
    rings = {text for text in marks if text.casefold() in RINGS}
    if rings and marks - rings:
        ring, other = min(rings), min(marks - rings)
        raise InputError(
            f"the entries are {ring!r} and {other!r}, and either could mean an operation; set "
            f"--mark {shlex.quote(ring)} or --mark {shlex.quote(other)}"
        )
    return marks


def unique_labels(grid: Grid, places: list[tuple[Row, int]]) -> list[str]:
    seen: dict[str, tuple[Row, int]] = {}
    for row, column in places:
        label = row.at(column)
        refuse_errors(label, grid.place(row, column))
        if not label:
            raise InputError(f"{grid.place(row, column)}: a label is missing")
        if label in seen:
            first = grid.place(*seen[label])
            raise InputError(f"{grid.place(row, column)}: {label!r} is already a label at {first}")
        seen[label] = row, column
    return list(map(str, seen))


def numbered_routes(
    machines: Iterable[int], parts: Iterable[int], texts: list[str]
) -> Routings | None:
    """The routes, if each part's entries are 1, 2, 3, ... or 10, 20, 30, ... in some order."""
    distinct = set(texts)
    if len(distinct) < 2 or not all(
        re.fullmatch(r"\d{1,4}([,;/& ]+\d{1,4})*", t) for t in distinct
    ):
        return None
    steps: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for machine, part, text in zip(machines, parts, texts, strict=True):
        steps[part] += [(int(n), machine) for n in re.findall(r"\d+", text)]
    stride = min(min(route)[0] for route in steps.values())
    routes = {}
    for part, route in sorted(steps.items()):
        order, visited = zip(*sorted(route), strict=True)
        if stride not in (1, 10) or order != tuple(range(stride, stride * len(route) + 1, stride)):
            return None
        routes[part] = [{machine: 0.0} for machine in visited]
    return Routings.one_a_part(routes)


def _volumes(
    grid: Grid, table: RoutingsMapping, places: list[tuple[Row, int]], others: list[str]
) -> FloatArray:
    texts = [row.at(column) for row, column in places]
    decimal = decimal_of(grid, table.decimal, texts, others)
    volumes = amounts(texts, decimal, "a volume", lambda index: grid.place(*places[index]))
    for index in np.flatnonzero(np.isnan(volumes))[:1]:
        raise InputError(f"{grid.place(*places[index])}: a volume is missing ({HOW_TO_SKIP})")
    return volumes
