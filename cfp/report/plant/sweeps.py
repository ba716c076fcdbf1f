"""A sweep in words, and as a table."""

import math
from typing import Any

from cfp.core.errors import counted
from cfp.core.plant.result import PlantResult
from cfp.core.plant.run import TOLERANCE
from cfp.core.plant.sweep import PlantSweep
from cfp.core.table import CASH, ROUNDED, Table
from cfp.report.plant import facts, money
from cfp.report.plant.inputs import has_doubts

_AXES = {
    "relocate": "Relocations allowed",
    "max_machines": "Machines a cell",
    "buy": "Purchases allowed",
}
_IN_MONEY = (
    ("investment", "Spent", CASH),
    ("saving", "Saves per period", CASH),
    ("payback", "Periods to pay back", ",.2f"),
)
_STATUSES = {
    "optimal": "proven",
    "feasible": "not proven",
    "infeasible": "impossible",
    "unknown": "none found",
}


def axis(sweep: PlantSweep) -> str:
    return _AXES.get(sweep.option) or money.titled(sweep.results[sweep.advised], "Budget")


def setting(sweep: PlantSweep, value: float) -> str:
    option = sweep.option
    if option == "budget":
        return f"a budget of {money.money(sweep.results[value], value)}"
    if option == "max_machines":
        return f"up to {counted(int(value), 'machine')} a cell"
    noun = "relocation" if option == "relocate" else "purchase"
    return f"up to {counted(int(value), noun)}" if value else f"no {noun}"


def verdict(sweep: PlantSweep) -> str:
    points = {n: result.value for n, result in sweep.results.items() if result.value is not None}
    if not points:
        return f"No layout was found for any point. {_proofs(sweep)}"
    first = min(points)
    advised = sweep.results[sweep.advised]
    # The first point is no yardstick where today's is known, as it may be far worse than that.
    other = "the first"
    before = points[first]
    if advised.baseline is not None:
        other = facts.baseline_name(advised)
        before = advised.baseline.value
    sentences = []
    for n in sorted({first, sweep.advised, max(points)}):
        text = f"With {setting(sweep, n)}" + ", the knee of the curve" * (n == sweep.knee)
        value = facts.value_text(advised, points[n])
        text += f", {_in_full(advised, value)}" if n == first else f", it is {value}"
        if n != first or advised.baseline is not None:
            text += f": {_against(advised, points[n], before, other)}"
        sentences.append(f"{text}.")
    return " ".join([*sentences, _proofs(sweep)])


def _in_full(result: PlantResult, value: str) -> str:
    if result.objective == "cost":
        return f"the cost over {money.horizon(result)} is {value}"
    if result.objective == "distance":
        return f"the distance is {value} a period"
    return f"the traffic between cells is {value} {result.count}"


def _against(result: PlantResult, value: float, before: float, other: str) -> str:
    theirs = facts.value_text(result, before)
    if math.isclose(value, before, rel_tol=TOLERANCE):
        return f"the same as {other}"
    if value > before:
        return f"more than {other} ({theirs})"
    return f"{facts.share(1 - value / before)} less than {other} ({theirs})"


def is_proven(sweep: PlantSweep) -> bool:
    return all(result.status in ("optimal", "infeasible") for result in sweep.results.values())


def _proofs(sweep: PlantSweep) -> str:
    results = list(sweep.results.values())
    stopped = " The sweep was stopped before its end." * sweep.interrupted
    stopped += f" {sweep.note}" if sweep.note else ""
    if is_proven(sweep):
        how = "impossible" if all(result.value is None for result in results) else ""
        proven = " ".join(filter(None, ["proven", how, "as read" * has_doubts(results[0].plant)]))
        return f"Every point is {proven}.{stopped}"
    if all(result.value is None for result in results):
        return f"Nor is it proven that there is none.{stopped}"
    unproven = sum(result.status not in ("optimal", "infeasible") for result in results)
    return (
        f"{unproven} of the {counted(len(results), 'point')} may not be the best; no layout can "
        f"beat a point's bound.{stopped}"
    )


def lead_to_the_layout(sweep: PlantSweep) -> str:
    return f"The layout with {setting(sweep, sweep.advised)}"


def table(sweep: PlantSweep, is_for_people: bool = True) -> Table:
    def bound(result: PlantResult) -> float | None:
        """Rounding must not make it claim more."""
        if not (is_for_people and result.bound and result.status == "feasible"):
            return result.bound
        last_digit = min(10.0 ** (math.floor(math.log10(result.bound)) - 2), 1)
        return math.floor(result.bound / last_digit) * last_digit

    def saved(result: PlantResult) -> float | None:
        before = result.baseline and result.baseline.value
        return 1 - result.value / before if before and result.value is not None else None

    knee = sweep.knee
    advised = sweep.results[sweep.advised]
    rows: list[list[Any]] = [
        [
            n,
            result.value,
            saved(result),
            bound(result),
            _STATUSES[result.status],
            "knee" if n == knee else "",
        ]
        for n, result in sweep.results.items()
    ]
    header = [axis(sweep), facts.traffic_title(advised), "Saved", "Bound", "Status", "Mark"]
    formats = ["", ROUNDED, ".0%", ROUNDED, "", ""]
    for field, title, spec in _IN_MONEY:
        values = [getattr(result, field) for result in sweep.results.values()]
        if any(value is not None for value in values):
            header.append(money.titled(advised, title) if spec == CASH else title)
            formats.append(spec)
            rows = [[*row, value] for row, value in zip(rows, values, strict=True)]
    return Table("Sweep", header, rows, formats)
