"""The second step: what the tables mean, and changes to the machines."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Literal

from pydantic import Field, PositiveInt

from cfp.app.actions.registry import Number, NumberOrBlank, action
from cfp.app.files import files_of, unpacked
from cfp.app.opening import without_pictures
from cfp.app.situation import Situation
from cfp.app.state import State
from cfp.app.tables import edits, joins, machines, rereading
from cfp.app.tables.spare_files import Use, with_file_used
from cfp.app.tables.state import Tables
from cfp.core.errors import InputError
from cfp.io.changes import MAX_CURRENCY
from cfp.io.project import is_project

Table = Literal["routings", "machines", "demand", "bom", "places", "distances"]
Filter = Literal["keep", "skip"]


def added(now: Situation, uploaded: Mapping[str, bytes]) -> State:
    """The files wait, unused, until the user says what they are for."""
    tables = now.tables
    if any(map(is_project, given := unpacked(uploaded))):
        raise InputError("A project is opened in the first step. Here you can add tables.")
    data, picture, remark = without_pictures(given)
    for file in files_of(data, tables.stated.files).values():
        tables = tables.with_file(file)
    state = now.state.saying(tables=tables, picture=picture or now.document.picture)
    return replace(state, tab="floor" if picture and not data else state.tab, notice=remark)


def _with(now: Situation, tables: Tables) -> State:
    return now.state.saying(tables=tables)


@action
def show_table(
    now: Situation, table: Table | Literal["floor"], value: NumberOrBlank = None
) -> State:
    """`value` is a column that is about to be filtered."""
    return replace(now.state, step="tables" if now.document else "open", tab=table, filtered=value)


@action
def use_file(now: Situation, name: str, table: str = "", replaces: str = "") -> State:
    return _with(now, with_file_used(now.tables, name, Use(table, replaces)))


@action
def remove_file(now: Situation, name: str) -> State:
    stated = now.tables.stated
    if name not in stated.unused_files:
        raise InputError(f"{name!r:.60} is in use, or no longer there.")
    files = {key: file for key, file in stated.files.items() if key != name}
    return _with(now, now.tables.with_stated(files=files))


@action
def source(now: Situation, table: Table, value: NumberOrBlank) -> State:
    return replace(_with(now, rereading.source(now.tables, table, value)), filtered=None)


@action
def guess(now: Situation, table: Table) -> State:
    return _with(now, rereading.guess(now.tables, table))


@action
def rows(
    now: Situation, table: Table, first: PositiveInt, last: NumberOrBlank, header: bool
) -> State:
    return _with(now, rereading.rows(now.tables, table, first, last, header))


@action
def setting(now: Situation, table: Table, key: str, value: str) -> State:
    return _with(now, rereading.setting(now.tables, table, key, value))


@action
def role(now: Situation, table: Table, column: Number, old: str, value: str) -> State:
    return _with(now, edits.role(now.tables, table, column, old, value))


@action
def add_filter(now: Situation, table: Table, how: Filter, column: Number, value: str) -> State:
    return _with(now, edits.add_filter(now.tables, table, how, column, value))


@action
def drop_filter(now: Situation, table: Table, how: Filter, number: Number) -> State:
    return _with(now, edits.drop_filter(now.tables, table, how, number))


@action
def add_join(now: Situation, table: Table, value: Number) -> State:
    return _with(now, joins.add_join(now.tables, table, value))


@action
def add_key(now: Situation, table: Table, number: Number) -> State:
    return _with(now, joins.add_key(now.tables, table, number))


@action
def join_key(
    now: Situation, table: Table, number: Number, pair: Number, side: Number, value: Number
) -> State:
    return _with(now, joins.join_key(now.tables, table, number, pair, side, value))


@action
def drop_join(now: Situation, table: Table, number: Number) -> State:
    return _with(now, joins.drop_join(now.tables, table, number))


@action
def settle_doubt(now: Situation, text: str) -> State:
    doubts = tuple(each for each in now.tables.doubts if each.text != text)
    return _with(now, replace(now.tables, doubts=doubts))


@action
def read_as_shown(now: Situation) -> State:
    return _with(now, replace(now.tables, refusal=None))


@action
def machine(now: Situation, name: str, field: str, value: str, copy: NumberOrBlank = None) -> State:
    changed = machines.with_machine_changed(now.tables, now.inventory, name, field, value, copy)
    return _with(now, changed)


@action
def fill_blanks(now: Situation, field: str, value: str) -> State:
    return _with(now, machines.with_blanks_filled(now.tables, now.inventory, field, value))


@action
def currency(now: Situation, value: Annotated[str, Field(max_length=MAX_CURRENCY)]) -> State:
    changes = replace(now.tables.stated.changes, currency=machines.name_in(value))
    return _with(now, now.tables.with_stated(changes=changes))


@action
def discard_machines(now: Situation) -> State:
    changes = replace(now.tables.stated.changes, machines={})
    return _with(now, now.tables.with_stated(changes=changes))
