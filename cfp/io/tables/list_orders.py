"""The order that each row of a list belongs to, and each order's volume."""

import numpy as np

from cfp.core.errors import InputError
from cfp.core.sparse import Array
from cfp.io.draft import Options
from cfp.io.findings import Findings
from cfp.io.grid import column_of
from cfp.io.tables import header_words
from cfp.io.tables.contents import coded, combined
from cfp.io.tables.listing import Listing
from cfp.io.tables.values import is_error, is_number
from cfp.io.tables.volumes import HOW_TO_SKIP, VolumeReader


class Orders:
    """An order is a part with a name from the order column. Without one, a part has one order."""

    def __init__(self, listing: Listing, column: int | None, parts: Array) -> None:
        self.column, names, codes = column, [""], np.zeros(len(parts), np.int64)
        if column is not None:
            listing.refuse_errors(column)
            names, codes = coded(listing.values(column))
            if "" in names:
                # A blank continues the order above, if that is the same part's.
                starts = (codes != names.index("")) | np.r_[True, parts[1:] != parts[:-1]]
                codes = continued(codes, starts)
        self.of_row, self.first_row = combined(parts, codes)
        self.parts = parts[self.first_row]
        self.names: list[str] = np.array(names, object)[codes[self.first_row]].tolist()

    def have_row_order(self) -> bool:
        """Whether the rows can be trusted to follow the routes: a log, or a list part by part."""
        return self.column is not None or bool((np.diff(self.of_row) >= 0).all())


def continued(codes: Array, starts: Array) -> Array:
    """Each row that is no start takes the code of the start above it."""
    taken: Array = codes[np.maximum.accumulate(np.where(starts, np.arange(len(codes)), 0))]
    return taken


def order_column(listing: Listing, options: Options, taken: set[int]) -> int | None:
    if options.order_column:
        asked = options.order_column
        return None if asked == "none" else listing.named(asked, "--order-column")
    for candidates in listing.ranked(header_words.order_rank, taken):
        # "Order" over 1, 2, 3 is the sequence, and "Batch" over numbers may be a quantity.
        named = [n for n in candidates if not _is_bare_number_column(listing, n)]
        if named:
            return listing.only(named, "order")
    return None


def _is_bare_number_column(listing: Listing, column: int) -> bool:
    values = set(listing.values(column)) - {""}
    bare = header_words.words(listing.title(column)) in (("order",), ("batch",), ("lot",))
    return not values or (bare and all(value.isdigit() and len(value) < 4 for value in values))


def volumes_of(
    listing: Listing,
    options: Options,
    taken: set[int],
    orders: Orders,
    parts: list[str],
    findings: Findings,
) -> tuple[int, Array] | None:
    """The volume column and each order's volume, counted once however many rows repeat it."""
    if options.volume_column == "none":
        return None
    if options.volume_column:
        column = listing.named(options.volume_column, "--volume-column")
        return column, _by_order(listing, column, options, orders, parts)
    # Beside a demand table, volumes serve only to share a part's demand among its orders.
    if options.has_demand and orders.column is None:
        return None
    for candidates in listing.ranked(header_words.volume_rank, taken):
        found: dict[int, Array] = {}
        for column in candidates:
            if not any(is_number(text) or is_error(text) for text in listing.values(column)):
                continue
            try:
                volumes = _by_order(listing, column, options, orders, parts)
            except _Varies as reason:
                findings.skip(f"{listing.name(column)} is not used as the volume: {reason}.")
                continue
            if not any(np.array_equal(volumes, other) for other in found.values()):
                found[column] = volumes
        if len(found) > 1:
            raise listing.ambiguity(list(found), "volume")
        if found:
            return found.popitem()
    return None


class _Varies(InputError):
    """The column's value changes within an order."""


def amounts_of(listing: Listing, column: int, options: Options) -> Array:
    """Each row's number in a column; NaN where it has none."""
    measures = [n for n, title in enumerate(listing.titles) if header_words.is_measure(title)]
    others = (row.at(n) for row in listing.rows for n in measures)
    values = listing.values(column)
    # A workbook's number 1.234 and the text "1.234" are equal, and may not mean the same.
    keys = values if listing.grid.delimiter else list(zip(values, map(type, values), strict=True))
    codes = coded(keys)[1]
    rows = [listing.rows[n] for n in np.unique(codes, return_index=True)[1].tolist()]
    reader = VolumeReader(listing.grid, options, column_of(rows, column), others)
    amounts: Array = np.array([reader.read(row, column) for row in rows], float)[codes]
    return amounts


def _by_order(
    listing: Listing, column: int, options: Options, orders: Orders, parts: list[str]
) -> Array:
    amounts = amounts_of(listing, column, options)
    given = np.flatnonzero(~np.isnan(amounts))
    volumes = np.full(len(orders.parts), np.nan)
    # Where an order comes up several times, the last assignment stands: its first row's.
    volumes[orders.of_row[given[::-1]]] = amounts[given[::-1]]

    def place(row: int) -> str:
        part = parts[orders.parts[orders.of_row[row]]]
        return f"{listing.grid.place(listing.rows[row], column)}: part {part!r}"

    if (changes := given[amounts[given] != volumes[orders.of_row[given]]]).size:
        here, above = amounts[changes[0]], volumes[orders.of_row[changes[0]]]
        raise _Varies(
            f"{place(changes[0])} has {here:g} here and {above:g} above; if these are separate "
            "orders, set --order-column"
        )
    if header_words.is_part_volume(listing.title(column)):
        known, by_part = ~np.isnan(volumes), np.full(len(parts), np.nan)
        by_part[orders.parts[known]] = volumes[known]
        if (by_part[orders.parts[known]] == volumes[known]).all():
            volumes = (by_part / np.bincount(orders.parts))[orders.parts]
    if (missing := np.flatnonzero(np.isnan(volumes))).size:
        raise InputError(f"{place(orders.first_row[missing[0]])} has no volume ({HOW_TO_SKIP})")
    return volumes
