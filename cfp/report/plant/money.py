"""A layout in metres and money: what to spend, what that saves, and when it has paid."""

import math

from cfp.core.errors import counted
from cfp.core.plant.result import Action, PlantResult
from cfp.core.table import amount, cash
from cfp.report.plant.traffic import machine_label


def money(result: PlantResult, number: float) -> str:
    return _with_currency(result, cash(number))


def _with_currency(result: PlantResult, figure: str) -> str:
    currency = result.plant.currency
    return f"{figure} {currency}" if currency.isalpha() else currency + figure


def titled(result: PlantResult, title: str) -> str:
    """For a column of money."""
    return title + f" ({result.plant.currency})" * bool(result.plant.currency)


def metres(distance: float) -> str:
    return f"{amount(distance)} m"


def periods(count: float) -> str:
    """A payback is rounded up, so that it never looks sooner than it is."""
    shown = math.ceil(round(count * 10, 6)) / 10
    return "1 period" if shown == 1 else f"{shown:,.10g} periods"


def horizon(result: PlantResult) -> str:
    return "1 period" if result.horizon == 1 else f"{result.horizon:,.10g} periods"


def work_of(result: PlantResult) -> str:
    """Such as "relocate 3 machines and buy 1"."""
    counts = {
        "relocate": len(result.relocations),
        "install": sum(action.is_owned for action in result.actions),
        "buy": sum(result.bought.values()),
    }
    given = [(verb, count) for verb, count in counts.items() if count]
    texts = [
        f"{verb} {count if n else counted(count, 'machine')}"
        for n, (verb, count) in enumerate(given)
    ]
    return " and ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))


def opening(result: PlantResult) -> str:
    """Empty if no money is known. What cannot be built saves nothing."""
    if result.value is None or (result.investment is None and result.saving is None):
        return ""
    if not result.actions:
        return "Spend nothing: every machine stays where it is."
    if result.investment is None:
        lead = f"What it costs to {work_of(result)} is not known."
    elif result.method == "evaluate":
        lead = f"It costs {money(result, result.investment)} to {work_of(result)}."
    else:
        lead = f"Spend {money(result, result.investment)} to {work_of(result)}."
    if result.saving is None or result.violations:
        return lead
    if result.saving < 0:
        return (
            f"{lead} Handling then costs {money(result, -result.saving)} a period more than today."
        )
    if not result.saving:
        return f"{lead} That saves no handling."
    paid = f", and pays back in {periods(result.payback)}" if result.payback else ""
    return f"{lead} That saves {money(result, result.saving)} a period in handling{paid}."


def handling(result: PlantResult) -> float | None:
    """What it costs in a period."""
    traffic = result.moves if result.distance is None else result.distance
    return (
        None if traffic is None or result.handling_cost is None else result.handling_cost * traffic
    )


def saving_of(result: PlantResult, action: Action) -> float | None:
    """The handling that one step saves in a period."""
    if action.saving is None or result.handling_cost is None or result.saving is None:
        return None
    if result.objective == "cost":
        saved = (action.saving + (action.cost or 0)) / result.horizon
        return 0.0 if abs(saved) < 1e-9 * (result.value or 0) else saved
    is_what_is_paid_for = result.objective == "distance" or result.distance is None
    return action.saving * result.handling_cost if is_what_is_paid_for else None


def growth(result: PlantResult) -> str:
    """Empty if it is not known."""
    if result.growth is None:
        return ""
    if result.growth < -1e-6:
        return f"none: {result.bottleneck} is already short of hours"
    return f"demand can grow by {growth_share(result.growth)} before {limit_to_growth(result)}"


def limit_to_growth(result: PlantResult) -> str:
    machine = machine_label(result.bottleneck or "")
    if result.max_load:
        return f"{machine} reaches {100 * result.max_load:.4g}% of its hours"
    return f"{machine} runs out of hours"


def growth_share(share: float) -> str:
    """Rounded down."""
    return f"{max(math.floor(100 * share + 1e-6), 0):,}%"


def facts(result: PlantResult) -> list[tuple[str, str]]:
    """For the summary: the figures that the opening is made of."""
    found = []
    carried = "trip" if result.count == "trips" else "unit"
    if result.distance is not None:
        before = result.baseline_distance
        today = "" if before is None else f"; today, {metres(before)}"
        found.append(
            ("Distance", f"{metres(result.distance)} a period, over all {carried}s{today}")
        )
    if result.saving is not None or result.objective == "cost":
        for_what = "change of cell" if result.distance is None else "metre"
        rate = _with_currency(result, f"{result.handling_cost:,.6g}")
        total = money(result, handling(result) or 0)
        text = f"{total} a period, at {rate} for each {carried} and {for_what}"
        found.append(("Handling", f"{text}. A period is that of the demand"))
    if result.investment is not None:
        found.append(("Investment", money(result, result.investment)))
    if result.objective == "cost" and result.value is not None:
        text = f"{money(result, result.value)}: the investment, and {horizon(result)} of handling"
        found.append(("Cost", text))
    return found
