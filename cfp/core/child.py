"""Starts another Python that imports what this one does, and stops it with all that it started."""

import os
import signal
import subprocess
import sys
import threading
import time
import weakref
from contextlib import suppress
from typing import Any, BinaryIO, NoReturn, TypeAlias

Child: TypeAlias = "subprocess.Popen[bytes]"

_LOOK_EVERY = 0.1
# Ctrl-C is for the parent to handle.
_APART: dict[str, Any]
if sys.platform == "win32":
    _APART = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
else:
    _APART = {"start_new_session": True}

_children = weakref.WeakSet[Child]()


def python_child(
    module: str, function: str, stdout: int, stderr: int | None = subprocess.DEVNULL
) -> Child:
    """It calls a function with no arguments, and does not outlive this process."""
    statements = (
        f"from {__name__} import leave_with",
        f"leave_with({os.getpid()})",
        f"from {module} import {function}",
        f"{function}()",
    )
    child = subprocess.Popen(
        [sys.executable, "-P", "-c", "; ".join(statements)],
        stdin=subprocess.PIPE,
        stdout=stdout,
        stderr=stderr,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        **_APART,
    )
    _children.add(child)
    return child


def pipes_to_parent() -> tuple[BinaryIO, BinaryIO]:
    """For a child: its standard input and output, which nothing else can then use.

    Whatever is printed goes to standard error. On Windows, a thread that waits on descriptor 0
    hangs the loading of SciPy's libraries, which ask what kind of file that is.
    """
    inbox = os.fdopen(os.dup(0), "rb")
    outbox = os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "rb") as nowhere:  # noqa: PTH123
        os.dup2(nowhere.fileno(), 0)
    os.dup2(2, 1)
    return inbox, outbox


def leave_with(parent: int) -> None:
    """For a child: end when that process does, even if it is killed."""

    def watch() -> None:
        _wait_for(parent)
        _leave()

    threading.Thread(target=watch, daemon=True).start()


def interrupt(child: Child) -> None:
    """As Ctrl-C would. Windows cannot send that to one group of processes."""
    if sys.platform != "win32":
        _signal_group(child, signal.SIGINT)


def kill(child: Child) -> None:
    if sys.platform != "win32":
        _signal_group(child, signal.SIGKILL)
    elif child.poll() is None:
        _kill_descendants(child.pid)
    child.kill()
    child.wait()


def kill_children() -> None:
    """For a process that must end at once, wherever its work stands."""
    for child in list(_children):
        kill(child)


if sys.platform == "win32":

    def _wait_for(parent: int) -> None:
        """An orphan keeps its parent's number here."""
        import psutil

        with suppress(psutil.NoSuchProcess):
            psutil.Process(parent).wait()

    def _leave() -> NoReturn:
        _kill_descendants(os.getpid())
        os._exit(1)

    def _kill_descendants(ancestor: int) -> None:
        import psutil

        with suppress(psutil.Error, OSError):
            for each in psutil.Process(ancestor).children(recursive=True):
                with suppress(psutil.Error, OSError):
                    each.kill()

else:

    def _wait_for(parent: int) -> None:
        while os.getppid() == parent:
            time.sleep(_LOOK_EVERY)

    def _leave() -> NoReturn:
        # A pool's worker has no group of its own.
        with suppress(ProcessLookupError):
            os.killpg(os.getpid(), signal.SIGKILL)
        os._exit(1)

    def _signal_group(child: Child, number: int) -> None:
        # Once a child has been waited for, its number may be another process's.
        if child.returncode is None:
            with suppress(OSError):
                os.killpg(child.pid, number)
