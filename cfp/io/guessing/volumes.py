"""Drafts which column of a list holds the volumes, and what each of its numbers is for."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np

from cfp.core.arrays import Array
from cfp.core.errors import InputError
from cfp.io.applying.orders import Varies, volumes_of
from cfp.io.findings import Ambiguity
from cfp.io.guessing import headers
from cfp.io.guessing.sketch import Sketch
from cfp.io.guessing.words import has_meaning, says
from cfp.io.mapping import DecimalMark, RoutingsMapping, TableMapping
from cfp.io.tables.listing import Listing
from cfp.io.tables.values import decimal_mark, is_ambiguous, is_error, is_missing, is_number

_Reading = tuple[RoutingsMapping, Array]


def add_volumes(sketch: Sketch, has_demand: bool, is_for_a_plant: bool) -> None:
    if columns := sketch.roles["volume"]:
        try:
            sketch.table = _reading(sketch, list(columns))[0]
        except Varies:
            if not _add_piecemeal(sketch, list(columns)):
                raise
    # Beside a demand table, volumes serve only to share a part's demand among its orders.
    elif sketch.is_open("volume") and (sketch.roles["order"] or not has_demand):
        _add_named(sketch)
        if sketch.is_open("volume") and not has_demand:
            _add_unnamed(sketch, is_for_a_plant)
    sketch.set()


def add_pieces_done(sketch: Sketch) -> None:
    if sketch.table.log and sketch.is_open("done"):
        for column in pieces_done_columns(sketch.listing, sketch.taken)[:1]:
            sketch.take("done", column)


def pieces_done_columns(listing: Listing, taken: Collection[int]) -> list[int]:
    """Those that hold only 0 and 1 are left out, as they say whether a row is done."""
    found = []
    for column, title in enumerate(listing.titles):
        if column not in taken and headers.counts_pieces_done(title):
            texts = [text for text in listing.contents(column).distinct if not is_missing(text)]
            are_counts = all(is_number(text) and text[0] != "-" for text in texts)
            found += [column] * (are_counts and not {"0", "1"}.issuperset(texts))
    return found


def _add_named(sketch: Sketch) -> None:
    listing = sketch.listing
    varying = dict[int, Varies]()
    for candidates in headers.ranked(listing.titles, headers.volume_rank, sketch.taken):
        found: dict[int, _Reading] = {}
        for column in candidates:
            texts = listing.codes(column)[0]
            if not any(is_number(text) or is_error(text) for text in texts):
                continue
            try:
                table, volumes = _reading(sketch, [column])
            except Varies as reason:
                varying[column] = reason
                continue
            if not any(np.array_equal(volumes, other) for _, other in found.values()):
                found[column] = table, volumes
        if len(found) > 1:
            raise Ambiguity.among(listing, list(found), "volume")
        if found:
            sketch.table = found.popitem()[1][0]
            sketch.findings.reasons["volume"] = "by its header"
            break
    if sketch.is_open("volume") and len(varying) == 1 and _add_piecemeal(sketch, list(varying)):
        return
    for column, cause in varying.items():
        sketch.findings.skip(f"{listing.name(column)} is not used as the volume: {cause}.")


def _add_piecemeal(sketch: Sketch, columns: list[int]) -> bool:
    if not sketch.table.log:
        return False
    sketch.take("volume", columns)
    sketch.set(volume_for="row")
    sketch.findings.doubt(
        f"{sketch.listing.names(columns)} changes within an order, as when pieces are reported bit "
        "by bit. Each order's volume was taken as the most that one of its steps did in all."
    )
    return True


def _add_unnamed(sketch: Sketch, is_for_a_plant: bool) -> None:
    listing = sketch.listing
    is_wanted = sketch.is_by_structure or is_for_a_plant
    if not is_wanted or (listing.header and all(has_meaning(t) for _, t in sketch.free_titles())):
        return
    columns = sketch.structure.constant_numbers(sketch.sampled_orders(), sketch.taken)
    # With a row for each part, any number is the same along its route.
    if not sketch.is_by_structure and len(sketch.orders.parts) == len(listing.rows):
        return
    if len(columns) == 1 and sketch.is_by_structure:
        with suppress(InputError):
            sketch.table = _reading(sketch, columns)[0]
            sketch.findings.reasons["volume"] = "by its values"
            sketch.findings.doubt(
                f"No header names the volumes, so they were taken from {listing.name(columns[0])}, "
                "which is the same along each route. If that is wrong, set --volume-column."
            )
            return
    if columns:
        sketch.findings.rival(
            f"No volumes were read, but {listing.names(columns[:3])} is the same along each route. "
            f"If it holds them, set {listing.option('volume', columns[0])}."
        )


def _reading(sketch: Sketch, columns: list[int]) -> _Reading:
    """The mapping with these as its volume, and each order's volume under it."""
    listing = sketch.listing
    roles = sketch.roles
    measures = [n for n, title in enumerate(listing.titles) if headers.is_measure(title)]
    table = sketch.table.with_columns(volume=columns)
    table = replace(table, decimal=decimal_for(listing, columns, measures, table))
    roles["volume"] = tuple(columns)
    if roles["order"] and not table.volume_for and says(listing.title(columns[0]), "demand"):
        with suppress(InputError):
            by_part = replace(table, volume_for="part")
            return by_part, volumes_of(listing, roles, by_part)
    return table, volumes_of(listing, roles, table)


def decimal_for(
    listing: Listing, columns: list[int], others: list[int], table: TableMapping
) -> DecimalMark | None:
    """The mark that `others` show, where the numbers of some of `columns` could go either way."""
    own = (listing.typed_codes(column)[0] for column in columns)
    if table.decimal or not any(any(map(is_ambiguous, t)) and not decimal_mark(t) for t in own):
        return table.decimal
    shown = decimal_mark(islice((row.at(n) for row in listing.rows for n in others), 5000))
    return "point" if shown == "." else "comma" if shown else None
