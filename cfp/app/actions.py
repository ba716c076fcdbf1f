"""What each control of the page does. Arguments come as text, and are checked by their types."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, NonNegativeInt, PositiveInt, ValidationError, validate_call

from cfp.app import opening
from cfp.app.design import with_options
from cfp.app.files import unpacked
from cfp.app.tables import edits
from cfp.app.tables.machines import with_machine_edited, without_machine_edits
from cfp.app.workspace import Workspace
from cfp.core.errors import InputError
from cfp.io.project import is_project

TableName = Literal["routings", "machines", "demand", "bom", "places", "distances"]
Filter = Literal["keep", "skip"]
Number = NonNegativeInt
NumberOrBlank = Annotated[NonNegativeInt | None, BeforeValidator(lambda text: text or None)]

_ACTIONS: dict[str, Callable[..., None]] = {}


def perform(space: Workspace, name: str, arguments: Mapping[str, str]) -> None:
    if name not in _ACTIONS:
        raise InputError(f"There is no action {name!r:.40}.")
    try:
        _ACTIONS[name](space, **arguments)
    except ValidationError as failure:
        error = failure.errors()[0]
        raise InputError(f"{error['input']!r:.40} will not do: {error['msg'].lower()}.") from None


def open_files(space: Workspace, data: Mapping[str, bytes]) -> None:
    space.open(opening.uploaded(data))


def add_files(space: Workspace, data: Mapping[str, bytes]) -> None:
    editor = space.current.editor
    tables = editor.tables
    if any(map(is_project, given := unpacked(data))):
        raise InputError("A project is opened in the first step. Here you can add tables.")
    for file in opening.files_of(given, tables.stated.files).values():
        tables = tables.with_file(file)
    editor.change(tables)


def _action(function: Callable[..., None]) -> Callable[..., None]:
    _ACTIONS[function.__name__] = validate_call(config={"arbitrary_types_allowed": True})(function)
    return function


def _edit(space: Workspace, edit: Callable[..., Any], *arguments: object) -> None:
    editor = space.current.editor
    editor.change(edit(editor.tables, *arguments))


@_action
def demo(space: Workspace) -> None:
    space.open(opening.demo())


@_action
def go_back(space: Workspace) -> None:
    space.go_back()


@_action
def show_table(space: Workspace, table: TableName, value: NumberOrBlank = None) -> None:
    """`value` is a column that is about to be filtered."""
    space.current.editor.show(table, value)


@_action
def source(space: Workspace, table: TableName, value: NumberOrBlank) -> None:
    _edit(space, edits.source, table, value)


@_action
def guess(space: Workspace, table: TableName) -> None:
    _edit(space, edits.guess, table)


@_action
def rows(
    space: Workspace, table: TableName, first: PositiveInt, last: NumberOrBlank, header: bool
) -> None:
    _edit(space, edits.rows, table, first, last, header)


@_action
def role(space: Workspace, table: TableName, column: Number, old: str, value: str) -> None:
    _edit(space, edits.role, table, column, old, value)


@_action
def setting(space: Workspace, table: TableName, key: str, value: str) -> None:
    _edit(space, edits.setting, table, key, value)


@_action
def add_filter(space: Workspace, table: TableName, how: Filter, column: Number, value: str) -> None:
    _edit(space, edits.add_filter, table, how, column, value)


@_action
def drop_filter(space: Workspace, table: TableName, how: Filter, number: Number) -> None:
    _edit(space, edits.drop_filter, table, how, number)


@_action
def add_join(space: Workspace, table: TableName, value: Number) -> None:
    _edit(space, edits.add_join, table, value)


@_action
def add_key(space: Workspace, table: TableName, number: Number) -> None:
    _edit(space, edits.add_key, table, number)


@_action
def join_key(
    space: Workspace, table: TableName, number: Number, pair: Number, side: Number, value: Number
) -> None:
    _edit(space, edits.join_key, table, number, pair, side, value)


@_action
def drop_join(space: Workspace, table: TableName, number: Number) -> None:
    _edit(space, edits.drop_join, table, number)


@_action
def settle_doubt(space: Workspace, text: str) -> None:
    editor = space.current.editor
    doubts = tuple(each for each in editor.tables.doubts if each.text != text)
    editor.change(replace(editor.tables, doubts=doubts))


@_action
def read_as_shown(space: Workspace) -> None:
    _edit(space, partial(replace, refusal=None))


@_action
def machine(
    space: Workspace, name: str, field: str, value: str, copy: NumberOrBlank = None
) -> None:
    listed = space.current.editor.read().machines
    if listed is None or name not in listed.machines:
        raise InputError(f"There is no machine {name!r:.60} any longer.")
    _edit(space, with_machine_edited, listed, name, field, value, copy)


@_action
def discard_machines(space: Workspace) -> None:
    _edit(space, without_machine_edits)


@_action
def undo_edit(space: Workspace) -> None:
    space.current.editor.undo()


@_action
def options(space: Workspace, **typed: str) -> None:
    space.current.options = with_options(space.current.options, typed)


@_action
def design(space: Workspace, **typed: str) -> None:
    options(space, **typed)
    space.current.design(None)


@_action
def sweep(space: Workspace, option: str, first: Number, last: Number) -> None:
    if first > last:
        raise InputError("The curve must go from a lower number to a higher one.")
    space.current.design(f"{option}={first}..{last}")


@_action
def point(space: Workspace, value: Number) -> None:
    space.current.show_point(value)


@_action
def move(space: Workspace, copy: Number, to: Number) -> None:
    what_if = space.current.trying()
    what_if.change(what_if.trial.board.moved(copy, to))


@_action
def nudge(space: Workspace, copy: Number, by: int) -> None:
    """To the next place or the one before, from wherever earlier keys have taken it."""
    board = space.current.trying().trial.board
    to = board.places.index(board.copies[copy].place) + by
    move(space, copy, to % len(board.places))


@_action
def pin(space: Workspace, copy: Number) -> None:
    what_if = space.current.trying()
    what_if.change(what_if.trial.board.pinned(copy))


@_action
def undo_move(space: Workspace) -> None:
    space.current.trying().undo()


@_action
def start_at(space: Workspace, value: Literal["best", "today"]) -> None:
    what_if = space.current.trying()
    (what_if.start_at_best if value == "best" else what_if.start_at_today)()


@_action
def solve_the_rest(space: Workspace) -> None:
    space.current.solve_the_rest()


@_action
def take(space: Workspace, value: Literal["best", "own"]) -> None:
    space.current.takes_own = value == "own"
