"""The opened files and what is said of them. An edit makes a new one, so it can be undone."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self, TypeVar

from cfp.app.files import File
from cfp.app.tables.drawing import Drawing
from cfp.app.words import SETTINGS, TABLES, role_name
from cfp.io.changes import Changes
from cfp.io.mapping import ROLES, Place, RoutingsMapping, TableMapping, said_keys
from cfp.io.project import Project

Placed = TypeVar("Placed", bound=Place)


CHOSEN = "your choice"


@dataclass(frozen=True)
class Stated:
    """All that decides the plant. `options` are a project's `hours` and `exclude`."""

    files: Mapping[str, File]
    mappings: Mapping[str, TableMapping]
    options: Mapping[str, Any] = field(default_factory=dict)
    changes: Changes = field(default_factory=Changes)
    drawing: Drawing = field(default_factory=Drawing)

    @property
    def routings(self) -> RoutingsMapping:
        table = self.mappings["routings"]
        assert isinstance(table, RoutingsMapping)
        return table

    @property
    def project(self) -> Project:
        sides = {name: self.table(name) for name in self.mappings if name != "routings"}
        changes = replace(self.changes, places=self.drawing.over(self.changes.places))
        routings = _as_said(self.routings, "routings")
        return Project(routings, sides, dict(self.options), changes=changes)

    @property
    def unused_files(self) -> list[str]:
        used = self.project.files
        return [name for name in self.files if name not in used]

    def table(self, name: str) -> TableMapping:
        return _as_said(self.mappings[name], name)

    def roles(self, name: str) -> tuple[str, ...]:
        """Those that the table's layout has."""
        layout = getattr(self.mappings[name], "layout", None)
        if layout in ("matrix", "chart"):
            return ("label", "entries", "volume")[: 3 if layout == "matrix" else 2]
        roles = ROLES["flows" if layout == "flows" else name]
        return tuple(role for role in roles if role not in ("label", "entries"))


class Doubt(NamedTuple):
    """What a guess was not sure of. It stands until the user answers it."""

    table: str
    text: str


@dataclass(frozen=True)
class Tables:
    """`reasons` are by table and role, and `own_settings` has the table and key of each that the
    user has set. A guess's `refusal` stands until the user answers it.
    """

    stated: Stated
    reasons: Mapping[tuple[str, str], str] = field(default_factory=dict)
    doubts: tuple[Doubt, ...] = ()
    refusal: str | None = None
    own_settings: frozenset[tuple[str, str]] = frozenset()

    @property
    def is_guessed(self) -> bool:
        reasons = {why for (name, _), why in self.reasons.items() if name == "routings"}
        return bool(reasons) and CHOSEN not in reasons

    def has_own_roles(self, name: str) -> bool:
        """Whether the user chose any, or a saved project states them."""
        reasons = [why for (table, _), why in self.reasons.items() if table == name]
        table = self.stated.mappings[name]
        return CHOSEN in reasons or bool(table.join) or (bool(table.columns) and not reasons)

    def with_stated(self, **fields: Any) -> Self:
        return replace(self, stated=replace(self.stated, **fields))

    def with_table(self, name: str, table: TableMapping | None) -> Self:
        mappings = {key: each for key, each in self.stated.mappings.items() if key != name}
        mappings |= {} if table is None else {name: table}
        return replace(self, stated=replace(self.stated, mappings=mappings), refusal=None)

    def with_file(self, file: File) -> Self:
        return self.with_stated(files={**self.stated.files, file.name: file})

    def without_doubts(self, table: str, about: str = "") -> Self:
        kept = (each for each in self.doubts if each.table != table or about not in each.text)
        return replace(self, doubts=tuple(kept))


def _as_said(place: Placed, name: str) -> Placed:
    """Each key is given, as in a project file, and errors name it as the screen does."""
    given_as = {key: f"“{SETTINGS[key].label}”" for key in said_keys(place) if key in SETTINGS}
    title = TABLES.get(name, name.capitalize())
    given_as = dict.fromkeys(said_keys(place), title) | given_as | {"on": "the join"}
    if not isinstance(place, TableMapping):
        return replace(place, given_as=given_as)
    given_as["columns"] = title
    for role in place.columns:
        key = role if role not in given_as and role != "time_unit" else f"columns.{role}"
        given_as[key] = f"the role “{role_name(role)}”"
    for key in ("keep", "skip"):
        given_as |= {f"{key}.{column}": "the filter" for column in getattr(place, key)}
    joins = tuple(_as_said(join, name) for join in place.join)
    return replace(place, given_as=given_as, join=joins)
