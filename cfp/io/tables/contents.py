"""What a column's values say about it, whatever its header says."""

import re
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from cfp.core.sparse import Array
from cfp.io.findings import Column, Findings
from cfp.io.grid import Row, column_of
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
        return fractions and self.mostly(is_number)

    @cached_property
    def are_dates(self) -> bool:
        return self.mostly(looks_like_date)

    @cached_property
    def are_marks(self) -> bool:
        return self.mostly(is_plain_mark, 1)

    @property
    def all_differ(self) -> bool:
        return len(self.distinct) == len(self.values)

    @property
    def kind(self) -> str:
        for noun, holds in (
            ("nothing", not self.distinct),
            ("whole numbers", self.are_whole_numbers),
            ("dates", self.are_dates),
            ("numbers", self.mostly(is_number)),
            ("marks", self.are_marks),
        ):
            if holds:
                return noun
        return "text"

    def settle(self, other: "Contents") -> bool:
        """Whether each value here goes with only one value there."""
        pairs = {pair for pair in zip(self.values, other.values, strict=True) if all(pair)}
        return len(pairs) == len({first for first, _ in pairs})


def coded(values: Sequence[Any]) -> tuple[list[Any], Array]:
    """The distinct values in the order of their first appearance, and each value's place there."""
    places = {value: place for place, value in enumerate(dict.fromkeys(values))}
    return list(places), np.fromiter(map(places.__getitem__, values), np.int64, len(values))


def combined(*codes: Array) -> tuple[Array, Array]:
    """Number the combinations of codes as they first appear. Also gives where each does."""
    key = np.zeros(len(codes[0]), np.int64)
    for each in codes:
        key = key * (int(each.max(initial=0)) + 1) + each
    _, first, which = np.unique(key, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return np.argsort(order)[which], first[order]


def describe_columns(header: Row | None, rows: Sequence[Row], findings: Findings) -> None:
    rows, width = (
        rows[:_SAMPLED],
        max((row.width for row in [header, *rows[:_SAMPLED]] if row), default=0),
    )
    findings.columns = []
    for column in range(min(width, 400)):
        contents, title = Contents(column_of(rows, column)), header.at(column) if header else ""
        if title or contents.distinct:
            findings.columns.append(Column(column + 1, title, contents.kind, contents.distinct[:3]))
