"""Where runs go: local processes or a Dask cluster, both behind `concurrent.futures`."""

import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import AbstractContextManager, contextmanager

from cfp.comparison.task import Task, perform
from cfp.core.comparison.records import RunRecord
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

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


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
    tasks: list[Task], opener: Opener, window: int
) -> Generator[tuple[Task, RunRecord], None, None]:
    """Yield runs as they finish, with at most `window` out at a time.

    A worker that dies breaks a local pool. The runs that were out are then made one by one, so that
    only a run that kills its worker again is recorded as failed.
    """
    waiting = deque(tasks)
    while waiting:
        suspects: list[Task] = []
        with opener() as executor:
            out: dict[Future[RunRecord], Task] = {}
            while out or (waiting and not suspects):
                while waiting and len(out) < window and not suspects:
                    task = waiting.popleft()
                    try:
                        out[executor.submit(perform, task)] = task
                    except BrokenExecutor:
                        suspects.append(task)
                for future in wait(out, 0.2, FIRST_COMPLETED).done:
                    task = out.pop(future)
                    try:
                        yield task, future.result()
                    except BrokenExecutor:
                        suspects.append(task)
                    except Exception as failure:
                        yield task, task.record("failed", error=repr(failure))
        if len(tasks) == 1 and suspects:
            yield tasks[0], tasks[0].record("failed", error="its worker process died")
        else:
            for task in suspects:
                yield from completed([task], opener, 1)
