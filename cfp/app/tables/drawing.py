"""The places that a user has dragged into position, and the scale that turns them into metres."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

from cfp.core.errors import InputError
from cfp.io.changes import ByName

# From the lower left corner, both as shares of the drawing's width.
Spot = tuple[float, float]
# The height of a drawing with no picture, as a share of its width.
USUAL_HEIGHT = 0.55
MAX_HEIGHT = 10
MAX_WIDTH = 1e6


@dataclass(frozen=True)
class Drawing:
    """`width` is in metres. Until it is known, no place has a position."""

    spots: Mapping[str, Spot] = field(default_factory=dict)
    width: float | None = None

    @property
    def positions(self) -> ByName:
        """To the centimetre."""
        if self.width is None:
            return {}
        return {
            name: {"x": round(x * self.width, 2), "y": round(y * self.width, 2)}
            for name, (x, y) in self.spots.items()
        }

    def with_spot(self, name: str, x: float, y: float) -> Self:
        spot = round(min(max(x, 0), 1), 4), round(min(max(y, 0), MAX_HEIGHT), 4)
        return replace(self, spots={**self.spots, name: spot})

    def without(self, name: str) -> Self:
        return replace(self, spots={key: each for key, each in self.spots.items() if key != name})

    def with_the_rest(self, names: Sequence[str], height: float) -> Self:
        """They take the points of a grid that the places already drawn leave free."""
        count = len(names) + len(self.spots)
        columns = math.ceil(math.sqrt(count / height))
        rows = math.ceil(count / columns)
        grid = [
            ((column + 0.5) / columns, (rows - row - 0.5) / rows * height)
            for row in range(rows)
            for column in range(columns)
        ]
        for spot in self.spots.values():
            grid.remove(min(grid, key=lambda point: math.dist(point, spot)))
        drawing = self
        for name, point in zip(names, grid, strict=False):
            drawing = drawing.with_spot(name, *point)
        return drawing

    def scaled(self, metres: float, ends: tuple[str, str] | None) -> Self:
        """`metres` is the straight line between two places, or with None the whole width."""
        share = 1.0
        if ends is not None:
            if not self.spots.keys() >= set(ends):
                raise InputError("Drag both places into position first.")
            share = math.dist(self.spots[ends[0]], self.spots[ends[1]])
        if not share:
            raise InputError("Choose two places that stand apart.")
        if metres / share > MAX_WIDTH:
            raise InputError("That would make the hall over 1,000 km wide.")
        return replace(self, width=metres / share)

    def over(self, places: ByName) -> ByName:
        """The changes to places, with the positions that were drawn."""
        drawn = self.positions
        return {
            name: {**places.get(name, {}), **drawn.get(name, {})} for name in {**places, **drawn}
        }


def taken_apart(places: ByName, saved: Mapping[str, Any]) -> tuple[Drawing, ByName]:
    """Undoes `Drawing.over` for a project. A position that was edited in its file is no spot."""
    drawing = Drawing(saved.get("spots", {}), saved.get("width"))
    others = dict(places)
    for name, position in drawing.positions.items():
        row = others.get(name, {})
        if not position.items() <= row.items():
            drawing = drawing.without(name)
        elif rest := {key: value for key, value in row.items() if key not in position}:
            others[name] = rest
        else:
            del others[name]
    return drawing, others
