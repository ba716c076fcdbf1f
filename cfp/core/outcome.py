"""What every solve reports, whichever problem it is for."""

import math
import reprlib
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from numbers import Integral, Real
from typing import Any

from cfp.core.presentation import Presentable
from cfp.core.run import Progress, Run, Start, relative_gap
from cfp.core.version import FORMAT_VERSION, VERSION


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Outcome(Presentable):
    """`status` is "optimal" or "infeasible" only with a proof; else "feasible" or "unknown".

    `bound` is proven or None. `violations` are the limits that an evaluated design breaks. `solver`
    is the one that a compact model went to. `error` says how a user's own method failed.
    """

    method: str
    status: str
    value: float | None
    bound: float | None
    seed: int
    seconds: float
    time_limit: float | None = None
    interrupted: bool = False
    params: Mapping[str, Any] = field(default_factory=dict)
    start: Start | None = None
    trace: tuple[Progress, ...] = ()
    notes: tuple[str, ...] = ()
    violations: tuple[str, ...] = ()
    solver: str | None = None
    error: str | None = None

    def __post_init__(self) -> None:
        if self.status == "optimal" and (self.value is None or self.value != self.bound):
            raise ValueError("an optimal result needs a bound that equals its value")

    @property
    def gap(self) -> float | None:
        """|bound − value| / max(|bound|, |value|)"""
        return relative_gap(self.value, self.bound)

    @property
    def seconds_to_best(self) -> float | None:
        """When the final value was first reached."""
        reached = (point.seconds for point in self.trace if point.value == self.value)
        return None if self.value is None else next(reached, None)

    def to_dict(self) -> dict[str, Any]:
        return {
            "format_version": FORMAT_VERSION,
            "version": VERSION,
            "method": self.method,
            "solver": self.solver,
            "seed": self.seed,
            "seconds": self.seconds,
            "status": self.status,
            "value": self.value,
            "bound": self.bound,
            "gap": self.gap,
            **self._design_to_dict(),
            "params": {name: _for_json(value) for name, value in self.params.items()},
            "time_limit": self.time_limit,
            "interrupted": self.interrupted,
            "start": self.start and asdict(self.start),
            "notes": list(self.notes),
            "error": self.error,
            "violations": list(self.violations),
            "trace": [point._asdict() for point in self.trace],
        }

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {self.method}: {self.status}, value {self.value}>"

    def _design_to_dict(self) -> dict[str, Any]:
        raise NotImplementedError


def reported(run: Run[Any, Any], **overrides: Any) -> dict[str, Any]:
    """The fields of an Outcome that its run knows."""
    return {
        "status": run.status,
        "value": run.shown(run.value),
        "bound": run.shown(run.bound),
        "seed": run.seed,
        "seconds": run.elapsed,
        "time_limit": None if run.time_limit == float("inf") else run.time_limit,
        "interrupted": run.interrupted,
        "start": run.start,
        "trace": tuple(run.trace),
        "notes": tuple(run.notes),
        "error": run.error,
    } | overrides


def _for_json(value: object) -> object:
    """JSON has no infinity, and a user's own method may take any object."""
    if isinstance(value, Real) and not isinstance(value, bool):
        number = int(value) if isinstance(value, Integral) else float(value)
        return str(number) if isinstance(number, float) and not math.isfinite(number) else number
    return value if isinstance(value, str | bool | None) else reprlib.repr(value)
