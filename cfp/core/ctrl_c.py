"""Ctrl-C as a request to stop, so that the work in hand is not lost."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from cfp.core import clock


class CtrlC:
    def __init__(self) -> None:
        self.pressed_at: float | None = None

    def press(self) -> None:
        if self.pressed_at is None:
            self.pressed_at = clock.now()

    @contextmanager
    def deferred(self) -> Iterator[None]:
        """The first one in here is only noted. A second raises, as usual."""
        is_first = True

        def note(*_: object) -> None:
            nonlocal is_first
            if not is_first:
                raise KeyboardInterrupt
            is_first = False
            self.press()

        in_charge = (
            threading.current_thread() is threading.main_thread()
            and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        )
        if in_charge:
            signal.signal(signal.SIGINT, note)
        try:
            yield
        finally:
            if in_charge:
                signal.signal(signal.SIGINT, signal.default_int_handler)
