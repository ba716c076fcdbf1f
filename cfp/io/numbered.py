"""The two formats that open with a line of two counts: the classic one and OR-Library job shops."""

import re
from typing import NamedTuple

from cfp.core.errors import InputError, TooLargeError, counted
from cfp.core.matrix.instance import Route
from cfp.io.draft import Draft, numbers
from cfp.io.text import MOST_ROWS

_COUNTS = re.compile(r"\s*[0-9]+\s+[0-9]+\s*")
_MOST_TITLE_LINES = 10


class _Line(NamedTuple):
    number: int
    words: list[str]


def detect(text: str) -> str | None:
    """The layout of text that opens with two counts: "classic", "jobshop" or "matrix"."""
    lines = _lines(text[:200_000].rpartition("\n")[0] if len(text) > 200_000 else text)
    if not lines or not _COUNTS.fullmatch(" ".join(lines[0].words)):
        return None
    header, rows = lines[0].words, [line.words for line in lines[1:]]
    if all(set(row) <= {"0", "1"} for row in rows):
        if set(header) <= {"0", "1"} and all(len(row) == 2 for row in rows):
            return None
        if any(len(row) > 2 for row in rows):
            return "matrix"
    counts_up = sum(row[0].lstrip("0") == str(number) for number, row in enumerate(rows, 1))
    paired = sum(len(row) % 2 == 0 for row in rows)
    all_differ = len({row[0] for row in rows}) == len(rows) and "0" not in {r[0] for r in rows}
    if counts_up == len(rows) or (all_differ and paired < len(rows) - 1):
        return "classic"
    return "jobshop" if paired >= len(rows) - 1 and counts_up < 0.6 * len(rows) else "classic"


def read_classic(text: str) -> Draft:
    """`machines parts`, then for each machine its number and its parts, all from 1."""
    height, width, lines = _table(text, "machine", "part")
    rows, columns, seen = [], [], set()
    for line in lines:
        machine, *parts = _whole_numbers(line, line.words)
        _check_range(line, "machine", [machine], 1, height)
        _check_range(line, "part", parts, 1, width)
        if machine in seen:
            raise InputError(f"line {line.number}: machine {machine} is listed a second time")
        if len(set(parts)) < len(parts):
            raise InputError(f"line {line.number}: a part is listed twice for machine {machine}")
        seen.add(machine)
        rows += [machine - 1] * len(parts)
        columns += [part - 1 for part in parts]
    description = "classic layout: a line a machine, with its parts"
    return Draft(description, numbers(height), numbers(width), rows, columns)


def read_jobshop(text: str) -> Draft:
    """`jobs machines`, then for each job its `machine time` pairs in order."""
    width, height, lines = _table(text, "job", "machine")
    steps = []
    for line in lines:
        if len(line.words) % 2:
            raise InputError(f"line {line.number}: the last machine has no time; is it cut off?")
        _whole_numbers(line, [re.sub("[.,]", "", time, count=1) for time in line.words[1::2]])
        steps.append(_whole_numbers(line, line.words[0::2]))
    first = int(min(map(min, steps)) > 0 and max(map(max, steps)) == height)
    for line, route in zip(lines, steps, strict=True):
        _check_range(line, "machine", route, first, first + height - 1)
    return Draft(
        "jobshop layout (OR-Library): a line a part, with its machines and times",
        numbers(height, first),
        numbers(width),
        [machine - first for route in steps for machine in route],
        [job for job, route in enumerate(steps) for _ in route],
        routes=[Route(str(job), list(map(str, route))) for job, route in enumerate(steps, 1)],
    )


def without_counts(text: str) -> str:
    """A 0/1 matrix under a line of counts: check it against them, and blank that line."""
    _, width, lines = _table(text, "row", "column")
    for line in lines:
        if len(line.words) != width:
            raise InputError(f"line {line.number}: {len(line.words)} entries, not {width}")
    return "\n" * (lines[0].number - 1) + text.split("\n", lines[0].number - 1)[-1]


def _lines(text: str) -> list[_Line]:
    """The lines that hold something, from the first that starts with a number."""
    split = (line.partition("#")[0].split() for line in text.split("\n"))
    lines = [_Line(number, words) for number, words in enumerate(split, 1) if words]
    for skipped, line in enumerate(lines[:_MOST_TITLE_LINES]):
        if all(word.isdigit() for word in line.words):
            # Two words above two numbers are a table's header, not a title.
            widest = max(len(other.words) for other in lines[max(skipped - 1, 0) :])
            return [] if skipped and widest == 2 else lines[skipped:]
    return []


def _table(text: str, row_noun: str, other_noun: str) -> tuple[int, int, list[_Line]]:
    lines = _lines(text)
    if not lines or len(lines[0].words) != 2:
        place = lines[0].number if lines else 1
        raise InputError(f"line {place}: expected two counts, `{row_noun}s {other_noun}s`")
    header, *rows = lines
    count, other = _whole_numbers(header, header.words)
    if not count or not other:
        raise InputError(f"line {header.number}: the counts must be 1 or more")
    if max(count, other) > MOST_ROWS:
        raise TooLargeError(f"line {header.number}: a count is over the limit of {MOST_ROWS:,}")
    promise = f"line {header.number} announces {counted(count, row_noun)}"
    if len(rows) < count:
        raise InputError(f"line {lines[-1].number}: the file ends after {len(rows)}, but {promise}")
    if len(rows) > count:
        raise InputError(f"line {rows[count].number}: one line too many, as {promise}")
    return count, other, rows


def _whole_numbers(line: _Line, words: list[str]) -> list[int]:
    for word in words:
        if not (word.isascii() and word.isdigit() and len(word) < 19):
            raise InputError(f"line {line.number}: {word[:40]!r} is not a whole number")
    return list(map(int, words))


def _check_range(line: _Line, noun: str, values: list[int], least: int, most: int) -> None:
    for value in values:
        if not least <= value <= most:
            raise InputError(f"line {line.number}: {noun} {value} is not within {least} to {most}")
