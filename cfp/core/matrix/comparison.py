"""The runs of a campaign, and their statistics."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from functools import cached_property
from statistics import fmean, stdev
from typing import Any, NamedTuple

from cfp.core.matrix.objectives import OBJECTIVES
from cfp.core.presentation import Presentable
from cfp.core.run import Progress, relative_gap
from cfp.core.version import FORMAT_VERSION, VERSION


@dataclass(frozen=True)
class RunRecord:
    """One run. `status` is a result's, or "failed" with the reason in `error`."""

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


@dataclass(frozen=True)
class Summary:
    """One method's runs on one instance.

    A hit reaches the best value of any run on the instance. `gap` is from the mean to `bound`, the
    tightest that any run proved. Runs with no design count only in `runs`, `failed` and `hit_rate`.
    """

    instance: str
    method: str
    runs: int
    failed: int
    best: float | None
    mean: float | None
    deviation: float | None
    hit_rate: float
    seconds_to_best: float | None
    seconds: float | None
    bound: float | None
    gap: float | None
    proven: int


@dataclass(frozen=True, repr=False, eq=False)
class Comparison(Presentable):
    """`references` are the runs made only to prove bounds; `resumed` counts runs read back."""

    runs: tuple[RunRecord, ...]
    references: tuple[RunRecord, ...] = ()
    interrupted: bool = False
    resumed: int = 0

    @cached_property
    def summaries(self) -> tuple[Summary, ...]:
        groups = defaultdict(list)
        for run in self.runs:
            groups[run.instance, run.method].append(run)
        known = known_by_instance(self)
        return tuple(_summary(runs, known[runs[0].instance]) for runs in groups.values())

    def to_dict(self) -> dict[str, Any]:
        return {
            "format_version": FORMAT_VERSION,
            "version": VERSION,
            "interrupted": self.interrupted,
            "summaries": list(map(asdict, self.summaries)),
            "runs": list(map(record_to_dict, self.runs)),
            "references": list(map(record_to_dict, self.references)),
        }

    def __repr__(self) -> str:
        return f"<Comparison of {len(self.runs)} runs>"


class Known(NamedTuple):
    """The best value and the tightest bound of any run on an instance."""

    value: float | None
    bound: float | None


def known_by_instance(comparison: Comparison) -> dict[str, Known]:
    groups = defaultdict(list)
    for run in (*comparison.runs, *comparison.references):
        groups[run.instance].append(run)
    known = {}
    for name, runs in groups.items():
        maximise = OBJECTIVES[runs[0].objective].maximise
        bound = _best((run.bound for run in runs), not maximise)
        known[name] = Known(_best((run.value for run in runs), maximise), bound)
    return known


def _summary(runs: list[RunRecord], known: Known) -> Summary:
    values = [run.value for run in runs if run.value is not None]
    mean = values[0] if len(set(values)) == 1 else mean_of(values)
    return Summary(
        instance=runs[0].instance,
        method=runs[0].method,
        runs=len(runs),
        failed=len(runs) - len(values),
        best=_best(values, OBJECTIVES[runs[0].objective].maximise),
        mean=mean,
        deviation=stdev(values) if len(values) > 1 else 0.0 if values else None,
        hit_rate=sum(value == known.value for value in values) / len(runs),
        seconds_to_best=mean_of(run.seconds_to_best for run in runs),
        seconds=mean_of(run.seconds for run in runs),
        bound=known.bound,
        gap=relative_gap(mean, known.bound),
        proven=sum(run.status == "optimal" for run in runs),
    )


def record_to_dict(record: RunRecord) -> dict[str, Any]:
    return asdict(record) | {"trace": [point._asdict() for point in record.trace]}


def mean_of(numbers: Iterable[float | None]) -> float | None:
    known = [number for number in numbers if number is not None]
    return fmean(known) if known else None


def _best(numbers: Iterable[float | None], highest: bool) -> float | None:
    known = [number for number in numbers if number is not None]
    return (max if highest else min)(known) if known else None
