"""What the tables of a plant mean. It is all that passes from guessing to reading.

The same types hold what a user has said, where None is "not said", and what is then guessed.
A field that is an `option` declares its key in the project file, and any flag and control.
docs/formats.md explains each field, as a key of the project file.
"""

from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal, Self, TypeAlias, get_args

from cfp.core.machine_columns import MACHINE_COLUMNS
from cfp.core.options import Choice, Real, Switch, Text, Texts, Whole, option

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
        *("fixed_time", "start", "end", "event", "done", "label", "entries"),
        *("worker", "family"),
    ),
    "flows": ("from", "to", "quantity", "label", "entries"),
    "machines": ("machine", *(column.key for column in MACHINE_COLUMNS)),
    "demand": ("part", "quantity", "lot_size", "unit_load"),
    "bom": ("parent", "component", "quantity"),
    "places": ("place", "x", "y", "area"),
    "distances": ("from", "to", "distance"),
    "workers": ("worker", "machine", "hours", "entries"),
}
SIDE_TABLES = ("machines", "demand", "bom", "places", "distances", "workers")
# Each other role may have several columns.
SINGLE_ROLES = (
    *("route", "time_unit", "fixed_time", "rate", "setup_unit", "lot_size", "unit_load"),
    *("start", "end", "event", "done", "label", "x", "y", "distance"),
    *(column.key for column in MACHINE_COLUMNS if not column.may_span_columns),
)
_UNITS = Choice(get_args(TimeUnit))
_LAYOUT_TEXTS = {
    "operations": "a row an operation",
    "routes": "a row a route",
    "matrix": "a matrix",
    "flows": "a row a flow",
    "chart": "a from-to chart",
    "jobshop": "job shop text",
    "flexible": "flexible job shop text",
}


@dataclass(frozen=True)
class Place:
    """Where a table is. `rows` starts with its header, if it has one."""

    file: str | None = option(Text())
    sheet: str | int | None = option(
        Text(), help="A workbook's sheet, by name or number.", metavar="NAME"
    )
    encoding: str | None = option(
        Text(), help="Such as cp1250.", metavar="NAME", label="Encoding", usual="as found"
    )
    delimiter: str | None = option(
        Choice({",": "comma", ";": "semicolon", "\t": "tab", "|": "bar", " ": "spaces"}),
        label="Delimiter",
        usual="as found",
    )
    rows: str | None = option(Text(), help="The table's first and last row.", metavar="A..B")
    header: bool | None = option(Switch())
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

    decimal: DecimalMark | None = option(
        Choice(get_args(DecimalMark)),
        help="The volumes' decimal mark.",
        label="Decimal mark",
        usual="as found",
    )
    time_unit: TimeUnit | None = option(
        _UNITS,
        help="hours, minutes or seconds.",
        metavar="UNIT",
        label="Times are in",
        usual="hours (assumed)",
    )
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
    layout: Literal[TableLayout, TextLayout, "json"] | None = option(
        Choice(dict.fromkeys(LAYOUTS, "") | _LAYOUT_TEXTS),
        help=f"{', '.join(LAYOUTS)}.",
        metavar="NAME",
        label="Layout",
        usual="as guessed",
    )
    # For a list.
    in_order: bool | None = option(Switch(), label="Rows are in order", usual="yes")
    log: bool | None = option(Switch(), label="It is a log", usual="as found")
    repeated_steps: Literal["alternatives", "once", "in-order"] | None = option(
        Choice(
            {
                "alternatives": "are alternatives",
                "once": "count once",
                "in-order": "follow in order",
            }
        ),
        help="Rows that repeat a step number.",
        label="Repeated steps",
        usual="as usual",
    )
    revisits: Revisits | None = option(
        Choice({"count": "are new operations", "merge": "continue the first operation"}),
        help="Whether a return to a machine in a log is a step.",
        label="Returns to a machine",
        usual="by the pieces done",
    )
    restarts: bool | None = option(Switch(), label="Restarted steps begin a route", usual="no")
    date_order: Literal["day-first", "month-first"] | None = option(
        Choice({"day-first": "day first", "month-first": "month first"}),
        help="For dates such as 01/02.",
        label="Dates",
        usual="as found",
    )
    events: tuple[str, ...] = option(Texts(), ())
    volume_for: Literal["order", "part", "row"] | None = option(
        Choice({"order": "its order", "part": "its part", "row": "its row"}),
        label="A volume is for",
        usual="its order",
    )
    time_for: Literal["unit", "lot", "order"] | None = option(
        Choice({"unit": "a unit", "lot": "a lot", "order": "the order"}),
        label="A time is for",
        usual="a unit",
    )
    time_per: float | None = option(Real(is_positive=True), label="Units in one time", usual="1")
    setup_unit: TimeUnit | None = option(_UNITS, label="Setups are in", usual="the times' unit")
    part_separator: tuple[str, ...] = option(Texts(), ())
    route_separator: tuple[str, ...] = option(
        Texts(), (), help="What parts a route's steps.", label="Between steps", usual="as found"
    )
    alternative_separator: tuple[str, ...] = option(
        Texts(),
        (),
        help="What parts a step's machines, or none.",
        label="Between alternatives",
        usual="none",
    )
    whole_names: tuple[str, ...] = option(Texts(), ())
    timed_steps: bool | None = option(Switch())
    # For a matrix.
    parts_in: Literal["rows", "columns"] | None = option(
        Choice(("rows", "columns")),
        help="Where a matrix has its parts.",
        label="A matrix has parts in",
        usual="as found",
    )
    mark: str | None = option(
        Text(),
        help="The one entry of a matrix that is an operation.",
        metavar="TEXT",
        label="An operation is marked",
        usual="by any mark",
    )
    has_corner: bool | None = option(Switch())
    volume_row: int | None = option(Whole(0))


def said_keys(place: Place) -> dict[str, Any]:
    values = {each.name: getattr(place, each.name) for each in fields(place) if each.compare}
    return {
        key: value for key, value in values.items() if value is not None and value not in ((), {})
    }
