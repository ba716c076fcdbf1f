"""The `kernel` decorator: numba's, with our cache, and no effect on anyone else's functions."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any, TypeAlias, TypeVar, cast

import numba
from numba.core import event
from numba.core.errors import NumbaError

from cfp.core import clock
from cfp.core.collecting import without_collecting
from cfp.core.jit.by_reference import take_tuples_by_reference
from cfp.core.jit.cache import Entry
from cfp.core.jit.helpers import call_for_help
from cfp.core.jit.shortcuts import (
    IS_TESTED,
    TESTED_VERSIONS,
    for_calling,
    for_linking_only,
    widen_integer_arguments,
    without_counting,
)

Function = TypeVar("Function", bound=Callable[..., Any])
# An element of a structured array, whose fields kernels read as attributes.
Record: TypeAlias = Any

_log = logging.getLogger("cfp")
_settings_lock = threading.RLock()
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, **without_counting()}
_KERNEL_OPTIONS = {**_OPTIONS, **for_calling()}
_CALLEE_OPTIONS = {**_OPTIONS, "no_cpython_wrapper": True, **for_linking_only()}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls.

    It may call kernels of its folder, of this one, and of its problem's folder in the core.
    """
    take_tuples_by_reference(function)
    entry = Entry(function)
    with _numba_settings(CACHE_DIR=str(entry.folder or "")):
        compiled = numba.njit(function, cache=entry.folder is not None, **_KERNEL_OPTIONS)
    compile_or_load = compiled.compile
    on_miss = _OnMiss(compiled, entry.folder is not None)

    def compile_or_mend(signature: Any) -> Any:
        with (
            clock.paused(),
            _numba_settings(),
            entry.held(),
            without_collecting(),
            event.install_listener("numba:compile", on_miss),
        ):
            # numba takes half a second to get ready, before it even looks in the cache.
            if entry.is_empty:
                call_for_help()
            try:
                return compile_or_load(signature)
            except NumbaError:
                raise
            except Exception:  # a damaged cache file can fail in any way
                entry.forget()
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


class _OnMiss(event.Listener):  # type: ignore[misc]
    """Hears that a kernel is compiled, and not loaded."""

    def __init__(self, compiled: Any, is_kept: bool) -> None:
        self._compiled = compiled
        self._is_kept = is_kept

    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"] is self._compiled:
            _announce_once(self._is_kept)
            if self._is_kept:
                call_for_help()

    def on_end(self, _: object) -> None:
        pass


@contextmanager
def not_counting_any_compiling() -> Iterator[None]:
    """In here the clock stands still while numba compiles or loads anyone's function."""
    with ExitStack() as pause, event.install_listener("numba:compiler_lock", _Pausing(pause)):
        yield


class _Pausing(event.Listener):  # type: ignore[misc]
    """numba takes its lock again and again within one compilation, and on any thread."""

    def __init__(self, pause: ExitStack) -> None:
        self._pause = pause
        self._depth = 0
        self._lock = threading.Lock()

    def on_start(self, _: object) -> None:
        with self._lock:
            if not self._depth:
                self._pause.enter_context(clock.paused())
            self._depth += 1

    def on_end(self, _: object) -> None:
        with self._lock:
            self._depth = max(self._depth - 1, 0)
            if not self._depth:
                self._pause.close()


@cache
def _announce_once(is_kept: bool) -> None:
    later = "later runs reuse them" if is_kept else "set CFP_CACHE_DIR to keep them"
    _log.warning("Compiling the kernels that this run needs; %s.", later)
    if not IS_TESTED:
        _log.warning(
            "cfp is not tuned for numba %s, and may run at half its speed. It is for numba %s.",
            numba.__version__,
            ", ".join(TESTED_VERSIONS),
        )
