"""What the tables of a plant mean. It is all that passes from guessing to reading.

The same types hold what a user has said, where None is "not said", and what is then guessed.
docs/formats.md explains each field, as a key of the project file.
"""

from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal, Self, TypeAlias, get_args

# A header, or a number from 1. Text that is no header may be a number or a letter.
Column: TypeAlias = int | str
TimeUnit: TypeAlias = Literal["hours", "minutes", "seconds"]
DecimalMark: TypeAlias = Literal["point", "comma"]
Revisits: TypeAlias = Literal["count", "merge"]
TableLayout: TypeAlias = Literal["matrix", "operations", "routes", "flows", "chart"]
TextLayout: TypeAlias = Literal["flexible", "jobshop", "classic", "tools", "boctor", "market"]
TEXT_LAYOUTS = get_args(TextLayout)
LAYOUTS = (*get_args(TableLayout), *TEXT_LAYOUTS)

MACHINE_ROLES = ("machine", "route", "steps", "choices", "machine_times")
ROLES = {
    "routings": (
        *("part", *MACHINE_ROLES, "sequence", "order", "alternative", "volume"),
        *("time", "time_unit", "time_per", "rate", "setup", "setup_unit", "lot_size", "unit_load"),
        *("start", "end", "event", "done", "label", "entries"),
    ),
    "flows": ("from", "to", "quantity", "label", "entries"),
    "machines": ("machine", "count", "hours", "type", "today", "shared", "fixed"),
    "demand": ("part", "quantity", "lot_size", "unit_load"),
    "bom": ("parent", "component", "quantity"),
}
SIDE_TABLES = ("machines", "demand", "bom")
# Each other role may have several columns.
SINGLE_ROLES = (
    *("route", "time_unit", "time_per", "rate", "setup_unit", "lot_size", "unit_load"),
    *("start", "end", "event", "done", "label", "count", "shared", "fixed"),
)


@dataclass(frozen=True)
class Place:
    """Where a table is. `rows` starts with its header, if it has one."""

    file: str | None = None
    sheet: str | int | None = None
    encoding: str | None = None
    delimiter: str | None = None
    rows: str | None = None
    header: bool | None = None
    skip_rows: tuple[int, ...] = ()
    # How each key was given, such as "--part-column", for an error about it.
    given_as: dict[str, str] = field(default_factory=dict, compare=False, repr=False)

    def source_of(self, key: str) -> str:
        return self.given_as.get(key, key)

    def is_given(self, key: str) -> bool:
        """Whether the user said it, so that no message should advise it."""
        return key in self.given_as


@dataclass(frozen=True)
class Join(Place):
    """`on` has a column of theirs for each of ours."""

    on: dict[str, Column] = field(default_factory=dict)


@dataclass(frozen=True)
class TableMapping(Place):
    """`columns` is by role. A role with no columns is said to have none."""

    decimal: DecimalMark | None = None
    time_unit: TimeUnit | None = None
    keep: dict[str, tuple[str, ...]] = field(default_factory=dict)
    skip: dict[str, tuple[str, ...]] = field(default_factory=dict)
    join: tuple[Join, ...] = ()
    columns: dict[str, tuple[Column, ...]] = field(default_factory=dict)

    def with_columns(self, **roles: Any) -> Self:
        """Each is a column's place from 0, or several, or None to leave the role as it is."""
        places = {r: [n] if isinstance(n, int) else n for r, n in roles.items() if n is not None}
        numbers = {role: tuple(n + 1 for n in each) for role, each in places.items()}
        return replace(self, columns=self.columns | numbers)

    def overridden_by(self, other: "TableMapping") -> Self:
        own = self.columns
        if any(role in other.columns for role in MACHINE_ROLES):
            own = {role: each for role, each in own.items() if role not in MACHINE_ROLES}
        said: dict[str, Any] = said_keys(other) | {"columns": own | other.columns}
        return replace(self, **said, given_as=self.given_as | other.given_as)


@dataclass(frozen=True)
class RoutingsMapping(TableMapping):
    layout: Literal[TableLayout, TextLayout, "json"] | None = None
    # For a list.
    in_order: bool | None = None
    log: bool | None = None
    repeated_steps: Literal["alternatives", "once", "in-order"] | None = None
    revisits: Revisits | None = None
    restarts: bool | None = None
    date_order: Literal["day-first", "month-first"] | None = None
    events: tuple[str, ...] = ()
    volume_for: Literal["order", "part", "row"] | None = None
    time_for: Literal["unit", "lot", "order"] | None = None
    time_per: float | None = None
    setup_unit: TimeUnit | None = None
    part_separator: tuple[str, ...] = ()
    route_separator: tuple[str, ...] = ()
    alternative_separator: tuple[str, ...] = ()
    whole_names: tuple[str, ...] = ()
    timed_steps: bool | None = None
    # For a matrix.
    parts_in: Literal["rows", "columns"] | None = None
    has_corner: bool | None = None
    volume_row: int | None = None


def said_keys(place: Place) -> dict[str, Any]:
    values = {each.name: getattr(place, each.name) for each in fields(place) if each.compare}
    return {
        key: value for key, value in values.items() if value is not None and value not in ((), {})
    }
