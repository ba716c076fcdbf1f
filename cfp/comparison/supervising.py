"""Makes the runs of a user's own code in a process that a worker can lose.

A function may crash its process, or hang in compiled code where no thread can stop it. So each
worker keeps a child for such runs, and starts another when one has ended.
"""

import faulthandler
import math
import os
import pickle
import subprocess
import sys
import threading
import time
import weakref
from contextlib import suppress

import cloudpickle

from cfp.comparison.planned_run import PlannedRun
from cfp.core import clock
from cfp.core.child import Child, kill, pipes_to_parent, python_child
from cfp.core.comparison.records import RunRecord
from cfp.core.run import checked_time_limit
from cfp.own.calling import GRACE_SECONDS, GRACE_SHARE, hung

# What a run may take beyond a function's own grace, for the work that cfp does around it.
_MARGIN_SECONDS = 3.0
_LOOK_EVERY = 0.2

_of_this_thread = threading.local()


def perform(planned: PlannedRun) -> RunRecord:
    """What a worker does."""
    if planned.variant.code is None:
        planned.prepare()
        return planned.perform()
    supervisor = getattr(_of_this_thread, "supervisor", None) or _Supervisor()
    _of_this_thread.supervisor = None
    record = supervisor.perform(planned)
    # A function that failed may have left threads running, which would slow the next.
    if record.error is None:
        _of_this_thread.supervisor = supervisor
    return record


class _Supervisor:
    """Its child ends when it is dropped."""

    def __init__(self) -> None:
        self._child = python_child(__name__, "_serve", subprocess.PIPE, stderr=None)
        weakref.finalize(self, _end, self._child)

    def perform(self, planned: PlannedRun) -> RunRecord:
        child = self._child
        assert child.stdin and child.stdout
        began = math.inf
        try:
            child.stdin.write(cloudpickle.dumps(planned))
            child.stdin.flush()
            pickle.load(child.stdout)
            began = time.monotonic()
            record: RunRecord = pickle.load(child.stdout)
            return record
        except (OSError, EOFError, pickle.UnpicklingError):
            name = planned.variant.name
            reason = f"{name} ended its process, with exit status {child.wait()}"
            if time.monotonic() - began >= _allowed(planned):
                reason = hung(name, planned.time_limit or 0)
            return planned.record("failed", error=reason)


def _end(child: Child) -> None:
    kill(child)
    for pipe in filter(None, (child.stdin, child.stdout)):
        with suppress(OSError):
            pipe.close()


def _allowed(planned: PlannedRun) -> float:
    """A plant's run with purchases calls a function twice."""
    seconds = checked_time_limit(planned.time_limit)
    return seconds + 2 * (GRACE_SECONDS + GRACE_SHARE * seconds) + _MARGIN_SECONDS


def _serve() -> None:
    """The child's side. What the user's function prints goes to standard error."""
    inbox, outbox = pipes_to_parent()
    watchdog = _Watchdog()
    with suppress(EOFError):
        while True:
            planned: PlannedRun = pickle.load(inbox)
            planned.prepare()
            pickle.dump("begun", outbox)
            outbox.flush()
            watchdog.allow(_allowed(planned))
            record = planned.perform()
            watchdog.allow(math.inf)
            sys.stdout.flush()
            pickle.dump(record, outbox)
            outbox.flush()


class _Watchdog:
    """Ends this process at a deadline.

    faulthandler's timer needs no GIL. It is set again and again, as the clock may stand still.
    """

    def __init__(self) -> None:
        self._deadline = math.inf
        self._lock = threading.Lock()
        self._nowhere = os.open(os.devnull, os.O_WRONLY)
        threading.Thread(target=self._watch, daemon=True).start()

    def allow(self, seconds: float) -> None:
        self._deadline = clock.now() + seconds
        self._set_timer()

    def _set_timer(self) -> None:
        with self._lock:
            faulthandler.cancel_dump_traceback_later()
            if (seconds := self._deadline - clock.now()) < threading.TIMEOUT_MAX:
                faulthandler.dump_traceback_later(max(seconds, 0.01), file=self._nowhere, exit=True)

    def _watch(self) -> None:
        while True:
            self._set_timer()
            time.sleep(_LOOK_EVERY)
