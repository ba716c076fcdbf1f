"""The result of solving or evaluating an instance, and of a sweep over the number of cells."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from cfp.core.instance import Instance
from cfp.core.limits import Limits
from cfp.core.metrics import Metrics, measure
from cfp.core.outcome import Outcome, reported
from cfp.core.presentation import Presentable
from cfp.core.problem import MatrixRun, Problem
from cfp.core.solution import Solution

_EFFORT = ("steps", "nodes", "listings", "branchings", "cell_counts_tried")


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Result(Outcome):
    """`value` and `metrics` are recounted from `solution`, which is None if there is no design.

    `certificate_check` is what `evaluate` made of a saved certificate: "optimal", "bound",
    "rejected" or "unchecked". `effort` counts the work done; its keys may change.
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

    def _design_to_dict(self) -> dict[str, Any]:
        instance, cells = self.instance, self.solution.cells if self.solution else ()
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
                "warnings": list(instance.warnings),
            },
            "effort": dict(self.effort),
            "certificate": deepcopy(self.certificate),
            "certificate_check": self.certificate_check,
        }


def result_of(problem: Problem, run: MatrixRun, method: str, **fields: Any) -> Result:
    if rounding := problem.rounding():
        run.note(rounding)
    known = {
        "solution": run.best,
        "certificate": run.facts.get("certificate") if run.bound is not None else None,
        "effort": {name: run.facts[name] for name in _EFFORT if name in run.facts},
    }
    return Result(
        method=method,
        instance=problem.instance,
        objective=problem.objective,
        limits=problem.limits,
        **reported(run, **(known | fields)),
    )


@dataclass(frozen=True, repr=False, eq=False)
class Sweep(Presentable):
    """A result for each number of cells."""

    results: Mapping[int, Result]

    @property
    def best(self) -> Result:
        """The result with the best value, and of those the fewest cells."""

        def rank(result: Result) -> tuple[bool, float]:
            sign = -1 if result.objective == "efficacy" else 1
            return result.value is None, sign * (result.value or 0)

        return min(self.results.values(), key=rank)

    @property
    def interrupted(self) -> bool:
        return any(result.interrupted for result in self.results.values())

    def to_dict(self) -> dict[str, Any]:
        """The best result's JSON, with every result under "sweep"."""
        each = [{"cell_count": count} | result.to_dict() for count, result in self.results.items()]
        return self.best.to_dict() | {"sweep": each}
