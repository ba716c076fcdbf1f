"""An instance with its objective and limits, in the form that methods work on."""

from fractions import Fraction
from typing import Any

import numpy as np

from cfp.core.errors import InputError, counted, quoted, unknown
from cfp.core.limits import Limits, tied_units
from cfp.core.matrix.instance import Instance, matrix_of
from cfp.core.matrix.objectives import OBJECTIVES
from cfp.core.matrix.result import Result
from cfp.core.matrix.run import MatrixRun
from cfp.core.matrix.solution import Solution, machine_counts, part_counts
from cfp.core.outcome import reported
from cfp.core.problem import Criterion, Problem
from cfp.core.weights import Weights

# The share of a volume that rounding may change. Beyond it the problem is no longer the user's.
_MAX_ROUNDING = 1e-3
MATRIX_CRITERIA = {
    name: Criterion(name, kind.maximise, kind.number_format) for name, kind in OBJECTIVES.items()
}


class MatrixProblem(Problem[Solution, Fraction]):
    """Machines tied by `together` form a unit; a machine with no tie is a unit by itself."""

    kind = "matrix"
    design_noun = "solution"
    run_type = MatrixRun

    def __init__(
        self, instance: Instance, objective: str, limits: Limits, weights: Weights | None = None
    ) -> None:
        if objective not in OBJECTIVES:
            raise InputError(unknown("objective", objective, OBJECTIVES))
        if not isinstance(limits, Limits):
            raise InputError(f"limits must be a cfp.Limits, not {limits!r}")
        self.instance = instance
        self.matrix = matrix_of(instance)
        self.limits = limits
        self.objective = OBJECTIVES[objective](instance, weights)
        self.criterion = MATRIX_CRITERIA[objective]
        height = len(instance.machines)
        self.together = self._numbered("together")
        self.apart = self._numbered("apart")
        self.unit_of = tied_units(height, self.together)
        self.unit_sizes = np.bincount(self.unit_of)
        self.max_machines = min(limits.max_machines or height, height)
        self.fewest_cells, self._why_fewest = max(self._cell_floors(), key=lambda pair: pair[0])
        self.cell_ceiling, self._why_most = min(self._cell_ceilings(), key=lambda pair: pair[0])
        # Cells without machines can be merged at no loss, so one is enough unless more are due.
        self.most_cells = min(self.cell_ceiling, max(self.fewest_cells, len(self.unit_sizes) + 1))

    def value(self, solution: Solution) -> Fraction:
        return self.objective.value(solution)

    def beats(self, first: Fraction, second: Fraction) -> bool:
        return first > second if self.objective.maximise else first < second

    def shown(self, value: Fraction) -> float:
        return float(value)

    def result(self, run: MatrixRun, method: str, **fields: Any) -> Result:
        if rounding := self.rounding():
            run.note(rounding)
        known = {
            "solution": run.best,
            "certificate": run.certificate if run.bound is not None else None,
            "effort": run.effort.to_dict(),
        }
        return Result(method=method, **self.question(), **reported(run, **(known | fields)))

    def question(self) -> dict[str, Any]:
        return {"instance": self.instance, "objective": self.objective.name, "limits": self.limits}

    def demands(self) -> set[str]:
        """Every method can put a machine and a part in each cell, so that is no demand."""
        limits = self.limits
        binding = {
            "cells": limits.min_cells > 1 or limits.max_cells is not None,
            "min_machines": limits.min_machines > 1,
            "max_machines": self.max_machines < len(self.unit_of),
            "min_parts": limits.min_parts > 1,
            "together": bool(limits.together),
            "apart": bool(limits.apart),
        }
        return {self.objective.name} | {name for name, binds in binding.items() if binds}

    def refuse_if_trivial(self) -> None:
        if not self.objective.counts_voids and self.fewest_cells == 1 and not self.contradiction():
            raise InputError(
                "one cell for everything has no exceptions, and these limits allow it: set "
                "--max-machines (or --min-cells), or use the efficacy objective"
            )

    def rounding(self) -> str | None:
        """What to tell a user whose volumes have more digits than a proof can carry."""
        volumes = self.matrix.volumes
        weights = self.objective.weights
        if weights.is_exact:
            return None
        errors = np.abs(weights.whole / float(weights.scale) - volumes)
        step = f"{1 / weights.scale:g}"
        if (lost := np.flatnonzero(errors > _MAX_ROUNDING * volumes)).size:
            raise InputError(
                f"part {self.instance.parts[lost[0]]!r} has volume {volumes[lost[0]]:g}, but "
                f"beside {volumes.max():g} only multiples of {step} can be counted: round "
                "the volumes, or use the efficacy objective"
            )
        return f"The value and the bound are for the volumes rounded to multiples of {step}."

    def contradiction(self) -> str | None:
        limits = self.limits
        if limits.max_machines is not None and limits.min_machines > limits.max_machines:
            return f"min_machines {limits.min_machines} > max_machines {limits.max_machines}"
        if limits.together and (largest := int(self.unit_sizes.max())) > self.max_machines:
            return f"{largest} machines must be together, but max_machines is {self.max_machines}"
        for labels, group in zip(limits.apart, self.apart, strict=True):
            if len(set(self.unit_of[group])) < len(group):
                return f"{quoted(labels)} must be apart, but some of them must be together"
        if self.fewest_cells > self.cell_ceiling:
            return (
                f"at least {counted(self.fewest_cells, 'cell')} ({self._why_fewest}), "
                f"but at most {self.cell_ceiling} ({self._why_most})"
            )
        return None

    def violations(self, solution: Solution) -> list[str]:
        limits = self.limits
        count = solution.cell_count
        found = []
        if count < limits.min_cells:
            found.append(f"{counted(count, 'cell')}, under min_cells {limits.min_cells}")
        if count > (limits.max_cells or count):
            found.append(f"{counted(count, 'cell')}, over max_cells {limits.max_cells}")
        machines = machine_counts(solution)
        parts = part_counts(solution)
        for noun, sizes, broken, limit in (
            ("machine", machines, machines < limits.min_machines, "min_machines"),
            ("machine", machines, machines > self.max_machines, "max_machines"),
            ("part", parts, parts < limits.min_parts, "min_parts"),
        ):
            for cell in broken.nonzero()[0]:
                size = counted(sizes[cell], noun)
                found.append(f"cell {cell + 1} has {size}, but {limit} is {getattr(limits, limit)}")
        for labels, group in zip(limits.together, self.together, strict=True):
            if len(set(solution.machine_cell[group])) > 1:
                found.append(f"{quoted(labels)} must be together")
        for labels, group in zip(limits.apart, self.apart, strict=True):
            if len(set(solution.machine_cell[group])) < len(group):
                found.append(f"{quoted(labels)} must be apart")
        return found

    def apart_pairs(self) -> list[tuple[int, int]]:
        """The pairs of machines that may not share a cell, each in both orders."""
        return sorted({(a, b) for group in self.apart for a in group for b in group if a != b})

    def _numbered(self, name: str) -> list[list[int]]:
        groups = getattr(self.limits, name)
        for label in (label for group in groups for label in group):
            if label not in self.matrix.machine_number:
                raise InputError(f"{name}: {unknown('machine', label, self.instance.machines)}")
        return [[self.matrix.machine_number[label] for label in group] for group in groups]

    def _cell_floors(self) -> list[tuple[int, str]]:
        height = len(self.instance.machines)
        size = self.max_machines
        return [
            (self.limits.min_cells, "min_cells"),
            (-(-height // size), f"{height} machines / max_machines {size}"),
            *((len(group), f"{len(group)} machines apart") for group in self.apart),
        ]

    def _cell_ceilings(self) -> list[tuple[int, str]]:
        limits = self.limits
        (height, width) = self.instance.shape
        units = len(self.unit_sizes)
        found = [(limits.max_cells, "max_cells")] if limits.max_cells else []
        if least := limits.min_machines:
            found.append((height // least, f"{height} machines / min_machines {least}"))
            found.append((units, f"together leaves {counted(units, 'group')} of machines"))
        if least := limits.min_parts:
            found.append((width // least, f"{width} parts / min_parts {least}"))
        return [*found, (units + width, f"{units} machines or tied groups + {width} parts")]
