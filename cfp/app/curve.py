"""Where the points of a sweep lie in its picture."""

from typing import NamedTuple

import cfp

WIDTH = 760
HEIGHT = 250
LEFT = 40
RIGHT = 720
TOP = 30
BOTTOM = 205
_MAX_LABELS = 10
_REACH = 20


class Point(NamedTuple):
    """With no layout, it lies on the axis. `bound` is the height of an unproven point's."""

    setting: float
    result: cfp.PlantResult
    x: float
    y: float
    bound: float | None
    is_labelled: bool
    # How far to either side a click means this point.
    reach: float


def points_of(sweep: cfp.PlantSweep, values: range) -> list[Point]:
    """The axis has all the `values`, so that no point shifts as others come."""
    first = values[0]
    last = values[-1]
    highest = max(result.value or 0 for result in sweep.results.values()) or 1
    every = -(-len(values) // _MAX_LABELS)

    reach = round(min((RIGHT - LEFT) * values.step / (last - first or 1) / 2, _REACH), 2)

    def height(value: float | None) -> float:
        return round(BOTTOM - (BOTTOM - TOP) * (value or 0) / highest, 1)

    return [
        Point(
            setting,
            result,
            round(LEFT + (RIGHT - LEFT) * (setting - first) / (last - first or 1), 2),
            height(result.value),
            height(result.bound) if result.status == "feasible" else None,
            values.index(int(setting)) % every == 0,
            reach,
        )
        for setting, result in sweep.results.items()
    ]
