"""Presses Ctrl-C for a process on any system, and tells whether processes have ended."""

import signal
import subprocess
import sys
import time

import psutil

# Long enough for a first run to compile on a busy machine. No test depends on it.
PATIENCE = 240
# On Windows, Ctrl-C is pressed in a console, and goes to all that run in it.
OWN_CONSOLE = {"creationflags": subprocess.CREATE_NO_WINDOW} if sys.platform == "win32" else {}
_PRESS_IN_A_CONSOLE = """
import ctypes, sys
windows = ctypes.windll.kernel32
windows.FreeConsole()
assert windows.AttachConsole(int(sys.argv[1]))
windows.SetConsoleCtrlHandler(None, True)
assert windows.GenerateConsoleCtrlEvent(0, 0)
"""


def press_ctrl_c(process):
    """It must have been started with OWN_CONSOLE."""
    if sys.platform == "win32":
        command = [sys.executable, "-c", _PRESS_IN_A_CONSOLE, str(process.pid)]
        subprocess.run(command, input=b"", capture_output=True, check=True)
    else:
        process.send_signal(signal.SIGINT)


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
