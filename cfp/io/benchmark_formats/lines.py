"""Lines of numbers, with errors that give the line."""

import re
from typing import NamedTuple

from cfp.core.errors import InputError, TooLargeError, counted
from cfp.io.text import MAX_ROWS

# Whole numbers; a flexible job shop's third may be a mean.
_COUNTS = re.compile(r"\d+( \d+)*|\d+ \d+ \d+[.,]\d+")
_MAX_TITLE_LINES = 10


class Line(NamedTuple):
    number: int
    words: list[str]


def lines_of(text: str) -> list[Line]:
    """The lines that hold something, from the first that starts with a number."""
    split = (line.partition("#")[0].split() for line in text.split("\n"))
    lines = [Line(number, words) for number, words in enumerate(split, 1) if words]
    for skipped, line in enumerate(lines[:_MAX_TITLE_LINES]):
        if _COUNTS.fullmatch(" ".join(line.words)):
            # Two words above two numbers are a table's header, not a title.
            widest = max(len(other.words) for other in lines[max(skipped - 1, 0) :])
            return [] if skipped and widest == 2 else lines[skipped:]
    return []


def counts_of(lines: list[Line], row_noun: str, other_noun: str, extra: int = 0) -> tuple[int, int]:
    """The first line's two counts. It may have `extra` numbers after them."""
    if not lines or not 2 <= len(lines[0].words) <= 2 + extra:
        place = lines[0].number if lines else 1
        raise InputError(f"line {place}: expected two counts, `{row_noun}s {other_noun}s`")
    header = lines[0]
    count, other = whole_numbers(header, header.words[:2])
    if not count or not other:
        raise InputError(f"line {header.number}: the counts must be 1 or more")
    if max(count, other) > MAX_ROWS:
        raise TooLargeError(f"line {header.number}: a count is over the limit of {MAX_ROWS:,}")
    return count, other


def counted_lines(lines: list[Line], count: int, row_noun: str) -> list[Line]:
    """The lines under the first, which must be as many as it announces."""
    header, *rows = lines
    promise = f"line {header.number} announces {counted(count, row_noun)}"
    if len(rows) < count:
        raise InputError(f"line {lines[-1].number}: the file ends after {len(rows)}, but {promise}")
    if len(rows) > count:
        raise InputError(f"line {rows[count].number}: one line too many, as {promise}")
    return rows


def whole_numbers(line: Line, words: list[str]) -> list[int]:
    for word in words:
        if not (word.isascii() and word.isdigit() and len(word) < 19):
            raise InputError(f"line {line.number}: {word[:40]!r} is not a whole number")
    return list(map(int, words))


def check_range(line: Line, noun: str, values: list[int], least: int, most: int) -> None:
    for value in values:
        if not least <= value <= most:
            raise InputError(f"line {line.number}: {noun} {value} is not within {least} to {most}")
