"""Changes to a table's roles and filters."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal, TypeVar

from cfp.app.tables.state import CHOSEN, Tables
from cfp.app.tables.view import (
    key_of,
    listing_in,
    numbered_roles,
)
from cfp.app.words import TABLES
from cfp.core.errors import InputError, unknown
from cfp.io.guessing.times import unit_named
from cfp.io.mapping import MACHINE_ROLES, RoutingsMapping, TableMapping
from cfp.io.tables.listing import Listing

Item = TypeVar("Item")
# A column joins those that have such a role. Any other role leaves the column that had it.
GROWING_ROLES = ("steps", "choices", "machine_times", "entries")
# What was guessed of a role's old column says nothing of its new one.
_KEYS_OF = {
    "part": ("part_separator",),
    "sequence": ("repeated_steps", "restarts", "in_order"),
    "volume": ("volume_for",),
    "time": ("time_for", "time_per"),
    "event": ("events",),
    **dict.fromkeys(MACHINE_ROLES, ("route_separator", "whole_names", "timed_steps")),
}
_UNIT_OF = {"time": "time_unit", "hours": "time_unit", "setup": "setup_unit"}
_UNSAID = RoutingsMapping()


def role(tables: Tables, name: str, column: int, old: str, value: str) -> Tables:
    """A column gives up the role `old`, and takes `value`; with a + first, beside other columns."""
    table, listing = listed(tables, name)
    roles = numbered_roles(listing, table)
    new = value.removeprefix("+")
    if new and new not in tables.stated.roles(name):
        raise InputError(unknown("role", new, tables.stated.roles(name)))
    if old in roles:
        roles[old] = [n for n in roles[old] if n != column]
    keys: dict[str, Any] = {}
    if new:
        beside = roles.get(new, []) if value != new or new in GROWING_ROLES else []
        roles[new] = sorted({*beside, column}) if new in GROWING_ROLES else [*beside, column]
        if name == "routings" and new in MACHINE_ROLES:
            roles = {r: each for r, each in roles.items() if r == new or r not in MACHINE_ROLES}
            keys["layout"] = "routes" if new in ("route", "steps") else "operations"
        if new in _UNIT_OF and not beside:
            keys[_UNIT_OF[new]] = unit_named(listing.title(column))
    for changed in (old, new) if name == "routings" else ():
        keys |= {key: getattr(_UNSAID, key) for key in _KEYS_OF.get(changed, ())}
    table = replace(table, columns={}, **keys).with_columns(**{r: n for r, n in roles.items() if n})
    tables = tables.with_table(name, with_rows_fixed(listing, table))
    for changed in filter(None, (old, new)):
        tables = tables.without_doubts(name, f"--{changed}-column")
    return replace(tables, reasons={**tables.reasons, (name, new): CHOSEN})


def add_filter(
    tables: Tables, name: str, how: Literal["keep", "skip"], column: int, value: str
) -> Tables:
    table, listing = listed(tables, name)
    filters = dict(getattr(table, how))
    key = key_of(listing, column)
    filters[key] = tuple(dict.fromkeys((*filters.get(key, ()), value)))
    changed: dict[str, Any] = {how: filters}
    return tables.with_table(name, replace(with_rows_fixed(listing, table), **changed))


def drop_filter(tables: Tables, name: str, how: Literal["keep", "skip"], number: int) -> Tables:
    table = table_of(tables, name)
    filters = dict(getattr(table, how))
    del filters[nth(list(filters), number)]
    changed: dict[str, Any] = {how: filters}
    return tables.with_table(name, replace(table, **changed))


def nth(items: Sequence[Item], number: int) -> Item:
    """A second click on a button may name what the first has removed."""
    if number >= len(items):
        raise InputError("That is no longer there.")
    return items[number]


def table_of(tables: Tables, name: str) -> TableMapping:
    if name not in tables.stated.mappings:
        raise InputError(f"choose the table of the {TABLES[name].lower()} first")
    return tables.stated.mappings[name]


def listed(tables: Tables, name: str) -> tuple[TableMapping, Listing]:
    table = table_of(tables, name)
    if (listing := listing_in(tables.stated, table)) is None:
        raise InputError(f"{table.file} has no columns")
    return table, listing


def with_rows_fixed(listing: Listing, table: TableMapping) -> TableMapping:
    """A header that was found by its words would be lost once columns go by number."""
    top = listing.header or listing.rows[0]
    return table if table.rows else replace(table, rows=f"{top.number}..")
