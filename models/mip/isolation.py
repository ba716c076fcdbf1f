"""Runs a large model in a child process, which alone can be stopped on time.

HiGHS overruns its own limit on large MIPs, and building one in Pyomo cannot be interrupted. The
child streams each design and bound as it comes, so killing it loses nothing.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import IO, Any, TypeVar

from cfp.core.child import python_child
from cfp.core.errors import TooLargeError
from cfp.core.run import Run

Returned = TypeVar("Returned")

MAX_CONSTRAINTS = 1_000_000
# HiGHS keeps to its limit on models this small, and they solve before a child could start.
_MAX_ROWS_IN_PROCESS = 3_000
_GRACE_SECONDS = 0.25
_COMPILED_MODULES = ("scipy.optimize", "scipy.sparse", "cfp.models.mip.solving")


def refuse_if_too_large(name: str, rows: int, instead: str) -> None:
    if rows > MAX_CONSTRAINTS:
        raise TooLargeError(
            f"the {name} model would have about {rows:,} constraints, over the limit of "
            f"{MAX_CONSTRAINTS:,}: use {instead}"
        )


def run_model(
    task: Callable[..., Returned], rows: int, run: Run[Any, Any], *args: Any
) -> Returned | None:
    """Call `task(run, *args)`, in a child if the model is large. None if it did not finish."""
    if run.over:
        return None
    if rows <= _MAX_ROWS_IN_PROCESS:
        return task(run, *args)
    child = python_child(__name__, "_serve", subprocess.PIPE)
    assert child.stdin and child.stdout
    deadline = time.time() + run.remaining
    job = (task, run.judge, run.best, run.bound, run.seed, run.threads, deadline, args)
    messages: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
    courier = threading.Thread(
        target=_exchange, args=(pickle.dumps(job), child.stdin, child.stdout, messages), daemon=True
    )
    try:
        courier.start()
        answer: Returned | None = _follow(messages, run)
        return answer
    finally:
        child.kill()
        child.wait()
        courier.join()
        for pipe in (child.stdin, child.stdout):
            with suppress(OSError):
                pipe.close()


def _exchange(job: bytes, outbox: IO[bytes], inbox: IO[bytes], messages: Any) -> None:
    try:
        outbox.write(job)
        outbox.flush()
        while True:
            messages.put(pickle.load(inbox))
    except (OSError, EOFError, pickle.UnpicklingError):
        messages.put(("failed", "it was killed, or ran out of memory"))


def _follow(messages: queue.SimpleQueue[tuple[str, Any]], run: Run[Any, Any]) -> Any:
    deadline = run.elapsed + run.remaining + _GRACE_SECONDS
    while not run.interrupted and run.elapsed < deadline:
        try:
            kind, content = messages.get(timeout=0.02)
        except queue.Empty:
            continue
        if kind == "failed":
            run.note(f"The solver process stopped: {content}. The best design so far is kept.")
            return None
        design, bound, infeasible, took_start, notes, answer = content
        if design is not None:
            run.offer(design)
        if bound is not None:
            run.prove(bound)
        run.infeasible |= infeasible and run.best is None
        if run.highs_took_start is None:
            run.highs_took_start = took_start
        for note in notes:
            run.note(note)
        if kind == "done":
            return answer
    return None


def _serve() -> None:
    """The child's side."""
    outbox = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    task, judge, start, bound, seed, threads, deadline, args = pickle.load(sys.stdin.buffer)
    # On Windows, loading SciPy's Fortran runtime hangs while a thread waits on standard input.
    for module in _COMPILED_MODULES:
        import_module(module)
    threading.Thread(target=_leave_with_parent, daemon=True).start()
    sent = start

    def send(kind: str, content: Any) -> None:
        pickle.dump((kind, content), outbox)
        outbox.flush()

    def report(kind: str, answer: Any = None) -> None:
        nonlocal sent
        design = None if run.best is sent else run.best
        sent = run.best
        send(kind, (design, run.bound, run.infeasible, run.highs_took_start, run.notes, answer))

    run = Run(judge, max(0.0, deadline - time.time()), seed, threads, lambda _: report("progress"))
    try:
        if start is not None:
            run.offer(start)
        if bound is not None:
            run.prove(bound)
        report("done", task(run, *args))
    except Exception as failure:
        send("failed", repr(failure))


def _leave_with_parent() -> None:
    os.read(0, 1)
    os._exit(1)
