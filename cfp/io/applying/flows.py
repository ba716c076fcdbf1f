"""From-to lists and charts. Each flow becomes a part with two steps."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from cfp.core.errors import InputError, counted
from cfp.io.applying.amounts import amounts, decimal_of, sums_of
from cfp.io.applying.matrix import entry_columns, unique_labels
from cfp.io.applying.selection import require, roles_of
from cfp.io.draft import Draft, Routings
from cfp.io.findings import Findings
from cfp.io.mapping import RoutingsMapping
from cfp.io.tables.listing import Listing
from cfp.io.tables.values import is_missing, mark, natural


def read_flows(listing: Listing, table: RoutingsMapping, findings: Findings) -> Draft:
    roles = roles_of(listing, table)
    require(roles, table, "from", "to")
    ends = []
    for role in ("from", "to"):
        labels, codes = listing.labels(roles[role])
        ends.append(np.array(labels, object)[codes])
    quantities = np.ones(len(listing.rows))
    if roles["quantity"]:
        quantities = sums_of(listing, roles["quantity"], table.decimal, "a quantity")
    is_whole = ~np.isnan(quantities)
    for each in ends:
        is_whole &= ~np.array(list(map(is_missing, each)), bool)
    if (gaps := np.flatnonzero(~is_whole)).size:
        findings.skip(
            f"Skipped {counted(gaps.size, 'row')} with no machine or no quantity; the first is "
            f"{listing.place(gaps[0])}."
        )
    for role, columns in roles.items():
        findings.roles |= dict.fromkeys(columns, role)
    text = f"flows layout: from {listing.names(roles['from'])} to {listing.names(roles['to'])}"
    text += f", volumes from {listing.names(roles['quantity'])}" if roles["quantity"] else ""
    flows = zip(*(each[is_whole].tolist() for each in (*ends, quantities)), strict=True)
    return _draft(text, flows)


def read_chart(listing: Listing, table: RoutingsMapping, findings: Findings) -> Draft:
    roles = roles_of(listing, table)
    grid = listing.grid
    label = roles.one("label") or 0
    if listing.header is None:
        raise InputError(f"{table.source_of('header')}: a chart needs its machines in a header")
    roles["label"] = (label,)
    columns = entry_columns(listing, roles)
    sources = unique_labels(grid, [(row, label) for row in listing.rows])
    targets = unique_labels(grid, [(listing.header, column) for column in columns])
    places = [
        (index, n)
        for index, row in enumerate(listing.rows)
        for n, column in enumerate(columns)
        if mark(row.at(column)) is not False and sources[index] != targets[n]
    ]
    texts = [listing.rows[index].at(columns[n]) for index, n in places]

    def place(entry: int) -> str:
        return listing.place(places[entry][0], columns[places[entry][1]])

    found = amounts(texts, decimal_of(grid, table.decimal, texts), "a flow", place).tolist()
    findings.roles |= {label: "from"} | dict.fromkeys(columns, "to")
    flows = ((sources[i], targets[n], each) for (i, n), each in zip(places, found, strict=True))
    return _draft("chart layout: flows from each row's machine to each column's", flows)


def _draft(description: str, flows: Iterable[tuple[str, str, float]]) -> Draft:
    """A flow that stays at one machine moves nothing."""
    volumes = defaultdict[tuple[str, str], float](float)
    for source, target, volume in flows:
        if source != target and volume > 0:
            volumes[str(source), str(target)] += volume
    if not volumes:
        raise InputError("there is no flow from one machine to another")
    machines = sorted({machine for pair in volumes for machine in pair}, key=natural)
    number = {machine: place for place, machine in enumerate(machines)}
    routes = [[{number[machine]: 0.0} for machine in pair] for pair in volumes]
    sizes = np.array(list(volumes.values()))
    routings = Routings.one_a_part(dict(enumerate(routes)))._replace(order_volumes=sizes)
    draft = Draft.of_routings(description, machines, list(map(" > ".join, volumes)), routings)
    draft.volumes = sizes
    return draft
