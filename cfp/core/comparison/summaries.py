"""The statistics of one method on one instance."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import sqrt
from statistics import fmean, stdev

from cfp.core.comparison.records import Known, RunRecord, extreme

CONFIDENCE = 0.95


@dataclass(frozen=True)
class Summary:
    """One method's runs on one instance.

    Runs with no design count only in `runs`, `failed` and `hit_rate`.

    Attributes
    ----------
    instance, method
        Their names.
    runs, failed, proven
        How many there were, gave no design, and were optimal.
    best, worst, mean, deviation
        Of their values.
    mean_low, mean_high
        Student's 95% interval for the mean, which takes two designs.
    hit_rate
        The share that reached the best value of any run on the instance.
    seconds_to_best, seconds
        Their means.
    bound, gap
        For an exact method, its own: the tightest bound of its runs, and the mean of their gaps, in
        which a design with no bound counts as 1. For a heuristic, the next two.
    best_bound, gap_to_best_bound
        The tightest bound that any run on the instance proved, and the gap from the mean to it.
    exact
        Whether the method proves bounds.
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
    worst: float | None = None
    mean_low: float | None = None
    mean_high: float | None = None
    best_bound: float | None = None
    gap_to_best_bound: float | None = None
    exact: bool = False


def summary_of(runs: list[RunRecord], known: Known) -> Summary:
    values = [run.value for run in runs if run.value is not None]
    mean = mean_of(values)
    maximise = known.criterion.maximise
    low, high = interval_of(values)
    gap_to_best_bound = known.gap(mean, known.bound)
    bound, gap = _own_proof(runs, known) if runs[0].exact else (known.bound, gap_to_best_bound)
    return Summary(
        instance=runs[0].instance,
        method=runs[0].method,
        runs=len(runs),
        failed=len(runs) - len(values),
        best=extreme(values, maximise),
        mean=mean,
        deviation=stdev(values) if len(values) > 1 else 0.0 if values else None,
        hit_rate=sum(known.are_equal(value, known.value) for value in values) / len(runs),
        seconds_to_best=mean_of(run.seconds_to_best for run in runs),
        seconds=mean_of(run.seconds for run in runs),
        bound=bound,
        gap=gap,
        proven=sum(run.status == "optimal" for run in runs),
        worst=extreme(values, not maximise),
        mean_low=low,
        mean_high=high,
        best_bound=known.bound,
        gap_to_best_bound=gap_to_best_bound,
        exact=runs[0].exact,
    )


def _own_proof(runs: list[RunRecord], known: Known) -> tuple[float | None, float | None]:
    bound = extreme((run.bound for run in runs), not known.criterion.maximise)
    with_design = (run for run in runs if run.value is not None)
    gaps = (1.0 if run.bound is None else known.gap(run.value, run.bound) for run in with_design)
    return bound, mean_of(gaps)


def mean_of(numbers: Iterable[float | None]) -> float | None:
    known = [number for number in numbers if number is not None]
    if len(set(known)) == 1:
        return known[0]  # a sum of equal numbers can round
    return fmean(known) if known else None


def interval_of(values: list[float]) -> tuple[float | None, float | None]:
    if len(values) < 2 or (mean := mean_of(values)) is None:
        return None, None
    from scipy.special import stdtrit

    quantile = float(stdtrit(len(values) - 1, (1 + CONFIDENCE) / 2))
    reach = quantile * stdev(values) / sqrt(len(values))
    return mean - reach, mean + reach
