"""The demand table and the bill of materials."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from cfp.core.errors import InputError, counted
from cfp.io.applying.amounts import amounts_of, sums_of, unit_loads_of
from cfp.io.applying.selection import require
from cfp.io.applying.side_rows import keyed, labels_of
from cfp.io.findings import Findings
from cfp.io.mapping import TableMapping
from cfp.io.tables.listing import Listing


class DemandTable(NamedTuple):
    quantities: dict[str, float]
    lot_sizes: dict[str, float]
    unit_loads: dict[str, float]


def read_demand(listing: Listing, table: TableMapping, findings: Findings) -> DemandTable:
    """A part's quantity is summed over its rows."""
    listing, roles = keyed(listing, table, "part")
    require(roles, table, "quantity")
    parts = labels_of(listing, roles["part"])
    rows = defaultdict(list)
    quantities = sums_of(listing, roles["quantity"], table.decimal, "the quantity")
    for index in np.flatnonzero(quantities > 1e12)[:1]:
        raise InputError(f"{listing.place(index)}: a quantity must be at most 1e12")
    if (blank := np.flatnonzero(np.isnan(quantities))).size:
        findings.skip(
            f"Skipped {counted(blank.size, 'row')} of demand with no quantity; the first is "
            f"{listing.place(blank[0])}."
        )
    for part, quantity in zip(parts, np.nan_to_num(quantities).tolist(), strict=True):
        rows[part].append(quantity)
    lot_sizes = {}
    if (column := roles.one("lot_size")) is not None:
        sizes = amounts_of(listing, column, table.decimal, "the lot size").tolist()
        lot_sizes = {part: size for part, size in zip(parts, sizes, strict=True) if size > 0}
    totals = {part: math.fsum(each) for part, each in rows.items()}
    return DemandTable(
        totals, lot_sizes, _unit_loads(listing, parts, roles.one("unit_load"), table)
    )


def _unit_loads(
    listing: Listing, parts: list[str], column: int | None, table: TableMapping
) -> dict[str, float]:
    found: dict[str, float] = {}
    loads = [] if column is None else unit_loads_of(listing, column, table.decimal).tolist()
    for index, (part, load) in enumerate(zip(parts, loads, strict=False)):
        if load > 0 and found.setdefault(part, load) != load:
            raise InputError(
                f"{listing.place(index, column)}: {part!r} has the unit load {found[part]:,.10g} "
                "in an earlier row"
            )
    return found


def read_bom(listing: Listing, table: TableMapping) -> dict[tuple[str, str], float]:
    """By parent and component, how many of the one go into each of the other."""
    listing, roles = keyed(listing, table, "parent", "component")
    quantities = np.ones(len(listing.rows))
    if columns := roles["quantity"]:
        quantities = sums_of(listing, columns, table.decimal, "the quantity")
        for index in np.flatnonzero(np.isnan(quantities))[:1]:
            raise InputError(f"{listing.place(index, columns[0])}: the quantity is missing")
    links = defaultdict[tuple[str, str], float](float)
    ends = (labels_of(listing, roles[role]) for role in ("parent", "component"))
    for parent, component, quantity in zip(*ends, quantities.tolist(), strict=True):
        links[parent, component] += quantity
    return links
