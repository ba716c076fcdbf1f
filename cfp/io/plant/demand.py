"""The demand table: a part and a quantity, summed over the rows."""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence

from cfp.core.errors import InputError, counted, quoted
from cfp.io.findings import Findings
from cfp.io.plant.labels import spelt_as, with_nearest
from cfp.io.plant.side_tables import Columns, Kind, SideTable, amounts
from cfp.io.tables import header_words
from cfp.io.tables.listing import Listing, numbered_columns
from cfp.io.text import naming


def _columns(listing: Listing) -> Columns:
    titles = listing.titles
    parts = {
        n: score for n, title in enumerate(titles) if (score := header_words.part_score(title))
    }
    quantities = listing.ranked(header_words.volume_rank, set(parts))
    is_routing = any(
        (header_words.machine_score(title) or 0) >= header_words.LOOSE for title in titles
    )
    has_steps = any(header_words.stem_kind(stem) != "other" for stem in numbered_columns(titles))
    if is_routing or has_steps or not parts or not quantities:
        return {}
    return {"part": max(parts, key=parts.__getitem__), "quantity": quantities[0][0]}


def _is_evident(listing: Listing, columns: Columns) -> bool:
    """A bare quantity beside a part and much else may be its stock."""
    assert listing.header is not None
    title = listing.title(columns["quantity"])
    return listing.header.filled == 2 or (
        header_words.is_part_volume(title) and listing.header.filled < 6
    )


DEMAND = Kind(
    "demand table",
    "a part and a quantity",
    ("demand", "orders", "forecast", "volume", "volumes", "sales", "bedarf"),
    _columns,
    _is_evident,
)


def read_demand(table: SideTable, decimal: str | None, findings: Findings) -> dict[str, float]:
    listing, rows = table.listing, defaultdict(list)
    with naming(table.origin):
        rivals = listing.ranked(header_words.volume_rank, {table.columns["part"]})[0]
        if any(listing.values(n) != listing.values(rivals[0]) for n in rivals):
            raise InputError(
                f"the quantity could be in {quoted(map(listing.title, rivals))}; keep one of them"
            )
        quantities = amounts(table, "quantity", decimal)
        for row, quantity in zip(listing.rows, quantities, strict=True):
            if quantity is not None and quantity > 1e12:
                raise InputError(f"{listing.grid.place(row)}: a quantity must be at most 1e12")
            rows[row.at(table.columns["part"])].append(quantity or 0.0)
    if blank := quantities.count(None):
        place = listing.grid.place(listing.rows[quantities.index(None)])
        findings.skip(
            f"Skipped {counted(blank, 'row')} of demand with no quantity; the first is {place}."
        )
    return {part: math.fsum(each) for part, each in rows.items()}


def demanded(
    demand: dict[str, float], findings: Findings, products: Sequence[str], volumes: Sequence[float]
) -> list[float]:
    """The volume of each order of some `products`. A product's orders keep their proportions."""
    orders = defaultdict(list)
    for product, volume in zip(products, volumes, strict=True):
        orders[product].append(volume)
    spelling = spelt_as(demand, orders)
    demand = {spelling[part]: quantity for part, quantity in demand.items()}
    _say_unmatched(demand, orders, findings)
    totals = {product: math.fsum(each) for product, each in orders.items()}
    shares = (
        v / totals[p] if totals[p] else 1 / len(orders[p])
        for p, v in zip(products, volumes, strict=True)
    )
    return [demand.get(product, 0) * share for product, share in zip(products, shares, strict=True)]


def _say_unmatched(demanded: Collection[str], routed: Collection[str], findings: Findings) -> None:
    missing = [part for part in routed if part not in demanded]
    strangers = [part for part in demanded if part not in routed]
    if len(strangers) == len(demanded):
        raise InputError(
            f"no part of the demand table is in the routings: {with_nearest(strangers, missing)}"
        )
    if strangers:
        findings.skip(
            f"The demand for {counted(len(strangers), 'part')} with no routing was not used: "
            f"{with_nearest(strangers, missing or list(routed))}."
        )
    if missing:
        findings.doubt(
            f"{counted(len(missing), 'part')} not in the demand table, and so with no volume: "
            f"{with_nearest(missing, strangers)}."
        )
