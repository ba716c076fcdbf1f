"""One run of a campaign: what a worker is sent, and what it sends back."""

import hashlib
import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from cfp.core.errors import InputError
from cfp.core.limits import Limits
from cfp.core.matrix.comparison import RunRecord
from cfp.core.matrix.instance import Instance
from cfp.solve import solve


@dataclass(frozen=True)
class Task:
    name: str
    instance: Instance
    method: str
    seed: int
    objective: str
    limits: Limits
    options: Mapping[str, Any]  # the other keywords of `solve`
    is_reference: bool = False

    @cached_property
    def key(self) -> str:
        """A digest of all that was asked. Journals are filed under it, so it must stay stable."""
        request: list[Any] = [self.name, self.instance.fingerprint, self.method, self.seed]
        request += [self.objective, self.limits.to_dict(), self.options, self.is_reference]
        return hashlib.sha256(json.dumps(request, sort_keys=True, default=str).encode()).hexdigest()

    def record(self, status: str, **fields: Any) -> RunRecord:
        return RunRecord(self.name, self.method, self.seed, self.objective, status, **fields)


def perform(task: Task) -> RunRecord:
    try:
        _warm_up(task.method)
        result = solve(
            task.instance,
            method=task.method,
            objective=task.objective,
            limits=task.limits,
            seed=task.seed,
            **task.options,
        )
    except Exception as failure:
        reason = str(failure) if isinstance(failure, InputError) else repr(failure)
        return task.record("failed", error=reason)
    return task.record(
        result.status,
        value=result.value,
        bound=result.bound,
        seconds=result.seconds,
        seconds_to_best=result.seconds_to_best,
        trace=result.trace,
    )


@cache
def _warm_up(method: str) -> None:
    """The clock already stops for compiling. This keeps imports out of a worker's first run too."""
    with suppress(InputError):
        solve([[1, 1, 0], [0, 1, 1], [1, 0, 1]], method=method, threads=1)
