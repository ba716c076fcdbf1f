"""The operations behind the rows that a log has for one order.

An order that travels in transfer batches alternates between two machines in a log, though each
piece makes the trip once. So an order's rows on one kind of machine are one operation until its
pieces are done, and only the pieces beyond that make a second pass.
"""

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from cfp.io.mapping import Revisits

# Shares of an order that differ by less than this differ by rounding.
_ROUNDING = 1e-9


@dataclass
class Pass:
    """One operation, which a `share` of the order's pieces go through.

    `rows` has, for each row that booked work on it, the fraction of that row's work.
    """

    kind: Hashable
    share: float
    rows: dict[int, float] = field(default_factory=dict)

    def book(self, row: int, fraction: float) -> None:
        self.rows[row] = self.rows.get(row, 0) + fraction


class Stream(NamedTuple):
    """A `share` of an order's pieces, which all go through the same `passes`."""

    share: float
    passes: list[Pass]

    def part_of(self, volume: float) -> float:
        """Rounded, so that whole pieces stay whole."""
        if self.share == 1 or not volume:
            return volume
        return round(volume * self.share, 10 - math.ceil(math.log10(volume)))


def streams_of(kinds: Sequence[Hashable], done: Sequence[float]) -> list[Stream]:
    """Split an order by the passes that its pieces make. Those that make the fewest come first.

    By row, `done` is the share of the order that it completed: all ones make each return an
    operation, and all zeros make none. The pieces that return to one machine are taken to be
    those that return to another, as far as their numbers allow.
    """
    passes = _joined(_passes(kinds, done))
    shares = sorted({each.share for each in passes}, reverse=True)
    return [
        Stream(share - smaller, [each for each in passes if each.share >= share])
        for share, smaller in pairwise([*shares, 0.0])
    ]


def shares_done(
    kinds: Sequence[Hashable], reported: Sequence[float], revisits: Revisits | None
) -> list[float]:
    """By row, the share of the order to reckon with. `reported` is NaN where a row is blank.

    A blank did nothing if other rows on its kind report pieces, and else it did the whole order.
    """
    if revisits:
        return [float(revisits == "count")] * len(kinds)
    rows = list(zip(kinds, reported, strict=True))
    reporting = {kind for kind, share in rows if not math.isnan(share)}
    return [float(kind not in reporting) if math.isnan(share) else share for kind, share in rows]


def moves_in(streams: Iterable[Stream]) -> float:
    """How often an average piece goes from one kind of machine to another."""
    return sum(
        stream.share * sum(first.kind != second.kind for first, second in pairwise(stream.passes))
        for stream in streams
    )


def _passes(kinds: Sequence[Hashable], done: Sequence[float]) -> list[Pass]:
    """In the order of their first rows. The whole order makes each first pass."""
    passes: list[Pass] = []
    latest: dict[Hashable, Pass] = {}
    to_do: dict[Hashable, float] = {}
    for row, (kind, share) in enumerate(zip(kinds, done, strict=True)):
        if kind not in latest:
            latest[kind] = Pass(kind, 1.0)
            to_do[kind] = 1.0
            passes.append(latest[kind])
        within = share if share <= to_do[kind] + _ROUNDING else max(to_do[kind], 0)
        beyond = share - within
        if within > _ROUNDING or not beyond:
            latest[kind].share += within
            latest[kind].book(row, within / share if beyond else 1.0)
            to_do[kind] -= within
        else:
            beyond = share
        if beyond:
            latest[kind] = Pass(kind, beyond, {row: beyond / share})
            to_do[kind] = math.ceil(beyond - _ROUNDING) - beyond
            passes.append(latest[kind])
    for each in passes:
        each.share = min(round(each.share, 12), 1.0)
    return passes


def _joined(passes: list[Pass]) -> list[Pass]:
    """Neighbours on one kind are one operation, as no move lies between them."""
    joined: list[Pass] = []
    for each in passes:
        if not joined or joined[-1].kind != each.kind:
            joined.append(each)
            continue
        joined[-1].share = max(joined[-1].share, each.share)
        for row, fraction in each.rows.items():
            joined[-1].book(row, fraction)
    return joined
