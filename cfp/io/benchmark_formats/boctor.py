"""Boctor's cases, as Java property files. They bring their own objective and limits."""

import re

from cfp.core.errors import InputError
from cfp.core.limits import Limits
from cfp.io.draft import Draft, numbers


def is_boctor(text: str) -> bool:
    return bool(re.search(r"^[ \t]*(Machines|Mmax)[ \t]*=", text[:20_000], re.MULTILINE | re.I))


def read_boctor(text: str) -> Draft:
    lines = text.rstrip().split("\n")
    properties: dict[str, tuple[int, str]] = {}
    for number, line in enumerate(lines, 1):
        key, equals, value = line.partition("=")
        if equals and not line.lstrip().startswith("#"):
            properties[key.strip().casefold()] = number, value.strip()

    def entry(key: str) -> tuple[int, str]:
        if key.casefold() not in properties:
            raise InputError(f"line {len(lines)}: the file ends with no `{key}=` line")
        return properties[key.casefold()]

    def whole(key: str, least: int = 1) -> int:
        number, value = entry(key)
        if not re.fullmatch("[0-9]{1,9}", value) or int(value) < least:
            raise InputError(f"line {number}: {key} must be {least} or more, not {value[:40]!r}")
        return int(value)

    height = whole("Machines")
    width = whole("Parts")
    limits = Limits(
        max_cells=whole("Cells"),
        min_machines=whole("Mmin", 0) if "mmin" in properties else 0,
        max_machines=whole("Mmax"),
        min_parts=0,
    )
    first, opening = entry("Matrix")
    rows = list[int]()
    columns = list[int]()
    row = 0
    for number, line in enumerate([opening, *lines[first:]], first):
        marks = line.replace("\\", " ").split()
        if "=" in line:
            break
        if not marks or marks[0].startswith("#"):
            continue
        if len(marks) != width or not set(marks) <= {"0", "1"}:
            raise InputError(f"line {number}: expected {width} entries of 0 or 1 (Parts={width})")
        if row == height:
            raise InputError(f"line {number}: more matrix rows than Machines={height}")
        columns += [column for column, mark in enumerate(marks) if mark == "1"]
        rows += [row] * (len(columns) - len(rows))
        row += 1
    if row < height:
        raise InputError(f"line {number}: the matrix ends after {row} rows, but Machines={height}")
    description = "boctor layout, with its own objective and limits as defaults"
    return Draft(
        description,
        numbers(height),
        numbers(width),
        rows,
        columns,
        objective="exceptions",
        limits=limits,
    )
