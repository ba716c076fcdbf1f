"""One budget for a solve: its time limit, its Ctrl-C, and the best design and bound so far."""

import math
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from numbers import Real
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from cfp.core import clock
from cfp.core.ctrl_c import CtrlC
from cfp.core.errors import OptionError
from cfp.core.options import whole_number
from cfp.core.solver import HIGHS, Solver

Design = TypeVar("Design")
Judged = TypeVar("Judged", contravariant=True)
Score = TypeVar("Score")
# Seconds for which work in hand may go on once a run is over; and if there is no design yet.
_GRACE = 0.25
_GRACE_FOR_A_DESIGN = 1.0
# The source of a start that no method made: today's floor, or a sweep's result before this one.
AT_HAND = "known layout"


class Progress(NamedTuple):
    """The state of a run at one moment.

    Attributes
    ----------
    seconds
        Since it began.
    value, bound
        The best so far. Each is None until there is one.
    stage
        The method that is at work.
    """

    seconds: float
    value: float | None
    bound: float | None
    stage: str


@dataclass(frozen=True)
class Start:
    """A run's warm start.

    Attributes
    ----------
    source, value
        Where it came from, and its value.
    taken
        Whether the solver began from it. None if none ran.
    """

    source: str
    value: float | None
    taken: bool | None


@dataclass
class Effort:
    """The work that a run's methods have done."""

    steps: int = 0
    nodes: int = 0
    listings: int = 0
    branchings: int = 0
    cell_counts_tried: int = 0

    def to_dict(self) -> dict[str, int]:
        return {name: count for name, count in asdict(self).items() if count}


class Judge(Protocol[Judged, Score]):
    """The part of a `Problem` that a run needs."""

    def value(self, design: Judged, /) -> Score: ...

    def violations(self, design: Judged, /) -> list[str]: ...

    def beats(self, first: Score, second: Score, /) -> bool: ...

    def shown(self, score: Score, /) -> float: ...


class Run(Generic[Design, Score]):
    """Methods offer designs and bounds to their run, and return once it is `over`."""

    def __init__(
        self,
        judge: Judge[Design, Score],
        time_limit: float | None,
        seed: int = 0,
        threads: int | None = None,
        progress: Callable[[Progress], object] | None = None,
    ) -> None:
        self.judge = judge
        self.seed = whole_number("seed", seed, 0)
        self.threads = usable_cores() if threads is None else whole_number("threads", threads, 1)
        self.time_limit = checked_time_limit(time_limit)
        self.best: Design | None = None
        self.value: Score | None = None
        self.bound: Score | None = None
        self.infeasible = False
        self.ctrl_c = CtrlC()
        self.stage = ""
        self.trace: list[Progress] = []
        self.notes: list[str] = []
        self.error: str | None = None
        self.effort = Effort()
        self.start: Start | None = None
        # The user's own start, if it is within the limits.
        self.given: Design | None = None
        self.solver = HIGHS
        # Whether the solver began from the first start that it was handed.
        self.solver_took_start: bool | None = None
        self._streams_used = 0
        self._progress = progress
        self._started = clock.now()
        self._deadline = self.time_limit

    def count_from(self, moment: float) -> None:
        """Take into the budget what was done since a moment on the clock."""
        self._started = moment

    def beside(
        self,
        judge: Judge[Any, Score],
        progress: Callable[[Progress], object] | None,
        kind: "type[Run[Any, Score]] | None" = None,
    ) -> Any:
        """A run on another problem, within this one's time limit and Ctrl-C."""
        other = (kind or type(self))(judge, self.time_limit, self.seed, self.threads, progress)
        other.count_from(self._started)
        other.ctrl_c = self.ctrl_c
        return other

    @property
    def interrupted(self) -> bool:
        return self.ctrl_c.pressed_at is not None

    @property
    def since_ctrl_c(self) -> float:
        """In seconds; minus infinity until it is pressed."""
        pressed_at = self.ctrl_c.pressed_at
        return -math.inf if pressed_at is None else clock.now() - pressed_at

    @property
    def elapsed(self) -> float:
        return clock.now() - self._started

    @property
    def remaining(self) -> float:
        return max(0.0, self._deadline - self.elapsed)

    @property
    def settled(self) -> bool:
        """Whether optimality or infeasibility is proven."""
        return self.infeasible or (self.value is not None and self.value == self.bound)

    @property
    def over(self) -> bool:
        return self.interrupted or self.remaining <= 0 or self.settled

    def must_stop(self) -> bool:
        """Whether even work in hand, such as an LP that would give a design, must be dropped."""
        has_design = self.best is not None
        late = self.elapsed - (self._deadline if has_design else self.time_limit)
        late = max(late, self.since_ctrl_c)
        return late > (_GRACE if has_design else _GRACE_FOR_A_DESIGN)

    @property
    def status(self) -> str:
        if self.best is None:
            return "infeasible" if self.infeasible else "unknown"
        return "optimal" if self.settled else "feasible"

    def offer(self, design: Design) -> bool:
        """Keep a design if it is within the limits and the best so far."""
        value = self.judge.value(design)
        if self.value is not None and not self.judge.beats(value, self.value):
            return False
        if self.judge.violations(design):
            return False
        self.best = design
        self.value = value
        self._record()
        return True

    def prove(self, bound: Score) -> bool:
        """Keep a proven bound if it is the tightest so far."""
        if self.bound is not None and not self.judge.beats(self.bound, bound):
            return False
        self.bound = bound
        self._record()
        return True

    def prove_no_better(self) -> None:
        """Record that nothing beats the best design; with no design, that there is none."""
        if self.value is None:
            self.infeasible = True
        else:
            self.prove(self.value)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def fail(self, reason: str) -> None:
        """Record how a user's own method failed. What it offered before is kept."""
        self.error = self.error or reason
        self.note(f"{reason}.")

    def tell_start_taken(self, taken: bool) -> None:
        """This is passed on at once, as a solver's process may be killed at any time."""
        self.solver_took_start = taken
        self._report()

    def new_streams(self, count: int) -> range:
        """Numbers of random streams, so that a second search does not retrace the first."""
        self._streams_used += count
        return range(self._streams_used, self._streams_used + count)

    def snapshot(self) -> Progress:
        return Progress(self.elapsed, self.shown(self.value), self.shown(self.bound), self.stage)

    def shown(self, score: Score | None) -> float | None:
        return None if score is None else self.judge.shown(score)

    @contextmanager
    def phase(self, stage: str, seconds: float = math.inf) -> Iterator[None]:
        """Name a stage, and give it at most `seconds` of what remains."""
        outer = self.stage, self._deadline
        self.stage = stage
        self._deadline = min(self._deadline, self.elapsed + seconds)
        self._report()
        try:
            yield
        finally:
            self.stage, self._deadline = outer

    @contextmanager
    def using(self, solver: Solver) -> Iterator[None]:
        """Every MIP goes to this solver for the time being."""
        outer = self.solver
        self.solver = solver
        try:
            yield
        finally:
            self.solver = outer

    @contextmanager
    def interruptible(self) -> Iterator[None]:
        """Turn Ctrl-C into a request to stop. A second one stops the method where it is."""
        try:
            with self.ctrl_c.deferred():
                yield
        except KeyboardInterrupt:
            self.ctrl_c.press()

    def _record(self) -> None:
        if self.value is not None and (
            self.infeasible or (self.bound is not None and self.judge.beats(self.value, self.bound))
        ):
            # Only a solver's numerical failure can cause this. No proof is better than a false one.
            self.bound = None
            self.infeasible = False
            self.trace = [point._replace(bound=None) for point in self.trace]
            self.note("A bound was dropped because a recounted design beat it. Please report this.")
        self.trace.append(self.snapshot())
        self._report()

    def _report(self) -> None:
        if self._progress:
            self._progress(self.snapshot())


def checked_time_limit(seconds: object) -> float:
    if seconds is None:
        return math.inf
    if not isinstance(seconds, Real) or not float(seconds) >= 0:
        raise OptionError(
            "time_limit", f"the time limit must be 0 seconds or more, not {seconds!r}"
        )
    return float(seconds)


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def relative_gap(value: float | None, bound: float | None) -> float | None:
    if value is None or bound is None:
        return None
    return 0.0 if value == bound else abs(bound - value) / max(abs(bound), abs(value))
