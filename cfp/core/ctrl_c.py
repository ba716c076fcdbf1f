"""Ctrl-C, and in a command SIGTERM, as a request to stop, so that the work in hand is not lost."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from cfp.core import clock

# What another program sends to end this one. On Windows that is Ctrl-Break, as SIGTERM kills there.
REQUESTS_TO_END: tuple[int, ...] = (signal.SIGTERM,)
if sys.platform == "win32":
    REQUESTS_TO_END += (signal.SIGBREAK,)

# The one that is deferring on the main thread, if any is.
_in_charge: list["CtrlC"] = []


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

        if not _is_main_thread() or _in_charge:
            yield
            return
        # A program's own handler stays, and so does a shell's choice to ignore the signal.
        takes_sigint = signal.getsignal(signal.SIGINT) is signal.default_int_handler
        try:
            _in_charge.append(self)
            if takes_sigint:
                signal.signal(signal.SIGINT, note)
            yield
        finally:
            _in_charge.clear()
            if takes_sigint:
                signal.signal(signal.SIGINT, signal.default_int_handler)


@contextmanager
def sigterm_as_ctrl_c() -> Iterator[None]:
    """Only the first one counts, as `timeout` sends it to the process and again to its group."""

    def stop(number: int, _: object) -> None:
        signal.signal(number, lambda *_: None)
        if not _in_charge:
            raise KeyboardInterrupt
        _in_charge[0].press()

    if not _is_main_thread():
        yield
        return
    before = {number: signal.signal(number, stop) for number in REQUESTS_TO_END}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _is_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()
