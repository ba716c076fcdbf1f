"""Writes what was guessed as a project file, with each doubt as a comment."""

import os
import textwrap
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import Table

from cfp.core.doubts import by_harm
from cfp.core.errors import InputError, quoted
from cfp.core.version import FORMAT_VERSION
from cfp.io.changes import Changes
from cfp.io.findings import Findings, describe_columns
from cfp.io.mapping import (
    MACHINE_ROLES,
    ROLES,
    TEXT_LAYOUTS,
    Column,
    Place,
    TableMapping,
    said_keys,
)
from cfp.io.tables.books import Shelf
from cfp.io.tables.listing import Listing

_MAX_COLUMNS_SHOWN = 40
_USUAL_ROLES = {
    "routings": ("part", "machine", "sequence", "order", "volume", "time"),
    "flows": ("from", "to", "quantity"),
    "machines": ("machine", "count", "hours", "type", "today"),
    "demand": ("part", "quantity"),
    "bom": ROLES["bom"],
    "places": ROLES["places"],
    "distances": ("from",),
    "workers": ("worker", "hours"),
}


def project_text(
    findings: Findings,
    shelf: Shelf,
    changes: Changes,
    design: Mapping[str, Any],
    error: str | None,
    folder: Path | None,
    app: Mapping[str, Any] | None = None,
) -> str:
    """`folder` is where it will be saved; with None, its files are beside it under their names.

    With an `error`, the mapping is only a beginning.
    """
    document = tomlkit.document()
    _comment(
        document,
        "How to read these tables. Change what is wrong, and check it with `cfp inspect`.",
    )
    if error:
        _comment(document, f"Refused, until this is mended: {error}")
    for warning in by_harm(findings.warnings):
        _comment(document, f"Doubt: {warning}")
    document.add("format_version", FORMAT_VERSION)
    for name in sorted(findings.guessed, key=list(ROLES).index):
        table = findings.guessed[name]
        title = "flows" if getattr(table, "layout", None) in ("flows", "chart") else name
        reasons = findings.reasons if name == "routings" else {}
        writer = _TableWriter(title, findings.listings.get(name), reasons, shelf, folder)
        document.add(title, writer.table(table))
    if changed := changes.to_dict():
        document.add("changes", _changes_table(changed))
    options = tomlkit.table()
    for key, value in design.items():
        if key == "start" and folder and Path(value).is_file():
            value = _relative(Path(value), folder)
        options.add("set" if key == "settings" else key, _item(value) if key == "pin" else value)
    _comment(options, "Any option of `cfp plant`, such as max_machines = 8. The command line wins.")
    document.add("design", options)
    if app:
        document.add("app", app)
    return tomlkit.dumps(document)


def _changes_table(changed: Mapping[str, Any]) -> Table:
    """A line for each machine and each place."""
    table = tomlkit.table()
    for key, value in changed.items():
        if isinstance(value, dict):
            table.add(key, tomlkit.table())
            for name, row in value.items():
                table[key].add(name, _item(row))
        else:
            table.add(key, value)
    return table


def _comment(container: Any, text: str) -> None:
    """A line break in a user's text would end the comment, and start a key."""
    plain = "".join(c if c.isprintable() else " " for c in text)
    for line in textwrap.wrap(plain, 98, subsequent_indent="  ", break_on_hyphens=False):
        container.add(tomlkit.comment(line))


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return path.resolve().as_posix()


class _TableWriter:
    def __init__(
        self,
        name: str,
        listing: Listing | None,
        reasons: dict[str, str],
        shelf: Shelf,
        folder: Path | None,
    ) -> None:
        self._name = name
        self._listing = listing
        self._reasons = reasons
        self._shelf = shelf
        self._folder = folder

    def table(self, mapping: TableMapping) -> Table:
        table = tomlkit.table()
        keys = self._keys(mapping)
        columns = keys.pop("columns", {})
        layout = keys.get("layout")
        if "rows" not in keys and self._listing and not mapping.is_given("columns"):
            first = self._listing.header or self._listing.rows[0]
            keys |= {"rows": f"{first.number}.."} | (
                {} if self._listing.header else {"header": False}
            )
        if mapping.join:
            keys["join"] = [self._keys(join) for join in mapping.join]
        for key, value in keys.items():
            table.add(key, _item(value))
        if layout in (*TEXT_LAYOUTS, "json"):
            return table
        roles = tomlkit.table()
        for role, each in columns.items():
            item = _item(tuple(map(self._called, each)))
            roles.add(role, item.comment(self._reasons[role]) if role in self._reasons else item)
        is_a_chart = self._name == "distances" and "to" not in columns
        if layout not in ("matrix", "chart") and not is_a_chart:
            named = {*columns, *(MACHINE_ROLES if columns.keys() & set(MACHINE_ROLES) else ())}
            for role in (role for role in _USUAL_ROLES[self._name] if role not in named):
                _comment(roles, f'{role} = ""')
            for line in self._unused(n for each in columns.values() for n in each):
                _comment(roles, line)
        table.add("columns", roles)
        return table

    def _keys(self, place: Place) -> dict[str, Any]:
        if self._folder is None:
            return said_keys(place)
        path = self._shelf[place.file].path
        if path is None:
            raise InputError("a project file can only name files, and not standard input")
        return said_keys(place) | {"file": _relative(path, self._folder)}

    def _called(self, column: Column) -> Column:
        if self._listing and isinstance(column, int):
            return self._listing.called(column - 1)
        return column

    def _unused(self, used: Iterable[Column]) -> list[str]:
        if (listing := self._listing) is None:
            return []
        seen = Findings()
        taken = set()
        describe_columns(listing.header, listing.rows, seen)
        for column in used:
            with suppress(InputError):
                taken.add(listing.named(column, "") + 1)
        return [
            f"Not used: column {number}{f', {title!r}' * bool(title)}, such as {quoted(samples)}"
            for number, title, _, samples in seen.columns[:_MAX_COLUMNS_SHOWN]
            if number not in taken and samples
        ]


def _item(value: Any) -> Any:
    """A list of one is written as that one, and a table on one line."""
    if isinstance(value, dict):
        table = tomlkit.inline_table()
        table.update(
            {key: _item(list(v) if isinstance(v, tuple) else v) for key, v in value.items()}
        )
        return table
    if isinstance(value, tuple) and len(value) == 1:
        return _item(value[0])
    if isinstance(value, tuple | list):
        array = tomlkit.array()
        array.extend(map(_item, value))
        return array
    return tomlkit.item(str(value) if isinstance(value, str) else value)
