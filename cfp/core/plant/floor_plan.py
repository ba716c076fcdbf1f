"""The places on a plant's floor, and how far apart they are."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from cfp.core.arrays import FloatArray

MAX_PLACES = 500


class Place(NamedTuple):
    """Where it is and how large, in metres and square metres. Each may be unknown."""

    x: float | None = None
    y: float | None = None
    area: float | None = None

    def to_dict(self) -> dict[str, float]:
        return {key: value for key, value in self._asdict().items() if value is not None}


class CostByPlace(dict[str, float]):
    """A machine's move cost for each place that it may go to."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))


def distance_chart(
    places: Mapping[str, Place], given: Mapping[str, Mapping[str, float]]
) -> FloatArray:
    """From each place to each, with NaN where that is not known.

    A given distance serves for the way back too, unless that has its own. Any other pair is as far
    apart as its coordinates along the aisles: |Δx| + |Δy|.
    """
    points = np.array([(place.x, place.y) for place in places.values()], float).reshape(-1, 2)
    # Rounding takes off the noise of subtracting decimals, as in 0.3 − 0.1.
    chart: FloatArray = np.abs(points[:, None] - points).sum(axis=2).round(9)
    number = {name: n for n, name in enumerate(places)}
    pairs = [(number[a], number[b], far) for a, row in given.items() for b, far in row.items()]
    for origin, to, distance in pairs:
        chart[to, origin] = distance
    for origin, to, distance in pairs:
        chart[origin, to] = distance
    np.fill_diagonal(chart, 0)
    return chart
