"""What a user has changed by hand. It lies over the tables by name, so it outlasts a new export."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from cfp.core.errors import InputError, counted, unknown
from cfp.core.machine_columns import MACHINE_COLUMNS, MAX_MACHINES, MachineColumn
from cfp.core.options import Area, Kind, Real, Signed, Switch, Whole

MAX_CURRENCY = 6
COLUMNS = {column.key: column for column in MACHINE_COLUMNS}
PLACE_KINDS: dict[str, Kind] = {"x": Signed(), "y": Signed(), "area": Area()}
# By name, and then by column. None blanks what a table has, and a tuple has a value for each copy.
ByName = Mapping[str, Mapping[str, Any]]


@dataclass(frozen=True)
class Changes:
    machines: ByName = field(default_factory=dict)
    places: ByName = field(default_factory=dict)
    currency: str = ""

    @property
    def give_hours(self) -> bool:
        return any(row.get("hours") is not None for row in self.machines.values())

    @property
    def descriptions(self) -> list[str]:
        counts = {"machine": len(self.machines), "place": len(self.places)}
        return [f"{counted(n, noun)} changed by hand" for noun, n in counts.items() if n]

    def to_dict(self) -> dict[str, Any]:
        """For TOML, where an empty text stands for None."""

        def written(value: Any) -> Any:
            if isinstance(value, tuple):
                return list(map(written, value))
            return "" if value is None else value

        found: dict[str, Any] = {"currency": self.currency}
        for key, by_name in (("machines", self.machines), ("places", self.places)):
            found[key] = {
                name: {column: written(value) for column, value in row.items()}
                for name, row in by_name.items()
            }
        return {key: value for key, value in found.items() if value}


def machine_change(key: str, value: Any) -> Any:
    """One value of a project file, checked."""
    if key not in COLUMNS:
        raise InputError(unknown("key", key, COLUMNS))
    column = COLUMNS[key]
    if not (isinstance(value, list) and column.is_by_copy):
        return _of_a_machine(column, value)
    if not 0 < len(value) <= MAX_MACHINES:
        raise InputError("expected one value, or one for each copy")
    return tuple(_of_a_machine(column, each) for each in value)


def place_change(key: str, value: Any) -> float | None:
    """Likewise."""
    if key not in PLACE_KINDS:
        raise InputError(unknown("key", key, PLACE_KINDS))
    return None if value == "" else float(PLACE_KINDS[key].checked(key, value))


def _of_a_machine(column: MachineColumn, value: Any) -> Any:
    if isinstance(column.kind, Switch):
        if not isinstance(value, bool):
            raise InputError(f"expected true or false, not {value!r:.40}")
        return value
    if value == "":
        return None
    if not isinstance(column.kind, Whole | Real) and not (isinstance(value, str) and value.strip()):
        raise InputError(f"expected a name in quotes, not {value!r:.40}")
    return column.kind.checked(column.key, value)
