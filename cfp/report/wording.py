"""The sentences that every kind of report says in the same words."""

import math

from cfp.core.outcome import Outcome

# Keeps a float that is a hair over 5% from being shown as 5.1%.
_ROUNDING = 1e-9
# A gap can be too small for a float to show, and is still no proof.
_LEAST_GAP = 1e-9


def number(value: float | None) -> str:
    if value is None:
        return "none"
    return f"{value:.4f}" if 0 < abs(value) <= 1 and value != 1 else f"{value:,.10g}"


def percent_up(share: float) -> str:
    """Rounded up, as a gap must never look smaller than it is."""
    digits = 1 if share >= 0.01 else 2
    return f"{math.ceil(share * 100 * 10**digits - _ROUNDING) / 10**digits:.{digits}f}%"


def verdict(outcome: Outcome, noun: str, better: str) -> str:
    """The status in plain words. `better` says what a better one of the `noun` does."""
    if outcome.violations:
        return f"This {noun} breaks the limits."
    if outcome.status == "optimal":
        return f"Proven best: no {noun} within these limits {better}."
    if outcome.status == "infeasible":
        return f"Proven impossible: no {noun} meets these limits."
    if outcome.status == "unknown":
        return f"No {noun} was found, nor a proof that there is none."
    if outcome.gap is None:
        doubt = "Nothing here proves how far it is from the best."
        return f"This {noun} meets the limits. {doubt}"
    gap = percent_up(max(outcome.gap, _LEAST_GAP))
    return f"Proven to be within {gap} of the best {noun} possible."


def run_facts(outcome: Outcome) -> list[tuple[str, str]]:
    status = outcome.status + (", interrupted" if outcome.interrupted else "")
    facts = [("Status", status)]
    if outcome.bound is not None:
        gap = "" if outcome.gap is None else f", gap {percent_up(outcome.gap)}"
        facts.append(("Bound", number(outcome.bound) + gap))
    if outcome.method != "evaluate":
        facts.append(("Method", f"{outcome.method}, seed {outcome.seed}, {outcome.seconds:.2f} s"))
    if start := outcome.start:
        fate = {True: "taken", False: "not taken", None: "no solver ran from it"}[start.taken]
        facts.append(("Start", f"{start.source}, value {number(start.value)}, {fate}"))
    return facts


def listed(labels: tuple[str, ...] | list[str], most: int) -> str:
    if len(labels) <= most:
        return ", ".join(labels) or "none"
    return f"{', '.join(labels[:most])} and {len(labels) - most:,} more"
