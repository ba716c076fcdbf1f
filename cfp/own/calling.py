"""Calls a user's function within its run's time, whatever the function does.

Under a time limit it runs on a thread of its own, which the caller can leave behind. With none it
runs on the caller's, where a debugger or a profiler sees it.
"""

import contextvars
import ctypes
import math
import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

from cfp.core.errors import InputError, counted
from cfp.own.finding import described
from cfp.own.function import OwnFunction
from cfp.own.task import Offers, Stopped, Task

# A function hangs if it outlasts its time by these seconds and this share of it.
GRACE_SECONDS = 1.0
GRACE_SHARE = 0.1
_LOOK_EVERY = 0.02


def call(function: OwnFunction, keywords: Mapping[str, Any], offers: Offers) -> None:
    """The run is told of any failure. An exception before any design is raised as InputError."""
    run = offers.run
    task = Task(offers)
    seconds = run.remaining
    failures: list[BaseException] = []

    def work() -> None:
        try:
            with suppress(Stopped):
                if (design := function.call(task, **keywords)) is not None:
                    task.offer(design)
        except (Exception, SystemExit) as failure:
            failures.append(failure)
        except KeyboardInterrupt:
            run.ctrl_c.press()

    has_returned = True
    try:
        with _compiling_is_free():
            if math.isinf(seconds):
                work()
            else:
                has_returned = _on_a_thread(work, offers, GRACE_SECONDS + GRACE_SHARE * seconds)
    finally:
        offers.close()
    if failures:
        reason = f"{function.name} raised {described(failures[0])}"
        if not offers.kept:
            raise InputError(reason) from failures[0]
        run.fail(reason)
    elif run.interrupted:
        return
    elif not has_returned:
        run.fail(hung(function.name, seconds))
    elif not offers.kept and task.start is None:
        run.fail(f"{function.name} offered {_nothing(offers)}")


def hung(name: str, seconds: float) -> str:
    return f"{name} did not return within its time limit of {seconds:.3g} s, and was stopped"


def _nothing(offers: Offers) -> str:
    if not offers.refused:
        return "no design"
    count = counted(offers.refused, "design")
    return f"{count}, but none within the limits; in the last, {offers.last_violation}"


def _on_a_thread(work: Callable[[], None], offers: Offers, grace: float) -> bool:
    """False if it had to be left."""

    def stoppable() -> None:
        with suppress(Stopped):
            work()

    thread = threading.Thread(target=contextvars.copy_context().run, args=(stoppable,), daemon=True)
    thread.start()
    try:
        while thread.is_alive() and offers.overdue < (
            GRACE_SECONDS if offers.run.interrupted else grace
        ):
            thread.join(_LOOK_EVERY)
        return not thread.is_alive()
    finally:
        offers.close()
        if thread.is_alive() and thread.ident:
            # This ends a loop in Python. A thread that waits, or is in compiled code, goes on.
            ident = ctypes.c_ulong(thread.ident)
            ctypes.pythonapi.PyThreadState_SetAsyncExc(ident, ctypes.py_object(Stopped))


@contextmanager
def _compiling_is_free() -> Iterator[None]:
    """The clock stands still for the user's numba functions, as it does for cfp's own."""
    if "numba" not in sys.modules:
        yield
        return
    from cfp.core.jit.compiler import not_counting_any_compiling

    with not_counting_any_compiling():
        yield
