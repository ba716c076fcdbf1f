"""Reads a project file. Each fault is named with its line, its key and the nearest spelling."""

import os
import re
import tomllib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

from pydantic import BaseModel, ValidationError

from cfp.core.errors import InputError, unknown
from cfp.core.plant.pins import as_pins
from cfp.io import json_file
from cfp.io.changes import Changes, machine_change, place_change
from cfp.io.mapping import ROLES, SIDE_TABLES, Join, RoutingsMapping, TableMapping
from cfp.io.project import Project
from cfp.io.project.schema import (
    AppKeys,
    ChangesKeys,
    DesignKeys,
    JoinKeys,
    RoutingsKeys,
    TableKeys,
)
from cfp.io.tables.books import Book
from cfp.io.text import decode, naming

_TABLES = ("format_version", "routings", "flows", *SIDE_TABLES, "changes", "design", "app")
METHODS_TO_START = ("search", "none")
_BACKSLASHES = (
    "In double quotes a backslash begins an escape. "
    r"Write a path in single quotes, as in 'C:\data\routings.csv', or with forward slashes"
)


def read_project(book: Book, locate: Callable[[str], str] | None = None) -> Project:
    """`locate` gives the file that a name stands for, or refuses. By default it is on the disk."""
    if locate is None:
        assert book.path is not None
        locate = partial(_on_disk, book.path.parent)
    with naming(book.name):
        if not isinstance(book.content, bytes):
            raise InputError("a project file is text, and this is a workbook")
        text = decode(book.content).content
        try:
            data = tomllib.loads(text)
        except (ValueError, RecursionError) as failure:
            cause = str(failure)[:200]
            hint = f". {_BACKSLASHES}" if _is_of_a_backslash(cause, text) else ""
            raise InputError(f"this is not valid TOML: {cause}{hint}") from None
        json_file.check_version(data)
    return _ProjectReader(book.name, text, locate).project(data)


def _is_of_a_backslash(cause: str, text: str) -> bool:
    """Whether the line that TOML's parser names has one in double quotes."""
    place = re.search(r"at line (\d+)", cause)
    line = text.split("\n")[int(place[1]) - 1] if place else text.rstrip().rpartition("\n")[2]
    return bool(re.search(r'"[^"]*\\', line))


def _on_disk(folder: Path, name: str) -> str:
    file = folder / name
    # A project that was written on Windows opens on any system.
    if not os.path.isfile(file):  # noqa: PTH113
        name = name.replace("\\", "/")
        file = folder / name
    if not os.path.isfile(file):  # noqa: PTH113
        try:
            beside = sorted(os.listdir(file.parent))  # noqa: PTH208
        except (OSError, ValueError):
            beside = []
        raise InputError(unknown("file", name, (str(Path(name).parent / n) for n in beside)))
    # A bare dash would be standard input.
    return "./-" if str(file) == "-" else str(file)


class _ProjectReader:
    def __init__(self, name: str, text: str, locate: Callable[[str], str]) -> None:
        self._name = name
        self._lines = text.split("\n")
        self._locate = locate
        self._main_file: str | None = None

    def project(self, data: dict[str, Any]) -> Project:
        for key in (key for key in data if key not in _TABLES):
            self._refuse((key,), unknown("table", key, _TABLES))
        mains = [name for name in ("routings", "flows") if name in data]
        if len(mains) != 1:
            raise InputError(f"{self._name}: it needs either a [routings] table or a [flows] table")
        keys = self._table(mains[0], RoutingsKeys, data[mains[0]])
        if mains == ["flows"] and keys.setdefault("layout", "flows") not in ("flows", "chart"):
            self._refuse(("flows", "layout"), unknown("layout", keys["layout"], ("flows", "chart")))
        design: dict[str, Any] = {
            name: keys.pop(name) for name in ("exclude", "drop_empty") if name in keys
        }
        sides = {
            name: TableMapping(**self._table(name, TableKeys, data[name]))
            for name in SIDE_TABLES
            if name in data
        }
        design |= self._design(data.get("design", {}))
        app = self._validated(AppKeys, data.get("app", {}), ("app",))
        for key in app.keys() & {"layout", "answers", "picture"}:
            app[key] = self._file(app[key], ("app", key))
        if "files" in app:
            app["files"] = [self._file(name, ("app", "files")) for name in app["files"]]
        changes = self._changes(data.get("changes", {}))
        return Project(RoutingsMapping(**keys), sides, design, app, changes)

    def _changes(self, data: Any) -> Changes:
        keys = self._validated(ChangesKeys, data, ("changes",))
        for table, checked in (("machines", machine_change), ("places", place_change)):
            for name, row in keys.get(table, {}).items():
                for key, value in row.items():
                    try:
                        row[key] = checked(key, value)
                    except InputError as error:
                        self._refuse(("changes", table, name, key), str(error))
        return Changes(**keys)

    def _table(self, name: str, model: type[BaseModel], data: Any) -> dict[str, Any]:
        keys = self._validated(model, data, (name,))
        is_flows = keys.get("layout") in ("flows", "chart")
        roles = ROLES["flows" if is_flows and name == "routings" else name]
        for role in (role for role in keys.get("columns", {}) if role not in roles):
            self._refuse((name, "columns", role), unknown("role", role, roles))
        keys = self._placed(keys, (name,))
        self._main_file = self._main_file or keys["file"]
        keys["join"] = tuple(
            Join(**self._placed(_given(join), (name, "join"), keys["file"]))
            for join in keys.get("join", ())
        )
        given_as = keys["given_as"]
        given_as["columns"] = self._source((name, "columns"))
        for role in keys.get("columns", {}):
            key = role if role not in keys and role != "time_unit" else f"columns.{role}"
            given_as[key] = self._source((name, "columns", role))
        for key in ("keep", "skip"):
            given_as |= {f"{key}.{n}": self._source((name, key, n)) for n in keys.get(key, {})}
        return keys

    def _placed(
        self, keys: dict[str, Any], path: tuple[str, ...], usual: str | None = None
    ) -> dict[str, Any]:
        """A sheet with no file is in the file of its table, or of the routings."""
        given_as = {key: self._source((*path, key)) for key in ("file", *keys)}
        usual = usual or self._main_file
        if "file" not in keys and not (usual and "sheet" in keys):
            self._refuse(path, "it needs a `file`" + ", or a `sheet`" * bool(usual))
        file = self._file(keys["file"], (*path, "file")) if "file" in keys else usual
        return keys | {"file": file, "given_as": given_as}

    def _file(self, name: str, path: tuple[str, ...]) -> str:
        with naming(self._source(path)):
            try:
                return self._locate(name)
            except InputError as error:
                # As in "data\times.csv", which is valid TOML with a tab in it.
                if re.search(r"[\b\t\n\f\r]", name):
                    raise InputError(f"there is no file {name!r}. {_BACKSLASHES}") from error
                raise

    def _design(self, data: Any) -> dict[str, Any]:
        if isinstance(data, dict):
            data = {key.replace("-", "_"): value for key, value in data.items()}
            for key in data.keys() & {"out", "json"}:
                self._refuse(
                    ("design", key), f"a project file writes nothing; give --{key} to the command"
                )
        design = self._validated(DesignKeys, data, ("design",))
        for key in design.keys() & {"together", "apart"}:
            design[key] = [self._group(group, key) for group in design[key]]
        if "pin" in design:
            with naming(self._source(("design", "pin")).removesuffix(".pin")):
                design["pin"] = [pin.to_dict() for pin in as_pins(design["pin"])]
        if isinstance(settings := design.pop("set", []), dict):
            settings = [f"{name}={value}" for name, value in settings.items()]
        if not isinstance(settings, list) or not all(isinstance(each, str) for each in settings):
            self._refuse(
                ("design", "set"), 'expected a table of parameters, or a list of "NAME=VALUE"'
            )
        if design.get("start", "none") not in METHODS_TO_START:
            design["start"] = self._file(design["start"], ("design", "start"))
        return design | ({"settings": settings} if settings else {})

    def _group(self, group: Any, key: str) -> str:
        """As the command line has it."""
        labels = group if isinstance(group, list) else [group]
        if not all(isinstance(label, str | int) for label in labels):
            self._refuse(("design", key), "expected groups of machines")
        return ",".join(map(str, labels))

    def _validated(
        self, model: type[BaseModel], data: Any, path: tuple[str, ...]
    ) -> dict[str, Any]:
        if not isinstance(data, dict):
            self._refuse(path, f"expected a table, as in [{path[0]}]")
        try:
            return _given(model.model_validate(data))
        except ValidationError as failure:
            error = min(failure.errors(), key=lambda each: each["type"] != "extra_forbidden")
            keys, cause = _fault(error, model, path[0])
            raise InputError(f"{self._source((*path, *keys))}: {cause}") from None

    def _refuse(self, path: tuple[str, ...], cause: str) -> NoReturn:
        raise InputError(f"{self._source(path)}: {cause}")

    def _source(self, path: tuple[str, ...]) -> str:
        """TOML's parser keeps no places, so each key is sought from the line of the one before."""
        found = None
        for key in path:
            spelt = re.escape(key).replace("_", "[-_]")
            pattern = re.compile(rf"""^[^#]*(?<![\w-])["']?{spelt}["']?\s*[=.\]]""")
            numbers = range(found or 0, len(self._lines))
            found = next((n for n in numbers if pattern.match(self._lines[n][:2000])), found)
        line = "" if found is None else f"line {found + 1}: "
        return f"{self._name}: {line}{'.'.join(path)}"


def _fault(error: Any, model: type[BaseModel], table: str) -> tuple[list[str], str]:
    """The keys that lead to one of pydantic's errors, and its cause in our words."""
    keys = [step for step in error["loc"] if isinstance(step, str) and "[" not in step]
    if error["type"] == "extra_forbidden":
        if len(keys) == 1 and keys[0] in ROLES.get(table, ()):
            return keys, f"a role belongs under [{table}.columns]"
        return keys, unknown("key", keys[-1], (JoinKeys if len(keys) > 1 else model).model_fields)
    if error["type"] == "literal_error":
        return keys, unknown("value", error["input"], re.findall("'(.*?)'", error["msg"]))
    if error["type"] == "missing":
        return keys, "this key is missing"
    message = error["msg"].removeprefix("Value error, ")
    return keys, f"{message[0].lower()}{message[1:]}, got {error['input']!r:.60}"


def _given(model: BaseModel) -> dict[str, Any]:
    return {key: value for key, value in model if key in model.model_fields_set}
