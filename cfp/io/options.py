"""What a user says in flags and keywords, and the part of a mapping that it amounts to."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from cfp.core.errors import InputError, OptionError, unknown
from cfp.core.options import Option, Real, Text, Texts, flag_for, option, options_of
from cfp.io.mapping import (
    ROLES,
    SIDE_TABLES,
    Column,
    RoutingsMapping,
    TableMapping,
)

# The roles that have a flag of their own, with its help.
_COLUMN_FLAGS = {
    "part": "By header, number or letter.",
    "machine": "The machine, or the whole route.",
    "volume": "The parts' volumes, or none.",
    "sequence": "The order of the steps, or none.",
    "order": "A log's work order, or none.",
}
_OF_ROUTINGS = {each.key: each for each in options_of(RoutingsMapping) if each.help}
# Only a plant has times.
TIME_UNIT = _OF_ROUTINGS.pop("time_unit")
READ_OPTIONS = (
    *_OF_ROUTINGS.values(),
    *(
        Option(f"{role}_column", Text(), help=text, metavar="COLUMN")
        for role, text in _COLUMN_FLAGS.items()
    ),
)
READ_KEYWORDS = (*(each.key for each in READ_OPTIONS), "columns")
# What is given of `READ_KEYWORDS`: those of `cfp.read` that say how to read the routings.
ReadOptions: TypeAlias = Mapping[str, Any]


@dataclass(frozen=True)
class PlantOptions:
    """The keywords of `read_plant` that `read` does not have. A table is a file or a DataFrame."""

    machines: Any = option(
        Text(), help="Counts, hours, types, places and costs.", metavar="FILE|none"
    )
    demand: Any = option(Text(), help="Parts and their quantities.", metavar="FILE|none")
    demand_column: Column | None = option(
        Text(), help="The demand table's scenario or year.", metavar="COLUMN"
    )
    bom: Any = option(Text(), help="Parents, components and quantities.", metavar="FILE")
    places: Any = option(Text(), help="Their X, Y and areas.", metavar="FILE|none")
    distances: Any = option(Text(), help="Between places: a chart or a list.", metavar="FILE|none")
    hours: float | None = option(
        Real(), help="For each copy that has none of its own.", metavar="H"
    )
    time_column: Column | None = option(Text(), help="The run time, or none.", metavar="COLUMN")
    time_unit: str | None = option(TIME_UNIT.kind, help=TIME_UNIT.help, metavar=TIME_UNIT.metavar)

    def __post_init__(self) -> None:
        for each in options_of(self):
            _check(each, getattr(self, each.key))

    def __bool__(self) -> bool:
        return any(value is not None for value in vars(self).values())


def _check(declared: Option, value: Any) -> None:
    """Every message of the readers names an option by its flag, so these do too."""
    try:
        if value is not None and not (isinstance(value, str) and not value):
            declared.checked(value)
    except OptionError as error:
        raise OptionError(error.option, error.template, declared.flag) from None


def is_off(table: object) -> bool:
    """Whether a side table is given as "none", and no file has that name."""
    return isinstance(table, str) and table == "none" and not os.path.isfile(table)  # noqa: PTH113


def said_of_routings(options: ReadOptions, plant: PlantOptions) -> RoutingsMapping:
    for each in READ_OPTIONS:
        _check(each, options.get(each.key))
    given = dict(options) | {"time_column": plant.time_column, "time_unit": plant.time_unit}
    by_role = {
        k: v for k, v in _by_role(given.pop("columns", None)).items() if k not in SIDE_TABLES
    }
    columns, given_as = _columns(by_role, (*ROLES["routings"], *ROLES["flows"]), "columns")
    keys: dict[str, Any] = {}
    for name, value in given.items():
        if value is None or value == "":
            continue
        role = name.removesuffix("_column")
        given_as[role] = flag_for(name)
        if role != name:
            is_none = value == "none" and role not in ("part", "machine")
            columns[role] = () if is_none else (str(value),)
        else:
            keys[name] = (
                (value,) if isinstance(_OF_ROUTINGS.get(name, TIME_UNIT).kind, Texts) else value
            )
    return RoutingsMapping(**keys, columns=columns, given_as=given_as)


def said_of_side(name: str, options: ReadOptions, plant: PlantOptions) -> TableMapping:
    """The decimal mark and the encoding hold for every table."""
    by_role = _by_role(_by_role(options.get("columns")).get(name))
    columns, given_as = _columns(by_role, ROLES[name], f"columns[{name!r}]")
    if name == "demand" and plant.demand_column:
        columns["quantity"] = (str(plant.demand_column),)
        given_as["quantity"] = flag_for("demand_column")
    return TableMapping(
        encoding=options.get("encoding"),
        decimal=options.get("decimal"),
        columns=columns,
        given_as=given_as,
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
