"""What a column's values say about it, whatever its header says."""

import re
from collections.abc import Callable, Sequence
from functools import cached_property

from cfp.io.tables.dates import looks_like_date
from cfp.io.tables.values import is_error, is_missing, is_number, is_plain_mark

_SAMPLED = 200


class Contents:
    """Kinds are judged on the first distinct values, and hold if nearly all of those agree."""

    def __init__(self, values: Sequence[str]) -> None:
        self.values = values
        self.distinct = [text for text in dict.fromkeys(values) if not is_missing(text)]

    def mostly(self, test: Callable[[str], object], share: float = 0.8) -> bool:
        sample = [text for text in self.distinct[:_SAMPLED] if not is_error(text)]
        return bool(sample) and sum(bool(test(text)) for text in sample) >= share * len(sample)

    @cached_property
    def are_whole_numbers(self) -> bool:
        return self.mostly(str.isdecimal, 1)

    @cached_property
    def are_measurements(self) -> bool:
        """Numbers, some with a fraction. A comma may part a list instead, so it does not count."""
        fractions = self.mostly(lambda text: re.fullmatch(r"-?\d*\.\d+", text), 0.3)
        return fractions and self.are_numbers

    @cached_property
    def are_dates(self) -> bool:
        return self.mostly(looks_like_date)

    @cached_property
    def are_serial_dates(self) -> bool:
        """A spreadsheet's days since 1900, with the time of day as their fraction."""
        has_times = self.mostly(lambda text: not text.isdecimal(), 0.5)
        return has_times and self.mostly(
            lambda text: re.fullmatch(r"[3-6]\d{4}([.,]\d+)?", text), 1
        )

    @cached_property
    def are_marks(self) -> bool:
        return self.mostly(is_plain_mark, 1)

    @cached_property
    def are_numbers(self) -> bool:
        return self.mostly(is_number)

    @property
    def all_differ(self) -> bool:
        return len(self.distinct) == len(self.values)

    @property
    def kind(self) -> str:
        for noun, holds in (
            ("nothing", not self.distinct),
            ("whole numbers", self.are_whole_numbers),
            ("dates", self.are_dates),
            ("numbers", self.are_numbers),
            ("marks", self.are_marks),
        ):
            if holds:
                return noun
        return "text"

    def settle(self, other: "Contents") -> bool:
        """Whether each value here goes with only one value there."""
        pairs = {pair for pair in zip(self.values, other.values, strict=True) if all(pair)}
        return len(pairs) == len({first for first, _ in pairs})
