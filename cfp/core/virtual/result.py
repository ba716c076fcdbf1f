"""The result of planning, or of checking a plan for, a virtual shop."""

from dataclasses import dataclass
from typing import Any

from cfp.core.numbers import plain
from cfp.core.outcome import Outcome
from cfp.core.virtual.plan import (
    Plan,
    VirtualCell,
    goals_of,
    loads,
    shared_machines,
    shared_workers,
)
from cfp.core.virtual.shop import Shop


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class VirtualResult(Outcome):
    """What `solve_virtual` or `evaluate` found for a shop.

    Under strict priority, `value` and `bound` are the work alone, and "optimal" covers all goals.

    Attributes
    ----------
    shop, plan
        The shop, and its plan for the period. `unscheduled` has the jobs that are left out.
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
    """

    shop: Shop
    plan: Plan

    @property
    def cells(self) -> tuple[VirtualCell, ...]:
        return self.plan.cells

    @property
    def unscheduled(self) -> tuple[str, ...]:
        scheduled = self.plan.jobs
        return tuple(job for job in self.shop.jobs if job not in scheduled)

    def _design_to_dict(self) -> dict[str, Any]:
        shop = self.shop
        plan = self.plan
        workers, machines = (loads(shop, plan.cells, by) for by in ("worker", "machine"))
        return {
            "cells": [cell.to_dict() for cell in plan.cells],
            "unscheduled": list(self.unscheduled),
            "reasons": {job: why for job in self.unscheduled if (why := shop.obstacle(job))},
            "work": plain(goals_of(shop, plan).work),
            "shared_machines": shared_machines(shop, plan),
            "shared_workers": shared_workers(plan),
            "worker_loads": {name: plain(workers[name]) for name in shop.workers},
            "machine_loads": {name: plain(machines[name]) for name in shop.machines},
            "priority": shop.priority,
            "shop": {
                "name": shop.name,
                "fingerprint": shop.fingerprint,
                "read_as": shop.read_as,
                "warnings": list(map(str, shop.warnings)),
                "assumptions": list(shop.assumptions),
            },
        }
