"""What no real plant's routes look like."""

import math
import re
from collections.abc import Callable, Iterator
from typing import Any, Literal, NamedTuple

import numpy as np

from cfp.core.arrays import BoolArray, IntArray
from cfp.io.applying.row_steps import machine_role
from cfp.io.applying.selection import roles_of
from cfp.io.checking.routes import Routes
from cfp.io.guessing.headers import names_an_operation
from cfp.io.mapping import RoutingsMapping
from cfp.io.tables.codes import count_of
from cfp.io.tables.listing import Listing
from cfp.io.tables.values import natural

# With this share of alike routes, a part's orders confirm each other.
CONFIRMED = 0.9
# Fewer cases than these show no pattern.
MIN_FURTHER_ROUTES = 3
_MIN_REPEATS = 6
_MIN_SORTED_MACHINES = 3
# A route is far longer than the plant with so many operations for each machine.
_FAR_LONGER = 3
# The share of returns that is too many. Step numbers are evidence that they are real.
_MANY_RETURNS = 0.25
_MANY_NUMBERED_RETURNS = 0.5
# The chance under which sorted labels are no accident. Codes may be numbered along the flow.
_CHANCE_OF_WORDS = 1 / 30
_CHANCE_OF_CODES = 1 / 500
_SORT_KEYS: tuple[Callable[[str], Any], ...] = (str, str.casefold, lambda t: natural(t.casefold()))


class Fault(NamedTuple):
    """`role` is the one that a better column would have. `is_sure` if the routes are made up."""

    role: Literal["part", "order", "sequence"]
    text: str
    is_sure: bool = False


def faults_of(routes: Routes, listing: Listing, table: RoutingsMapping) -> list[Fault]:
    """At most one in the order of the steps, and one in their grouping into routes."""
    tests = (_StepOrder(routes, listing, table).faults(), _grouping(routes, listing, table))
    return [fault for each in tests if (fault := next(each, None))]


def _grouping(routes: Routes, listing: Listing, table: RoutingsMapping) -> Iterator[Fault]:
    roles = roles_of(listing, table)
    key = listing.names([*roles["part"], *roles["order"]])
    machines = count_of(routes.machine)
    # Rows that repeat a step number are its copies or its alternatives.
    steps = len(routes)
    if routes.has_step_numbers:
        steps -= int(np.count_nonzero(routes.goes_on & (routes.key[1:] == routes.key[:-1])))
    returns = min(routes.returns, steps - routes.count)
    many = _MANY_NUMBERED_RETURNS if routes.has_step_numbers else _MANY_RETURNS
    # Once a log's orders are known, its returns are weighed by the pieces done.
    is_a_log = roles["order"] and table.log is not False and not routes.has_step_numbers
    is_dated = roles["sequence"] and not routes.has_step_numbers
    repeats_often = routes.repeats >= max(_MANY_RETURNS * len(routes), _MIN_REPEATS)
    if steps > _FAR_LONGER * machines * routes.count and returns >= _MIN_REPEATS:
        length = f"{steps / routes.count:,.0f} steps or more, on {machines:,} machines"
        yield Fault("order", f"The routes by {key} have {length}.")
    elif steps == len(routes) and not is_a_log and returns >= max(many * steps, _MIN_REPEATS):
        share = f"{returns / routes.visits:.0%} of their visits"
        yield Fault("order", f"The routes by {key} return to a machine at {share}.")
    elif is_dated and not roles["order"] and repeats_often:
        yield Fault("order", f"The routes by {key} keep repeating their machines.")


class _StepOrder:
    """Looks for the evidence that the steps were in this order."""

    def __init__(self, routes: Routes, listing: Listing, table: RoutingsMapping) -> None:
        self._routes = routes
        self._listing = listing
        self._table = table
        self._roles = roles = roles_of(listing, table)
        self._machine = machine_role(roles, table)[1][0]
        self._columns = roles.get("sequence", roles["start"])
        self._source = listing.names(self._columns)

    def faults(self) -> Iterator[Fault]:
        routes = self._routes
        by_rows = self._moves_by_rows()
        share = int(by_rows.sum()) / max(int(routes.moves.sum()), 1)
        machine = self._listing.name(self._machine)
        is_tied = bool(self._columns) and share > 0.5 and bool(routes.ties.any())
        cause = f"{self._source} is the same along most routes, and " * is_tied
        if share > 0.2 and self._is_grouped_by_machine():
            is_sure = share > 0.5 and self._is_sorted_by_machine()
            text = f"Nothing gives the order of the steps: {cause}the rows are sorted by {machine}."
            yield Fault("sequence", text, is_sure)
        for column in self._label_columns() if share > 0.5 else ():
            if self._is_sorted_within_routes(column, by_rows):
                order = f"the alphabetical order of {self._listing.name(column)}"
                yield Fault(
                    "sequence", f"{cause or 'With no step order, '}each route is in {order}."
                )
        if is_tied and not routes.has_step_numbers:
            yield Fault("sequence", f"{cause}the steps were taken in the order of the rows.")
        if self._orders_disagree():
            source = self._source or "the order of the rows"
            text = f"By {source}, the orders of one part visit its machines in different orders."
            yield Fault("sequence", text)
        is_confirmed = routes.further >= MIN_FURTHER_ROUTES and routes.agreement >= CONFIRMED
        if not (self._columns or is_confirmed) and routes.interruptions > routes.count:
            key = self._listing.names([*self._roles["part"], *self._roles["order"]])
            text = f"No column gives the order of the steps, and the rows of one {key} lie apart."
            yield Fault("sequence", text)

    def _moves_by_rows(self) -> BoolArray:
        """Those whose direction rests on nothing but the order of the rows."""
        routes = self._routes
        if not routes.has_step_numbers:
            return routes.ties
        numbers_the_rows = (np.diff(routes.key[np.argsort(routes.row)]) > 0).all()
        if numbers_the_rows and routes.count > 1:
            return routes.moves
        return routes.ties & bool(self._table.repeated_steps == "in-order" or self._table.log)

    def _machines_down_the_rows(self) -> IntArray:
        """Each run of rows on one machine gives the row that starts it."""
        rows = np.sort(self._routes.row)
        codes = self._listing.codes(self._machine)[1][rows]
        starts: IntArray = rows[np.r_[True, np.diff(codes) != 0]]
        return starts

    def _is_grouped_by_machine(self) -> bool:
        codes = self._listing.codes(self._machine)[1][self._machines_down_the_rows()]
        return count_of(codes) == len(codes) and self._routes.interruptions > 0

    def _is_sorted_by_machine(self) -> bool:
        texts = self._listing.values(self._machine)
        labels = [texts[row] for row in self._machines_down_the_rows()]
        orders = (sorted(labels, key=key) for key in _SORT_KEYS)
        is_sorted = any(each in (labels, labels[::-1]) for each in orders)
        return is_sorted and len(labels) >= _MIN_SORTED_MACHINES

    def _label_columns(self) -> list[int]:
        """The names of operations count unless they are numbered to sort, as "10 cut" is."""
        titles = enumerate(self._listing.titles)
        names = [n for n, title in titles if names_an_operation(title) and self._are_words(n)]
        return [*(n for n in names if n != self._machine), self._machine]

    def _are_words(self, column: int) -> bool:
        contents = self._listing.contents(column)
        is_numbered = contents.mostly(lambda text: re.search(r"\d", text), 0.3)
        return not is_numbered and contents.mostly(lambda text: len(text) > 2)

    def _is_sorted_within_routes(self, column: int, by_rows: BoolArray) -> bool:
        # A route of k machines is sorted by a chance of 1 in k!.
        lengths = np.bincount(self._routes.route[1:], by_rows) + 1
        log_chance = -sum(math.lgamma(length + 1) for length in lengths)
        if log_chance > math.log(_CHANCE_OF_WORDS if self._are_words(column) else _CHANCE_OF_CODES):
            return False
        texts = np.array(self._listing.values(column), object)[self._routes.row]
        pairs = set(zip(texts[:-1][by_rows], texts[1:][by_rows], strict=True))
        rises = ({key(first) < key(second) for first, second in pairs} for key in _SORT_KEYS)
        return all(first != second for first, second in pairs) and min(map(len, rises)) == 1

    def _orders_disagree(self) -> bool:
        """Times of day are taken on trust, as a shop may work its orders in any order."""
        routes = self._routes
        known = routes.key[np.isfinite(routes.key)]
        has_clock = self._columns and not routes.has_step_numbers and (known % 86_400).any()
        if has_clock or self._roles["alternative"] or self._table.restarts:
            return False
        sets = {(part, frozenset(path)) for part, path in routes.paths}
        comparable = routes.count - len(sets)
        differing = len(set(routes.paths)) - len(sets)
        return differing >= max(0.4 * comparable, MIN_FURTHER_ROUTES)
