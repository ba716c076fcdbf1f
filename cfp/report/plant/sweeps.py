"""A sweep in words, and as a table."""

import math

from cfp.core.errors import counted
from cfp.core.plant.result import PlantResult
from cfp.core.plant.run import TOLERANCE
from cfp.core.plant.sweep import PlantSweep
from cfp.core.table import ROUNDED, Table, amount
from cfp.report.plant import facts
from cfp.report.plant.inputs import has_doubts

AXES = {
    "relocate": "Relocations allowed",
    "max_machines": "Machines a cell",
    "buy": "Purchases allowed",
}
_STATUSES = {
    "optimal": "proven",
    "feasible": "not proven",
    "infeasible": "impossible",
    "unknown": "none found",
}


def setting(option: str, value: int) -> str:
    if option == "max_machines":
        return f"up to {counted(value, 'machine')} a cell"
    noun = "relocation" if option == "relocate" else "purchase"
    return f"up to {counted(value, noun)}" if value else f"no {noun}"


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
        text = f"With {setting(sweep.option, n)}" + ", the knee of the curve" * (n == sweep.knee)
        if n == first:
            text += f", the traffic between cells is {amount(points[n])} {advised.count}"
        else:
            text += f", it is {amount(points[n])}"
        if n != first or advised.baseline is not None:
            text += f": {_against(points[n], before, other)}"
        sentences.append(f"{text}.")
    return " ".join([*sentences, _proofs(sweep)])


def _against(value: float, before: float, other: str) -> str:
    if math.isclose(value, before, rel_tol=TOLERANCE):
        return f"the same as {other}"
    if value > before:
        return f"more than {other} ({amount(before)})"
    return f"{facts.share(1 - value / before)} less than {other} ({amount(before)})"


def is_proven(sweep: PlantSweep) -> bool:
    return all(result.status in ("optimal", "infeasible") for result in sweep.results.values())


def _proofs(sweep: PlantSweep) -> str:
    results = list(sweep.results.values())
    stopped = " The sweep was stopped before its end." * sweep.interrupted
    stopped += f" {sweep.note}" if sweep.note else ""
    if is_proven(sweep):
        return f"Every point is proven{' as read' * has_doubts(results[0].plant)}.{stopped}"
    unproven = sum(result.status not in ("optimal", "infeasible") for result in results)
    return (
        f"{unproven} of the {counted(len(results), 'point')} may not be the best; no layout can "
        f"beat a point's bound.{stopped}"
    )


def lead_to_the_layout(sweep: PlantSweep) -> str:
    return f"The layout with {setting(sweep.option, sweep.advised)}"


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
    rows = [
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
    header = [AXES[sweep.option], facts.traffic_title(advised), "Saved", "Bound", "Status"]
    return Table("Sweep", [*header, "Mark"], rows, ["", ROUNDED, ".0%", ROUNDED])
