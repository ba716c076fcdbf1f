"""The order of a list's rows along each route: by step numbers, or by when they were done."""

import re
from itertools import compress
from typing import NamedTuple

import numpy as np

from cfp.core.arrays import Array, FloatArray
from cfp.core.errors import InputError
from cfp.io.tables.codes import ranks
from cfp.io.tables.dates import iso_seconds, seconds_of
from cfp.io.tables.listing import Listing, remembered
from cfp.io.tables.values import is_missing

STEP_NUMBER = re.compile(r"[^\W\d]{0,4} ?(\d{1,15}([.,]\d+)?)")
_BELOW_MICROSECONDS = re.compile(r":\d\d[.,]\d{6}(\d+)")
_COMPACT_DATE = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])(\d{4}|\d{6})?")


class StepOrder(NamedTuple):
    """`keys` rise along a route. Equal step numbers mean one step, but equal times do not."""

    keys: FloatArray
    are_times: bool


class NoOrder(InputError):
    """A cell is neither a step number nor a date."""


def step_order(listing: Listing, columns: tuple[int, ...], date_order: str | None) -> StepOrder:
    """Of several columns, a later one breaks the ties of those before."""
    first, *others = (_keys(listing, column, date_order) for column in columns)
    for keys, are_times in others:
        merged = ranks(first.keys) * len(keys) + ranks(keys)
        first = StepOrder(merged.astype(float), first.are_times or are_times)
    return first


@remembered
def _keys(listing: Listing, column: int, date_order: str | None) -> StepOrder:
    if not STEP_NUMBER.fullmatch(next(filter(None, listing.values(column)), "0")):
        moments = np.nan_to_num(moments_of(listing, column, date_order), nan=-np.inf)
        if any(map(_BELOW_MICROSECONDS.search, listing.values(column)[:1000])):
            # Seconds since 1970 cannot hold such digits, so they only break ties.
            texts, codes = listing.codes(column)
            digits = [found[1] if found else "" for found in map(_BELOW_MICROSECONDS.search, texts)]
            moments = ranks(moments) + np.array([float(f"0.{each}") for each in digits])[codes]
        return StepOrder(moments, True)
    texts, codes = listing.codes(column)
    numbers = map(STEP_NUMBER.fullmatch, texts)
    keys = np.array([found and float(found[1].replace(",", ".")) for found in numbers], float)
    _check(listing, column, texts, keys)
    if listing.contents(column).are_serial_dates:
        return StepOrder(np.nan_to_num(keys * 86_400, nan=-np.inf)[codes], True)
    are_dates = all(map(_COMPACT_DATE.fullmatch, filter(None, texts)))
    return StepOrder(np.nan_to_num(keys, nan=-np.inf)[codes], are_dates)


@remembered
def moments_of(listing: Listing, column: int, date_order: str | None) -> FloatArray:
    """Each row's time in seconds, and NaN for none."""
    if (seconds := iso_seconds(listing.values(column))) is not None:
        return seconds
    texts, codes = listing.codes(column)
    if not listing.contents(column).mostly(lambda text: re.search(r"\d", text)):
        _check(listing, column, texts, np.full(len(texts), np.nan))
    readings = list[Array]()
    fault = None
    is_year_first = all(text[:4].isdigit() for text in texts if text)
    for order in [date_order] if date_order or is_year_first else ["day-first", "month-first"]:
        seconds = np.array([seconds_of(text, order == "day-first") for text in texts], float)
        try:
            _check(listing, column, texts, seconds)
            readings.append(seconds[codes])
        except NoOrder as failure:
            fault = fault or failure
    if fault and not readings:
        raise fault
    if not np.array_equal(readings[0], readings[-1], equal_nan=True):
        raise InputError(
            f"nothing in {listing.name(column)} shows whether the day or the month comes first; "
            "set --date-order"
        )
    return readings[0]


def _check(listing: Listing, column: int, texts: list[str], keys: FloatArray) -> None:
    for text in compress(texts, np.isnan(keys)):
        if not is_missing(text):
            raise NoOrder(f"{listing.place_of(text, column)}: {text[:40]!r} gives no order")
