"""What a child process is given, which it must be able to import."""

import os
import subprocess
import sys
import time
from typing import NamedTuple

from cfp.core.child import pipes_to_parent, python_child


def loaded_modules(*_):
    return set(sys.modules)


class SlowToLoad(NamedTuple):
    seconds: float

    def __reduce__(self):
        return time.sleep, (self.seconds,)


def echo():
    """It prints, and reads its standard input, as a careless library might."""
    inbox, outbox = pipes_to_parent()
    print("noise", flush=True)
    outbox.write(os.read(0, 10) + inbox.readline())
    outbox.flush()


def start_a_program():
    """Prints its own number and that of a program that knows nothing of parents."""
    program = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
    print(os.getpid(), program.pid, flush=True)
    time.sleep(600)


def be_a_parent():
    child = python_child(__name__, "start_a_program", subprocess.PIPE)
    print(os.getpid(), child.stdout.readline().decode(), flush=True)
    time.sleep(600)
