"""What makes a shop of routings, as flags, keywords and keys of a project's design."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any, NamedTuple, Self

from cfp.core.errors import OptionError
from cfp.core.options import Real, Text, Whole, check_options, option, options_of

_EPOCH = date(1970, 1, 1)


@dataclass(frozen=True)
class ShopOptions:
    """The keywords of `read_shop` that `read_plant` does not have."""

    period: float | None = option(
        Real(is_positive=True), help="The hours that each machine has.", metavar="HOURS"
    )
    cells: int | None = option(Whole(1), help="At most this many cells.")
    workers: Any = option(Text(), help="Their skills and hours.", metavar="FILE|none")
    worker_hours: float | None = option(
        Real(), help="For each who has none of their own. By default, the period.", metavar="H"
    )
    dates: str | None = option(
        Text(), help="Only a log's work from one day to another.", metavar="YYYY-MM-DD..YYYY-MM-DD"
    )
    max_workers: int | None = option(Whole(1), help="In each cell.")
    max_machines: int | None = option(Whole(1), help="In each cell.")
    worker_column: str | int | None = option(
        Text(), help="Who did a step, or none.", metavar="COLUMN"
    )
    family_column: str | int | None = option(
        Text(), help="Jobs that share setups, or none for the product.", metavar="COLUMN"
    )

    def __post_init__(self) -> None:
        check_options(self)

    @property
    def given(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if value is not None}

    def over(self, design: Mapping[str, Any]) -> Self:
        """With what a project's design has for the options that are not given."""
        saved = {key: design[key] for key in (*SHOP_KEYS, *_LIMITS) if key in design}
        return replace(self, **saved | self.given)


# A plant has limits of these names too.
_LIMITS = ("cells", "max_machines")
# The others that a project's design may hold. It has a table for the workers, and roles.
SHOP_KEYS = ("period", "worker_hours", "dates", "max_workers")
OWN_OPTIONS = tuple(each for each in options_of(ShopOptions) if each.key not in _LIMITS)


class Dates(NamedTuple):
    """Both days are included."""

    first: date
    last: date

    @property
    def seconds(self) -> tuple[float, float]:
        """Since 1970: when they begin and end."""
        day = timedelta(1).total_seconds()
        return (self.first - _EPOCH).total_seconds(), (self.last - _EPOCH).total_seconds() + day

    def __str__(self) -> str:
        return f"{self.first} to {self.last}"


def dates_of(text: object) -> Dates:
    """A..B, each with the year first."""
    day = r"\s*(\d{4})[-/.](\d\d?)[-/.](\d\d?)\s*"
    found = re.fullmatch(rf"{day}\.\.{day}", str(text), re.ASCII)
    try:
        numbers = list(map(int, found.groups())) if found else [0] * 6
        dates = Dates(date(*numbers[:3]), date(*numbers[3:]))
    except ValueError:
        raise OptionError(
            "dates",
            f"{{option}} takes the first day and the last, such as 2012-01-09..2012-01-15, "
            f"not {text!r:.60}",
        ) from None
    if dates.first > dates.last:
        raise OptionError("dates", f"{{option}} ends before it begins: {dates}")
    return dates


def day_of(seconds: float) -> date:
    return _EPOCH + timedelta(seconds=seconds)
