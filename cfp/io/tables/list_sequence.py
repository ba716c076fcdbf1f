"""The order of a list's rows along each route: by step numbers, or by when they were done."""

import re
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from cfp.core.errors import InputError
from cfp.core.sparse import Array
from cfp.io.draft import Options
from cfp.io.findings import Findings
from cfp.io.tables import header_words
from cfp.io.tables.contents import coded
from cfp.io.tables.dates import iso_seconds, seconds_of
from cfp.io.tables.listing import Listing
from cfp.io.tables.values import is_missing

_STEP_NUMBER = re.compile(r"[^\W\d]{0,4} ?(\d{1,15}([.,]\d+)?)")


class StepOrder(NamedTuple):
    """`keys` rise along a route. Equal step numbers mean one step, but equal times do not."""

    column: int
    keys: Array
    are_times: bool


def is_step_number(text: str) -> bool:
    """10, or Op 10; but M10 is a machine."""
    return bool(re.fullmatch(r"((o|op|opn|step|seq) ?)?\d+", text, re.IGNORECASE))


def step_order(
    listing: Listing, options: Options, taken: set[int], orders: Array, findings: Findings
) -> StepOrder | None:
    """`orders` numbers each row's order."""
    if options.sequence_column == "none":
        return None
    if options.sequence_column:
        candidates = [listing.named(options.sequence_column, "--sequence-column")]
    else:
        candidates = [
            n for level in listing.ranked(header_words.sequence_rank, taken) for n in level
        ]
        titles = enumerate(listing.titles)
        candidates += [
            n for n, t in titles if header_words.words(t) == ("order",) and n not in taken
        ]
    unreadable = None
    for column in (n for n in candidates if any(listing.values(n))):
        found = _keys(listing, column, options, orders, findings)
        if isinstance(found, str):
            contents = listing.contents(column)
            if options.sequence_column or contents.mostly(_has_order, 0.5):
                unreadable = unreadable or found
        elif options.sequence_column or _varies_within(found.keys, orders):
            return found
    if unreadable and options.sequence_column:
        raise InputError(f"{unreadable}; use numbers or dates")
    if unreadable:
        findings.skip(
            f"{unreadable[0].upper()}{unreadable[1:]}, so that column does not order the steps."
        )
    return None


def _has_order(text: str) -> bool:
    return bool(re.match(r"\d", text) or _STEP_NUMBER.fullmatch(text))


def _varies_within(keys: Array, orders: Array) -> bool:
    """A number that is the same on all of an order's rows is not their sequence."""
    one_each = np.empty(orders.max() + 1)
    one_each[orders] = keys
    return len(one_each) == len(keys) or bool((one_each[orders] != keys).any())


def _keys(
    listing: Listing, column: int, options: Options, orders: Array, findings: Findings
) -> StepOrder | str:
    """Or else which cell gives no order."""
    if listing.contents(column).mostly(_has_order, 0.5) or not listing.contents(column).mostly(
        bool
    ):
        listing.refuse_errors(column)
    if _STEP_NUMBER.fullmatch(next(filter(None, listing.values(column)))):
        texts, codes = coded(listing.values(column))
        numbers = map(_STEP_NUMBER.fullmatch, texts)
        keys = np.array([found and float(found[1].replace(",", ".")) for found in numbers], float)
        fault = _checked(listing, column, texts, keys)
        return fault or StepOrder(column, np.nan_to_num(keys, nan=-np.inf)[codes], False)
    moments = moments_of(listing, column, options, orders, findings)
    return (
        moments
        if isinstance(moments, str)
        else StepOrder(column, np.nan_to_num(moments, nan=-np.inf), True)
    )


def _checked(listing: Listing, column: int, texts: list[str], keys: Array) -> str | None:
    for text in compress(texts, np.isnan(keys)):
        if not is_missing(text):
            row = listing.rows[listing.values(column).index(text)]
            return f"{listing.grid.place(row, column)}: {text[:40]!r} gives no order"
    return None


def moments_of(
    listing: Listing, column: int, options: Options, orders: Array, findings: Findings
) -> Array | str:
    """Each row's time in seconds, NaN for none; or else which cell is no date."""
    if (seconds := iso_seconds(listing.values(column))) is not None:
        return seconds
    texts, codes = coded(listing.values(column))
    if not listing.contents(column).mostly(lambda text: re.search(r"\d", text)):
        return _checked(listing, column, texts, np.full(len(texts), np.nan)) or np.full(
            len(codes), np.nan
        )
    readings, fault = dict[str | None, Array](), None
    is_year_first = all(text[:4].isdigit() for text in texts if text)
    for order in (
        [options.date_order]
        if options.date_order or is_year_first
        else ["day-first", "month-first"]
    ):
        seconds = np.array([seconds_of(text, order == "day-first") for text in texts], float)
        if failure := _checked(listing, column, texts, seconds):
            fault = fault or failure
        else:
            readings[order] = seconds[codes]
    if not readings:
        return str(fault)
    if len(readings) == 2:
        return _likelier(listing, column, readings, orders, findings)
    return readings.popitem()[1]


def _likelier(
    listing: Listing, column: int, readings: dict[Any, Array], orders: Array, findings: Findings
) -> Array:
    """No day is past the 12th. The dates of a log lie close together, as months would not."""
    chosen, other = sorted(
        readings, key=lambda order: np.nanmax(readings[order]) - np.nanmin(readings[order])
    )
    if (np.lexsort((readings[chosen], orders)) != np.lexsort((readings[other], orders))).any():
        findings.rival(
            f"Nothing in {listing.name(column)} shows whether the day or the month comes first, "
            f"and that changes the routes. It was read {chosen}; if wrong, set --date-order "
            f"{other}."
        )
    return readings[chosen]
