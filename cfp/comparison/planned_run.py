"""One run of a campaign: what a worker is sent, and what it sends back."""

import hashlib
import json
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from cfp.comparison.cases import KINDS, Case
from cfp.comparison.variants import Variant
from cfp.core.comparison.records import RunRecord
from cfp.core.errors import InputError
from cfp.core.outcome import Outcome
from cfp.own.parcel import Parcel, opened


@dataclass(frozen=True)
class PlannedRun:
    case: Case
    variant: Variant
    seed: int
    time_limit: float | None
    threads: int
    is_reference: bool = False

    @cached_property
    def key(self) -> str:
        """A digest of all that was asked. Journals are filed under it, so it must stay stable."""
        case = self.case
        options = {"time_limit": self.time_limit, "threads": self.threads}
        options |= {} if self.is_reference else self.variant.settings
        request: list[Any] = [case.name, case.subject.fingerprint, self.variant.name, self.seed]
        request += [*case.identity, options, self.is_reference]
        return _digest(request)

    def record(self, status: str, **fields: Any) -> RunRecord:
        case = self.case
        asked = case.name, self.variant.name, self.seed, case.objective
        fields |= {"tolerance": case.tolerance, "exact": self.variant.is_exact}
        return RunRecord(*asked, status, **fields)

    def prepare(self) -> None:
        """A user's file is loaded, and all that is slow the first time is done, before the run."""
        variant = self.variant
        for parcel in (
            each for each in (variant.method, variant.start) if isinstance(each, Parcel)
        ):
            with suppress(Exception):  # The run itself says why.
                opened(parcel)
        subject: type = type(self.case.subject)
        _warm_up(subject, variant.method if isinstance(variant.method, str) else None)

    def perform(self) -> RunRecord:
        try:
            result = self._solved()
        except Exception as failure:
            reason = str(failure) if isinstance(failure, InputError) else repr(failure)
            return self.record("failed", error=reason)
        if result.error:
            return self.record("failed", error=result.error)
        return self.record(
            result.status,
            value=result.value,
            bound=result.bound,
            seconds=result.seconds,
            seconds_to_best=result.seconds_to_best,
            trace=result.trace,
            design=_design_of(result),
        )

    def _solved(self) -> Outcome:
        variant = self.variant
        return self.case.solve(
            method=_unpacked(variant.method),
            start=_unpacked(variant.start),
            params=variant.params,
            solver=variant.solver,
            seed=self.seed,
            time_limit=self.time_limit,
            threads=self.threads,
        )


def _unpacked(method: str | Parcel | None) -> Any:
    return opened(method) if isinstance(method, Parcel) else method


def _design_of(result: Outcome) -> str | None:
    return None if result.value is None else _digest(result.to_dict()["cells"])[:16]


def _digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True, default=str).encode()).hexdigest()


@cache
def _warm_up(subject: type, method: str | None) -> None:
    """A user's function is called for her instances alone, so an idle one stands in for it."""
    kind = KINDS[subject]
    with suppress(InputError):
        kind.solve(kind.tiny(), method=method or (lambda task: None), threads=1)
