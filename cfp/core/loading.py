"""Stops the clock while a library loads, as it stops while a kernel compiles.

SciPy and Pyomo are imported by the first stage that needs them. On a slow disk, or under a virus
scanner, that can take longer than a whole time limit.
"""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import Any

from cfp.core import clock

_LIBRARY_FOLDERS = frozenset({"site-packages", "dist-packages"})

_lock = threading.Lock()
_users = 0


@contextmanager
def not_counting_imports() -> Iterator[None]:
    """For runs on any number of threads."""
    global _users
    with _lock:
        if not _users:
            # Another thread may be going through the old list.
            sys.meta_path = [_FINDER, *sys.meta_path]
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if not _users:
                sys.meta_path = [each for each in sys.meta_path if each is not _FINDER]


class Preloader(threading.Thread):
    """Imports a module that is needed later. The run goes on meanwhile, and so does its clock."""

    def __init__(self, module: str) -> None:
        super().__init__(target=import_module, args=(module,))


class _Finder:
    """Asks Python's other finders, and wraps the loader of a library's module."""

    def __init__(self) -> None:
        # A finder may itself ask all the others, as Pyomo's does.
        self._sought = set[tuple[int, str]]()

    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        key = threading.get_ident(), name
        if key in self._sought or isinstance(threading.current_thread(), Preloader):
            return None
        self._sought.add(key)
        try:
            with clock.paused():
                spec = _usual_spec(name, path, target)
        finally:
            self._sought.discard(key)
        if spec and hasattr(spec.loader, "exec_module") and _is_of_a_library(spec):
            spec.loader = _Loader(spec.loader)  # type: ignore[assignment]
        return spec


_FINDER = _Finder()


def _usual_spec(name: str, path: Any, target: Any) -> ModuleSpec | None:
    for finder in sys.meta_path:
        if hasattr(finder, "find_spec") and (spec := finder.find_spec(name, path, target)):
            return spec
    return None


def _is_of_a_library(spec: ModuleSpec) -> bool:
    """What a user's own module does on loading is her method's work, and may never end."""
    package = spec.name.partition(".")[0]
    if package == "cfp" or package in sys.stdlib_module_names:
        return True
    return not _LIBRARY_FOLDERS.isdisjoint(Path(spec.origin or "").parts)


class _Loader:
    def __init__(self, usual: Any) -> None:
        self._usual = usual

    def __getattr__(self, name: str) -> Any:
        return getattr(self._usual, name)

    def create_module(self, spec: ModuleSpec) -> Any:
        with clock.paused():
            return self._usual.create_module(spec)

    def exec_module(self, module: ModuleType) -> None:
        """The module keeps no trace of this."""
        with suppress(AttributeError):
            module.__loader__ = module.__spec__.loader = self._usual  # type: ignore[union-attr]
        with clock.paused():
            self._usual.exec_module(module)
