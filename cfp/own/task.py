"""What a user's own method is given."""

import threading
from typing import Any

from cfp.core.design_reader import DesignReader
from cfp.core.limits import Limits
from cfp.core.matrix.instance import Instance
from cfp.core.plant.plant import Plant
from cfp.core.plant.policy import POLICY_KEYS
from cfp.core.problem import Problem
from cfp.core.run import Run
from cfp.core.virtual.shop import Shop

# A function that still offers designs so many seconds after its run is over does not look at it.
_LATE = 0.25


class Stopped(BaseException):
    """Ends a user's function from outside. It passes through her `except Exception`."""


class Offers:
    """The judge's side of a task. `kept` counts the designs that were within the limits."""

    def __init__(
        self, problem: Problem[Any, Any], run: Run[Any, Any], reader: DesignReader
    ) -> None:
        self.problem = problem
        self.run = run
        self.reader = reader
        self.kept = 0
        self.refused = 0
        self.last_violation = ""
        self.is_closed = False
        self._ends_at = run.elapsed + run.remaining
        self._lock = threading.RLock()

    @property
    def overdue(self) -> float:
        """The seconds since the time ran out or Ctrl-C was pressed; negative before."""
        return max(self.run.elapsed - self._ends_at, self.run.since_ctrl_c)

    def take(self, given: Any) -> float | None:
        with self._lock:
            if self.is_closed:
                raise Stopped
            value = self._judged(given)
        if self.overdue > _LATE:
            raise Stopped
        return value

    def close(self) -> None:
        with self._lock:
            self.is_closed = True

    def _judged(self, given: Any) -> float | None:
        problem = self.problem
        run = self.run
        design = self.reader.complete(problem, run, self.reader.read(given))
        broken = (
            ["its flows were not known in time"] if design is None else problem.violations(design)
        )
        if broken:
            self.refused += 1
            self.last_violation = broken[0]
            return None
        self.kept += 1
        value = problem.value(design)
        if run.value is None or problem.beats(value, run.value):
            # The user may go on changing the object that she gave.
            run.offer(self.reader.written(design) if design is given else design)
        return problem.shown(value)


class Task:
    """A problem, with the clock and the judge of one run. cfp makes it and calls your function.

    Of `instance`, `plant` and `shop` it has one, and the others are None. A plant's task also has
    the options of `solve_plant` from `buy` to `budget`, under the same names.

    Parameters
    ----------
    offers
        It is internal.

    Attributes
    ----------
    instance, plant, shop
        What is to be solved.
    objective, maximise
        The name of what a value measures, and whether more is better.
    limits
        Those on the cells. A shop has its own, so there it is None.
    seed, threads
        The random seed to use, and how many threads may work.
    start
        The design to start from, in the form that `offer` takes; or None.

    Examples
    --------
    >>> def one_cell(task):
    ...     machines, parts = task.instance.shape
    ...     task.offer(cfp.Solution(task.instance, [0] * machines, [0] * parts))
    >>> cfp.solve([[1, 1], [0, 1]], method=one_cell).value
    0.75
    """

    instance: Instance
    plant: Plant
    shop: Shop
    limits: Limits

    def __init__(self, offers: Offers) -> None:
        self._offers = offers
        problem = offers.problem
        run = offers.run
        absent = dict.fromkeys(("instance", "plant", "shop", "limits", "buy", *POLICY_KEYS))
        vars(self).update(absent | problem.question())
        self.objective = problem.criterion.name
        self.maximise = problem.criterion.maximise
        self.seed = run.seed
        self.threads = run.threads
        start = run.best if run.given is None else run.given
        has_start = run.start is not None and run.start.taken is not False and start is not None
        self.start = offers.reader.written(start) if has_start else None

    @property
    def remaining(self) -> float:
        """The seconds that are left; infinite if there is no limit."""
        return 0.0 if self._offers.is_closed else self._offers.run.remaining

    @property
    def over(self) -> bool:
        """Whether the function should return: after the limit, Ctrl-C, or a proven optimum."""
        return self._offers.is_closed or self._offers.run.over

    def offer(self, design: Any) -> float | None:
        """Recount a design, and keep it if it is the best so far.

        It takes whatever `start=` does: a `Solution`, a list with each cell's machines, or a
        `Plan`. It returns the design's value, or None if the design breaks a limit. With a floor
        plan or money, a plant's cell is `{"machines": ..., "place": ...}`.
        """
        return self._offers.take(design)
