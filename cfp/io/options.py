"""What a user says in flags and keywords, and the part of a mapping that it amounts to."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, fields
from numbers import Real
from typing import Any, get_args

from cfp.core.errors import InputError, unknown
from cfp.io.mapping import (
    LAYOUTS,
    ROLES,
    SIDE_TABLES,
    Column,
    Revisits,
    RoutingsMapping,
    TableMapping,
    TimeUnit,
)

_CHOICES = {
    "layout": LAYOUTS,
    "parts_in": ("rows", "columns"),
    "decimal": ("point", "comma"),
    "date_order": ("day-first", "month-first"),
    "repeated_steps": ("alternatives", "once", "in-order"),
    "revisits": get_args(Revisits),
    "time_unit": get_args(TimeUnit),
}


@dataclass(frozen=True)
class ReadOptions:
    """The keywords of `cfp.read` that say how to read the routings."""

    layout: str | None = None
    sheet: str | int | None = None
    parts_in: str | None = None
    part_column: Column | None = None
    machine_column: Column | None = None
    volume_column: Column | None = None
    sequence_column: Column | None = None
    order_column: Column | None = None
    route_separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    rows: str | None = None
    alternative_separator: str | None = None
    date_order: str | None = None
    repeated_steps: str | None = None
    columns: Mapping[str, Any] | None = None
    revisits: str | None = None


@dataclass(frozen=True)
class PlantOptions:
    """The keywords of `read_plant` that `read` does not have. A table is a file or a DataFrame."""

    machines: Any = None
    demand: Any = None
    bom: Any = None
    hours: float | None = None
    time_column: Column | None = None
    time_unit: str | None = None

    def __post_init__(self) -> None:
        hours = self.hours
        is_number = isinstance(hours, Real) and not isinstance(hours, bool)
        if hours is not None and not (is_number and 0 <= hours <= 1e12):
            raise InputError(f"--hours must be a number from 0 to 1e12, not {hours!r}")

    def __bool__(self) -> bool:
        return any(value is not None for value in vars(self).values())


READ_KEYWORDS = tuple(each.name for each in fields(ReadOptions))


def is_off(table: object) -> bool:
    """Whether a side table is given as "none", and no file has that name."""
    return isinstance(table, str) and table == "none" and not os.path.isfile(table)  # noqa: PTH113


def said_of_routings(options: ReadOptions, plant: PlantOptions) -> RoutingsMapping:
    given = vars(options) | {"time_column": plant.time_column, "time_unit": plant.time_unit}
    by_role = {k: v for k, v in _by_role(given.pop("columns")).items() if k not in SIDE_TABLES}
    columns, given_as = _columns(by_role, (*ROLES["routings"], *ROLES["flows"]), "columns")
    keys: dict[str, Any] = {}
    for name, value in given.items():
        flag = "--" + name.replace("_", "-")
        if value is None or value == "":
            continue
        if name in _CHOICES and value not in _CHOICES[name]:
            raise InputError(unknown(flag, value, _CHOICES[name]))
        role = name.removesuffix("_column")
        given_as[role] = flag
        if role != name:
            is_none = value == "none" and role not in ("part", "machine")
            columns[role] = () if is_none else (str(value),)
        else:
            keys[name] = (value,) if name.endswith("_separator") else value
    return RoutingsMapping(**keys, columns=columns, given_as=given_as)


def said_of_side(name: str, options: ReadOptions) -> TableMapping:
    """The decimal mark and the encoding hold for every table."""
    by_role = _by_role(_by_role(options.columns).get(name))
    columns, given_as = _columns(by_role, ROLES[name], f"columns[{name!r}]")
    decimal: Any = options.decimal
    return TableMapping(
        encoding=options.encoding, decimal=decimal, columns=columns, given_as=given_as
    )


def _by_role(columns: object) -> Mapping[str, Any]:
    if columns is not None and not isinstance(columns, Mapping):
        raise InputError(f"columns: expected a column for each role, not {type(columns).__name__}")
    return columns or {}


def _columns(
    by_role: Mapping[str, Any], roles: tuple[str, ...], source: str
) -> tuple[dict[str, tuple[Column, ...]], dict[str, str]]:
    columns: dict[str, tuple[Column, ...]] = {}
    for role, given in by_role.items():
        if role not in roles:
            raise InputError(f"{source}: {unknown('role', role, dict.fromkeys(roles))}")
        each = given if isinstance(given, list | tuple) else [] if given is None else [given]
        columns[role] = tuple(map(str, each))
    return columns, {role: f"{source}[{role!r}]" for role in columns}
