"""Tiny random cases, and their optima by trying every partition of the machines and parts."""

from functools import cache
from typing import NamedTuple

import numpy as np

import cfp


class Case(NamedTuple):
    matrix: np.ndarray
    volumes: np.ndarray | None
    objective: str
    limits: cfp.Limits

    def solve(self, method, **options):
        instance = cfp.Instance(self.matrix, volumes=self.volumes)
        options = {"threads": 1, "objective": self.objective, "limits": self.limits} | options
        return cfp.solve(instance, method=method, **options)


def random_case(seed, demands=1.0):
    """Up to 9 machines and parts in all. `demands` scales the chance of each limit."""
    random = np.random.default_rng(seed)
    height = int(random.integers(1, 7))
    width = int(random.integers(max(1, 5 - height), 10 - height))
    matrix = (random.random((height, width)) < random.uniform(0.2, 0.8)).astype(int)
    matrix[random.integers(height), random.integers(width)] = 1

    def sometimes(chance, low, high, otherwise):
        return (
            int(random.integers(low, high + 1)) if random.random() < chance * demands else otherwise
        )

    def groups():
        count = sometimes(0.25, 1, 2, 0) * (height > 2)
        return [
            random.choice(height, sometimes(0.2, 3, 3, 2), replace=False) + 1 for _ in range(count)
        ]

    min_cells = sometimes(0.4, 2, 4, 1)
    limits = {
        "min_cells": min_cells,
        "max_cells": sometimes(0.4, min_cells, min_cells + 2, None),
        "min_machines": 0 if random.random() < 0.4 else sometimes(0.2, 2, 2, 1),
        "max_machines": sometimes(0.4, 1, 4, None),
        "min_parts": 0 if random.random() < 0.4 else sometimes(0.25, 2, 2, 1),
        "together": groups(),
        "apart": groups(),
    }
    splits = min_cells > 1 or (limits["max_machines"] or height) < height or limits["apart"]
    objective = "exceptions" if splits and random.random() < 0.45 else "efficacy"
    volumes = (
        random.integers(0, 40, width) / random.choice([1, 4]) if random.random() < 0.5 else None
    )
    objective = "edits" if seed % 5 == 4 else objective
    return Case(matrix, volumes, objective, cfp.Limits(**limits))


@cache
def partitions(count):
    """Every partition of `count` things, as rows of cell numbers."""
    rows = [[0]]
    for _ in range(count - 1):
        rows = [[*row, cell] for row in rows for cell in range(max(row) + 2)]
    return np.array(rows, np.int8)


def values(case, designs):
    """Each design's value, or NaN where it breaks a limit."""
    limits, height = case.limits, len(case.matrix)
    machines, parts = designs[:, :height], designs[:, height:]
    cells = np.arange(designs.shape[1])
    sizes, families = ((side[:, :, None] == cells).sum(axis=1) for side in (machines, parts))
    used = sizes + families > 0
    fits = (sizes >= limits.min_machines) & (families >= limits.min_parts)
    allowed = (~used | fits & (sizes <= (limits.max_machines or height))).all(axis=1)
    allowed &= (limits.min_cells <= used.sum(1)) & (used.sum(1) <= (limits.max_cells or 99))
    for groups, wanted in ((limits.together, True), (limits.apart, False)):
        for a, b in ((a, b) for group in groups for a in group for b in group if a != b):
            allowed &= (machines[:, int(a) - 1] == machines[:, int(b) - 1]) == wanted
    same = machines[:, :, None] == parts[:, None, :]
    if case.objective == "efficacy":
        value = (same & (case.matrix > 0)).sum((1, 2)) / (same | (case.matrix > 0)).sum((1, 2))
    elif case.objective == "edits":
        value = (same != (case.matrix > 0)).sum((1, 2))
    else:
        value = (~same * case.matrix * (1 if case.volumes is None else case.volumes)).sum((1, 2))
    return np.where(allowed, value, np.nan)


def best_value(case):
    """None if no design meets the limits."""
    every = values(case, partitions(sum(case.matrix.shape)))
    if np.isnan(every).all():
        return None
    return float(np.nanmax(every) if case.objective == "efficacy" else np.nanmin(every))


def check_design(case, result):
    """The cells are a partition within the limits, and the value is their recount."""
    height, width = case.matrix.shape
    design = np.full(height + width, -1)
    for number, cell in enumerate(result.solution.cells):
        for node in [int(m) - 1 for m in cell.machines] + [height + int(p) - 1 for p in cell.parts]:
            assert design[node] == -1
            design[node] = number
    assert design.min() >= 0
    assert result.value == values(case, design[None])[0]


def check_exact(case, result, best):
    assert (result.status, result.value) == ("infeasible" if best is None else "optimal", best), (
        case
    )
    assert not any("dropped" in note for note in result.notes)
    if best is not None:
        check_design(case, result)


def check_bounds(case, result, best):
    """No bound along the way is on the wrong side of the optimum."""
    sign = 1 if case.objective == "efficacy" else -1
    assert not any("dropped" in note for note in result.notes)
    assert result.status != "infeasible" or best is None
    for point in result.trace:
        assert point.bound is None or sign * (point.bound - best) >= 0, case
