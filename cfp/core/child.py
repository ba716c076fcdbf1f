"""Starts another Python that imports what this one does, and stops it with all that it started."""

import os
import signal
import subprocess
import sys
import weakref
from contextlib import suppress
from typing import NoReturn, TypeAlias

Child: TypeAlias = "subprocess.Popen[bytes]"

_children = weakref.WeakSet[Child]()


def python_child(
    module: str, function: str, stdout: int, stderr: int | None = subprocess.DEVNULL
) -> Child:
    """It calls a function with no arguments, which may read its work from standard input."""
    child = subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {module} import {function}; {function}()"],
        stdin=subprocess.PIPE,
        stdout=stdout,
        stderr=stderr,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        start_new_session=True,  # Ctrl-C is for the parent to handle
    )
    _children.add(child)
    return child


def interrupt(child: Child) -> bool:
    """As Ctrl-C would. False where that cannot be done."""
    return _signal_group(child, "SIGINT")


def kill(child: Child) -> None:
    _signal_group(child, "SIGKILL")
    child.kill()
    child.wait()


def kill_children() -> None:
    """For a process that must end at once, wherever its work stands."""
    for child in list(_children):
        kill(child)


def leave() -> NoReturn:
    """For a child whose parent has gone."""
    if sys.platform != "win32":
        os.killpg(os.getpid(), signal.SIGKILL)
    os._exit(1)


def _signal_group(child: Child, name: str) -> bool:
    # Once a child has been waited for, its number may be another process's.
    if sys.platform != "win32" and child.returncode is None:
        with suppress(OSError):
            os.killpg(child.pid, getattr(signal, name))
            return True
    return False
