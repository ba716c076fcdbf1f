"""Lengths of time, as cells write them."""

import re
from datetime import datetime, timedelta
from typing import cast

from cfp.core.errors import InputError
from cfp.io.mapping import TimeUnit
from cfp.io.tables.values import meaning_of, number

HOURS_IN = {"hours": 1.0, "minutes": 1 / 60, "seconds": 1 / 3600}
_WITH_UNIT = re.compile(r"(.*\d) ?([^\W\d_]+\.?)")
_CLOCK = re.compile(r"(?:(\d{1,4}) days?,? )?(\d{1,6}):(\d\d)(?::(\d\d(?:\.\d+)?))?")
_ISO = re.compile(r"P(?:(\d{1,6})D)?T(?:(\d{1,6})H)?(?:(\d{1,6})M)?(?:(\d{1,9}(?:\.\d+)?)S?)?")
# A workbook gives a time of a day or more as a date, counted from the start of its calendar.
_EARLY_DATE = re.compile(r"190[04]-\d\d-\d\d( \d\d:\d\d:\d\d(\.\d{6})?)?")


def is_early_date(text: str) -> bool:
    return bool(_EARLY_DATE.fullmatch(text))


def _hours_until(text: str) -> float:
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise InputError(f"{text!r} is no time") from None
    start = datetime(1904, 1, 1)
    if moment < start:
        # Excel counts a 29 February 1900, which never was.
        start = datetime(1899, 12, 31 if moment.month < 3 else 30)
    return (moment - start) / timedelta(hours=1)


def unit_of(text: str) -> TimeUnit | None:
    """The unit that a whole cell names."""
    meaning = meaning_of(text.rstrip("."))
    return cast(TimeUnit, meaning) if meaning in HOURS_IN else None


def is_duration(text: str) -> bool:
    """Whether a cell has its own unit, as "90 min" and 1:30 do."""
    found = _WITH_UNIT.fullmatch(text)
    return bool(_CLOCK.fullmatch(text) or _ISO.fullmatch(text) or (found and unit_of(found[2])))


def duration(text: str, unit: str | None, decimal: str | None) -> tuple[float, bool]:
    """The hours in 1.5, "90 min" or 1:30, and whether the unit was known; else it is the hour."""
    if is_early_date(text):
        return _hours_until(text), True
    if clock := _CLOCK.fullmatch(text) or _ISO.fullmatch(text):
        days, first, second, third = (float(field or 0) for field in clock.groups())
        lead = HOURS_IN["minutes" if unit == "minutes" and text.count(":") == 1 else "hours"]
        return 24 * days + lead * (first + second / 60 + third / 3600), True
    if (found := _WITH_UNIT.fullmatch(text)) and unit_of(found[2]):
        text = found[1]
        unit = unit_of(found[2])
    amount = number(text, decimal)
    if not 0 <= amount <= 1e12:
        raise InputError(f"a time must be from 0 to 1e12, not {text}")
    return amount * HOURS_IN[unit or "hours"], unit is not None or not amount
