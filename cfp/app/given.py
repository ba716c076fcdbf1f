"""The files to open: those that were dropped, INPUT, or a demo's."""

import posixpath
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from cfp.app.archives import usual_name
from cfp.app.files import unpacked
from cfp.core.errors import InputError, quoted, unknown
from cfp.instances.fetching import path_of
from cfp.io.project import Project, is_project
from cfp.io.project.reading import METHODS_TO_START, read_project
from cfp.io.tables.books import Book
from cfp.io.text import naming, read_bytes

# With the design that each opens with.
DEMOS: dict[str, dict[str, Any]] = {
    "demo-plant": {"max_machines": 8, "relocate": 3},
    "demo-floor": {"objective": "cost", "handling_cost": 0.01, "horizon": 3.0, "budget": 20_000.0},
}


@dataclass(frozen=True)
class Given:
    """`data` is by name. A `project` has been read, and names its files by those names."""

    data: Mapping[str, bytes]
    project: Project | None = None
    design: Mapping[str, Any] = field(default_factory=dict)


def demo(name: str) -> Given:
    path = Path(str(path_of(name)))
    return Given({path.name: read_bytes(path)}, design=DEMOS[name])


def from_disk(source: str) -> Given:
    """This is the only place where the app reads a user's disk."""
    if source in DEMOS and not Path(source).is_file():
        return demo(source)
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
        raise InputError(f"There are several projects, {quoted(projects)}. Open one.")
    if not data:
        raise InputError("There is no file in it.")
    if not projects:
        return Given(data)

    by_usual_name = {usual_name(name): name for name in data}

    def locate(name: str) -> str:
        path = usual_name(posixpath.join(posixpath.dirname(projects[0]), name))
        if path not in by_usual_name:
            cause = unknown("file", name, (each for each in data if each != projects[0]))
            raise InputError(f"{cause}. An uploaded project can name only files of its own upload")
        return by_usual_name[path]

    return Given(data, read_project(Book(data[projects[0]], projects[0]), locate))


def _files_of(project: Project) -> Iterator[str]:
    yield from project.files
    yield from project.app.get("files", ())
    own = (project.app.get(key) for key in ("layout", "answers", "picture"))
    for name in (project.design.get("start"), *own):
        if name not in (None, *METHODS_TO_START):
            yield str(name)
