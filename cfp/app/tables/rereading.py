"""Changes after which a table is guessed anew. What the user has said of it is kept."""

from dataclasses import replace
from typing import Any

from pydantic import ValidationError

from cfp.app.files import Source, sources_in
from cfp.app.forms import typed_number
from cfp.app.tables.edits import nth, table_of
from cfp.app.tables.guesses import guessed_again
from cfp.app.tables.state import Tables
from cfp.app.tables.view import listing_in, number_of, source_of
from cfp.app.words import SETTINGS, TABLES
from cfp.core.errors import InputError
from cfp.core.options import Real
from cfp.io.mapping import Column, Join, RoutingsMapping, TableMapping
from cfp.io.project.schema import RoutingsKeys

_PLACE = ("file", "sheet", "encoding", "delimiter", "rows", "header", "skip_rows")
# With another value of these, the columns have other roles.
_SHAPES = ("layout", "parts_in")
_GUESSED_BY = (*_SHAPES, "delimiter", "encoding", "decimal")
_UNSAID = RoutingsMapping()


def source(tables: Tables, name: str, value: int | None) -> Tables:
    """`value` is the number of a source, or None for no table."""
    if value is not None:
        return from_source(tables, name, nth(sources_in(tables.stated.files), value))
    return tables if name == "routings" else tables.with_table(name, None).without_doubts(name)


def from_source(tables: Tables, name: str, where: Source) -> Tables:
    """Nothing that was said of another table holds for this one."""
    kind = RoutingsMapping if name == "routings" else TableMapping
    own = frozenset(each for each in tables.own_settings if each[0] != name)
    said = kind(file=where.file, sheet=where.sheet)
    return _with_sides_guessed(guessed_again(replace(tables, own_settings=own), name, said))


def guess(tables: Tables, name: str) -> Tables:
    table = table_of(tables, name)
    return from_source(tables, name, source_of(table, sources_in(tables.stated.files)))


def rows(tables: Tables, name: str, first: int, last: int | None, header: bool) -> Tables:
    table = table_of(tables, name)
    span = f"{first}..{last or ''}"
    if not (table.rows or "").startswith(f"{first}.."):
        tables = _guessed_anew(tables, name, rows=span)
        table = table_of(tables, name)
    elif not header:
        table = replace(table, columns=_same_columns(tables, table, None))
    skipped = tuple(number for number in table.skip_rows if number != first)
    table = replace(table, rows=span, header=None if header else False, skip_rows=skipped)
    refusal = tables.refusal if header else None
    return replace(_as_own(tables.with_table(name, table), name, "rows"), refusal=refusal)


def setting(tables: Tables, name: str, key: str, value: str) -> Tables:
    table = table_of(tables, name)
    if key not in SETTINGS or not hasattr(table, key):
        raise InputError(f"{TABLES[name]} have no setting {key!r}")
    said = _setting_from(key, value)
    if key in _GUESSED_BY or tables.refusal:
        tables = _guessed_anew(tables, name, **{key: said})
    else:
        tables = tables.with_table(name, replace(table, **{key: said}))
    tables = tables.without_doubts(name, "--" + key.replace("_", "-"))
    if not value:
        return replace(tables, own_settings=tables.own_settings - {(name, key)})
    return _as_own(tables, name, key)


def with_file_replaced(tables: Tables, old: str, new: str) -> Tables:
    """For a corrected export. Its rows are found anew, as it may have more."""
    sheets = tables.stated.files[new].sheets

    def sheet_for(sheet: str | int | None) -> str | None:
        return next((each for each in sheets if each == sheet), sheets[0])

    def rejoined(join: Join) -> Join:
        if join.file != old:
            return join
        return Join(file=new, sheet=sheet_for(join.sheet), on=join.on)

    for name, table in list(tables.stated.mappings.items()):
        tables = tables.with_table(name, replace(table, join=tuple(map(rejoined, table.join))))
        if table.file == old:
            tables = replace(tables, own_settings=tables.own_settings - {(name, "rows")})
            tables = _guessed_anew(tables, name, file=new, sheet=sheet_for(table.sheet))
    return tables


def _setting_from(key: str, text: str) -> Any:
    if not text:
        return getattr(_UNSAID, key)
    option = SETTINGS[key]
    is_a_number = isinstance(option.kind, Real)
    value = typed_number(option.kind, text, f"“{option.label}”") if is_a_number else text
    try:
        return getattr(RoutingsKeys.model_validate({key: value}), key)
    except ValidationError:
        raise InputError(f"“{option.label}” cannot be {text!r:.40}") from None


def _as_own(tables: Tables, name: str, key: str) -> Tables:
    return replace(tables, own_settings=tables.own_settings | {(name, key)})


def _guessed_anew(tables: Tables, name: str, **changed: Any) -> Tables:
    """Filters, joins and the user's settings stay, and so do the roles if any is the user's."""
    old = table_of(tables, name)
    own = [key for table, key in tables.own_settings if table == name and hasattr(old, key)]
    said = {key: getattr(old, key) for key in ("file", "sheet", *own)} | changed
    guessed = guessed_again(tables, name, type(old)(**said))
    new = guessed.stated.mappings[name]
    # A key that was left blank has the value that the guess found for it.
    settings = {key: value for key, value in said.items() if value and key not in _PLACE}
    if not tables.has_own_roles(name) or not changed.keys().isdisjoint(_SHAPES):
        new = replace(new, keep=old.keep, skip=old.skip, join=old.join, **settings)
        return _with_sides_guessed(replace(guessed.with_table(name, new), refusal=guessed.refusal))
    place = {key: getattr(new, key) for key in (*_PLACE, *changed)}
    if old.header is False:
        place["header"] = False
    new = replace(old, **place | settings)
    return tables.with_table(name, replace(new, columns=_same_columns(tables, old, new)))


def _same_columns(
    tables: Tables, old: TableMapping, new: TableMapping | None
) -> dict[str, tuple[Column, ...]]:
    """The old table's roles in the new one, by title where it has that and else by number.

    In another file a title is never given up for a number, which could be any other column's.
    """
    before = listing_in(tables.stated, old)
    after = None if new is None else listing_in(tables.stated, new)
    is_another_file = new is not None and new.file != old.file

    def same(column: Column) -> Column:
        if before is None or (number := number_of(before, column)) is None:
            return column
        title = before.called(number)
        has_it = after is not None and number_of(after, title) is not None
        return title if has_it or is_another_file else number + 1

    return {role: tuple(map(same, each)) for role, each in old.columns.items()}


def _with_sides_guessed(tables: Tables) -> Tables:
    """A refusal of the routings had ended the guess before it came to their roles."""
    for name, table in tables.stated.mappings.items():
        if name in TABLES and name != "routings" and not (table.columns or tables.refusal):
            tables = guessed_again(tables, name, TableMapping(table.file, table.sheet))
    return tables
