"""Compiles on all cores. numba compiles one function at a time, so that takes other processes.

When a run first has to compile, helpers rehearse its later stages. They leave those kernels in the
cache, where the run finds them.
"""

import gc
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress

from cfp.core.child import kill, python_child

Rehearsal = Callable[[], object]

_lock = threading.Lock()
_waiting: list["_Helpers"] = []
_missed = threading.Event()


@contextmanager
def helped_by(rehearsals: Sequence[Rehearsal], cores: int) -> Iterator[None]:
    """The rehearsals must pickle. They are shared out in order, among all cores but one."""
    helpers = _Helpers(rehearsals, min(len(rehearsals), cores - 1))
    with _lock:
        _waiting.append(helpers)
    try:
        yield
    finally:
        with _lock, suppress(ValueError):
            _waiting.remove(helpers)
        helpers.stop()


def call_for_help() -> None:
    """A kernel was not in the cache."""
    _missed.set()
    with _lock:
        while _waiting:
            _waiting.pop().start()


def is_first_run() -> bool:
    """Whether this process has had to compile."""
    return _missed.is_set()


class _Helpers:
    def __init__(self, rehearsals: Sequence[Rehearsal], count: int) -> None:
        self._shares = [rehearsals[number::count] for number in range(count)]
        self._children: list[tuple[subprocess.Popen[bytes], threading.Thread]] = []

    def start(self) -> None:
        for share in self._shares:
            with suppress(OSError):
                child = python_child(__name__, "_rehearse", subprocess.DEVNULL)
                courier = threading.Thread(target=_hand_over, args=(pickle.dumps(share), child))
                courier.start()
                self._children.append((child, courier))

    def stop(self) -> None:
        for child, courier in self._children:
            kill(child)
            courier.join()


def _hand_over(work: bytes, child: "subprocess.Popen[bytes]") -> None:
    assert child.stdin
    with suppress(OSError), child.stdin:
        child.stdin.write(work)


def _rehearse() -> None:
    """The helper's side. If it fails, the run compiles for itself."""
    gc.disable()
    for rehearsal in pickle.load(sys.stdin.buffer):
        rehearsal()
