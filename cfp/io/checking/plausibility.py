"""Whether a list's routes are plausible, and which advice leads to better ones."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from cfp.core.doubts import Grave
from cfp.core.errors import InputError
from cfp.io.applying.row_steps import machine_role
from cfp.io.applying.selection import roles_of
from cfp.io.checking.advice import Advice
from cfp.io.checking.faults import Fault, faults_of
from cfp.io.checking.rivals import LABEL_LOOK, Rival, Rivals
from cfp.io.checking.routes import Routes, routes_in
from cfp.io.checking.trials import Trials, sample_of
from cfp.io.draft import Draft
from cfp.io.findings import Ambiguity, Findings
from cfp.io.guessing import headers
from cfp.io.guessing.lists import Needs
from cfp.io.guessing.route_columns import route_columns
from cfp.io.guessing.structure import SAMPLED_ROWS, Structure
from cfp.io.guessing.words import has_meaning
from cfp.io.mapping import RoutingsMapping
from cfp.io.tables.listing import Listing
from cfp.io.tables.values import is_missing

_MAX_TRIALS = 4


class Plausibility:
    """`table` is the whole mapping, and `said` the part of it that the user gave."""

    def __init__(
        self,
        table: RoutingsMapping,
        said: RoutingsMapping,
        is_stated: bool,
        needs: Needs,
        findings: Findings,
    ) -> None:
        self._table = table
        self._is_stated = is_stated
        self._findings = findings
        self._needs_routes = needs.times != "ignored"
        sample = sample_of(findings.listings["routings"], table)
        self._structure = Structure(sample, needs.known_machines)
        self._listing = listing = self._structure.listing
        self._roles = roles_of(listing, table)
        self._advice = Advice(listing, table, is_stated)
        self._trials = Trials(sample, table if is_stated else said, is_stated, needs)
        has_operations = machine_role(self._roles, table)[0] not in ("route", "steps")
        is_testable = has_operations and listing.rows and not table.part_separator
        self._routes = routes_in(listing, table) if is_testable else None
        faults = faults_of(self._routes, listing, table) if self._routes else []
        self._faulty_roles = {str(fault.role) for fault in faults}
        self._faults = list(filter(self._matters, faults))

    def check(self, draft: Draft) -> None:
        """Routes that are made up for certain are taken out of the draft, and refuse a plant."""
        self._withdraw_bad_offers()
        rival = self._first_that_passes(draft)
        doubts = list(self._doubts(rival))
        is_made_up = not self._is_stated and any(fault.is_sure for fault in self._faults)
        if is_made_up and not self._table.is_given("sequence"):
            draft.routings = None
            draft.description = re.sub(r", steps in the order of .*", "", draft.description)
            table = replace(self._table, in_order=False).with_columns(sequence=[])
            self._findings.guessed["routings"] = table
        if draft.routings is None and self._needs_routes and doubts:
            cause = doubts[0][0].lower() + doubts[0][1:]
            raise InputError(f"{cause} `cfp solve` needs no routes")
        for text in reversed(doubts):
            self._findings.warnings.insert(0, Grave(text))
            self._findings.rivals.insert(0, Grave(text))

    def _matters(self, fault: Fault) -> bool:
        table = self._table
        if fault.role == "order":
            return not (table.revisits or (table.is_given("order") and not self._roles["order"]))
        # An instance has no use for the order of the steps, but for counting its moves.
        if not self._needs_routes and (table.in_order is False or not self._roles["sequence"]):
            return table.in_order is not False and fault.is_sure
        return not table.is_given("sequence") or bool(self._roles["sequence"])

    def _withdraw_bad_offers(self) -> None:
        """Guessing offers the columns whose headers come close, whatever routes they give."""
        for text, (role, column) in list(self._findings.offers.items())[:_MAX_TRIALS]:
            if not self._passes(Rival(role, column)):
                self._findings.withdraw(text)

    def _passes(self, rival: Rival) -> bool:
        """It must bring no fault, and a rival for the steps' order must mend that one."""
        faulty = self._trials.faulty_roles(*rival)
        allowed = self._faulty_roles - ({"sequence"} if rival.role == "sequence" else set())
        if self._routes and not self._routes.moves.any() and rival.role != "machine":
            allowed.add("machine")
        return faulty is not None and faulty <= allowed

    def _first_that_passes(self, draft: Draft) -> Rival | None:
        rivals = (rival for rival in self._rivals(draft) if self._is_open(rival.role))
        return next(filter(self._passes, islice(rivals, _MAX_TRIALS)), None)

    def _is_open(self, role: str) -> bool:
        """A project's own choice is questioned only where its routes have a fault."""
        if self._is_stated:
            return bool(self._faults) or role not in self._table.columns
        return not self._table.is_given(role)

    def _rivals(self, draft: Draft) -> Iterator[Rival]:
        listing = self._listing
        part = self._roles["part"][0]
        if listing.rows and len(draft.rows) <= len(draft.parts):
            free = route_columns(listing, part)
            yield from [Rival("machine", free[1][0])] if free and len(free[1]) == 1 else ()
        if self._routes:
            yield from self._of_operations(self._routes).likeliest_first(self._faulty_roles)
        elif listing.rows and not (self._roles["order"] or self._roles["alternative"]):
            yield from self._keys_of_rows()

    def _of_operations(self, routes: Routes) -> Rivals:
        """Alternatives that no header names may only be the mark of a wrong key."""
        table = self._table
        is_unnamed = self._findings.reasons.get("alternative") == "by its values"
        if not self._is_stated and (is_unnamed or table.restarts):
            table = replace(table, restarts=None).with_columns(alternative=[])
            routes = routes_in(self._listing, table) or routes
        return Rivals(self._structure, table, routes)

    def _keys_of_rows(self) -> Iterator[Rival]:
        """With a row for each route, a part that has several may only be their family."""
        listing = self._listing
        if len(listing.contents(self._roles["part"][0]).distinct) > 0.8 * len(listing.rows):
            return
        free = [n for n in self._structure.columns if n not in self._roles.taken]
        keys = [n for n in free if listing.contents(n).all_differ]
        for column in sorted(keys, key=self._structure.label_look, reverse=True):
            title = listing.title(column)
            may_be_part = headers.part_score(title) or not has_meaning(title)
            if may_be_part and self._structure.label_look(column) >= LABEL_LOOK:
                yield Rival("part", column)

    def _doubts(self, rival: Rival | None) -> Iterator[str]:
        """A rival comes with the fault that it mends, and stands for all."""
        advice = self._advice
        if rival:
            orders_steps = rival.role == "sequence"
            mended = (f.text for f in self._faults if (f.role == "sequence") == orders_steps)
            yield f"{next(mended, advice.source_of(rival.role))} {advice.to_take(rival)}"
            return
        for fault in self._faults:
            yield f"{fault.text} {advice.question(fault.role)}"
        if self._has_sparse_parts():
            yield (
                f"{self._listing.names(self._roles['part'])} is mostly blank, and each blank was "
                f"taken to continue the part above. {advice.question('part')}"
            )

    def _has_sparse_parts(self) -> bool:
        """An export may name a part on its first row alone, but its route then runs on."""
        texts = self._listing.values(self._roles["part"][0])
        if 2 * sum(map(is_missing, texts)) <= len(texts) or self._table.is_given("part"):
            return False
        routes = self._routes
        if routes is None:
            return True
        if routes.has_step_numbers:
            goes_back = (np.diff(routes.row) < 0)[routes.goes_on]
            return bool(goes_back.sum() > 0.1 * len(goes_back))
        return routes.returns > 0.2 * len(routes)


def with_advice(
    refusal: Ambiguity, listing: Listing, said: RoutingsMapping, needs: Needs
) -> InputError:
    """Where headers are equally good, the routes may still tell them apart."""
    trials = Trials(listing.with_rows(listing.rows[:SAMPLED_ROWS]), said, False, needs)
    tried = refusal.columns if len(refusal.columns) <= _MAX_TRIALS else []
    sound = [n for n in tried if trials.faulty_roles(refusal.role, n) == set()]
    if len(sound) != 1:
        return InputError(str(refusal))
    cause = str(refusal).rpartition("; ")[0]
    option = listing.option(refusal.role, sound[0])
    return InputError(
        f"{cause}. Only {listing.name(sound[0])} gives plausible routes; set {option}"
    )
