"""Reads a sample of a list again with another column in some role, to see where that leads."""

from dataclasses import replace

import numpy as np

from cfp.core.errors import InputError
from cfp.io.applying.lists import ListReader
from cfp.io.applying.orders import orders_of, with_parts
from cfp.io.applying.row_steps import machine_role
from cfp.io.applying.selection import roles_of
from cfp.io.checking.faults import faults_of
from cfp.io.checking.routes import routes_in
from cfp.io.findings import Findings
from cfp.io.grid import Grid
from cfp.io.guessing.lists import Needs
from cfp.io.guessing.structure import SAMPLED_ROWS
from cfp.io.guessing.tables import guess_table
from cfp.io.mapping import RoutingsMapping
from cfp.io.tables.listing import Listing

_MIN_SAMPLED_ROUTES = 8


def sample_of(listing: Listing, table: RoutingsMapping) -> Listing:
    """The rows of the first routes, wherever in the file they are."""
    roles = roles_of(listing, table)
    listing = with_parts(listing, roles["part"], machine_role(roles, table)[1])[0]
    if len(listing.rows) <= SAMPLED_ROWS:
        return listing
    routes = orders_of(listing, roles["part"], roles["order"]).of_row
    fitting = int(np.count_nonzero(np.cumsum(np.bincount(routes)) <= SAMPLED_ROWS))
    rows = np.flatnonzero(routes < max(fitting, _MIN_SAMPLED_ROUTES))[:SAMPLED_ROWS]
    return listing.with_rows([listing.rows[row] for row in rows.tolist()])


class Trials:
    """`said` is what the user said. Unless it `is_stated` in full, the rest is guessed anew."""

    def __init__(
        self, sample: Listing, said: RoutingsMapping, is_stated: bool, needs: Needs
    ) -> None:
        self._sample = sample
        self._said = said
        self._is_stated = is_stated
        self._needs = needs

    def faulty_roles(self, role: str, column: int | None) -> set[str] | None:
        """What would be wrong with that column in that role; None if it would be refused."""
        named = () if column is None else (self._sample.called(column),)
        table = self._said.overridden_by(RoutingsMapping(columns={role: named}))
        try:
            listing, table = (self._sample, table) if self._is_stated else self._guessed(table)
            draft = ListReader(listing, table, Findings()).draft()
            routes = None if table.layout == "routes" else routes_in(listing, table)
        except InputError:
            return None
        faults = faults_of(routes, listing, table) if routes else []
        faulty: set[str] = {fault.role for fault in faults}
        ties_machines = len(set(zip(draft.columns, draft.rows, strict=True))) > len(draft.parts)
        return faulty if ties_machines else {*faulty, "machine"}

    def _guessed(self, said: RoutingsMapping) -> tuple[Listing, RoutingsMapping]:
        sample = self._sample
        rows = [sample.header, *sample.rows] if sample.header else sample.rows
        findings = Findings()
        said = replace(said, rows=f"{rows[0].number}..")
        table = guess_table(Grid(rows, sample.grid.delimiter), said, self._needs, findings)
        if table.layout not in ("operations", "routes"):
            raise InputError("this is no list")
        return findings.listings["routings"], table
