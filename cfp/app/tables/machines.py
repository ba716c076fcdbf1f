"""Changes to machines and places. They lie over the tables, by name."""

from dataclasses import replace
from typing import Any

from cfp.app.forms import value_of
from cfp.app.tables.state import Tables
from cfp.core.errors import InputError, unknown
from cfp.core.options import Switch
from cfp.core.plant.plant import by_copy
from cfp.io.changes import COLUMNS, PLACE_KINDS, ByName
from cfp.io.grid import cell_text
from cfp.io.plant.changed import Inventory
from cfp.io.tables.values import is_missing


def with_machine_changed(
    tables: Tables, inventory: Inventory, name: str, key: str, text: str, copy: int | None
) -> Tables:
    """`copy` is the number of the one copy that a place or a mark is for."""
    if name not in inventory.machines:
        raise InputError(f"There is no machine {name!r:.60} any longer.")
    value = _machine_value(key, text, f"{name}: ")
    if copy is not None and COLUMNS[key].is_by_copy:
        values = by_copy(inventory.machines[name], key)
        if copy >= len(values):
            raise InputError(f"{name} has no copy {copy + 1} any longer.")
        values[copy] = value
        value = tuple(values)
    return _with_machines(tables, _set(tables.stated.changes.machines, name, key, value))


def with_blanks_filled(tables: Tables, inventory: Inventory, key: str, text: str) -> Tables:
    """Every machine that has no value in this column gets one."""
    value = _machine_value(key, text, "")
    changes = tables.stated.changes.machines
    for name, machine in inventory.machines.items():
        if value is not None and getattr(machine, key, False) is None:
            changes = _set(changes, name, key, value)
    return _with_machines(tables, changes)


def with_place_changed(tables: Tables, name: str, key: str, text: str) -> Tables:
    changes = tables.stated.changes
    title = "the area" if key == "area" else key.upper()
    value = value_of(PLACE_KINDS[key], text, f"{name}: {title}") if text.strip() else None
    return tables.with_stated(
        changes=replace(changes, places=_set(changes.places, name, key, value))
    )


def name_in(text: str) -> str:
    """As a table's cell would give it. Empty for a blank."""
    name = cell_text(text)
    if name and is_missing(name):
        raise InputError(f"{name!r} is no name. For none, leave it blank.")
    return name


def _machine_value(key: str, text: str, lead: str) -> Any:
    if key not in COLUMNS:
        raise InputError(unknown("column", key, COLUMNS))
    column = COLUMNS[key]
    if not (text := name_in(text)) and not isinstance(column.kind, Switch):
        return None
    return value_of(column.kind, text, f"{lead}the {column.label.lower()}")


def _set(changes: ByName, name: str, key: str, value: Any) -> ByName:
    return {**changes, name: {**changes.get(name, {}), key: value}}


def _with_machines(tables: Tables, machines: ByName) -> Tables:
    return tables.with_stated(changes=replace(tables.stated.changes, machines=machines))
