"""Where the points of a sweep lie in its picture."""

from typing import NamedTuple

import cfp

WIDTH = 760
HEIGHT = 250
LEFT = 40
RIGHT = 720
TOP = 30
BOTTOM = 205
_MAX_LABELS = 13


class Point(NamedTuple):
    """With no layout, it lies on the axis. `bound` is the height of an unproven point's."""

    setting: float
    result: cfp.PlantResult
    x: float
    y: float
    bound: float | None
    is_labelled: bool


def points_of(sweep: cfp.PlantSweep) -> list[Point]:
    first = min(sweep.results)
    last = max(sweep.results)
    highest = max(result.value or 0 for result in sweep.results.values()) or 1
    every = -(-len(sweep.results) // _MAX_LABELS)

    def height(value: float | None) -> float:
        return round(BOTTOM - (BOTTOM - TOP) * (value or 0) / highest, 1)

    return [
        Point(
            setting,
            result,
            round(LEFT + (RIGHT - LEFT) * (setting - first) / (last - first or 1), 1),
            height(result.value),
            height(result.bound) if result.status == "feasible" else None,
            number % every == 0,
        )
        for number, (setting, result) in enumerate(sweep.results.items())
    ]
