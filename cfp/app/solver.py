"""Solves in another process, so that the page stays alive whatever a run does."""

import pickle
import subprocess
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from cfp.core.child import python_child
from cfp.core.run import Progress

_SECONDS_TO_STOP = 3
# It gets a task's tag, and what the task gave: its result, the reason why it failed, or None if it
# was stopped too early.
Receiver = Callable[[Any, object], None]


class Status(NamedTuple):
    """`tag` is that of the task that the other fields are about."""

    is_ready: bool = False
    tag: object = None
    began: float = 0.0
    progress: Progress | None = None
    is_stopping: bool = False

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.began


class Solver:
    """One task at a time. It is a picklable function that takes `progress`."""

    def __init__(self) -> None:
        # It is replaced whole, so any thread may read it.
        self.status = Status()
        self._lock = threading.Lock()
        self._child: subprocess.Popen[bytes] | None = None
        self._receiver: Receiver | None = None
        self._is_closed = False
        self._is_idle = threading.Event()
        self._is_idle.set()

    def start(self) -> None:
        """The process compiles its kernels at once."""
        if self._child is None:
            self._child = python_child("cfp.app.solver_process", "serve", subprocess.PIPE)
            threading.Thread(target=self._listen, args=(self._child,), daemon=True).start()

    def solve(self, tag: object, task: Callable[..., Any], receiver: Receiver) -> None:
        """The task before it must have had its answer."""
        with self._lock:
            if self._is_closed:
                return
            self._is_idle.clear()
            self.status = Status(self.status.is_ready, tag, time.monotonic())
            self._receiver = receiver
            self.start()
            self._send(task)

    def stop(self) -> None:
        with self._lock:
            if not (self._is_idle.is_set() or self.status.is_stopping):
                self.status = self.status._replace(is_stopping=True)
                self._send(None)

    def close(self) -> None:
        """A run first gets a moment to hand over its best."""
        self._is_closed = True
        child = self._child
        try:
            self.stop()
            self._is_idle.wait(_SECONDS_TO_STOP)
        finally:
            if child and child.stdin:
                with suppress(OSError):
                    child.stdin.close()
                with suppress(subprocess.TimeoutExpired):
                    child.wait(2 * _SECONDS_TO_STOP)
                child.kill()

    def _send(self, message: object) -> None:
        assert self._child and self._child.stdin
        # If it has died, the listener says so.
        with suppress(OSError, ValueError):
            self._child.stdin.write(pickle.dumps(message))
            self._child.stdin.flush()

    def _listen(self, child: "subprocess.Popen[bytes]") -> None:
        assert child.stdout
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                kind, content = pickle.load(child.stdout)
                if kind == "ready":
                    self._update(is_ready=True)
                elif kind == "progress":
                    self._update(progress=content)
                else:
                    with self._lock:
                        self._answer(content)
        status = child.wait()
        with self._lock:
            self._child = None
            self.status = self.status._replace(is_ready=False)
            self._answer(f"the solver's process ended with status {status}, perhaps out of memory")

    def _update(self, **fields: Any) -> None:
        with self._lock:
            self.status = self.status._replace(**fields)

    def _answer(self, outcome: object) -> None:
        if self._receiver and not self._is_idle.is_set():
            self._receiver(self.status.tag, outcome)
            self._is_idle.set()
