"""Drafts why a part's step numbers repeat: other routes, other machines, or mere copies."""

import numpy as np

from cfp.core.arrays import Array, IntArray
from cfp.io.applying import routes
from cfp.io.guessing import headers
from cfp.io.guessing.sketch import Sketch
from cfp.io.guessing.words import has_meaning, says
from cfp.io.tables.codes import combined, count_of, ranks


def is_almost_constant(keys: Array, orders: IntArray) -> bool:
    """Whether most rows have one value, and most orders with several rows have no other."""
    codes = ranks(keys)
    if np.bincount(codes).max() < 0.6 * len(codes):
        return False
    values = np.bincount(orders[combined(orders, codes)[1]])[np.bincount(orders) > 1]
    return bool(2 * np.count_nonzero(values == 1) > len(values))


def add_alternatives(sketch: Sketch) -> None:
    """The columns that tell an order's routes apart."""
    if not sketch.is_open("alternative"):
        return
    orders = sketch.orders
    keys = _step_numbers(sketch)
    named = [n for n, title in sketch.free_titles() if headers.numbers_routes(title)]
    versions = [n for n, title in sketch.free_titles() if says(title, "version")]
    chosen = list[int]()
    found = orders.of_row
    for column in [*named, *versions]:
        variants = routes.variants_of(sketch.listing, (column,), orders)
        finer = combined(found, variants)[0]
        if finer.max() == found.max():
            continue
        if keys is not None and _go_step_by_step(found, variants, keys):
            if column in named and not sketch.table.repeated_steps:
                sketch.set(repeated_steps="alternatives")
        elif column in named or (keys is not None and _clashes(sketch, found, keys)):
            chosen = [*chosen, column]
            found = finer
    unnamed = None if keys is None else _explanation(sketch, found, keys, chosen)
    if unnamed is not None:
        sketch.take("alternative", chosen := [*chosen, unnamed], "by its values")
    elif chosen:
        sketch.take("alternative", chosen)
    if doubtful := [column for column in chosen if column not in named]:
        advice = "If they are separate orders, set --order-column. " * sketch.is_open("order")
        sketch.findings.rival(
            f"{sketch.listing.names(doubtful)} tells a part's routes apart, and they were read as "
            f"alternatives. {advice}If only some are in use, `keep` those in a project file."
        )


def _step_numbers(sketch: Sketch) -> IntArray | None:
    """By row, unless equal numbers do not mean one step."""
    sequence = sketch.sequence
    if sequence is None or sequence.are_times or sketch.table.log:
        return None
    return ranks(sequence.keys)


def _clashes(sketch: Sketch, owners: IntArray, keys: IntArray) -> int:
    """How many more machines there are than steps."""
    steps, first = combined(owners, keys)
    return 0 if len(first) == len(keys) else count_of(steps, sketch.machines) - len(first)


def _explanation(sketch: Sketch, owners: IntArray, keys: IntArray, chosen: list[int]) -> int | None:
    """A column that parts the rows into whole routes, each with one machine at a step."""
    if sketch.table.repeated_steps or not _clashes(sketch, owners, keys):
        return None
    listing = sketch.listing
    steps = count_of(owners, keys)
    for column in sketch.structure.columns:
        title = listing.title(column)
        may_be = says(title, "group", "id", "number", "note", "date") or not has_meaning(title)
        if column in sketch.taken or column in chosen or not may_be or headers.machine_score(title):
            continue
        variants = listing.codes(column)[1]
        finer, first = combined(owners, variants)
        are_routes = 1.5 * len(first) <= steps or 2 * len(first) <= len(keys)
        if are_routes and not _clashes(sketch, finer, keys) and _are_whole(owners, finer, keys):
            return column
    return None


def _are_whole(owners: IntArray, variants: IntArray, keys: IntArray) -> bool:
    """Whether few of the routes that share an owner have just one step."""
    lengths = np.bincount(variants[combined(variants, keys)[1]])
    owner = owners[combined(variants)[1]]
    has_rival = np.bincount(owner)[owner] > 1
    return bool(5 * np.count_nonzero(lengths[has_rival] == 1) <= np.count_nonzero(has_rival))


def _go_step_by_step(orders: IntArray, variants: IntArray, keys: IntArray) -> bool:
    """Whether the column numbers the machines of each step: 1, 2, 1, with some numbers skipped."""
    route, first = combined(orders, variants)
    steps = combined(orders, keys)[1]
    is_partial = np.bincount(route) < np.bincount(orders[steps])[orders[first]]
    return bool(np.count_nonzero(np.diff(route)) >= len(first) and is_partial.any())


def add_repeats(sketch: Sketch) -> None:
    """For the rows that still share a step."""
    listing = sketch.listing
    keys = _step_numbers(sketch)
    if sketch.table.repeated_steps == "alternatives" and not sketch.table.is_given(
        "repeated_steps"
    ):
        return
    if keys is not None and not sketch.roles["alternative"]:
        _add_restarts(sketch, keys)
    if sketch.table.repeated_steps:
        return
    if keys is None:
        _add_component_rows(sketch)
        return
    column = sketch.roles["sequence"][0]
    orders = sketch.orders.of_row
    if (headers.sequence_rank(listing.title(column)) or 0) > 2:
        sketch.set(repeated_steps="in-order")
    elif is_almost_constant(keys, orders) and _clashes(sketch, orders, keys):
        sketch.set(repeated_steps="in-order")
        sketch.findings.rival(
            f"{listing.name(column)} is almost constant, so rows with one number were read in "
            "their order. If they are a choice of machines, set --repeated-steps alternatives."
        )


def _add_restarts(sketch: Sketch, keys: IntArray) -> None:
    orders = sketch.orders
    runs = routes.restarts(orders.of_row, keys, sketch.machines)
    if runs.any() and len(first := combined(orders.of_row, runs)[1]) > len(orders.parts):
        sketch.set(restarts=True)
        place = sketch.listing.place(np.setdiff1d(first, orders.first_row)[0])
        advice = "; if they are separate orders, set --order-column" * sketch.is_open("order")
        sketch.findings.rival(
            f"The part at {place} has a second route, and no column says why. They were read as "
            f"alternatives{advice}."
        )


def _add_component_rows(sketch: Sketch) -> None:
    """With no step numbers, an operation's rows show by differing in their component alone."""
    listing = sketch.listing
    components = [n for n, title in sketch.free_titles() if says(title, "component", "material")]
    if not components or sketch.roles["event"]:
        return
    timed = [n for n, title in enumerate(listing.titles) if says(title, "time", "hours", "minutes")]
    fixed = [sketch.orders.of_row, sketch.machines, *(listing.codes(n)[1] for n in timed)]
    is_same = np.diff(combined(*fixed)[0]) == 0
    stays = np.diff(combined(*fixed[:2])[0]) == 0
    differs = np.diff(combined(*(listing.codes(n)[1] for n in components))[0]) != 0
    if stays.any() and (is_same & differs)[stays].all():
        sketch.set(repeated_steps="once")
