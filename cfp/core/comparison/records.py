"""What is kept of one run, whichever problem it was for."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from math import isclose
from typing import Any, NamedTuple

from cfp.core.matrix.problem import MATRIX_CRITERIA
from cfp.core.plant.problem import PLANT_CRITERIA
from cfp.core.problem import Criterion
from cfp.core.run import Progress, relative_gap
from cfp.core.virtual.problem import VirtualProblem

# A record names its criterion, and is read without its problem.
CRITERIA = (
    MATRIX_CRITERIA | PLANT_CRITERIA | {VirtualProblem.criterion.name: VirtualProblem.criterion}
)


@dataclass(frozen=True)
class RunRecord:
    """One run of a comparison.

    Attributes
    ----------
    instance, method, seed, objective
        What was run.
    status, error
        A result's status, or "failed" with its reason.
    value, bound, seconds, seconds_to_best, trace
        As in a result.
    design
        A digest of its cells.
    tolerance
        Values within this share of each other count as equal.
    exact
        Whether its method proves bounds.
    """

    instance: str
    method: str
    seed: int
    objective: str
    status: str
    value: float | None = None
    bound: float | None = None
    seconds: float | None = None
    seconds_to_best: float | None = None
    error: str | None = None
    trace: tuple[Progress, ...] = ()
    design: str | None = None
    tolerance: float = 0.0
    exact: bool = False


def record_to_dict(record: RunRecord) -> dict[str, Any]:
    return asdict(record) | {"trace": [point._asdict() for point in record.trace]}


class Known(NamedTuple):
    """How values compare on an instance, with the best value and tightest bound of any run."""

    criterion: Criterion
    tolerance: float
    value: float | None
    bound: float | None

    def are_equal(self, first: float | None, second: float | None) -> bool:
        if first is None or second is None:
            return False
        return isclose(first, second, rel_tol=self.tolerance)

    def gap(self, value: float | None, other: float | None) -> float | None:
        return 0.0 if self.are_equal(value, other) else relative_gap(value, other)


def known_from(runs: list[RunRecord]) -> Known:
    criterion = CRITERIA[runs[0].objective]
    return Known(
        criterion,
        max(run.tolerance for run in runs),
        extreme((run.value for run in runs), criterion.maximise),
        extreme((run.bound for run in runs), not criterion.maximise),
    )


def extreme(numbers: Iterable[float | None], highest: bool) -> float | None:
    known = [number for number in numbers if number is not None]
    return (max if highest else min)(known, default=None)
