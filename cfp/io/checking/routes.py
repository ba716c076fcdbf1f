"""The routes that a mapping makes of a list of operations, and counts that test them.

None of the counts depends on a header, and so none on a language.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cfp.core.arrays import BoolArray, FloatArray, IntArray
from cfp.io.applying.orders import orders_of
from cfp.io.applying.routes import restarts, variants_of
from cfp.io.applying.row_steps import distinct_rows, machine_role
from cfp.io.applying.selection import roles_of
from cfp.io.applying.sequence import step_order
from cfp.io.mapping import RoutingsMapping
from cfp.io.tables.codes import combined, count_of, ranks
from cfp.io.tables.listing import Listing
from cfp.io.tables.values import is_missing


@dataclass(frozen=True, eq=False)
class Routes:
    """Each array has a code for each operation, route after route and step after step.

    `row` is its place in the listing. `key` is its step number or time, or 0 if there is neither.
    A mask of pairs has an entry for each operation but the last, about it and the next.
    """

    row: IntArray
    part: IntArray
    route: IntArray
    machine: IntArray
    key: FloatArray
    has_step_numbers: bool

    def __len__(self) -> int:
        return len(self.row)

    @cached_property
    def goes_on(self) -> BoolArray:
        """The pairs within one route."""
        pairs: BoolArray = np.diff(self.route) == 0
        return pairs

    @cached_property
    def moves(self) -> BoolArray:
        """The pairs within one route that are on different machines."""
        pairs: BoolArray = self.goes_on & (np.diff(self.machine) != 0)
        return pairs

    @cached_property
    def ties(self) -> BoolArray:
        """The moves to which no step number or time gives a direction."""
        pairs: BoolArray = self.moves & (self.key[1:] == self.key[:-1])
        return pairs

    @cached_property
    def count(self) -> int:
        return count_of(self.route)

    @cached_property
    def visits(self) -> int:
        """Operations that follow each other on one machine are one visit."""
        return self.count + int(self.moves.sum())

    @cached_property
    def repeats(self) -> int:
        """The operations on a machine that their route has already had."""
        return len(self) - count_of(self.route, self.machine)

    @property
    def returns(self) -> int:
        """The visits to a machine that their route has already left."""
        return self.visits - (len(self) - self.repeats)

    @property
    def clashes(self) -> int:
        """The further machines under one step number."""
        return int(self.ties.sum()) * self.has_step_numbers

    @property
    def idle(self) -> int:
        """The operations of routes that never move."""
        moves = np.bincount(self.route[1:], self.moves, self.route.max() + 1)
        return int(np.count_nonzero(moves[self.route] == 0))

    @property
    def late_starts(self) -> int:
        """The routes whose first step number is not the usual one."""
        firsts = ranks(self.key[np.r_[True, ~self.goes_on]])
        return int(self.count - np.bincount(firsts).max())

    @property
    def interruptions(self) -> int:
        """How often, down the rows, a route is taken up again after another."""
        in_rows = self.route[np.argsort(self.row)]
        return int(np.count_nonzero(np.diff(in_rows))) + 1 - self.count

    @cached_property
    def paths(self) -> list[tuple[int, tuple[int, ...]]]:
        """Each route's part, and the machines that it visits in turn."""
        arrives = np.r_[True, self.moves | ~self.goes_on]
        starts = np.flatnonzero(np.r_[True, ~self.goes_on][arrives])
        machines = np.split(self.machine[arrives], starts[1:])
        parts = self.part[arrives][starts].tolist()
        return [(part, tuple(each.tolist())) for part, each in zip(parts, machines, strict=True)]

    @property
    def further(self) -> int:
        """The routes beyond the first of each part."""
        return self.count - count_of(self.part)

    @property
    def agreement(self) -> float:
        """The share of the further routes that their part has taken before."""
        return (self.count - len(set(self.paths))) / max(self.further, 1)


def routes_in(listing: Listing, table: RoutingsMapping) -> Routes | None:
    """None if no row has a machine. Of a pair of events, the completion stands for both."""
    roles = roles_of(listing, table)
    orders = orders_of(listing, roles["part"], roles["order"])
    names, machines = distinct_rows(listing, machine_role(roles, table)[1])
    is_kept = np.array([not all(map(is_missing, each)) for each in names])[machines]
    if (event := roles.one("event")) is not None:
        texts, codes = listing.codes(event)
        word = (table.events or ("start", "complete"))[1].casefold()
        is_kept &= np.array([text.casefold() == word for text in texts])[codes]
    columns = roles.get("sequence", roles["start"])
    sequence = step_order(listing, columns, table.date_order) if columns else None
    keys = sequence.keys if sequence else np.zeros(len(machines))
    route = orders.of_row
    if roles["alternative"]:
        route = combined(route, variants_of(listing, roles["alternative"], orders))[0]
    elif table.restarts:
        route = combined(route, restarts(route, keys, machines))[0]
    rows = np.lexsort((keys, route))
    rows = rows[is_kept[rows]]
    parts = orders.parts[orders.of_row]
    are_numbers = sequence is not None and not sequence.are_times
    found = Routes(rows, parts[rows], route[rows], machines[rows], keys[rows], are_numbers)
    return found if len(rows) else None
