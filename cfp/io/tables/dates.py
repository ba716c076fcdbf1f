"""Dates and times of day as seconds, in whichever order a column writes them."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime
from functools import lru_cache

import numpy as np

from cfp.core.arrays import FloatArray

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = (
    r"(?P<hour>\d\d?)[:.](?P<minute>\d\d)(?:[:.](?P<second>\d\d(?:[.,]\d+)?))?"
    r" ?(?P<half>[ap]\.?m\.?)? ?(?:z|utc|(?P<zone>[-+]\d\d):?(?P<zone_minutes>\d\d)?)?"
)
_DATE = re.compile(
    r"(?P<a>\d{1,4}|[a-z]{3,9})[-/. ] ?(?P<b>\d\d?|[a-z]{3,9})(?:[-/.]|,? ) ?(?P<c>\d{4}|\d\d?)"
    rf"(?:[t, ] *{_CLOCK})?",
    re.IGNORECASE | re.ASCII,
)
_TIME_OF_DAY = re.compile(_CLOCK.replace("[:.]", ":"), re.IGNORECASE | re.ASCII)
_PLAIN_ISO = re.compile(r"\d{4}[-/]\d\d[-/]\d\d[ T]\d\d:\d\d(:\d\d(\.\d{1,6})?)?", re.ASCII)
_EPOCH = datetime(1970, 1, 1)


def looks_like_date(text: str) -> bool:
    """A date with a short year and no time, such as 1-4-12, could as well be a route."""
    is_full = bool(re.search(r"\d{4}|:|[a-zA-Z]{3}", text))
    return is_full and any(seconds_of(text, first) is not None for first in (True, False))


def iso_seconds(texts: Sequence[str]) -> FloatArray | None:
    """A whole column at once, if all of it is written like 2024-03-01 08:00."""
    if not _PLAIN_ISO.fullmatch(texts[0]) or set(map(len, texts)) != {len(texts[0])}:
        return None
    if "/" in texts[0]:
        texts = [text.replace("/", "-") for text in texts]
    try:
        return np.array(texts, "datetime64[us]").astype(np.int64) / 1e6
    except ValueError:
        return None


def seconds_of(text: str, day_first: bool) -> float | None:
    """None if the text is no date. `day_first` matters only for those such as 01/02/2024."""
    if text[4:5] in ("-", "/") and len(text) >= 10:
        try:
            moment = datetime.fromisoformat(text.replace("/", "-"))
        except ValueError:
            pass
        else:
            epoch = _EPOCH if moment.tzinfo is None else _EPOCH.replace(tzinfo=UTC)
            return (moment - epoch).total_seconds()
    if found := _DATE.fullmatch(text):
        day = _day(*found.group("a", "b", "c"), day_first)
        return None if day is None else day + _clock(found)
    found = _TIME_OF_DAY.fullmatch(text)
    return found and _clock(found)


@lru_cache(maxsize=8192)
def _day(first: str, second: str, third: str, day_first: bool) -> float | None:
    if first.isdigit() and len(first) == 4:
        year = first
        month = second
        day = third
    elif first.isdigit() and (day_first or not second.isdigit()):
        day = first
        month = second
        year = third
    else:
        month = first
        day = second
        year = third
    try:
        number = int(month) if month.isdigit() else _MONTHS.index(month[:3].casefold()) + 1
        moment = datetime(int(year) + 2000 * (len(year) < 4), number, int(day))
    except ValueError:
        return None
    return (moment - _EPOCH).total_seconds()


def _clock(found: re.Match[str]) -> float:
    hour, minute, second, half, zone, zone_minutes = found.groups()[-6:]
    if hour is None:
        return 0.0
    hours = int(hour) % 12 + 12 * (half[0] in "pP") if half else int(hour)
    seconds = 3600 * hours + 60 * int(minute) + (float(second.replace(",", ".")) if second else 0)
    if zone:
        seconds -= 3600 * int(zone) + 60 * int(zone[0] + (zone_minutes or "0"))
    return seconds
