"""The way between a design as users write it and as a run holds it."""

from collections.abc import Callable
from typing import Any, NamedTuple


class DesignReader(NamedTuple):
    """`read` checks what the user gave. `complete` takes the problem, the run and what was read,
    and does any work that is left within the run's budget; it gives None if that runs out.

    `written` goes the other way, and gives a copy that the user is free to change.
    """

    read: Callable[[Any], Any]
    written: Callable[[Any], Any]
    complete: Callable[[Any, Any, Any], Any] = lambda problem, run, design: design
