"""Finds a user's function: in a file, in a module, or among those that packages have installed.

Only a caller's argument or a command's line gets here. A project file can name nothing but cfp's
own methods, and a start that is a file.
"""

import hashlib
import re
import sys
import traceback
from functools import cache, reduce
from importlib import import_module
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from types import ModuleType
from typing import Any

from cfp.core.errors import InputError, unknown
from cfp.own.function import OwnFunction, SourceFile
from cfp.own.origins import is_installed

ENTRY_POINTS = "cfp.methods"
_REFERENCE = re.compile(r"(?P<where>.+\.py|\w+(\.\w+)*):(?P<name>\w+(\.\w+)*)")


def is_reference(text: str) -> bool:
    """Whether it has the form `mine.py:function` or `package.module:function`."""
    return _REFERENCE.fullmatch(text) is not None


def installed() -> dict[str, EntryPoint]:
    return {each.name: each for each in entry_points(group=ENTRY_POINTS)}


def own_function(given: Any) -> OwnFunction | None:
    """From a function, a reference or an installed name. None if it is none of them."""
    if isinstance(given, OwnFunction):
        return given
    if callable(given):
        return OwnFunction(given)
    if not isinstance(given, str):
        return None
    try:
        if found := _REFERENCE.fullmatch(given):
            return _referred_to(found["where"], found["name"])
        entry = installed().get(given)
        return None if entry is None else OwnFunction(entry.load(), given)
    except InputError as error:
        raise InputError(f"{given}: {error}") from error
    except (Exception, SystemExit) as failure:
        raise InputError(f"{given} cannot be loaded: {described(failure)}") from failure


def _referred_to(where: str, name: str) -> OwnFunction:
    if not where.endswith(".py"):
        return OwnFunction(_member(_imported(where), name), name)
    try:
        path = Path(where).expanduser().resolve()
        return from_source(SourceFile(str(path), path.read_bytes(), name))
    except OSError as failure:
        if failure.filename != str(path):
            raise
        raise InputError(f"the file cannot be read ({failure.strerror})") from None


def from_source(source: SourceFile) -> OwnFunction:
    module = _executed(source.path, source.content)
    return OwnFunction(_member(module, source.function), source.function, source)


def _imported(name: str) -> ModuleType:
    """As `python -m` would find it, though a command's own path lacks the working folder."""
    if str(Path.cwd()) not in sys.path:
        sys.path.append(str(Path.cwd()))
    return import_module(name)


@cache
def _executed(path: str, content: bytes) -> ModuleType:
    """Under a name of its own, so that it shadows nothing, and its `__main__` part does not run."""
    digest = hashlib.sha256(path.encode(errors="replace")).hexdigest()[:8]
    module = ModuleType(f"{Path(path).stem}_{digest}")
    module.__file__ = path
    sys.modules[module.__name__] = module
    if str(Path(path).parent) not in sys.path:
        sys.path.append(str(Path(path).parent))
    exec(compile(content, path, "exec"), vars(module))
    return module


def _member(module: ModuleType, name: str) -> Any:
    try:
        return reduce(getattr, name.split("."), module)
    except AttributeError:
        functions = [
            key for key, value in vars(module).items() if callable(value) and key[0] != "_"
        ]
        raise InputError(unknown("function", name, functions)) from None


def described(failure: BaseException) -> str:
    """An exception in one line, with the last place in the user's own code that it came through."""
    text = f"{type(failure).__name__}: {failure}".removesuffix(": ")
    frames = traceback.extract_tb(failure.__traceback__)
    own = [frame for frame in frames if not is_installed(frame.filename)]
    if not own or isinstance(failure, SyntaxError):
        return text
    last = own[-1]
    # A function that was pickled, or typed at a prompt, has no file.
    place = f"in {last.name}" if last.filename.startswith("<") else Path(last.filename).name
    return f"{text} ({place}, line {last.lineno})"
