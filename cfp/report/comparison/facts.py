"""A comparison as the tables of a paper."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import astuple
from operator import attrgetter
from statistics import stdev
from typing import Any

from cfp.core.comparison.comparison import Comparison
from cfp.core.comparison.merging import UNCHECKED
from cfp.core.comparison.records import CRITERIA
from cfp.core.comparison.summaries import Summary, mean_of
from cfp.core.errors import counted, quoted
from cfp.core.table import Table

_P_VALUE = ".3g"


def by_instance(comparison: Comparison) -> Table:
    value, mean = formats_of(comparison)
    columns = {
        "Instance": ("instance", ""),
        "Method": ("method", ""),
        "Runs": ("runs", ""),
        "Failed": ("failed", ""),
        "Best": ("best", value),
        "Mean": ("mean", mean),
        "Deviation": ("deviation", mean),
        "Hit rate": ("hit_rate", ".0%"),
        "Time to best (s)": ("seconds_to_best", ".4f"),
        "Time (s)": ("seconds", ".3f"),
        "Bound": ("bound", value),
        "Gap": ("gap", ".2%"),
        "Proven": ("proven", ""),
        "Worst": ("worst", value),
        "Mean, 95% from": ("mean_low", mean),
        "Mean, 95% to": ("mean_high", mean),
        "Best bound": ("best_bound", value),
        "Gap to it": ("gap_to_best_bound", ".2%"),
    }
    names, formats = zip(*columns.values(), strict=True)
    rows = list(map(attrgetter(*names), comparison.summaries))
    return Table("By instance", list(columns), rows, formats)


def by_instance_in_brief(comparison: Comparison) -> Table:
    """For a terminal's width: fewer columns, and the interval as its reach from the mean."""
    whole = by_instance(comparison)
    after_mean = whole.header.index("Mean") + 1
    end = whole.header.index("Worst")

    def with_reach(row: Sequence[Any], reach: Any) -> list[Any]:
        return [*row[:after_mean], reach, *row[after_mean:end]]

    rows = [
        with_reach(row, None if each.mean_high is None else each.mean_high - (each.mean or 0))
        for row, each in zip(whole.rows, comparison.summaries, strict=True)
    ]
    formats = with_reach(whole.formats, formats_of(comparison)[1])
    return Table(whole.title, with_reach(whole.header, "+/- (95%)"), rows, formats)


def by_method(comparison: Comparison) -> Table:
    summaries = defaultdict(list)
    for summary in comparison.summaries:
        summaries[summary.method].append(summary)
    has_one_objective = len({run.objective for run in comparison.runs}) == 1
    rows = []
    for method, own in summaries.items():
        row: list[Any] = [method, len(own)]
        row += [sum(each.hit_rate > 0 for each in own), sum(each.proven > 0 for each in own)]
        for name in ("hit_rate", "gap", "seconds_to_best", "seconds"):
            row.append(mean_of(getattr(each, name) for each in own))
        row += _across(own) if has_one_objective else [None, None]
        rows.append([*row, comparison.ranking.mean_ranks.get(method)])
    header = ["Method", "Instances", "Hit", "Proven", "Hit rate", "Gap", "Time to best (s)"]
    header += ["Time (s)", "Mean", "Deviation", "Mean rank"]
    mean = formats_of(comparison)[1]
    formats = ["", "", "", "", ".0%", ".2%", ".4f", ".3f", mean, mean, ".2f"]
    return Table("By method", header, rows, formats)


def _across(summaries: list[Summary]) -> list[float | None]:
    """The mean of the instances' means, and their deviation. A mean of only some would mislead."""
    means = [each.mean for each in summaries if each.mean is not None]
    if len(means) < len(summaries):
        return [None, None]
    return [mean_of(means), stdev(means) if len(means) > 1 else None]


def formats_of(comparison: Comparison) -> tuple[str, str]:
    """For a value, and for a mean, which has decimals even where values have none."""
    used = {run.objective for run in comparison.runs}
    value = next((each.number_format for name, each in CRITERIA.items() if name in used), "")
    return value, value.replace(".0f", ".2f")


def friedman(comparison: Comparison) -> Table:
    ranking = comparison.ranking
    methods = len(ranking.mean_ranks)
    row = [ranking.instances, methods, ranking.friedman, methods - 1, ranking.friedman_p]
    header = ["Instances", "Methods", "Chi-square", "Degrees of freedom", "p"]
    rows = [] if ranking.friedman_p is None else [row]
    return Table("Friedman's test", header, rows, ["", "", ".2f", "", _P_VALUE])


def pairs(comparison: Comparison) -> Table:
    """The clearest differences first. Empty if no pair could be tested."""
    found = sorted(comparison.ranking.pairs, key=lambda pair: 2 if pair.p is None else pair.p)
    rows = list(map(astuple, found)) if found and found[0].p is not None else []
    header = ["Method", "Against", "Better on", "Equal on", "Worse on", "W", "p", "p after Holm"]
    return Table("Wilcoxon's tests", header, rows, [*[""] * 5, ".1f", _P_VALUE, _P_VALUE])


def runs(comparison: Comparison) -> Table:
    header = ["Instance", "Method", "Seed", "Objective", "Status", "Value", "Bound", "Time (s)"]
    header += ["Time to best (s)", "Error"]
    return Table("Runs", header, [[*vars(run).values()][: len(header)] for run in comparison.runs])


def tables(comparison: Comparison) -> list[Table]:
    records = (*comparison.runs, *comparison.references)
    failed = [[r.instance, r.method, r.seed, r.error] for r in records if r.error]
    failures = Table("Failed runs", ["Instance", "Method", "Seed", "Why"], failed)
    further = [friedman(comparison), pairs(comparison), failures]
    return [by_instance(comparison), by_method(comparison), *(t for t in further if t.rows)]


def caveats(comparison: Comparison) -> list[str]:
    """What a reader of the statistics must know."""
    found = list(comparison.ranking.notes)
    if any(each.mean is not None and each.mean_low is None for each in comparison.summaries):
        found.append("One run is too few for an interval; --runs gives more.")
    if any(each.bound != each.best_bound for each in comparison.summaries):
        found.append(
            "An exact method's bound and gap are its own. A heuristic's are from the tightest "
            "bound of any run."
        )
    conditions = comparison.conditions.get("instances", {})
    if unchecked := [name for name, each in conditions.items() if UNCHECKED in each]:
        found.append(
            f"Some runs on {quoted(unchecked)} were saved without their limits, so it is not known "
            "that those are the same."
        )
    ranked = comparison.ranking.instances
    instances = {run.instance for run in comparison.runs}
    if comparison.ranking.mean_ranks and ranked < len(instances):
        found.append(
            f"Ranks and tests cover the {counted(ranked, 'instance')} with every run made."
        )
    return found


def notes(comparison: Comparison) -> list[str]:
    found = caveats(comparison)
    if comparison.resumed:
        found.append(f"{comparison.resumed:,} runs were read back from before.")
    if comparison.interrupted:
        found.append("Interrupted: the same command goes on from here.")
    return found
