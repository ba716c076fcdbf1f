"""The `kernel` decorator: numba's, with a cache that cannot go stale and need not be writable."""

import hashlib
import inspect
import logging
import os
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
from numba.core import event
from numba.core.errors import NumbaError

from cfp.core import clock
from cfp.core.folders import cache_folder
from cfp.core.jit.private_numba import for_linking_only, widen_integer_arguments, without_counting

Function = TypeVar("Function", bound=Callable[..., Any])
# An element of a structured array, whose fields kernels read as attributes.
Record: TypeAlias = Any

_log = logging.getLogger("cfp")
_settings_lock = threading.RLock()
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, **without_counting()}
_CALLEE_OPTIONS = {**_OPTIONS, "no_cpython_wrapper": True, **for_linking_only()}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls.

    It may call kernels of its folder, of this one, and of the core's folder of the same name.
    """
    folder = _folder_for(Path(inspect.getfile(function)).parent)
    with _numba_settings(CACHE_DIR=str(folder or "")):
        compiled = numba.njit(function, cache=folder is not None, **_OPTIONS)
    compile_or_load = compiled.compile

    def compile_or_mend(signature: Any) -> Any:
        with _numba_settings():
            try:
                return compile_or_load(signature)
            except NumbaError:
                raise
            except Exception:  # a damaged cache file can fail in any way
                _forget(function, folder)
                return compile_or_load(signature)

    compiled.compile = compile_or_mend
    return cast(Function, compiled)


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
    with _numba_settings():
        return cast(Function, numba.njit(function, inline="always", **_OPTIONS))


def _callee(function: Callable[..., Any], **options: bool) -> Any:
    with _numba_settings():
        compiled = numba.njit(function, **options, **_CALLEE_OPTIONS)
    widen_integer_arguments(compiled)
    return compiled


@contextmanager
def _numba_settings(**settings: object) -> Iterator[None]:
    """Change numba's settings for our kernels only, and not for the user's own functions.

    Kernels count on records and on integers that wrap, so they cannot run as plain Python, and are
    compiled even under NUMBA_DISABLE_JIT.
    """
    with _settings_lock:
        settings["DISABLE_JIT"] = False
        users = {name: getattr(numba.config, name) for name in settings}
        vars(numba.config).update(settings)
        try:
            yield
        finally:
            vars(numba.config).update(users)


def _forget(function: Callable[..., Any], folder: Path | None) -> None:
    """Delete what is cached of a function, so that it is compiled and cached afresh."""
    pattern = f"{Path(inspect.getfile(function)).stem}.{function.__name__}-*"
    for file in folder.rglob(pattern) if folder else ():
        with suppress(OSError):
            file.unlink()


@cache
def _folder_for(package: Path) -> Path | None:
    """numba misses edits to a callee in another file, so the sources' digest names the folder."""
    digest = hashlib.sha256()
    here = Path(__file__).parent
    callees = (package, here, here.with_name(package.name))
    for source in (file for folder in callees for file in sorted(folder.glob("*.py"))):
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
