"""The measures of a design, counted from its cells."""

from dataclasses import asdict, dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from cfp.core.arrays import Array, FloatArray, IntArray
from cfp.core.errors import InputError
from cfp.core.matrix.instance import Instance, matrix_of
from cfp.core.matrix.solution import Solution, is_inside, machine_counts, part_counts


@dataclass(frozen=True)
class Metrics:
    """The measures of a design.

    Attributes
    ----------
    ones, exceptions, voids
        The operations, those outside their part's cell, and the zeros inside cells.
    efficacy
        (ones − exceptions) / (ones + voids).
    grouping_efficiency
        The mean of `machine_utilisation` and the share of zeros outside the cells.
    machine_utilisation
        The share of ones inside the cells.
    weighted_exceptions
        Each exception at its part's volume. None with no volumes.
    moves, weighted_moves
        The changes of cell along the routes, and those at their volumes. None with no routes, or no
        volumes.
    """

    ones: int
    exceptions: int
    voids: int
    efficacy: float
    grouping_efficiency: float
    machine_utilisation: float
    weighted_exceptions: float | None = None
    moves: int | None = None
    weighted_moves: float | None = None

    def grouping_efficiency_at(self, q: float) -> float:
        """With the weight `q` on machine utilisation. `grouping_efficiency` has 0.5."""
        if not 0 <= q <= 1:
            raise InputError(f"q must be from 0 to 1, not {q!r}")
        emptiness = 2 * self.grouping_efficiency - self.machine_utilisation
        return q * self.machine_utilisation + (1 - q) * emptiness

    def to_dict(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if value is not None}


class RouteSteps(NamedTuple):
    """Every step of every route from one machine to another."""

    origin: IntArray
    destination: IntArray
    volume: FloatArray


def measure(solution: Solution) -> Metrics:
    instance = solution.instance
    inside = int(is_inside(solution).sum())
    area = cell_area(solution)
    exceptions = instance.ones - inside
    outside_area = len(instance.machines) * len(instance.parts) - area
    utilisation = inside / area if area else 0.0
    emptiness = 1 - exceptions / outside_area if outside_area else 1.0
    optional: dict[str, Any] = {}
    if instance.volumes is not None:
        optional["weighted_exceptions"] = _volume_outside(solution)
    if instance.routes is not None:
        steps = steps_of(instance)
        crossing = solution.machine_cell[steps.origin] != solution.machine_cell[steps.destination]
        optional["moves"] = int(crossing.sum())
        if instance.volumes is not None:
            optional["weighted_moves"] = float(steps.volume[crossing].sum())
    return Metrics(
        ones=instance.ones,
        exceptions=exceptions,
        voids=area - inside,
        efficacy=inside / (instance.ones + area - inside),
        grouping_efficiency=(utilisation + emptiness) / 2,
        machine_utilisation=utilisation,
        **optional,
    )


def steps_of(instance: Instance) -> RouteSteps:
    matrix = matrix_of(instance)
    steps = []
    for part, machines, volume in instance.routes or ():
        if volume is None:
            volume = matrix.volumes[matrix.part_number[part]]
        numbers = map(matrix.machine_number.__getitem__, machines)
        steps += [(a, b, volume) for a, b in pairwise(numbers) if a != b]
    table = np.array(steps, float).reshape(-1, 3)
    return RouteSteps(table[:, 0].astype(np.int32), table[:, 1].astype(np.int32), table[:, 2])


def cell_area(solution: Solution) -> int:
    """The number of matrix entries, ones and zeros, inside cells."""
    return int(machine_counts(solution) @ part_counts(solution))


def weight_outside(solution: Solution, weights: Array) -> Any:
    """The exceptions, each at its part's weight."""
    return weights[matrix_of(solution.instance).one_part[~is_inside(solution)]].sum()


def _volume_outside(solution: Solution) -> float:
    matrix = matrix_of(solution.instance)
    if matrix.weights.is_exact:
        return int(weight_outside(solution, matrix.weights.whole)) / matrix.weights.scale
    return float(weight_outside(solution, matrix.volumes))
