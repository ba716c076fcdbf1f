"""Runs a model in a child process, which alone can be stopped on time.

Solvers overrun their own limits on large MIPs, and building one in Pyomo cannot be interrupted.
HiGHS streams each design and bound as it comes, so killing the child loses nothing. Another solver
reports only when it ends, so it is first interrupted, as by Ctrl-C, and given a moment to answer.
"""

import pickle
import queue
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from importlib import import_module
from typing import IO, Any, NamedTuple, TypeVar, cast

from cfp.core import clock
from cfp.core.child import interrupt, kill, pipes_to_parent, python_child
from cfp.core.errors import InputError, TooLargeError
from cfp.core.run import Run, Start
from cfp.core.solver import Solver

Returned = TypeVar("Returned")

MAX_CONSTRAINTS = 1_000_000
# HiGHS keeps to its limit on models this small, and they solve before a child could start.
_MAX_ROWS_IN_PROCESS = 3_000
_LOOK_EVERY = 0.02
_GRACE_SECONDS = 0.25
_SECONDS_TO_ANSWER = 1.5
# A child loads these before its time begins. If that takes longer than so many seconds, it counts.
_LIBRARIES = ("scipy.optimize", "scipy.sparse", "cfp.models.mip.solving")
_SECONDS_TO_LOAD = 120


def refuse_if_too_large(name: str, rows: int, instead: str) -> None:
    if rows > MAX_CONSTRAINTS:
        raise TooLargeError(
            f"the {name} model would have about {rows:,} constraints, over the limit of "
            f"{MAX_CONSTRAINTS:,}: use {instead}"
        )


class _Job(NamedTuple):
    task: Callable[..., Any]
    args: tuple[Any, ...]
    judge: Any
    start: Any
    bound: Any
    seed: int
    threads: int
    solver: Solver
    seconds: float
    scratch_folder: str | None


class _State(NamedTuple):
    """Of the child's run. `design` is None if it has been sent before."""

    design: Any
    bound: Any
    infeasible: bool
    start: Start | None
    solver_took_start: bool | None
    notes: list[str]
    stage: str
    answer: Any


class _ChildsRun(Run[Any, Any]):
    def must_stop(self) -> bool:
        """A solver's last design is worth finishing, and the parent ends this process in time."""
        return False


def run_model(
    task: Callable[..., Returned], rows: int, run: Run[Any, Any], *args: Any
) -> Returned | None:
    """Call `task(run, *args)`, in a child unless HiGHS will do. None if it did not finish."""
    if run.over:
        return None
    if rows <= _MAX_ROWS_IN_PROCESS and run.solver.is_highs:
        return task(run, *args)
    with ExitStack() as stack:
        # A solver that is killed leaves its files behind.
        scratch = None
        if not run.solver.is_highs:
            scratch = stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
        state = run.judge, run.best, run.bound, run.seed, run.threads, run.solver
        job = _Job(task, args, *state, run.remaining, scratch)
        answer: Returned | None = _in_a_child(job, run)
        return answer


def _in_a_child(job: _Job, run: Run[Any, Any]) -> Any:
    child = python_child(__name__, "_serve", subprocess.PIPE)
    assert child.stdin and child.stdout
    messages: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
    courier = threading.Thread(
        target=_exchange, args=(pickle.dumps(job), child.stdin, child.stdout, messages), daemon=True
    )
    try:
        with clock.paused():
            courier.start()
            _wait_until_loaded(messages, run)
        deadline = run.elapsed + run.remaining + _GRACE_SECONDS
        last = _follow(messages, run, lambda: run.interrupted or run.elapsed > deadline)
        if last is None and not run.solver.is_highs:
            interrupt(child)
            deadline = run.elapsed + _SECONDS_TO_ANSWER
            last = _follow(messages, run, lambda: run.elapsed > deadline)
        if isinstance(last, InputError):
            raise last
        if isinstance(last, str) and not run.over:
            run.note(f"The solver process stopped: {last}. The best design so far is kept.")
        return last.answer if isinstance(last, _State) else None
    finally:
        kill(child)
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


def _wait_until_loaded(messages: queue.SimpleQueue[tuple[str, Any]], run: Run[Any, Any]) -> None:
    """The child's first message says that it has, or that it failed."""
    deadline = time.monotonic() + _SECONDS_TO_LOAD
    while messages.empty() and not run.interrupted and time.monotonic() < deadline:
        time.sleep(_LOOK_EVERY)


def _follow(
    messages: queue.SimpleQueue[tuple[str, Any]], run: Run[Any, Any], must_stop: Callable[[], bool]
) -> _State | InputError | str | None:
    """The child's last state, or why it failed. None if it is still at work."""
    while not must_stop():
        try:
            kind, content = messages.get(timeout=_LOOK_EVERY)
        except queue.Empty:
            continue
        if kind != "failed":
            _take_over(content, run)
        if kind != "progress":
            return cast(_State | InputError | str, content)
    return None


def _take_over(state: _State, run: Run[Any, Any]) -> None:
    with run.phase(state.stage or run.stage):
        if state.design is not None:
            run.offer(state.design)
        if state.bound is not None:
            run.prove(state.bound)
    run.infeasible |= state.infeasible and run.best is None
    run.start = state.start or run.start
    if run.solver_took_start is None:
        run.solver_took_start = state.solver_took_start
    for note in state.notes:
        run.note(note)


def _serve() -> None:
    """The child's side."""
    inbox, outbox = pipes_to_parent()
    job: _Job = pickle.load(inbox)
    tempfile.tempdir = job.scratch_folder
    for module in _LIBRARIES:
        import_module(module)
    sent = job.start

    def send(kind: str, content: Any) -> None:
        pickle.dump((kind, content), outbox)
        outbox.flush()

    def report(kind: str, answer: Any = None) -> None:
        nonlocal sent
        design = None if run.best is sent else run.best
        sent = run.best
        found = design, run.bound, run.infeasible, run.start, run.solver_took_start
        send(kind, _State(*found, run.notes, run.stage, answer))

    run = _ChildsRun(job.judge, job.seconds, job.seed, job.threads, lambda _: report("progress"))
    run.solver = job.solver
    signal.signal(signal.SIGINT, lambda *_: run.ctrl_c.press())
    try:
        if job.start is not None:
            run.offer(job.start)
        if job.bound is not None:
            run.prove(job.bound)
        report("progress")
        report("done", job.task(run, *job.args))
    except InputError as error:
        send("failed", error)
    except Exception as failure:
        send("failed", repr(failure))
