"""One run of a campaign: what a worker is sent, and what it sends back."""

import hashlib
import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from cfp.comparison.cases import KINDS, Case
from cfp.comparison.variants import method_of
from cfp.core.comparison.records import RunRecord
from cfp.core.errors import InputError
from cfp.core.outcome import Outcome


@dataclass(frozen=True)
class PlannedRun:
    case: Case
    variant: str
    seed: int
    options: Mapping[str, Any]  # the other keywords of `solve`
    is_reference: bool = False

    @cached_property
    def key(self) -> str:
        """A digest of all that was asked. Journals are filed under it, so it must stay stable."""
        case = self.case
        request: list[Any] = [case.name, case.subject.fingerprint, self.variant, self.seed]
        request += [*case.identity, self.options, self.is_reference]
        return _digest(request)

    def record(self, status: str, **fields: Any) -> RunRecord:
        case = self.case
        asked = case.name, self.variant, self.seed, case.objective
        return RunRecord(*asked, status, tolerance=case.tolerance, **fields)


def perform(planned: PlannedRun) -> RunRecord:
    kind: type = type(planned.case.subject)
    method = method_of(planned.variant)
    try:
        _warm_up(kind, method)
        result = planned.case.solve(method=method, seed=planned.seed, **planned.options)
    except Exception as failure:
        reason = str(failure) if isinstance(failure, InputError) else repr(failure)
        return planned.record("failed", error=reason)
    return planned.record(
        result.status,
        value=result.value,
        bound=result.bound,
        seconds=result.seconds,
        seconds_to_best=result.seconds_to_best,
        trace=result.trace,
        design=_design_of(result),
    )


def _design_of(result: Outcome) -> str | None:
    return None if result.value is None else _digest(result.to_dict()["cells"])[:16]


def _digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True, default=str).encode()).hexdigest()


@cache
def _warm_up(subject: type, method: str) -> None:
    """The clock already stops for compiling. This keeps imports out of a worker's first run too."""
    kind = KINDS[subject]
    with suppress(InputError):
        kind.solve(kind.tiny(), method=method, threads=1)
