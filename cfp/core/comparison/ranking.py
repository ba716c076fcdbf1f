"""Methods across instances: mean ranks, Friedman's test, and Wilcoxon's with Holm's correction.

An instance is one observation, however many runs it had. On it, a method with more runs that gave
no design is the worse, whatever its mean: else failing on the hard seeds would pay.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np

from cfp.core.comparison.records import Known
from cfp.core.comparison.summaries import Summary
from cfp.core.errors import counted

# With fewer differences, not even a clean sweep gives a two-sided p under 0.05.
MIN_INSTANCES = 6
# Up to these, Wilcoxon's p is exact: with no equal differences, and with some.
_MAX_EXACT = 50
_MAX_EXACT_WITH_TIES = 13
# Means of different runs, and differences of means, can be equal but for the last bits.
_ROUNDING = 4e-16
_DIGITS = 10


@dataclass(frozen=True)
class PairTest:
    """Wilcoxon's signed-rank test of two methods.

    Attributes
    ----------
    first, second
        The methods.
    wins, ties, losses
        The instances on which `first` is better, equal and worse.
    statistic, p, holm_p
        The lesser sum of ranks, its two-sided p-value, and that with Holm's correction for all
        pairs. They are None where the two differ on too few instances.
    """

    first: str
    second: str
    wins: int
    ties: int
    losses: int
    statistic: float | None = None
    p: float | None = None
    holm_p: float | None = None


@dataclass(frozen=True)
class Ranking:
    """The methods across the instances on which every one has all its runs.

    Attributes
    ----------
    instances
        How many those are.
    mean_ranks
        By method. Rank 1 is the best.
    friedman, friedman_p
        That test's statistic and p-value.
    pairs
        A `PairTest` for each two methods.
    notes
        Why a test was not made.
    """

    instances: int
    mean_ranks: Mapping[str, float]
    friedman: float | None
    friedman_p: float | None
    pairs: tuple[PairTest, ...]
    notes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"pairs": list(map(asdict, self.pairs)), "notes": list(self.notes)}


def ranking_of(summaries: Iterable[Summary], known: Mapping[str, Known]) -> Ranking:
    methods, blocks = _complete_blocks(summaries)
    if len(methods) < 2 or not blocks:
        return Ranking(len(blocks), {}, None, None, (), ())
    # By instance, then by a method and its rival.
    leads = np.array(
        [
            [[_lead(own, rival, known[name]) for rival in block] for own in block]
            for name, block in blocks.items()
        ]
    )
    ranks = (len(methods) + 1 - np.sign(leads).sum(axis=2)) / 2
    pairs = [
        _pair_test(methods[first], methods[second], leads[:, first, second])
        for first, second in combinations(range(len(methods)), 2)
    ]
    statistic, p = _friedman(ranks)
    mean_ranks = dict(zip(methods, ranks.mean(axis=0).tolist(), strict=True))
    notes = _why_untested(len(blocks), len(methods), p, pairs)
    return Ranking(len(blocks), mean_ranks, statistic, p, _with_holm(pairs), notes)


def _complete_blocks(summaries: Iterable[Summary]) -> tuple[list[str], dict[str, list[Summary]]]:
    """The methods, and their summaries on each instance that an interruption left whole."""
    by_instance: dict[str, dict[str, Summary]] = defaultdict(dict)
    most_runs: dict[str, int] = {}
    for each in summaries:
        by_instance[each.instance][each.method] = each
        most_runs[each.method] = max(most_runs.get(each.method, 0), each.runs)
    runs = max(most_runs.values(), default=0)
    return list(most_runs), {
        name: [own[method] for method in most_runs]
        for name, own in by_instance.items()
        if len(own) == len(most_runs) and all(each.runs == runs for each in own.values())
    }


def _lead(own: Summary, rival: Summary, known: Known) -> float:
    """By how much a method is better than its rival; infinitely, if it failed less often."""
    if own.failed != rival.failed:
        return math.inf if own.failed < rival.failed else -math.inf
    if own.mean is None or rival.mean is None:
        return 0.0
    if math.isclose(own.mean, rival.mean, rel_tol=max(known.tolerance, _ROUNDING)):
        return 0.0
    lead = own.mean - rival.mean if known.criterion.maximise else rival.mean - own.mean
    return float(f"{lead:.{_DIGITS}g}")


def _friedman(ranks: Any) -> tuple[float | None, float | None]:
    instances, methods = ranks.shape
    if instances < MIN_INSTANCES or methods < 3 or np.ptp(ranks) == 0:
        return None, None
    from scipy.stats import friedmanchisquare

    found = friedmanchisquare(*ranks.T)
    return float(found.statistic), float(found.pvalue)


def _pair_test(first: str, second: str, leads: Any) -> PairTest:
    wins = int((leads > 0).sum())
    losses = int((leads < 0).sum())
    counts = PairTest(first, second, wins, len(leads) - wins - losses, losses)
    if wins + losses < MIN_INSTANCES:
        return counts
    from scipy.stats import rankdata

    leads = leads[leads != 0]
    signed = np.sign(leads) * rankdata(abs(leads))
    statistic = min(signed[signed > 0].sum(), abs(signed[signed < 0].sum()))
    return replace(counts, statistic=float(statistic), p=_wilcoxon_p(signed))


def _wilcoxon_p(signed_ranks: Any) -> float:
    """The way is chosen here, as SciPy's own choice differs between its releases."""
    from scipy.stats import permutation_test, wilcoxon

    count = len(signed_ranks)
    has_ties = len(set(abs(signed_ranks))) < count
    if has_ties and count <= _MAX_EXACT_WITH_TIES:
        every_sign = {"permutation_type": "samples", "n_resamples": math.inf, "vectorized": True}
        return float(permutation_test((signed_ranks,), np.sum, **every_sign).pvalue)
    is_exact = not has_ties and count <= _MAX_EXACT
    return float(wilcoxon(signed_ranks, method="exact" if is_exact else "approx").pvalue)


def _with_holm(pairs: list[PairTest]) -> tuple[PairTest, ...]:
    """The pairs that could not be tested belong to the family too."""
    tested = sorted((pair.p, number) for number, pair in enumerate(pairs) if pair.p is not None)
    corrected = list(pairs)
    highest = 0.0
    for place, (p, number) in enumerate(tested):
        highest = max(highest, min(1.0, (len(pairs) - place) * p))
        corrected[number] = replace(pairs[number], holm_p=highest)
    return tuple(corrected)


def _why_untested(
    instances: int, methods: int, friedman_p: float | None, pairs: list[PairTest]
) -> tuple[str, ...]:
    if instances < MIN_INSTANCES:
        return (
            f"Too few instances for a p-value: tests across instances need {MIN_INSTANCES}, "
            f"and these runs cover {instances}.",
        )
    notes = []
    if methods < 3:
        notes.append("Friedman's test needs three methods.")
    elif friedman_p is None:
        notes.append("No Friedman's test: the methods tie on every instance.")
    if untested := sum(pair.p is None for pair in pairs):
        notes.append(
            f"No p-value for {counted(untested, 'pair')} of methods: too few instances, under "
            f"{MIN_INSTANCES}, tell them apart."
        )
    return tuple(notes)
