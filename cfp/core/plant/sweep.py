"""A plant solved for each of several values of one option."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from cfp.core.plant.result import PlantResult
from cfp.core.presentation import Presentable

SWEPT = ("relocate", "max_machines", "buy", "budget")
# A point must lie this share of the whole fall under the straight line to be a knee.
_MIN_BEND = 0.02


@dataclass(frozen=True, repr=False, eq=False)
class PlantSweep(Presentable):
    """A plant solved for each of several values of one option.

    Attributes
    ----------
    option, results
        The option, and a `PlantResult` for each of its values, in rising order.
    interrupted
        Whether Ctrl-C ended it.
    note
        Why it ends early, if a value was past a size limit.
    """

    option: str
    results: Mapping[float, PlantResult]
    interrupted: bool = False
    note: str | None = None

    @property
    def knee(self) -> float | None:
        """The point that lies furthest under the line from the first design to the last."""
        points = {n: result.value for n, result in self.results.items() if result.value is not None}
        if len(points) < 3:
            return None
        first = min(points)
        last = max(points)
        fall = points[first] - points[last]
        bends = {
            n: points[first] - fall * (n - first) / (last - first) - value
            for n, value in points.items()
        }
        knee = max(bends, key=bends.__getitem__)
        return knee if bends[knee] > _MIN_BEND * fall > 0 else None

    @property
    def advised(self) -> float:
        """The knee; or with none, the first point with the least value."""
        if (knee := self.knee) is not None:
            return knee
        values = {n: result.value for n, result in self.results.items()}
        return min(values, key=lambda n: (values[n] is None, values[n] or 0))

    def to_dict(self) -> dict[str, Any]:
        """The advised result's JSON, with every result under "sweep"."""
        each = [{self.option: n} | result.to_dict() for n, result in self.results.items()]
        own = {"interrupted": self.interrupted, "swept": self.option, "knee": self.knee}
        own |= {"sweep_note": self.note} if self.note else {}
        return self.results[self.advised].to_dict() | own | {"sweep": each}

    def __repr__(self) -> str:
        return f"<PlantSweep of {self.option}: {list(self.results)}>"
