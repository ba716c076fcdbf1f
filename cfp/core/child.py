"""Starts another Python that imports what this one does."""

import os
import subprocess
import sys
import weakref

_children = weakref.WeakSet["subprocess.Popen[bytes]"]()


def python_child(module: str, function: str, stdout: int) -> "subprocess.Popen[bytes]":
    """It calls a function with no arguments, which may read its work from standard input."""
    child = subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {module} import {function}; {function}()"],
        stdin=subprocess.PIPE,
        stdout=stdout,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        start_new_session=True,  # Ctrl-C is for the parent to handle
    )
    _children.add(child)
    return child


def kill_children() -> None:
    """For a process that must end at once, wherever its work stands."""
    for child in list(_children):
        child.kill()
        child.wait()
