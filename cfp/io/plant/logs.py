"""From the rows of a log's orders to their operations, once each row's kind of machine is known."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from cfp.core.plant.plant import Part
from cfp.core.table import amount
from cfp.io.findings import Findings
from cfp.io.mapping import Revisits
from cfp.io.passes import Stream, moves_in, shares_done, streams_of

Operation = Mapping[str, float]
# Returns get a warning from this share of the traffic on: if nothing tells them from transfer
# batches, and if the pieces done say that they are real.
_MUCH = 0.2
_MOST = 0.5


class Bookings(NamedTuple):
    """A `Log` whose `done` is by the name of the order, the route and the step."""

    done: Mapping[str, list[list[float]]]
    revisits: Revisits | None
    is_settled: bool

    def without(self, parts: Sequence[Part], is_dropped: Callable[[Operation], bool]) -> "Bookings":
        done = {
            part.name: [
                [share for share, step in zip(shares, route, strict=True) if not is_dropped(step)]
                for shares, route in zip(self.done[part.name], part.routes, strict=True)
            ]
            for part in parts
        }
        return self._replace(done=done)


def in_operations(orders: Sequence[Part], bookings: Bookings, findings: Findings) -> list[Part]:
    """An order becomes several parts if only some of its pieces return to a machine."""
    names = {order.name for order in orders}
    parts = []
    returning = []
    for order in orders:
        if not any(map(_repeats_a_kind, order.routes)):
            parts.append(order)
            continue
        returning.append(order)
        pieces = list(_split(order, bookings))
        parts += _named(pieces, order, names) if len(pieces) > 1 else pieces
    if returning and not bookings.is_settled:
        others = _moved(orders) - _moved(returning)
        _check_returns(returning, others, bookings, findings)
    return parts


def _repeats_a_kind(route: Sequence[Operation]) -> bool:
    return len(set(map(frozenset, route))) < len(route)


def _moved(orders: Sequence[Part]) -> float:
    """If each row is an operation on another kind than the last."""
    return math.fsum(
        order.volume / len(order.routes) * (len(route) - 1)
        for order in orders
        for route in order.routes
    )


def _split(order: Part, bookings: Bookings) -> Iterator[Part]:
    """An order with several routes has no pieces done, and so one stream on each."""
    streams = [
        _streams(route, reported, bookings.revisits)
        for route, reported in zip(order.routes, bookings.done[order.name], strict=True)
    ]
    for by_route in zip(*streams, strict=True):
        routes, last_rows = zip(*map(_operations, by_route, order.routes), strict=True)
        loads = order.unit_loads and [
            [by_row[row] for row in rows]
            for by_row, rows in zip(order.unit_loads, last_rows, strict=True)
        ]
        volume = by_route[0].part_of(order.volume)
        yield replace(order, volume=volume, routes=list(routes), unit_loads=loads)


def _streams(
    route: Sequence[Operation], reported: Sequence[float], revisits: Revisits | None
) -> list[Stream]:
    kinds = list(map(frozenset, route))
    return streams_of(kinds, shares_done(kinds, reported, revisits))


def _operations(stream: Stream, rows: Sequence[Operation]) -> tuple[list[Operation], list[int]]:
    """Each operation's hours a piece, and its last row, whose unit load it keeps."""
    operations: list[Operation] = []
    last_rows = []
    for _, group in groupby(stream.passes, key=lambda each: each.kind):
        # A row's hours are for each piece of the whole order, and a pass may have only some.
        weights = [(row, part / each.share) for each in group for row, part in each.rows.items()]
        machines = rows[weights[0][0]]
        operations.append({name: sum(rows[n][name] * w for n, w in weights) for name in machines})
        last_rows.append(max(weights)[0])
    return operations, last_rows


def _named(pieces: list[Part], order: Part, taken: set[str]) -> list[Part]:
    named = []
    for number, part in enumerate(pieces):
        name = f"{order.name} / returning {number}" if number else order.name
        while number and name in taken:
            name += "+"
        taken.add(name)
        product = order.product or order.name
        named.append(replace(part, name=name, product=product, order=order.name))
    return named


def _check_returns(
    orders: Sequence[Part], others: float, bookings: Bookings, findings: Findings
) -> None:
    """`others` is the volume that the orders with no return move, however they are read."""
    moved = defaultdict[str, float](lambda: others)
    for order in orders:
        for route, reported in zip(order.routes, bookings.done[order.name], strict=True):
            shown = [0.0 if math.isnan(share) else share for share in reported]
            readings = {
                "count": _streams(route, reported, "count"),
                "merge": _streams(route, reported, "merge"),
                "read": _streams(route, reported, None),
                "shown": _streams(route, shown, None),
            }
            for name, streams in readings.items():
                moved[name] += order.volume / len(order.routes) * moves_in(streams)
    if moved["read"] - moved["shown"] > _MUCH * moved["read"]:
        taken = "They were merged" if bookings.revisits == "merge" else "Each return was counted"
        cause = (
            "Orders often return to a kind of machine, and nothing shows whether those are new "
            f"operations or transfer batches of one. {taken}."
        )
    elif moved["read"] - moved["merge"] > _MOST * moved["read"]:
        cause = (
            "By the pieces done, most moves are returns to a kind of machine. That is wrong if "
            "the column is a running total."
        )
    else:
        return
    findings.rival(
        f"{cause} Between kinds, {amount(moved['count'])} units move with --revisits count, and "
        f"{amount(moved['merge'])} with --revisits merge."
    )
