"""Drafts which order and route each row of a list belongs to, and where it comes along it."""

import re
from typing import Any

import numpy as np

from cfp.core.arrays import FloatArray, IntArray
from cfp.core.errors import InputError
from cfp.io.applying.sequence import STEP_NUMBER, NoOrder, StepOrder, moments_of, step_order
from cfp.io.guessing import headers
from cfp.io.guessing.columns import only
from cfp.io.guessing.events import with_events
from cfp.io.guessing.repeats import add_alternatives, add_repeats, is_almost_constant
from cfp.io.guessing.sketch import Sketch
from cfp.io.guessing.structure import SURE_STEP
from cfp.io.guessing.words import has_meaning, words
from cfp.io.tables.codes import count_of, ranks
from cfp.io.tables.listing import Listing


def add_order(sketch: Sketch, by_structure: int | None) -> None:
    listing = sketch.listing
    if not sketch.is_open("order"):
        return
    for candidates in headers.ranked(listing.titles, headers.order_rank, sketch.taken):
        if named := [n for n in candidates if not _is_bare_number_column(listing, n)]:
            sketch.take("order", only(listing, named, "order"))
            return
    if by_structure is not None:
        sketch.take("order", by_structure, "by its values")
        sketch.findings.doubt(
            f"{listing.name(by_structure)} tells a part's routes apart, and was taken for its "
            "orders. If that is wrong, set --order-column."
        )


def _is_bare_number_column(listing: Listing, column: int) -> bool:
    """A bare "Order" over 1, 2, 3 is the sequence, and "Batch" over numbers may be a quantity."""
    values = set(listing.codes(column)[0]) - {""}
    is_bare = words(listing.title(column)) in (("order",), ("lot",))
    return not values or (is_bare and all(text.isdigit() and len(text) < 4 for text in values))


def add_steps(sketch: Sketch) -> None:
    if sketch.table.layout == "routes":
        _add_log(sketch)
        add_alternatives(sketch)
        return
    if sketch.is_open("sequence"):
        _add_sequence(sketch)
    for column in sketch.roles["sequence"]:
        add_date_order(sketch, column)
    if not sketch.roles["sequence"]:
        # The rows can be trusted to follow the routes in a log, or in a list part by part.
        if not sketch.roles["order"] and (np.diff(sketch.orders.of_row) < 0).any():
            sketch.set(in_order=False)
    else:
        try:
            step_order(sketch.listing, sketch.roles["sequence"], sketch.table.date_order)
        except NoOrder as fault:
            sketch.listing.refuse_errors(sketch.roles["sequence"][0])
            raise InputError(f"{fault}; use numbers or dates") from None
    _add_log(sketch)
    if sketch.is_open("event") and sketch.sequence and sketch.sequence.are_times:
        sketch.table = with_events(sketch.listing, sketch.table, dict(sketch.free_titles()))
    add_alternatives(sketch)
    add_repeats(sketch)


def _add_sequence(sketch: Sketch) -> None:
    listing = sketch.listing
    orders = sketch.orders.of_row
    unreadable = None
    levels = headers.ranked(listing.titles, headers.sequence_rank, sketch.taken)
    candidates = [column for level in levels for column in level]
    candidates += [
        n for n, title in sketch.free_titles() if words(title) in (("order",), ("path",))
    ]
    last_resort = None
    for column in (n for n in candidates if any(row.at(n) for row in listing.rows)):
        contents = listing.contents(column)
        could_order = contents.mostly(_has_order, 0.5)
        try:
            found = step_order(listing, (column,), _date_order(sketch, column)[0])
        except NoOrder as fault:
            if could_order or not contents.mostly(bool):
                listing.refuse_errors(column)
            unreadable = unreadable or (str(fault) if could_order else None)
            continue
        if not _varies_within(found.keys, orders):
            continue
        if found.are_times or not is_almost_constant(found.keys, orders):
            sketch.take("sequence", column)
            return
        last_resort = column if last_resort is None else last_resort
    if last_resort is not None:
        sketch.take("sequence", last_resort)
        return
    if unreadable:
        cause = unreadable[0].upper() + unreadable[1:]
        sketch.findings.skip(f"{cause}, so that column does not order the steps.")
    _add_unnamed_sequence(sketch)


def _add_unnamed_sequence(sketch: Sketch) -> None:
    listing = sketch.listing
    named = [n for n, title in enumerate(listing.titles) if has_meaning(title)]
    if len({*named, *sketch.taken}) >= listing.width:
        return
    fits = sketch.structure.steps(sketch.sampled_orders(), {*named, *sketch.taken})
    likely = [n for fit, n in fits if fit >= (0.6 if sketch.is_by_structure else SURE_STEP)]
    # An order's rows that each have a time of their own are a log, however they are sorted.
    stamps = [n for n in sketch.structure.columns if n not in named and _are_stamps(sketch, n)]
    for column in [*likely, *stamps]:
        try:
            found = step_order(listing, (column,), _date_order(sketch, column)[0])
        except NoOrder:
            continue
        sketch.take("sequence", column, "by its values")
        if sketch.is_by_structure or not _agrees_with_rows(found, sketch.orders.of_row):
            sketch.findings.doubt(
                f"No header plainly names the order of the steps, so it was taken from "
                f"{listing.name(column)}. If that is wrong, set --sequence-column."
            )
        return


def _are_stamps(sketch: Sketch, column: int) -> bool:
    contents = sketch.structure.listing.contents(column)
    if not sketch.roles["order"] or column in sketch.taken or not contents.are_dates:
        return False
    moments = count_of(sketch.sampled_orders(), sketch.structure.codes(column))
    return moments >= 0.9 * len(contents.values)


def _agrees_with_rows(sequence: StepOrder, orders: IntArray) -> bool:
    rows = np.argsort(orders, kind="stable")
    return bool((np.diff(ranks(sequence.keys)[rows]) > 0)[np.diff(orders[rows]) == 0].all())


def _has_order(text: str) -> bool:
    return bool(re.match(r"\d", text) or STEP_NUMBER.fullmatch(text))


def _varies_within(keys: FloatArray, orders: IntArray) -> bool:
    """A number that is the same on all of an order's rows is not their sequence."""
    one_each = np.empty(orders.max() + 1)
    one_each[orders] = keys
    return len(one_each) == len(keys) or bool((one_each[orders] != keys).any())


def add_date_order(sketch: Sketch, column: int) -> None:
    chosen, other = _date_order(sketch, column)
    sketch.set(date_order=chosen)
    if other:
        sketch.findings.rival(
            f"Nothing in {sketch.listing.name(column)} shows whether the day or the month comes "
            f"first, and that changes the routes. It was read {chosen}; if wrong, set --date-order "
            f"{other}."
        )


def _date_order(sketch: Sketch, column: int) -> tuple[Any, str | None]:
    """The likelier reading, if the dates allow both; and the other, if that changes the routes."""
    listing = sketch.listing
    said = sketch.table.date_order
    first = next(filter(None, (row.at(column) for row in listing.rows)), "0")
    if said or STEP_NUMBER.fullmatch(first) or (first[:4].isdigit() and len(first) > 7):
        return said, None
    try:
        readings = {way: moments_of(listing, column, way) for way in ("day-first", "month-first")}
    except NoOrder:
        return None, None
    if np.array_equal(readings["day-first"], readings["month-first"], equal_nan=True):
        return None, None
    # No day is past the 12th. The dates of a log lie close together, as months would not.
    chosen, other = sorted(readings, key=lambda n: np.nanmax(readings[n]) - np.nanmin(readings[n]))
    routes = [np.lexsort((moments, sketch.orders.of_row)) for moments in readings.values()]
    return chosen, None if np.array_equal(routes[0], routes[1]) else other


def _add_log(sketch: Sketch) -> None:
    """In a log, two machines at one step have both done some of it."""
    listing = sketch.listing
    sequence = sketch.sequence
    if not sketch.roles["order"] or sketch.table.log is not None:
        return
    dated = [n for n, title in enumerate(listing.titles) if (headers.sequence_rank(title) or 0) > 2]
    dated += sketch.roles["sequence"] if sketch.is_by_structure else ()
    is_log = any(c.are_dates or c.are_serial_dates for c in map(listing.contents, dated))
    if is_log or sketch.roles["start"] or (sequence and sequence.are_times):
        sketch.set(log=is_log or bool(sketch.roles["start"]))
