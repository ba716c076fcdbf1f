"""The `kernel` decorator: numba's, with a cache that cannot go stale and need not be writable."""

import hashlib
import inspect
import logging
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
from numba.core import event

from cfp.core import clock
from cfp.core.folders import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])
# An element of a structured array, whose fields kernels read as attributes.
Record: TypeAlias = Any

_log = logging.getLogger("cfp")
# Kernels allocate nothing, so they run without reference counts, which would dominate short calls.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It may call kernels of its folder and of this one."""
    folder = _folder_for(Path(inspect.getfile(function)).parent)
    users_choice = numba.config.CACHE_DIR
    # numba reads the setting as it decorates, so the user's own functions are not affected.
    numba.config.CACHE_DIR = str(folder or "")
    try:
        return cast(Function, numba.njit(function, cache=folder is not None, **_OPTIONS))
    finally:
        numba.config.CACHE_DIR = users_choice


def inner(function: Function) -> Function:
    """Compile a function that only kernels call. It is inlined into them and cached with them.

    Kernels avoid `:=`, whose result numba fails to type.
    """
    return cast(Function, _callee(function, forceinline=True))


def outlined(function: Function) -> Function:
    """Like `inner`, for a long function with several callers: inlining it would slow compiling."""
    return cast(Function, _callee(function))


def pasted(function: Function) -> Function:
    """Like `inner`, for a long function with one caller: it is compiled only as part of that."""
    return cast(Function, numba.njit(function, inline="always", **_OPTIONS))


def _callee(function: Callable[..., Any], **options: bool) -> Any:
    """numba compiles anew for each width and literal of an integer; pass them all as int64."""
    compiled = numba.njit(function, no_cpython_wrapper=True, **options, **_OPTIONS)
    template_for = compiled.get_call_template

    def widened(arguments: Any, keywords: Any) -> Any:
        kinds = map(numba.types.unliteral, arguments)
        wide = [numba.int64 if isinstance(kind, numba.types.Integer) else kind for kind in kinds]
        return template_for(wide, keywords)

    compiled.get_call_template = widened
    return compiled


@cache
def _folder_for(package: Path) -> Path | None:
    """numba misses edits to a callee in another file, so the sources' digest names the folder."""
    digest = hashlib.sha256()
    for source in sorted(package.glob("*.py")) + sorted(Path(__file__).parent.glob("*.py")):
        digest.update(source.read_bytes())
    for root in (cache_folder(), os.environ.get("NUMBA_CACHE_DIR")):
        if root:
            folder = Path(root, "kernels", digest.hexdigest()[:16])
            try:
                folder.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
            except OSError:
                continue
            return folder
    return None


class _StopTheClock(event.Listener):  # type: ignore[misc]
    def on_start(self, _: object) -> None:
        clock.pause()

    def on_end(self, _: object) -> None:
        clock.resume()


class _Announce(event.Listener):  # type: ignore[misc]
    said = False

    def on_start(self, started: Any) -> None:
        if not self.said and started.data["dispatcher"].py_func.__module__.startswith("cfp."):
            self.said = True
            kept = _folder_for(Path(__file__).parent) is not None
            _log.warning(
                "Compiling the kernels that this run needs; %s.",
                "later runs reuse them" if kept else "set CFP_CACHE_DIR to keep them",
            )

    def on_end(self, _: object) -> None:
        pass


event.register("numba:compiler_lock", _StopTheClock())
event.register("numba:compile", _Announce())
