"""What only a virtual shop needs of a list's rows: who, when, which family, and what setup."""

from typing import NamedTuple

import numpy as np

from cfp.core.arrays import FloatArray, IntArray
from cfp.io.applying.selection import Roles
from cfp.io.applying.sequence import NoOrder, moments_of
from cfp.io.applying.side_rows import labels_of
from cfp.io.mapping import RoutingsMapping
from cfp.io.tables.listing import Listing
from cfp.io.tables.values import is_missing


class Crews(NamedTuple):
    """By entry of the routings. A label is empty, and a moment NaN, where the row has none.

    Moments are in seconds since 1970.
    """

    workers: list[str]
    families: list[str]
    setups: FloatArray
    starts: FloatArray
    ends: FloatArray


def crews_of(
    listing: Listing,
    roles: Roles,
    table: RoutingsMapping,
    rows: IntArray,
    has_dated_steps: bool,
    end_rows: IntArray | None,
    setups: FloatArray,
) -> Crews:
    """`rows` are by entry. `end_rows` has, in a log of events, the row that completes each."""

    def labels(role: str) -> list[str]:
        for column in roles[role]:
            listing.refuse_errors(column)
        by_row = labels_of(listing, roles[role]) if roles[role] else [""] * len(listing.rows)
        return ["" if is_missing(by_row[row]) else by_row[row] for row in rows.tolist()]

    starts = _moments(listing, roles["start"] or roles["sequence"] * has_dated_steps, table)
    ends = _moments(listing, roles["end"], table)
    if end_rows is not None:
        ends = np.where(end_rows >= 0, starts[end_rows], np.nan)
    return Crews(labels("worker"), labels("family"), setups, starts[rows], ends[rows])


def _moments(listing: Listing, columns: tuple[int, ...], table: RoutingsMapping) -> FloatArray:
    """By row, from the first of the columns that has dates."""
    for column in columns:
        try:
            return moments_of(listing, column, table.date_order)
        except NoOrder:
            continue
    return np.full(len(listing.rows), np.nan)
