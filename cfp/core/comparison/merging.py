"""Joins comparisons that were made apart, if they asked the same under the same limits."""

from collections.abc import Mapping
from typing import Any

from cfp.core.comparison.comparison import Comparison
from cfp.core.comparison.contradictions import contradictions
from cfp.core.comparison.records import RunRecord
from cfp.core.errors import InputError

# Among an instance's conditions: some of its runs came with none, as release 0.2 saved them.
UNCHECKED = "unchecked"


def merged(by_file: Mapping[str, Comparison]) -> Comparison:
    """A run that several have is taken from the first in which it did not fail."""
    conditions = {
        "instances": _agreed(by_file, "instances", "instance"),
        "methods": _agreed(by_file, "methods", "method"),
    }
    runs = _distinct(by_file, "runs")
    references = _distinct(by_file, "references")
    file_of = {
        run: file for file, each in by_file.items() for run in (*each.runs, *each.references)
    }
    check_consistency(file_of)
    for run in runs:
        if run.instance not in by_file[file_of[run]].conditions.get("instances", {}):
            conditions["instances"].setdefault(run.instance, {})[UNCHECKED] = True
    position = {name: n for n, name in enumerate(dict.fromkeys(run.instance for run in runs))}
    in_order = sorted(runs, key=lambda run: position[run.instance])
    return Comparison(tuple(in_order), tuple(references), conditions=conditions)


def check_consistency(file_of: Mapping[RunRecord, str], may_clash: bool = False) -> None:
    """Unless they `may_clash`, no run's value may beat another's bound."""
    first_on: dict[str, RunRecord] = {}
    for run, file in file_of.items():
        if first_on.setdefault(run.instance, run).objective != run.objective:
            raise InputError(f"{file}: the runs on {run.instance!r} differ in their objective")
    for run, reason in () if may_clash else contradictions(file_of).items():
        which = f"{run.method} on {run.instance!r}, seed {run.seed}"
        raise InputError(f"{file_of[run]}: {which}: {reason}, so one of the two is wrong")


def _agreed(by_file: Mapping[str, Comparison], kind: str, noun: str) -> dict[str, Any]:
    found: dict[str, dict[str, Any]] = {}
    first_file: dict[str, str] = {}
    for file, comparison in by_file.items():
        for name, own in comparison.conditions.get(kind, {}).items():
            known = found.setdefault(name, {})
            for key in (key for key in own if key in known and own[key] != known[key]):
                raise InputError(
                    f"{file} cannot be merged with {first_file[name]}: for the {noun} {name!r}, "
                    f"{key} is {own[key]} in it, and {known[key]} in the other"
                )
            known |= own
            first_file.setdefault(name, file)
    if kind == "instances":
        _check_budgets(found, first_file)
    return found


def _check_budgets(instances: Mapping[str, Mapping[str, Any]], file_of: Mapping[str, str]) -> None:
    """Means and ranks across instances need one budget too."""
    for key in ("time_limit", "threads"):
        first_with = {str(each[key]): name for name, each in instances.items() if key in each}
        if len(first_with) > 1:
            (one, name), (other, other_name), *_ = first_with.items()
            raise InputError(
                f"{file_of[other_name]} cannot be merged with {file_of[name]}: {key} is {other} in "
                f"it, and {one} in the other"
            )


def _distinct(by_file: Mapping[str, Comparison], kind: str) -> list[RunRecord]:
    found: dict[object, RunRecord] = {}
    for run in (run for each in by_file.values() for run in getattr(each, kind)):
        key = run.instance, run.method, run.seed
        if key not in found or found[key].status == "failed":
            found[key] = run
    return list(found.values())
