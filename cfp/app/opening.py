"""The first step: from the files that were dropped, or from INPUT, to something to work on."""

import posixpath
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from cfp.app.files import File, free_name, unpacked
from cfp.app.tables.guesses import first_guess
from cfp.app.tables.state import Doubt, Stated, Tables
from cfp.core.errors import InputError, quoted, unknown
from cfp.instances.fetching import path_of
from cfp.io import json_file
from cfp.io.mapping import Place, TableMapping
from cfp.io.project import Project, is_project
from cfp.io.project.reading import METHODS_TO_START, read_project
from cfp.io.tables.books import Book
from cfp.io.text import naming, read_bytes

DEMO = "demo-plant"
_DEMO_DESIGN = {"max_machines": 8, "relocate": 3}


@dataclass(frozen=True)
class Given:
    """`data` is by name. A `project` has been read, and names its files by those names."""

    data: Mapping[str, bytes]
    project: Project | None = None
    design: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Opened:
    """`app` is where a project's user left off. `start` and `layout` are the JSON that it names."""

    tables: Tables
    design: Mapping[str, Any]
    is_guessed: bool
    app: Mapping[str, Any] = field(default_factory=dict)
    start: Mapping[str, Any] | None = None
    layout: Mapping[str, Any] | None = None


def demo() -> Given:
    path = Path(str(path_of(DEMO)))
    return Given({path.name: read_bytes(path)}, design=_DEMO_DESIGN)


def from_disk(source: str) -> Given:
    """This is the only place where the app reads a user's disk."""
    if source == DEMO and not Path(source).is_file():
        return demo()
    with naming(source):
        path = source if Path(source).is_file() else path_of(source) or source
        data = read_bytes(path)
    if not is_project(source):
        return uploaded({Path(path).name: data})
    project = read_project(Book(data, source, Path(source)))
    named = {}
    for name in _files_of(project):
        with naming(name):
            named[name] = read_bytes(name)
    return Given(named, project)


def uploaded(given: Mapping[str, bytes]) -> Given:
    data = unpacked(given)
    projects = [name for name in data if is_project(name)]
    if len(projects) > 1:
        raise InputError(f"There are several project files, {quoted(projects)}. Open one.")
    if not data:
        raise InputError("There is no file in it.")
    if not projects:
        return Given(data)

    def locate(name: str) -> str:
        path = posixpath.normpath(posixpath.join(posixpath.dirname(projects[0]), name))
        if path not in data:
            cause = unknown("file", name, (each for each in data if each != projects[0]))
            raise InputError(f"{cause}. An uploaded project can name only files of its own upload")
        return path

    return Given(data, read_project(Book(data[projects[0]], projects[0]), locate))


def opened(given: Given, show_early: Callable[[Tables], None]) -> Opened:
    """`show_early` gets a guess from the start of long files, while the whole is read."""
    if given.project:
        return _from_project(given, given.project)
    files = files_of(given.data, {})
    if (brief := {name: file.brief for name, file in files.items()}) != files:
        show_early(first_guess(brief))
    return Opened(first_guess(files), given.design, is_guessed=True)


def files_of(data: Mapping[str, bytes], beside: Mapping[str, File]) -> dict[str, File]:
    """In the order of `data`, under names that none of those `beside` them has."""
    files = dict[str, File]()
    for path, content in data.items():
        name = free_name(path, [*beside, *files])
        files[name] = File(name, content)
    return files


def _files_of(project: Project) -> Iterator[str]:
    yield from project.files
    for name in (project.design.get("start"), project.app.get("layout")):
        if name not in (None, *METHODS_TO_START):
            yield str(name)


def _from_project(given: Given, project: Project) -> Opened:
    paths = list(dict.fromkeys(project.files))
    files = files_of({path: given.data[path] for path in paths}, {})
    names: dict[str | None, str] = dict(zip(paths, files, strict=True))

    def renamed(table: TableMapping) -> TableMapping:
        joins = tuple(replace(join, file=names[join.file]) for join in table.join)
        return replace(table, file=names[table.file], join=joins)

    def json_of(path: str | None) -> dict[str, Any] | None:
        if path is None or not path.lower().endswith(".json"):
            return None
        with naming(path):
            return json_file.parse(Book(given.data[path], path).text(Place()))

    assert project.routings is not None
    mappings = {"routings": project.routings, **project.sides}
    design = dict(project.design)
    options: dict[str, Any] = {
        key: design.pop(key) for key in ("hours", "exclude") if key in design
    }
    stated = Stated(files, {name: renamed(table) for name, table in mappings.items()}, options)
    doubts = tuple(Doubt("routings", text) for text in project.app.get("doubts", ()))
    start = json_of(design.pop("start", None))
    layout = json_of(project.app.get("layout"))
    return Opened(Tables(stated, doubts=doubts), design, False, project.app, start, layout)
