"""A list's mapping while it is being drafted."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any

from cfp.core.arrays import IntArray
from cfp.io.applying.orders import Orders, orders_of
from cfp.io.applying.row_steps import distinct_rows, machine_role
from cfp.io.applying.selection import Roles, roles_of
from cfp.io.applying.sequence import StepOrder, step_order
from cfp.io.findings import Findings
from cfp.io.guessing.structure import Structure
from cfp.io.mapping import RoutingsMapping
from cfp.io.tables.listing import Listing


class Sketch:
    """The columns `aside` get no role. Each change is also left in the findings."""

    def __init__(
        self,
        listing: Listing,
        table: RoutingsMapping,
        aside: set[int],
        is_by_structure: bool,
        findings: Findings,
    ) -> None:
        self.listing = listing
        self.findings = findings
        self.is_by_structure = is_by_structure
        self._aside = aside
        self.table = table
        findings.listings["routings"] = listing

    def set(self, **keys: Any) -> None:
        self.findings.guessed["routings"] = self.table = replace(self.table, **keys)

    def take(self, role: str, columns: int | list[int], reason: str = "by its header") -> None:
        self.set(columns=self.table.with_columns(**{role: columns}).columns)
        self.findings.reasons[role] = reason

    def set_aside(self, columns: Iterable[int]) -> None:
        self._aside.update(columns)

    def is_open(self, role: str) -> bool:
        return role not in self.table.columns

    @property
    def roles(self) -> Roles:
        return roles_of(self.listing, self.table)

    @property
    def taken(self) -> frozenset[int]:
        return frozenset(self.roles.taken | self._aside)

    def free_titles(self) -> list[tuple[int, str]]:
        taken = self.taken
        return [(n, title) for n, title in enumerate(self.listing.titles) if n not in taken]

    @property
    def orders(self) -> Orders:
        return orders_of(self.listing, self.roles["part"], self.roles["order"])

    @property
    def machines(self) -> IntArray:
        """By row, with one code for rows that name the same machines."""
        return distinct_rows(self.listing, machine_role(self.roles, self.table)[1])[1]

    @property
    def sequence(self) -> StepOrder | None:
        columns = self.roles["sequence"] if self.table.layout == "operations" else ()
        return step_order(self.listing, columns, self.table.date_order) if columns else None

    @cached_property
    def structure(self) -> Structure:
        return Structure(self.listing, taken=self._aside)

    def sampled_orders(self) -> IntArray:
        """By row of the structure's sample."""
        return orders_of(self.structure.listing, self.roles["part"], self.roles["order"]).of_row
