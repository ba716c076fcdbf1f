"""Sets the demand table and the bill of materials against the routings' parts."""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from cfp.core.errors import InputError, counted, quoted
from cfp.core.plant.plant import Plant
from cfp.io.applying.demand import DemandTable
from cfp.io.findings import Findings
from cfp.io.plant.bom import Bill
from cfp.io.plant.labels import spelt_as, with_nearest


class Demand(NamedTuple):
    table: DemandTable | None
    bill: Bill | None
    findings: Findings

    def for_plant(self, plant: Plant) -> Plant:
        if self.table is None and self.bill is None:
            return plant
        products = [part.product or part.name for part in plant.parts]
        volumes = self.volumes(products, [part.volume for part in plant.parts], True, False)
        parts = [replace(p, volume=v) for p, v in zip(plant.parts, volumes, strict=True)]
        return replace(plant, parts=parts)

    def with_unit_loads(self, plant: Plant) -> Plant:
        """The table's, for the parts that have none of their own."""
        if not (self.table and self.table.unit_loads):
            return plant
        loads = self.unit_loads([part.product or part.name for part in plant.parts])
        parts = [
            replace(part, unit_loads=[[load] * len(route) for route in part.routes])
            if load > 0 and not part.unit_loads
            else part
            for part, load in zip(plant.parts, loads, strict=True)
        ]
        return replace(plant, parts=parts)

    def volumes(
        self, products: Sequence[str], volumes: Sequence[float], are_given: bool, are_orders: bool
    ) -> Sequence[float]:
        """The volume of each order of some `products`. A product's orders keep their proportions.

        Unless they `are_given`, `volumes` are only ones.
        """
        if self.table is None and self.bill is None:
            return volumes
        orders = defaultdict(list)
        for product, volume in zip(products, volumes, strict=True):
            orders[product].append(volume)
        totals = {product: math.fsum(each) for product, each in orders.items()}
        demand = (
            self._of_table(totals)
            if self.table
            else self._of_routings(totals, are_given, are_orders)
        )
        if self.bill:
            demand = self.bill.passed_down(demand, are_totals=are_orders and not self.table)
        shares = (
            v / totals[p] if totals[p] else 1 / len(orders[p])
            for p, v in zip(products, volumes, strict=True)
        )
        return [demand.get(p, 0) * share for p, share in zip(products, shares, strict=True)]

    def lot_sizes(self, products: Sequence[str]) -> list[float]:
        """NaN where the table gives none."""
        return _by_product(self.table.lot_sizes if self.table else {}, products)

    def unit_loads(self, products: Sequence[str]) -> list[float]:
        """NaN where the table gives none."""
        return _by_product(self.table.unit_loads if self.table else {}, products)

    def _of_table(self, routed: Collection[str]) -> dict[str, float]:
        assert self.table is not None
        known = dict.fromkeys([*routed, *(self.bill.parts if self.bill else ())])
        spelling = spelt_as(self.table.quantities, known)
        demand = {spelling[part]: quantity for part, quantity in self.table.quantities.items()}
        ends = [part for part in routed if not (self.bill and self.bill.is_component(part))]
        _say_unmatched(demand, known, ends, self.findings)
        return demand

    def _of_routings(
        self, totals: dict[str, float], are_given: bool, are_orders: bool
    ) -> dict[str, float]:
        """What a bill passes down. A top part with no volume counts once."""
        assert self.bill is not None
        is_component = self.bill.is_component
        own = [part for part, total in totals.items() if total and is_component(part)]
        if own and are_given and not are_orders:
            self.findings.doubt(
                f"What their parents need was added to the volumes of {quoted(own, 3)}. If those "
                "already hold it, give the end products' alone with --demand."
            )
        tops = [part for part in self.bill.parts if not is_component(part)]
        kept = {p: total for p, total in totals.items() if are_given or not is_component(p)}
        return dict.fromkeys(tops, 0.0 if are_given else 1.0) | kept


def _by_product(amounts: dict[str, float], products: Sequence[str]) -> list[float]:
    if not amounts:
        return [math.nan] * len(products)
    spelling = spelt_as(amounts, dict.fromkeys(products))
    amounts = {spelling[part]: amount for part, amount in amounts.items()}
    return [amounts.get(product, math.nan) for product in products]


def _say_unmatched(
    demanded: Collection[str], routed: Collection[str], ends: Sequence[str], findings: Findings
) -> None:
    """`ends` are the parts that can have no demand but their own."""
    missing = [part for part in ends if part not in demanded]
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
