"""Runs whose designs beat what another run proved.

One of the two is wrong, so neither is a best.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from cfp.core.comparison.records import RunRecord, known_from


def contradictions(runs: Iterable[RunRecord]) -> dict[RunRecord, str]:
    """Each such run, with what it contradicts."""
    by_instance = defaultdict(list)
    for run in runs:
        by_instance[run.instance].append(run)
    found = {}
    for own in by_instance.values():
        known = known_from(own)
        sign = 1 if known.criterion.maximise else -1
        denier = next((run for run in own if run.status == "infeasible"), None)
        prover = next(run for run in own if run.bound == known.bound)
        for run in own:
            if run.value is None:
                continue
            is_past = known.bound is not None and sign * run.value > sign * known.bound
            if denier:
                found[run] = f"it has a design, where {denier.method} proved that there is none"
            elif is_past and not known.are_equal(run.value, known.bound):
                found[run] = (
                    f"its value {run.value:,.10g} beats the bound of {known.bound:,.10g} that "
                    f"{prover.method} proved"
                )
    return found


def as_failed(run: RunRecord, reason: str) -> RunRecord:
    return replace(
        run, status="failed", error=reason, value=None, bound=None, seconds_to_best=None, trace=()
    )
