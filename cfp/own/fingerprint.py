"""A digest of what a user's function would do, so that an edited one does not resume old runs.

It follows the function's code, defaults and closure, and the globals that it names, as far as they
are the user's own. What is installed counts by its name and version.
"""

import hashlib
import inspect
import pickle
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

from cfp.own.origins import is_own_module


def fingerprint(*things: Any) -> str:
    return hashlib.sha256(_Walk(things).text(things).encode()).hexdigest()[:16]


class _Walk:
    def __init__(self, roots: tuple[Any, ...]) -> None:
        self._roots = {id(each) for each in roots}
        # The objects are kept, so that no number is used twice.
        self._seen: dict[int, tuple[Any, str]] = {}

    def text(self, thing: Any) -> str:
        if isinstance(thing, str | bytes | int | float | complex | None):
            return repr(thing)
        if id(thing) not in self._seen:
            self._seen[id(thing)] = thing, "itself"
            parts = [type(thing).__name__, *self._parts(thing)]
            self._seen[id(thing)] = thing, hashlib.sha256(repr(parts).encode()).hexdigest()
        return self._seen[id(thing)][1]

    def _parts(self, thing: Any) -> list[str]:
        if isinstance(thing, set | frozenset):
            return sorted(map(self.text, thing))
        return list(map(self.text, self._members(thing)))

    def _members(self, thing: Any) -> list[Any]:
        if isinstance(thing, tuple | list):
            return list(thing)
        if isinstance(thing, Mapping):
            return list(thing.items())
        if isinstance(thing, CodeType):
            return [thing.co_code, thing.co_consts, thing.co_names, thing.co_varnames]
        if isinstance(thing, partial):
            return [thing.func, thing.args, thing.keywords]
        if isinstance(thing, MethodType):
            return [thing.__func__, thing.__self__]
        if isinstance(thing, property):
            return [thing.fget]
        if isinstance(thing, ModuleType):
            return _of_module(thing)
        if isinstance(thing, FunctionType | type):
            return self._definition(thing)
        if inspect.isfunction(wrapped := getattr(thing, "__wrapped__", None)):
            return [wrapped]  # as numba and functools leave it
        if is_own_module(type(thing).__module__):
            return [type(thing), getattr(thing, "__dict__", None)]
        with suppress(Exception):  # Each type has its own way to refuse.
            return [pickle.dumps(thing, protocol=4)]
        return []

    def _definition(self, thing: FunctionType | type) -> list[Any]:
        if id(thing) not in self._roots and not is_own_module(thing.__module__):
            wrapped = getattr(thing, "__wrapped__", None)
            return [sys.modules[thing.__module__], thing.__qualname__, wrapped]
        if isinstance(thing, type):
            members = vars(thing).items()
            own = [each for each in members if callable(each[1]) or not each[0].startswith("_")]
            return [thing.__bases__, own]
        used = sorted(set(_names_in(thing.__code__)) & thing.__globals__.keys())
        closure = list(_contents(thing.__closure__ or ()))
        defaults = thing.__defaults__, thing.__kwdefaults__
        return [thing.__code__, defaults, closure, [thing.__globals__[name] for name in used]]


def _of_module(module: ModuleType) -> list[Any]:
    file = getattr(module, "__file__", None)
    if file and is_own_module(module.__name__):
        with suppress(OSError):
            return [Path(file).read_bytes()]
    package = sys.modules.get(module.__name__.partition(".")[0])
    return [module.__name__, str(vars(package or module).get("__version__"))]


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names_in(inner)


def _contents(cells: tuple[Any, ...]) -> Iterator[Any]:
    for cell in cells:
        with suppress(ValueError):  # It has no value yet.
            yield cell.cell_contents
