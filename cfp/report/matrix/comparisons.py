"""A comparison as the tables of a paper."""

from dataclasses import astuple

from cfp.core.matrix.comparison import Comparison, mean_of
from cfp.core.matrix.objectives import OBJECTIVES
from cfp.core.table import Table


def by_instance(comparison: Comparison) -> Table:
    header = ["Instance", "Method", "Runs", "Failed", "Best", "Mean", "Deviation", "Hit rate"]
    header += ["Time to best (s)", "Time (s)", "Bound", "Gap", "Proven"]
    used = {run.objective for run in comparison.runs}
    value = next((kind.number_format for name, kind in OBJECTIVES.items() if name in used), "")
    formats = ["", "", "", "", value, value, value, ".0%", ".4f", ".3f", value, ".2%"]
    return Table("By instance", header, list(map(astuple, comparison.summaries)), formats)


def by_method(comparison: Comparison) -> Table:
    rows = []
    for method in dict.fromkeys(summary.method for summary in comparison.summaries):
        own = [summary for summary in comparison.summaries if summary.method == method]
        means = ("hit_rate", "gap", "seconds_to_best", "seconds")
        rows.append(
            [method, len(own), sum(s.hit_rate > 0 for s in own), sum(s.proven > 0 for s in own)]
            + [mean_of(getattr(summary, name) for summary in own) for name in means]
        )
    header = ["Method", "Instances", "Hit", "Proven", "Hit rate", "Gap", "Time to best (s)"]
    formats = ["", "", "", "", ".0%", ".2%", ".4f", ".3f"]
    return Table("By method", [*header, "Time (s)"], rows, formats)


def runs(comparison: Comparison) -> Table:
    header = ["Instance", "Method", "Seed", "Objective", "Status", "Value", "Bound", "Time (s)"]
    rows = [[*vars(run).values()][:-1] for run in comparison.runs]
    return Table("Runs", [*header, "Time to best (s)", "Error"], rows)


def tables(comparison: Comparison) -> list[Table]:
    records = (*comparison.runs, *comparison.references)
    failed = [[r.instance, r.method, r.seed, r.error] for r in records if r.error]
    failures = Table("Failed runs", ["Instance", "Method", "Seed", "Why"], failed)
    return [by_instance(comparison), by_method(comparison), *([failures] if failed else [])]


def notes(comparison: Comparison) -> list[str]:
    found = [f"{comparison.resumed:,} runs were read back from before."] * bool(comparison.resumed)
    return found + ["Interrupted: the same command goes on from here."] * comparison.interrupted
