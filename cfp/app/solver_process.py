"""The solver's own process. It takes tasks from standard input, where None says "stop"."""

import _thread
import os
import pickle
import signal
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NoReturn

import cfp
from cfp.app.messages import message_of
from cfp.core.child import kill_children, pipes_to_parent


def serve() -> None:
    _Server().serve()


class _Server:
    def __init__(self) -> None:
        self._tasks, self._answers = pipes_to_parent()
        self._changed = threading.Condition()
        self._writing = threading.RLock()
        self._task: Callable[..., Any] | None = None
        self._is_running = False

    def serve(self) -> NoReturn:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Thread(target=self._listen, daemon=True).start()
        _compile()
        self._send("ready", None)
        while True:
            self._send("answer", self._next_answer())

    def _next_answer(self) -> object:
        """A stop is Ctrl-C, which a run turns into its best design so far."""
        answer: object = None
        with suppress(KeyboardInterrupt):
            try:
                with self._changed:
                    while (task := self._task) is None:
                        self._changed.wait()
                    self._task = None
                    self._is_running = True
                answer = task(progress=lambda point: self._send("progress", point))
            except cfp.InputError as error:
                answer = message_of(error)
            except Exception as failure:
                answer = repr(failure)
            finally:
                with self._changed:
                    self._is_running = False
        return answer

    def _listen(self) -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                self._take(pickle.load(self._tasks))
        # The app has gone.
        kill_children()
        os._exit(0)

    def _take(self, task: Callable[..., Any] | None) -> None:
        with self._changed:
            if task is None and self._is_running:
                self._is_running = False
                _thread.interrupt_main()
            elif task is None and self._task is not None:
                self._send("answer", None)
            self._task = task
            self._changed.notify()

    def _send(self, kind: str, content: object) -> None:
        message = pickle.dumps((kind, content))
        with self._writing, suppress(OSError):
            self._answers.write(message)
            self._answers.flush()


def _compile() -> None:
    """The clock stands still while kernels compile, so a short run meets the usual ones."""
    limits = cfp.Limits(max_machines=8)
    cfp.solve_plant("demo-plant", limits=limits, relocate=2, start="search", time_limit=0.5)
