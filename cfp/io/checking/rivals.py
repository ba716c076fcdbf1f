"""Columns that give clearly more plausible routes than the one that has their role."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from cfp.core.errors import InputError
from cfp.io.applying.orders import orders_of
from cfp.io.applying.selection import roles_of
from cfp.io.checking.faults import CONFIRMED, MIN_FURTHER_ROUTES
from cfp.io.checking.routes import Routes, routes_in
from cfp.io.guessing import headers
from cfp.io.guessing.structure import SURE_STEP, Structure
from cfp.io.guessing.words import has_meaning, says
from cfp.io.mapping import RoutingsMapping
from cfp.io.tables.codes import count_of
from cfp.io.tables.values import is_missing

# From here on, a column's values look like names and not like amounts.
LABEL_LOOK = 0.3
# A rival key leaves at most this share of the misfit, and removes at least so much of it.
_MISFIT_LEFT = 0.35
_MIN_MISFIT = 2
# By how much more of a part's routes must be alike.
_MORE_AGREEMENT = 0.3
# By how much a rival must lead as a machine; by more if its header says that it is something else.
_MACHINE_LEAD = 0.4
_NAMED_OTHERWISE_LEAD = 1.5
# A column with less than this fit has no pattern of steps to speak of.
_SOME_STEP = 0.6
_DATE_ORDERS: tuple[Literal["day-first", "month-first"], ...] = ("day-first", "month-first")


class Rival(NamedTuple):
    """A `column` of None says that the role is better left without one."""

    role: str
    column: int | None


class Rivals:
    """Of a list of operations. `structure` has the rows, and `routes` are what `table` gives."""

    def __init__(self, structure: Structure, table: RoutingsMapping, routes: Routes) -> None:
        self._structure = structure
        self._listing = structure.listing
        self._table = table
        self._routes = routes
        self._roles = roles = roles_of(self._listing, table)
        self._orders = orders_of(self._listing, roles["part"], roles["order"]).of_row
        self._free = [n for n in structure.columns if n not in roles.taken]

    def likeliest_first(self, faulty_roles: Collection[str]) -> Iterator[Rival]:
        """The key comes first, as steps and machines can only be judged along whole routes."""
        if not self._routes.moves.any():
            yield from self._machines()
        yield from self._keys()
        yield from self._owners()
        yield from self._sequences("sequence" in faulty_roles)
        yield from self._machines()

    def _routes_with(self, role: str, column: int | None) -> Routes | None:
        table = self._table.with_columns(**{role: [] if column is None else column})
        # Dates that could go either way are only tried, so either will do.
        is_undecided = role == "sequence" and not table.date_order
        tables = [replace(table, date_order=way) for way in _DATE_ORDERS] if is_undecided else []
        for each in tables or [table]:
            with suppress(InputError):
                return routes_in(self._listing, each)
        return None

    def _keys(self) -> list[Rival]:
        """A wrong key mixes routes, which then repeat machines, or it cuts them into pieces."""
        if _misfit(self._routes) + self._blanks(self._roles["part"][0]) < _MIN_MISFIT:
            return []
        merits = {}
        for rival in self._possible_keys():
            if (other := self._routes_with(*rival)) and self._is_sounder(other, rival):
                merits[rival] = self._suitability(rival, other) - 20 * _misfit(other) / len(other)
        return sorted(merits, key=merits.__getitem__, reverse=True)

    def _possible_keys(self) -> Iterator[Rival]:
        for column in (n for n in self._free if self._structure.may_be_key(n)):
            title = self._listing.title(column)
            if not has_meaning(title) or says(title, "order", "workorder", "job", "lot"):
                yield Rival("order", column)
            if self._may_be_part(column):
                yield Rival("part", column)
        # Dates run on from one order to the next, so they cannot show that those are one route.
        if self._roles["order"] and self._routes.has_step_numbers:
            yield Rival("order", None)

    def _may_be_part(self, column: int) -> bool:
        """An order has one part."""
        title = self._listing.title(column)
        orders = (self._listing.contents(n) for n in self._roles["order"][:1])
        is_held = all(order.settle(self._listing.contents(column)) for order in orders)
        return is_held and bool(headers.part_score(title) or not has_meaning(title))

    def _blanks(self, column: int) -> int:
        blanks = sum(map(is_missing, self._listing.values(column)))
        return blanks if 2 * blanks > len(self._listing.rows) else 0

    def _is_sounder(self, other: Routes, rival: Rival) -> bool:
        own = self._routes
        # Irregular step numbers and shuffled rows break every key's routes alike.
        usual = min(_breaks(own), _breaks(other))
        before = own.clashes + own.idle + _breaks(own) - usual
        after = other.clashes + other.idle + _breaks(other) - usual
        if rival.role == "part" and rival.column is not None:
            before += self._blanks(self._roles["part"][0])
            after += self._blanks(rival.column)
        elif not self._splits_into_orders(other, rival.column):
            return False
        elif self._confirms(other):
            return True
        counts = [(own.repeats, other.repeats)]
        if other.count > own.count:
            # Rows that only repeat the last machine may be events or copies under either key.
            counts.append((own.returns, other.returns))
        return any(
            after + theirs <= min(_MISFIT_LEFT * (before + ours), before + ours - _MIN_MISFIT)
            for ours, theirs in counts
        )

    def _confirms(self, other: Routes) -> bool:
        """Whether a part's orders agree there, and not here. The returns of all are then real."""
        own = self._routes
        is_tested = min(own.further, other.further) >= MIN_FURTHER_ROUTES and not other.idle
        return is_tested and other.agreement >= CONFIRMED and own.agreement <= _MORE_AGREEMENT

    def _splits_into_orders(self, routes: Routes, column: int | None) -> bool:
        """An order belongs to one part; or, if its numbers recur, takes that part's route."""
        if column is None or routes.agreement >= 0.6:
            return True
        orders = self._listing.codes(column)[1][routes.row]
        return count_of(orders, routes.part) <= 1.1 * count_of(orders)

    def _suitability(self, rival: Rival, routes: Routes) -> float:
        """Among keys that give the same routes. The orders of one part take the same way."""
        if rival.column is None:
            return 0.5
        title = self._listing.title(rival.column)
        merit = self._structure.label_look(rival.column)
        if rival.role == "part":
            is_named = (headers.part_score(title) or 0) > headers.LOOSE
            return merit + is_named + (routes.further > 0) * routes.agreement
        is_dated = bool(self._roles["sequence"]) and not routes.has_step_numbers
        is_named = says(title, "order", "workorder", "job", "lot")
        return merit + is_named + (0.5 if is_dated or routes.agreement >= 0.5 else -0.5)

    def _owners(self) -> Iterator[Rival]:
        """Beside the right orders, a wrong part shows only in that its orders differ."""
        own = self._routes
        if not self._roles["order"] or own.further < MIN_FURTHER_ROUTES:
            return
        for column in self._free:
            is_a_label = self._structure.label_look(column) >= LABEL_LOOK
            if is_a_label and self._structure.may_be_key(column) and self._may_be_part(column):
                other = self._routes_with("part", column)
                if other is None or other.further < MIN_FURTHER_ROUTES:
                    continue
                if other.agreement >= max(CONFIRMED, own.agreement + 0.2):
                    yield Rival("part", column)

    def _sequences(self, is_faulty: bool) -> list[Rival]:
        own = self._routes
        structure = self._structure
        column = self._roles.one("sequence")
        own_fit = 0.0 if column is None else structure.step_fit(self._orders, column)
        merits = {}
        for candidate in self._possible_sequences():
            other = self._routes_with("sequence", candidate)
            if other is None or (set(other.paths) == set(own.paths) and not is_faulty):
                continue
            fit = 0.0 if candidate is None else structure.step_fit(self._orders, candidate)
            is_tested = own.further >= MIN_FURTHER_ROUTES
            gain = (other.agreement - own.agreement) * is_tested
            if candidate is None:
                is_better = self._dates_are_no_log(own_fit) and gain >= 0
            elif is_faulty:
                are_dates = self._listing.contents(candidate).are_dates
                is_better = fit >= _SOME_STEP or are_dates or (is_tested and other.agreement > 0.8)
                # A column that repeats its numbers along the routes, as shifts do, orders little.
                is_better &= other.clashes <= 0.15 * int(other.moves.sum())
            else:
                is_better = fit >= max(SURE_STEP, own_fit - 0.02) and gain > -_MORE_AGREEMENT
            if is_better or gain >= _MORE_AGREEMENT:
                merits[Rival("sequence", candidate)] = fit + gain
        return sorted(merits, key=merits.__getitem__, reverse=True)

    def _possible_sequences(self) -> Iterator[int | None]:
        times = (*self._roles["start"], *self._roles["end"])
        for column in (*self._free, *times):
            is_full = all(self._listing.values(column)) and column not in self._roles["sequence"]
            if is_full and (keys := self._structure.step_keys(column)) is not None:
                numbers_the_rows = (np.diff(keys) > 0).all()
                if self._listing.contents(column).are_dates or not numbers_the_rows:
                    yield column
        if self._roles["sequence"] and not self._routes.interruptions:
            yield None

    def _dates_are_no_log(self, fit: float) -> bool:
        """Whole days that go up and down a route's rows, such as those of the last change."""
        routes = self._routes
        if routes.has_step_numbers or fit >= _SOME_STEP or (routes.key % 86_400).any():
            return False
        rises = (np.diff(routes.row) > 0)[routes.moves]
        return bool(len(rises) >= MIN_FURTHER_ROUTES and 0.1 < rises.mean() < 0.9)

    def _machines(self) -> list[Rival]:
        listing = self._listing
        if len(self._roles["machine"]) != 1:
            return []
        own = self._roles["machine"][0]
        others = self._roles.taken - {own}
        scores = self._structure.machine_scores(self._orders, self._roles.one("sequence"), others)
        if scores.keys() <= {own}:
            return []
        for column in scores if self._routes.further >= MIN_FURTHER_ROUTES else ():
            routes = self._routes_with("machine", column)
            scores[column] += 1.5 * routes.agreement if routes else 0
        found = []
        for column in sorted(scores, key=scores.__getitem__, reverse=True):
            title = listing.title(column)
            is_other = (
                has_meaning(title) and (headers.machine_score(title) or 0) < headers.MENTIONED
            )
            lead = _NAMED_OTHERWISE_LEAD if is_other else _MACHINE_LEAD
            only_groups = listing.contents(own).settle(listing.contents(column))
            if scores[column] >= scores.get(own, 0) + lead and not (only_groups and own in scores):
                found.append(Rival("machine", column))
        return found


def _misfit(routes: Routes) -> int:
    """The operations that speak against the key that made these routes."""
    return routes.repeats + routes.clashes + routes.idle + _breaks(routes)


def _breaks(routes: Routes) -> int:
    """Signs that routes were cut apart: they start late, or their rows are not together."""
    if routes.has_step_numbers:
        return routes.late_starts
    return 0 if routes.key.any() else routes.interruptions
