"""The result of a campaign."""

import os
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from cfp.core.comparison.contradictions import as_failed, contradictions
from cfp.core.comparison.ranking import Ranking, ranking_of
from cfp.core.comparison.records import Known, RunRecord, known_from, record_to_dict
from cfp.core.comparison.summaries import Summary, summary_of
from cfp.core.errors import InputError, unknown
from cfp.core.options import Choice, Option, Real
from cfp.core.presentation import Presentable
from cfp.core.version import FORMAT_VERSION, VERSION


@dataclass(frozen=True, repr=False, eq=False)
class Comparison(Presentable):
    """What `compare` found. `summaries` and `ranking` are worked out from the runs.

    A run whose value beats a proven bound is recorded as failed.

    Attributes
    ----------
    runs
        A `RunRecord` for each method, instance and seed.
    references
        The runs that were made only to prove bounds.
    interrupted, resumed
        Whether Ctrl-C ended it, and how many runs were read back from its journal.
    conditions
        Under "instances", each one's fingerprint, limits and budget; and under "methods", each
        one's settings. Comparisons are merged only where these agree.
    """

    runs: tuple[RunRecord, ...]
    references: tuple[RunRecord, ...] = ()
    interrupted: bool = False
    resumed: int = 0
    conditions: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        wrong = contradictions((*self.runs, *self.references))
        for name in ("runs", "references") if wrong else ():
            runs = (as_failed(r, wrong[r]) if r in wrong else r for r in getattr(self, name))
            object.__setattr__(self, name, tuple(runs))

    @cached_property
    def summaries(self) -> tuple[Summary, ...]:
        groups = defaultdict(list)
        for run in self.runs:
            groups[run.instance, run.method].append(run)
        known = known_by_instance(self)
        return tuple(summary_of(runs, known[runs[0].instance]) for runs in groups.values())

    @cached_property
    def ranking(self) -> Ranking:
        return ranking_of(self.summaries, known_by_instance(self))

    def to_dict(self) -> dict[str, Any]:
        return {
            "format_version": FORMAT_VERSION,
            "version": VERSION,
            "interrupted": self.interrupted,
            "conditions": self.conditions,
            "summaries": list(map(asdict, self.summaries)),
            "ranking": self.ranking.to_dict(),
            "runs": list(map(record_to_dict, self.runs)),
            "references": list(map(record_to_dict, self.references)),
        }

    def save_figure(
        self,
        path: str | os.PathLike[str],
        figure: str = "overview",
        *,
        instances: Iterable[str] | None = None,
        target_gap: float = 0.0,
    ) -> Path:
        """Draw a figure as .pdf, .svg or .png.

        `figure` is "profiles", "time-to-target", "convergence", or "overview" for some of each. It
        shows only the `instances` that are named, if any are. A run has reached its target once it
        is within `target_gap` of the best value of any run, where 0.01 is 1%.
        """
        return FigureRequest(self, figure, instances, target_gap).save(path)

    def __repr__(self) -> str:
        return f"<Comparison of {len(self.runs)} runs>"


def known_by_instance(comparison: Comparison) -> dict[str, Known]:
    groups = defaultdict(list)
    for run in (*comparison.runs, *comparison.references):
        groups[run.instance].append(run)
    return {name: known_from(runs) for name, runs in groups.items()}


FIGURE = Option(
    "figure",
    Choice(("overview", "profiles", "time-to-target", "convergence")),
    "overview",
    help="What a picture shows.",
)
TARGET_GAP = Option(
    "target_gap", Real(1), 0.0, help="From the best value, such as 0.01.", metavar="SHARE"
)


class FigureRequest(Presentable):
    """A figure of a comparison. `instances` is empty where none was named."""

    def __init__(
        self,
        comparison: Comparison,
        figure: str,
        instances: Iterable[str] | None,
        target_gap: float,
    ) -> None:
        self.comparison = comparison
        self.figure: str = FIGURE.checked(figure)
        self.target_gap: float = TARGET_GAP.checked(target_gap)
        self.instances = [instances] if isinstance(instances, str) else list(instances or ())
        check_instances(self.instances, (run.instance for run in comparison.runs))


def check_instances(named: Iterable[str], known: Iterable[str]) -> None:
    known = dict.fromkeys(known)
    for name in (name for name in named if name not in known):
        raise InputError(f"the figure is for an {unknown('instance', name, known)}")
