"""Changes to the tables that are joined to another."""

from dataclasses import replace
from itertools import product

from cfp.app.files import sources_in
from cfp.app.tables.edits import listed, nth, role, table_of, with_rows_fixed
from cfp.app.tables.guesses import roles_in_join
from cfp.app.tables.rereading import source
from cfp.app.tables.state import CHOSEN, Tables
from cfp.app.tables.view import (
    columns_of,
    key_of,
    listing_in,
    number_of,
    numbered_roles,
    sides_of,
    source_of,
)
from cfp.core.errors import InputError
from cfp.io.mapping import Join
from cfp.io.tables.listing import Listing
from cfp.io.tables.values import bare, same

_MAX_KEY_COLUMNS = 40


def add_join(tables: Tables, name: str, value: int) -> Tables:
    """On the two columns that have most values in common."""
    table, listing = listed(tables, name)
    file, sheet = nth(sources_in(tables.stated.files), value)
    table = with_rows_fixed(listing, table)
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
    ours, theirs = nth(pairs, pair)
    pairs[pair] = (ours, value) if side else (value, theirs)
    return _with_keys(tables, name, number, pairs)


def drop_join(tables: Tables, name: str, number: int) -> Tables:
    """Later joins go with it, and so do the roles and filters of their columns."""
    table, listing = listed(tables, name)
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
    listing = listed(tables, "routings")[1]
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


def _keys(tables: Tables, name: str, number: int) -> tuple[Listing, Listing, list[tuple[int, int]]]:
    table = table_of(tables, name)
    on = nth(table.join, number).on
    ours, theirs = sides_of(tables.stated, table, number)
    return ours, theirs, [(number_of(ours, a) or 0, number_of(theirs, on[a]) or 0) for a in on]


def _with_keys(tables: Tables, name: str, number: int, pairs: list[tuple[int, int]]) -> Tables:
    table = table_of(tables, name)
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
