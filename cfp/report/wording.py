"""The sentences that every kind of report says in the same words."""

import math
from collections.abc import Callable, Sequence
from decimal import Decimal
from pathlib import Path

from cfp.core.outcome import Outcome
from cfp.core.solver import Solver

# Keeps a float that is a hair over 5% from being shown as 5.1%.
_ROUNDING = 1e-9
# A gap can be too small for a float to show, and is still no proof.
_MIN_GAP = 1e-9
# Past this gap, a bound says more about its method than about the design.
_FAR = 0.2
EXAMPLE_ROUTES = 3
_MAX_STEPS = 14


def number(value: float | None) -> str:
    if value is None:
        return "none"
    return f"{value:.4f}" if 0 < abs(value) <= 1 and value != 1 else f"{value:,.10g}"


def percent_up(share: float) -> str:
    """Rounded up, as a gap must never look smaller than it is."""
    digits = 1 if share >= 0.01 else 2
    return f"{math.ceil(share * 100 * 10**digits - _ROUNDING) / 10**digits:.{digits}f}%"


def figures(value: float, bound: float, shown: Callable[[float], str] = number) -> tuple[str, str]:
    """A value and its bound, so rounded that the bound claims no more than was proven."""
    text = shown(bound)
    rounded = Decimal(text.replace(",", ""))
    towards_value = 1 if value > bound else -1
    if (float(rounded) - bound) * towards_value > abs(bound) * _ROUNDING / 1000:
        last_digit = Decimal(1).scaleb(int(rounded.as_tuple().exponent))
        text = f"{rounded - towards_value * last_digit:,}"
    if text == shown(value) and shown is not number:
        return figures(value, bound)
    return shown(value), text


def verdict(
    outcome: Outcome,
    noun: str,
    better: str,
    shown: Callable[[float], str] = number,
    has_doubts: bool = False,
) -> str:
    """The status in plain words. `better` says what a better one of the `noun` does.

    A proof is only as good as the reading, so it says so where that `has_doubts` or was guessed.
    """
    as_read = " as read" * has_doubts
    if outcome.violations:
        return f"This {noun} breaks the limits."
    if outcome.status == "optimal":
        return f"Proven best{as_read}: no {noun} within these limits {better}."
    if outcome.status == "infeasible":
        return f"Proven impossible{as_read}: no {noun} meets these limits."
    if outcome.status == "unknown":
        return f"No {noun} was found, nor a proof that there is none."
    if outcome.gap is None or outcome.value is None or outcome.bound is None:
        doubt = "Nothing here proves how far it is from the best."
        return f"This {noun} meets the limits{as_read}. {doubt}"
    value, bound = figures(outcome.value, outcome.bound, shown)
    if outcome.gap > _FAR:
        return (
            f"Little is proven about how good this {noun} is{as_read}: its value is {value}, and "
            f"the best could be as {'low' if outcome.bound < outcome.value else 'high'} as {bound}."
        )
    gap = percent_up(max(outcome.gap, _MIN_GAP))
    return (
        f"Not proven best, but proven within {gap} of it{as_read}: this {noun}'s value is "
        f"{value}, and none can do better than {bound}."
    )


def run_facts(outcome: Outcome, shown: Callable[[float], str] = number) -> list[tuple[str, str]]:
    status = "breaks the limits" if outcome.violations else outcome.status
    status = "none found" if status == "unknown" else status
    status += ", interrupted" * outcome.interrupted
    facts = [("Status", status)]
    if outcome.bound is not None:
        gap = "" if outcome.gap is None else f", gap {percent_up(outcome.gap)}"
        bound = shown(outcome.bound)
        if outcome.gap and outcome.value is not None and shown is not number:
            bound = figures(outcome.value, outcome.bound, shown)[1]
        facts.append(("Bound", bound + gap))
    if outcome.method != "evaluate":
        solver = f" on {Solver(outcome.solver).title}" if outcome.solver else ""
        facts.append(
            ("Method", f"{outcome.method}{solver}, seed {outcome.seed}, {outcome.seconds:.2f} s")
        )
    if start := outcome.start:
        fate = {True: "taken", False: "not taken", None: "no solver ran from it"}[start.taken]
        value = "none" if start.value is None else shown(start.value)
        facts.append(("Start", f"{Path(start.source).name}, value {value}, {fate}"))
    return facts


def along(steps: Sequence[str]) -> list[str]:
    """The start of a route, to show as an example."""
    return [*steps[:_MAX_STEPS], *["…"] * (len(steps) > _MAX_STEPS)]


def listed(labels: tuple[str, ...] | list[str], most: int) -> str:
    if len(labels) <= most:
        return ", ".join(labels) or "none"
    return f"{', '.join(labels[:most])} and {len(labels) - most:,} more"
