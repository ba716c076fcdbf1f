"""The classic format, a 0/1 matrix under its counts, and a tool matrix."""

import numpy as np

from cfp.core.errors import InputError
from cfp.io.benchmark_formats.lines import (
    Line,
    check_range,
    counted_lines,
    counts_of,
    whole_numbers,
)
from cfp.io.draft import Draft, numbers


def read_classic(lines: list[Line]) -> Draft:
    """`machines parts`, then for each machine its number and its parts, all from 1."""
    height, width = counts_of(lines, "machine", "part")
    rows = []
    columns = []
    seen = set()
    for line in counted_lines(lines, height, "machine"):
        machine, *parts = whole_numbers(line, line.words)
        check_range(line, "machine", [machine], 1, height)
        check_range(line, "part", parts, 1, width)
        if machine in seen:
            raise InputError(f"line {line.number}: machine {machine} is listed a second time")
        if len(set(parts)) < len(parts):
            raise InputError(f"line {line.number}: a part is listed twice for machine {machine}")
        seen.add(machine)
        rows += [machine - 1] * len(parts)
        columns += [part - 1 for part in parts]
    description = "classic layout: a line a machine, with its parts"
    return Draft(description, numbers(height), numbers(width), rows, columns)


def check_counts(lines: list[Line]) -> None:
    """A 0/1 matrix under a line of counts: check it against them."""
    height, width = counts_of(lines, "row", "column")
    _check_widths(counted_lines(lines, height, "row"), width)


def with_counts_on_one_line(lines: list[Line]) -> list[Line]:
    """A tool matrix may give each of its three counts a line."""
    if len(lines) > 3 and all(len(line.words) == 1 for line in lines[:3]):
        return [Line(lines[0].number, [line.words[0] for line in lines[:3]]), *lines[3:]]
    return lines


def read_tools(lines: list[Line]) -> Draft:
    """`jobs tools magazine-size`, then a 0/1 row for each tool."""
    lines = with_counts_on_one_line(lines)
    width, height = counts_of(lines, "job", "tool", extra=1)
    tools = counted_lines(lines, height, "tool")
    _check_widths(tools, width)
    for line in tools:
        check_range(line, "entry", whole_numbers(line, line.words), 0, 1)
    rows, columns = np.nonzero(np.array([line.words for line in tools]).astype(int))
    description = "tools layout: a row a tool, taken as a machine, and a column a job"
    return Draft(description, numbers(height), numbers(width), rows, columns)


def _check_widths(lines: list[Line], width: int) -> None:
    for line in lines:
        if len(line.words) != width:
            raise InputError(f"line {line.number}: {len(line.words)} entries, not {width}")
