"""The optional columns of a list: the order that a row belongs to, its sequence and its volume."""

import re
from collections import Counter

from cfp.core.errors import InputError
from cfp.io.draft import Options
from cfp.io.tables import header_words
from cfp.io.tables.listing import Listing
from cfp.io.tables.values import is_number
from cfp.io.tables.volumes import HOW_TO_SKIP, VolumeReader

Key = tuple[str, str]


class Orders:
    """The rows of each (part, order). Without an order column, a part has one order."""

    def __init__(self, listing: Listing, column: int | None, parts: list[str]) -> None:
        self.column = column
        self.rows: dict[Key, list[int]] = {}
        key = ("", "")
        for number, (part, row) in enumerate(zip(parts, listing.rows, strict=True)):
            # A blank continues the order above, as under a merged cell.
            key = (part, row.at(column) or (key[1] if part == key[0] else ""))
            self.rows.setdefault(key, []).append(number)

    def have_row_order(self) -> bool:
        """Whether the rows can be trusted to follow the routes: a log, or a list part by part."""
        together = all(rows[-1] - rows[0] < len(rows) for rows in self.rows.values())
        return together or self.column is not None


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


def sequence_keys(
    listing: Listing, options: Options, taken: set[int]
) -> tuple[int, list[tuple[float, ...]]] | None:
    """The column that orders a route's steps, and a sort key for each row."""
    if options.sequence_column == "none":
        return None
    if options.sequence_column:
        candidates = [listing.named(options.sequence_column, "--sequence-column")]
    else:
        candidates = [
            n for level in listing.ranked(header_words.sequence_rank, taken) for n in level
        ]
        titles = enumerate(listing.header.cells if listing.header else [])
        candidates += [
            n for n, t in titles if header_words.words(t) == ("order",) and n not in taken
        ]
    for column in candidates:
        values = listing.values(column)
        keys = {text: _sort_key(text) for text in set(values)}
        if any(keys.values()) and None not in keys.values():
            return column, [keys[text] or () for text in values]
        if options.sequence_column:
            row = next((r for r in listing.rows if keys[r.at(column)] is None), listing.rows[0])
            raise InputError(
                f"{listing.grid.place(row, column)}: {row.at(column)[:40]!r} gives no order; "
                "use numbers, or dates that start with the year"
            )
    return None


def _sort_key(text: str) -> tuple[float, ...] | None:
    """Dates that start with a day or a month give none: 01/02 could be either."""
    if not text:
        return ()
    if number := re.fullmatch(r"[^\W\d]{0,4} ?(\d{1,15}([.,]\d+)?)", text):
        return (float(number[1].replace(",", ".")),)
    if re.fullmatch(r"\d{4}[-/.]\d\d?[-/.]\d\d?([ T][\d:.,]+(Z|[-+][\d:]+)?)?", text):
        return tuple(map(float, re.findall(r"\d+", text)[:6]))
    return None


def volumes_of(
    listing: Listing, options: Options, taken: set[int], orders: Orders, warnings: list[str]
) -> tuple[int, dict[Key, float]] | None:
    """The volume column and each order's volume, counted once however many rows repeat it."""
    if options.volume_column == "none":
        return None
    if options.volume_column:
        column = listing.named(options.volume_column, "--volume-column")
        return column, _by_order(listing, column, options, orders)
    for candidates in listing.ranked(header_words.volume_rank, taken):
        numeric = [n for n in candidates if any(map(is_number, listing.values(n)))]
        found = {}
        for column in numeric:
            try:
                found[column] = _by_order(listing, column, options, orders)
            except _Varies as reason:
                warnings.append(f"{listing.name(column)} is not used as the volume: {reason}.")
        if len(found) > 1:
            raise listing.ambiguity(list(found), "volume")
        if found:
            return found.popitem()
    return None


class _Varies(InputError):
    """The column's value changes within an order."""


def _by_order(listing: Listing, column: int, options: Options, orders: Orders) -> dict[Key, float]:
    grid, rows = listing.grid, listing.rows
    titles = listing.header.cells if listing.header else []
    measures = [n for n, title in enumerate(titles) if header_words.is_measure(title)]
    others = (row.at(n) for row in rows for n in measures)
    reader = VolumeReader(grid, options, listing.values(column), others)
    volumes: dict[Key, float] = {}
    for key, members in orders.rows.items():
        for number in members:
            volume = reader.read(rows[number], column)
            if volume is not None and volumes.setdefault(key, volume) != volume:
                raise _Varies(
                    f"{grid.place(rows[number], column)}: part {key[0]!r} has {volume:g} here and "
                    f"{volumes[key]:g} above; if these are separate orders, set --order-column"
                )
    by_part = {(part, volume) for (part, _), volume in volumes.items()}
    once_a_part = dict(by_part)
    if header_words.is_part_volume(listing.title(column)) and len(once_a_part) == len(by_part):
        count = Counter(part for part, _ in orders.rows)
        volumes = {k: once_a_part[k[0]] / count[k[0]] for k in orders.rows if k[0] in once_a_part}
    for key, members in orders.rows.items():
        if key not in volumes:
            place = grid.place(rows[members[0]], column)
            raise InputError(f"{place}: part {key[0]!r} has no volume ({HOW_TO_SKIP})")
    return volumes
