"""Where runs go: local processes or a Dask cluster, both behind `concurrent.futures`."""

import os
import signal
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import AbstractContextManager, contextmanager

from cfp.comparison.planned_run import PlannedRun
from cfp.comparison.supervising import perform
from cfp.core.child import leave_with
from cfp.core.comparison.records import RunRecord
from cfp.core.ctrl_c import REQUESTS_TO_END
from cfp.core.errors import InputError

Opener = Callable[[], AbstractContextManager[Executor]]


@contextmanager
def local_processes(jobs: int) -> Iterator[Executor]:
    # Unlike the standard pool, loky does not run the user's script again in each worker.
    from loky import ProcessPoolExecutor

    pool = ProcessPoolExecutor(jobs, initializer=_follow, initargs=(os.getpid(),))
    try:
        yield pool
    except BaseException:
        pool.shutdown(kill_workers=True)
        raise
    pool.shutdown()


def _follow(parent: int) -> None:
    """Leave Ctrl-C and SIGTERM to the parent, and end when it does."""
    for number in (signal.SIGINT, *REQUESTS_TO_END):
        signal.signal(number, signal.SIG_IGN)
    leave_with(parent)


@contextmanager
def dask_cluster(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: install cfp with its `cluster` extra") from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as failure:
        raise InputError(f"--scheduler: no Dask scheduler at {address} ({failure})") from None
    with client:
        yield client.get_executor(pure=False)


def completed(
    plan: list[PlannedRun], opener: Opener, window: int
) -> Generator[tuple[PlannedRun, RunRecord], None, None]:
    """Yield runs as they finish, with at most `window` out at a time.

    A worker that dies breaks a local pool. The runs that were out are then made one by one, so that
    only a run that kills its worker again is recorded as failed.
    """
    waiting = deque(plan)
    while waiting:
        suspects: list[PlannedRun] = []
        with opener() as executor:
            out: dict[Future[RunRecord], PlannedRun] = {}
            while out or (waiting and not suspects):
                while waiting and len(out) < window and not suspects:
                    planned = waiting.popleft()
                    try:
                        out[executor.submit(perform, planned)] = planned
                    except BrokenExecutor:
                        suspects.append(planned)
                for future in wait(out, 0.2, FIRST_COMPLETED).done:
                    planned = out.pop(future)
                    try:
                        yield planned, future.result()
                    except BrokenExecutor:
                        suspects.append(planned)
                    except Exception as failure:
                        yield planned, planned.record("failed", error=repr(failure))
        if len(plan) == 1 and suspects:
            yield plan[0], plan[0].record("failed", error="its worker process died")
        else:
            for planned in suspects:
                yield from completed([planned], opener, 1)
