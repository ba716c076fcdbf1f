"""A clock that stands still while code compiles or loads, so that limits and timings are fair."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

# Ctrl-C's handler reads the clock, and may do so while its own thread is reading it.
_lock = threading.RLock()
_depth = 0
_paused_at = 0.0
_paused_for = 0.0


def now() -> float:
    with _lock:
        return (_paused_at if _depth else time.perf_counter()) - _paused_for


@contextmanager
def paused() -> Iterator[None]:
    global _depth, _paused_at, _paused_for
    with _lock:
        if not _depth:
            _paused_at = time.perf_counter()
        _depth += 1
    try:
        yield
    finally:
        with _lock:
            _depth -= 1
            if not _depth:
                _paused_for += time.perf_counter() - _paused_at
