"""The measures of a design, counted from its cells."""

from dataclasses import asdict, dataclass
from typing import Any

from cfp.core.solution import Solution
from cfp.core.sparse import Array


@dataclass(frozen=True)
class Metrics:
    """Counts and ratios of a design. The last three need volumes, routes, or both."""

    ones: int
    exceptions: int
    voids: int
    efficacy: float
    grouping_efficiency: float
    machine_utilisation: float
    weighted_exceptions: float | None = None
    moves: int | None = None
    weighted_moves: float | None = None

    def to_dict(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if value is not None}


def measure(solution: Solution) -> Metrics:
    instance = solution.instance
    inside = int(solution._is_inside.sum())
    area = cell_area(solution)
    exceptions = instance.ones - inside
    outside_area = len(instance.machines) * len(instance.parts) - area
    utilisation = inside / area if area else 0.0
    emptiness = 1 - exceptions / outside_area if outside_area else 1.0
    optional: dict[str, Any] = {}
    if instance.volumes is not None:
        optional["weighted_exceptions"] = _volume_outside(solution)
    if instance.routes is not None:
        steps = instance._steps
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


def cell_area(solution: Solution) -> int:
    """The number of matrix entries, ones and zeros, inside cells."""
    return int(solution._machine_counts @ solution._part_counts)


def weight_outside(solution: Solution, weights: Array) -> Any:
    """The exceptions, each at its part's weight."""
    return weights[solution.instance._one_part[~solution._is_inside]].sum()


def _volume_outside(solution: Solution) -> float:
    instance = solution.instance
    if instance.volumes is None or instance._weights.is_exact:
        return int(weight_outside(solution, instance._weights.whole)) / instance._weights.scale
    return float(weight_outside(solution, instance.volumes))
