"""The result of solving or evaluating an instance, and of a sweep over the number of cells."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from cfp.core.limits import Limits
from cfp.core.matrix.caution import floor_plan_caution
from cfp.core.matrix.instance import Instance
from cfp.core.matrix.metrics import Metrics, measure
from cfp.core.matrix.objectives import OBJECTIVES
from cfp.core.matrix.solution import Solution
from cfp.core.outcome import Outcome
from cfp.core.presentation import Presentable


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Result(Outcome):
    """What `solve` or `evaluate` found for a matrix. It prints, saves and shows in a notebook.

    Attributes
    ----------
    instance, objective, limits
        What was asked.
    solution
        The design, or None. `metrics` has its measures.
    method, solver, params, seed, time_limit
        What was run.
    status
        "optimal" or "infeasible" only with a proof; else "feasible", or "unknown" with no design.
    value, bound
        The recounted value, and a proven bound. Each may be None.
    seconds, interrupted
        How long it took, and whether Ctrl-C ended it.
    start
        Where its warm start came from, if it had one.
    trace
        A `Progress` for each better design or bound.
    notes, violations
        Remarks on the run, and the limits that an evaluated design breaks.
    error
        How a user's own method failed, if it did.
    certificate
        What proves the bound before any branching, as JSON.
    certificate_check
        What `evaluate` made of a saved one: "optimal", "bound", "rejected" or "unchecked".
    effort
        Counts of the work done. Its keys may change.
    """

    instance: Instance
    objective: str
    limits: Limits
    solution: Solution | None
    certificate: Mapping[str, Any] | None = None
    certificate_check: str | None = None
    effort: Mapping[str, int] = field(default_factory=dict)

    @cached_property
    def metrics(self) -> Metrics | None:
        return measure(self.solution) if self.solution else None

    @property
    def caution(self) -> str | None:
        """Why a solver's design could not be built as it is, if that is plain to see."""
        if self.solution is None or self.method == "evaluate":
            return None
        return floor_plan_caution(self.solution)

    def _design_to_dict(self) -> dict[str, Any]:
        instance = self.instance
        cells = self.solution.cells if self.solution else ()
        return {
            "objective": self.objective,
            "cells": [{"machines": list(c.machines), "parts": list(c.parts)} for c in cells],
            "metrics": self.metrics and self.metrics.to_dict(),
            "limits": self.limits.to_dict(),
            "instance": {
                "name": instance.name,
                "machines": len(instance.machines),
                "parts": len(instance.parts),
                "ones": instance.ones,
                "fingerprint": instance.fingerprint,
                "read_as": instance.read_as,
                "is_guessed": instance.is_guessed,
                "warnings": list(map(str, instance.warnings)),
            },
            "caution": self.caution,
            "effort": dict(self.effort),
            "certificate": deepcopy(self.certificate),
            "certificate_check": self.certificate_check,
        }


@dataclass(frozen=True, repr=False, eq=False)
class Sweep(Presentable):
    """A result for each number of cells.

    Attributes
    ----------
    results
        By that number.
    """

    results: Mapping[int, Result]

    @property
    def best(self) -> Result:
        """The result with the best value, and of those the fewest cells."""

        def rank(result: Result) -> tuple[bool, float]:
            sign = -1 if OBJECTIVES[result.objective].maximise else 1
            return result.value is None, sign * (result.value or 0)

        return min(self.results.values(), key=rank)

    @property
    def interrupted(self) -> bool:
        return any(result.interrupted for result in self.results.values())

    def to_dict(self) -> dict[str, Any]:
        """The best result's JSON, with every result under "sweep"."""
        each = [{"cell_count": count} | result.to_dict() for count, result in self.results.items()]
        return self.best.to_dict() | {"sweep": each}
