"""The result of a campaign."""

from collections import defaultdict
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

from cfp.core.comparison.ranking import Ranking, ranking_of
from cfp.core.comparison.records import Known, RunRecord, known_from, record_to_dict
from cfp.core.comparison.summaries import Summary, summary_of
from cfp.core.presentation import Presentable
from cfp.core.version import FORMAT_VERSION, VERSION


@dataclass(frozen=True, repr=False, eq=False)
class Comparison(Presentable):
    """What `compare` found. `summaries` and `ranking` are worked out from the runs.

    Attributes
    ----------
    runs
        A `RunRecord` for each method, instance and seed.
    references
        The runs that were made only to prove bounds.
    interrupted, resumed
        Whether Ctrl-C ended it, and how many runs were read back from its journal.
    """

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
        return tuple(summary_of(runs, known[runs[0].instance]) for runs in groups.values())

    @cached_property
    def ranking(self) -> Ranking:
        return ranking_of(self.summaries, known_by_instance(self))

    def to_dict(self) -> dict[str, Any]:
        return {
            "format_version": FORMAT_VERSION,
            "version": VERSION,
            "interrupted": self.interrupted,
            "summaries": list(map(asdict, self.summaries)),
            "ranking": self.ranking.to_dict(),
            "runs": list(map(record_to_dict, self.runs)),
            "references": list(map(record_to_dict, self.references)),
        }

    def __repr__(self) -> str:
        return f"<Comparison of {len(self.runs)} runs>"


def known_by_instance(comparison: Comparison) -> dict[str, Known]:
    groups = defaultdict(list)
    for run in (*comparison.runs, *comparison.references):
        groups[run.instance].append(run)
    return {name: known_from(runs) for name, runs in groups.items()}
