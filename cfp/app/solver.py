"""Solves in another process, so that the page stays alive whatever a run does."""

import pickle
import subprocess
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from cfp.core.child import python_child
from cfp.core.errors import InputError
from cfp.core.run import Progress

# What a task gave: its result, the reason why it failed, or None if it was stopped too early.
Answer = Any
_SECONDS_TO_STOP = 3


class Solver:
    """One task at a time. It is a picklable function that takes `progress`."""

    def __init__(self) -> None:
        self.is_ready = self.is_stopping = False
        self.progress: Progress | None = None
        self._began = 0.0
        self._lock = threading.Lock()
        self._child: subprocess.Popen[bytes] | None = None
        self._on_answer: Callable[[Answer], None] | None = None
        self._is_idle = threading.Event()
        self._is_idle.set()

    @property
    def is_running(self) -> bool:
        return not self._is_idle.is_set()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    def start(self) -> None:
        """The process compiles its kernels at once."""
        if self._child is None:
            self._child = python_child("cfp.app.solver_process", "serve", subprocess.PIPE)
            threading.Thread(target=self._listen, args=(self._child,), daemon=True).start()

    def solve(self, task: Callable[..., Any], on_answer: Callable[[Answer], None]) -> None:
        with self._lock:
            if self.is_running:
                raise InputError("A design is still running. Stop it first, or wait for its end.")
            self._is_idle.clear()
            self.progress = None
            self.is_stopping = False
            self._began = time.monotonic()
            self._on_answer = on_answer
            self.start()
            self._send(task)

    def stop(self) -> None:
        with self._lock:
            if self.is_running and not self.is_stopping:
                self.is_stopping = True
                self._send(None)

    def wait(self, seconds: float | None = None) -> None:
        self._is_idle.wait(seconds)

    def close(self) -> None:
        """A run first gets a moment to hand over its best."""
        child = self._child
        try:
            self.stop()
            self.wait(_SECONDS_TO_STOP)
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
                    self.is_ready = True
                elif kind == "progress":
                    self.progress = content
                else:
                    with self._lock:
                        self._answer(content)
        status = child.wait()
        with self._lock:
            self._child = None
            self.is_ready = False
            self._answer(f"the solver's process ended with status {status}, perhaps out of memory")

    def _answer(self, answer: Answer) -> None:
        if self._on_answer and self.is_running:
            self._on_answer(answer)
            self._is_idle.set()
