"""The unit of time that a header or a cell names."""

import re

from cfp.core.errors import InputError
from cfp.io.tables.values import number

HOURS_IN = {"hours": 1.0, "minutes": 1 / 60, "seconds": 1 / 3600}
_SPELLINGS = {
    "hours": "h hr hrs hour hours std stunden",
    "minutes": "min mins minute minutes minuten",
    "seconds": "s sec secs second seconds sek sekunden",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_WITH_UNIT = re.compile(r"(.*\d) ?([a-z]+)\.?", re.IGNORECASE)
_CLOCK = re.compile(r"(?:(\d{1,4}) days?, )?(\d{1,6}):(\d\d)(?::(\d\d(?:\.\d+)?))?")


def unit_named(text: str) -> str | None:
    """The first, as in "min per piece"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold().replace("'s", "")
    return next((_UNITS[word] for word in re.findall("[a-z]+", spaced) if word in _UNITS), None)


def is_unit(text: str) -> bool:
    return text.casefold().rstrip(".") in _UNITS


def duration(text: str, unit: str | None, decimal: str | None) -> tuple[float, bool]:
    """The hours in 1.5, "90 min" or 1:30, and whether the unit was known; else it is the hour."""
    if clock := _CLOCK.fullmatch(text):
        days, first, second, third = (float(field or 0) for field in clock.groups())
        lead = HOURS_IN["minutes" if unit == "minutes" and clock[4] is None else "hours"]
        return 24 * days + lead * (first + second / 60 + third / 3600), True
    if (found := _WITH_UNIT.fullmatch(text)) and is_unit(found[2]):
        text, unit = found[1], unit_named(found[2].casefold())
    amount = number(text, decimal)
    if not 0 <= amount <= 1e12:
        raise InputError(f"a time must be from 0 to 1e12, not {text}")
    return amount * HOURS_IN[unit or "hours"], unit is not None or not amount
