"""Each change that a user can make to a table's mapping."""

from dataclasses import replace
from itertools import product
from typing import Any, Literal

from pydantic import ValidationError

from cfp.app.files import sources_in
from cfp.app.tables.guesses import guessed_again, roles_in_join
from cfp.app.tables.state import Tables
from cfp.app.tables.view import (
    columns_of,
    key_of,
    listing_in,
    number_of,
    numbered_roles,
    sides_of,
    source_of,
)
from cfp.app.words import SETTINGS, TABLES
from cfp.core.errors import InputError, unknown
from cfp.io.guessing.times import unit_named
from cfp.io.mapping import MACHINE_ROLES, Join, RoutingsMapping, TableMapping
from cfp.io.project.schema import RoutingsKeys
from cfp.io.tables.listing import Listing
from cfp.io.tables.values import bare, same

CHOSEN = "your choice"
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
_MAX_KEY_COLUMNS = 40


def source(tables: Tables, name: str, value: int | None) -> Tables:
    """`value` is the number of a source, or None for no table."""
    tables = replace(tables, unedited=None) if name == "machines" else tables
    if value is None:
        return tables if name == "routings" else tables.with_table(name, None).without_doubts(name)
    file, sheet = sources_in(tables.stated.files)[value]
    kind = RoutingsMapping if name == "routings" else TableMapping
    return guessed_again(tables, name, kind(file=file, sheet=sheet))


def guess(tables: Tables, name: str) -> Tables:
    table = _table(tables, name)
    return guessed_again(tables, name, type(table)(file=table.file, sheet=table.sheet))


def rows(tables: Tables, name: str, first: int, last: int | None, header: bool) -> Tables:
    """Roles are guessed anew under the new header, unless the user has chosen any."""
    table = _table(tables, name)
    span = f"{first}..{last or ''}"
    is_own = any(key[0] == name and why == CHOSEN for key, why in tables.reasons.items())
    is_same_top = (table.rows or "").startswith(f"{first}..")
    if not (is_own or is_same_top or table.join):
        tables = guessed_again(tables, name, _place_of(table, rows=span))
        table = _table(tables, name)
    elif listing := listing_in(tables.stated, table):
        table = _by_numbers(listing, table)
    skipped = tuple(number for number in table.skip_rows if number != first)
    table = replace(table, rows=span, header=None if header else False, skip_rows=skipped)
    return replace(tables.with_table(name, table), refusal=tables.refusal if header else None)


def role(tables: Tables, name: str, column: int, old: str, value: str) -> Tables:
    """A column gives up the role `old`, and takes `value`; with a + first, beside other columns."""
    table, listing = _listed(tables, name)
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
    tables = tables.with_table(name, _with_rows_fixed(listing, table))
    for changed in filter(None, (old, new)):
        tables = tables.without_doubts(name, f"--{changed}-column")
    return replace(tables, reasons={**tables.reasons, (name, new): CHOSEN})


def setting(tables: Tables, name: str, key: str, value: str) -> Tables:
    table = _table(tables, name)
    if key not in SETTINGS or not hasattr(table, key):
        raise InputError(f"{TABLES[name]} have no setting {key!r}")
    try:
        said = getattr(RoutingsKeys.model_validate({key: value}) if value else _UNSAID, key)
    except ValidationError:
        raise InputError(f"“{SETTINGS[key].label}” cannot be {value!r:.40}") from None
    if key in ("layout", "delimiter", "encoding", "parts_in"):
        return guessed_again(tables, name, _place_of(table, **{key: said}))
    tables = tables.with_table(name, replace(table, **{key: said}))
    return tables.without_doubts(name, "--" + key.replace("_", "-"))


def add_filter(
    tables: Tables, name: str, how: Literal["keep", "skip"], column: int, value: str
) -> Tables:
    table, listing = _listed(tables, name)
    filters = dict(getattr(table, how))
    key = key_of(listing, column)
    filters[key] = tuple(dict.fromkeys((*filters.get(key, ()), value)))
    changed: dict[str, Any] = {how: filters}
    return tables.with_table(name, replace(_with_rows_fixed(listing, table), **changed))


def drop_filter(tables: Tables, name: str, how: Literal["keep", "skip"], number: int) -> Tables:
    table = _table(tables, name)
    filters = dict(getattr(table, how))
    del filters[list(filters)[number]]
    changed: dict[str, Any] = {how: filters}
    return tables.with_table(name, replace(table, **changed))


def add_join(tables: Tables, name: str, value: int) -> Tables:
    """On the two columns that have most values in common."""
    table, listing = _listed(tables, name)
    file, sheet = sources_in(tables.stated.files)[value]
    table = _with_rows_fixed(listing, table)
    table = replace(table, join=(*table.join, Join(file=file, sheet=sheet)))
    tables = add_key(tables.with_table(name, table), name, len(table.join) - 1)
    return _with_joined_roles(tables) if name == "routings" else tables


def add_key(tables: Tables, name: str, number: int) -> Tables:
    ours, theirs, pairs = _keys(tables, name, number)
    own, other = (
        {
            n: set(map(bare, listing.contents(n).distinct))
            for n in columns_of(listing)[:_MAX_KEY_COLUMNS]
            if n not in (pair[side] for pair in pairs)
        }
        for side, listing in enumerate((ours, theirs))
    )

    def merit(pair: tuple[int, int]) -> tuple[bool, int]:
        common = len(own[pair[0]] & other[pair[1]])
        return common > 1 and same(ours.title(pair[0]), theirs.title(pair[1])), common

    if not (own and other):
        raise InputError("there is no further column to join on")
    return _with_keys(tables, name, number, [*pairs, max(product(own, other), key=merit)])


def join_key(tables: Tables, name: str, number: int, pair: int, side: int, value: int) -> Tables:
    """`side` is 0 for our column and 1 for theirs."""
    pairs = _keys(tables, name, number)[2]
    pairs[pair] = (pairs[pair][0], value) if side else (value, pairs[pair][1])
    return _with_keys(tables, name, number, pairs)


def drop_join(tables: Tables, name: str, number: int) -> Tables:
    """Later joins go with it, and so do the roles and filters of their columns."""
    table, listing = _listed(tables, name)
    ours = listing_in(tables.stated, replace(table, join=table.join[:number], keep={}, skip={}))
    assert ours is not None
    roles = {
        r: [n for n in each if n < ours.width] for r, each in numbered_roles(listing, table).items()
    }
    keep, skip = (
        {key: values for key, values in filters.items() if number_of(ours, key) is not None}
        for filters in (table.keep, table.skip)
    )
    table = replace(table, join=table.join[:number], keep=keep, skip=skip, columns={})
    return tables.with_table(name, table.with_columns(**{r: n for r, n in roles.items() if n}))


def _with_joined_roles(tables: Tables) -> Tables:
    table = tables.stated.routings
    listing = _listed(tables, "routings")[1]
    if len(listing.joined) < len(table.join) or table.layout not in (None, "operations"):
        return tables
    sources = sources_in(tables.stated.files)
    machines = tables.stated.mappings.get("machines")
    is_taken = machines and source_of(machines, sources) == source_of(table.join[-1], sources)
    for new, column in roles_in_join(listing, numbered_roles(listing, table)).items():
        if tables.reasons.get(("routings", new)) == CHOSEN:
            continue
        tables = role(tables, "routings", column, "", new)
        tables = replace(tables, reasons={**tables.reasons, ("routings", new): "by its header"})
        if new == "machine" and is_taken:
            # It says where each step is done, and was mistaken for a list of machines.
            tables = source(tables, "machines", None)
    return tables


def _table(tables: Tables, name: str) -> TableMapping:
    if name not in tables.stated.mappings:
        raise InputError(f"choose the table of the {TABLES[name].lower()} first")
    return tables.stated.mappings[name]


def _listed(tables: Tables, name: str) -> tuple[TableMapping, Listing]:
    table = _table(tables, name)
    if (listing := listing_in(tables.stated, table)) is None:
        raise InputError(f"{table.file} has no columns")
    return table, listing


def _place_of(table: TableMapping, **keys: Any) -> TableMapping:
    place = {key: getattr(table, key) for key in ("file", "sheet", "encoding", "delimiter")}
    return type(table)(**place | keys)


def _by_numbers(listing: Listing, table: TableMapping) -> TableMapping:
    return table.with_columns(**numbered_roles(listing, table))


def _with_rows_fixed(listing: Listing, table: TableMapping) -> TableMapping:
    """A header that was found by its words would be lost once columns go by number."""
    top = listing.header or listing.rows[0]
    return table if table.rows else replace(table, rows=f"{top.number}..")


def _keys(tables: Tables, name: str, number: int) -> tuple[Listing, Listing, list[tuple[int, int]]]:
    table = _table(tables, name)
    ours, theirs = sides_of(tables.stated, table, number)
    on = table.join[number].on
    return ours, theirs, [(number_of(ours, a) or 0, number_of(theirs, on[a]) or 0) for a in on]


def _with_keys(tables: Tables, name: str, number: int, pairs: list[tuple[int, int]]) -> Tables:
    table = _table(tables, name)
    (ours, theirs, _) = _keys(tables, name, number)
    join = table.join[number]
    top = theirs.header or theirs.rows[0]
    join = replace(
        join,
        on={key_of(ours, a): theirs.called(b) for a, b in pairs},
        rows=join.rows or f"{top.number}..",
        delimiter=theirs.grid.delimiter,
    )
    joins = (*table.join[:number], join, *table.join[number + 1 :])
    return tables.with_table(name, replace(table, join=joins))
