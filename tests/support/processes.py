"""Whether processes have ended."""

import time

import psutil

from support.app import PATIENCE


def survivors(processes):
    """Those that are still alive once all have had ample time."""
    deadline = time.monotonic() + PATIENCE
    while any(map(_is_alive, processes)) and time.monotonic() < deadline:
        time.sleep(0.05)
    return list(filter(_is_alive, processes))


def _is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
