"""Where the places lie on the screen: as spots in the second step, and as cards in the fourth."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

import cfp
from cfp.app.situation import Situation
from cfp.app.tables.drawing import USUAL_HEIGHT
from cfp.core.plant.figures import Traffic
from cfp.core.plant.floor_plan import Place, distance_chart
from cfp.core.plant.plant import places_today
from cfp.report.plant.floor_plot import both_ways, has_coordinates, points_of

# In pixels, as app.css has them: the least width of the floor, and a card's sizes.
_WIDTH = 930
_CARD_WIDTH = 150
_HEADING = 30
_LINE = 24
_GAP = 12
_MAX_STRETCH = 2.5
# Before it is stretched, as a share of the width.
_MAX_HEIGHT = 0.6
_THICKEST = 14
_MAX_LINES = 80
_BEND = 0.2
_WAYS = {"left": (-1, 0), "right": (1, 0), "up": (0, 1), "down": (0, -1)}


class Sketch:
    """The floor of the second step. Its spots are in shares of its width."""

    def __init__(self, now: Situation) -> None:
        self.drawing = now.tables.stated.drawing
        self.picture = now.document.picture
        self.places = dict(now.inventory.places)
        # Until there is a scale, the reader knows nothing of a place that was only drawn.
        for name in self.drawing.spots:
            self.places.setdefault(name, Place())

    @property
    def can_be_drawn(self) -> bool:
        """Not if a table gives coordinates."""
        undrawn = (place for name, place in self.places.items() if name not in self.drawing.spots)
        return all(place.x is None and place.y is None for place in undrawn)

    @cached_property
    def spots(self) -> dict[str, tuple[float, float]]:
        if self.can_be_drawn:
            return dict(self.drawing.spots)
        given = {n: (p.x or 0, p.y or 0) for n, p in self.places.items() if p[:2] != (None, None)}
        points = np.array(list(given.values()), float)
        points -= points.min(axis=0)
        points *= 0.8 / (max(points[:, 0].max(), points[:, 1].max() / USUAL_HEIGHT) or 1)
        return {
            name: (x + 0.1, y + 0.05) for name, (x, y) in zip(given, points.tolist(), strict=True)
        }

    @property
    def waiting(self) -> list[str]:
        return [name for name in self.places if name not in self.spots]

    @property
    def height(self) -> float:
        highest = max((y for _, y in self.spots.values()), default=0)
        if not self.can_be_drawn:
            return highest + 0.05
        return max(self.picture.height if self.picture else USUAL_HEIGHT, highest)


class Box(NamedTuple):
    """In pixels, by its centre, with y downwards."""

    x: float
    y: float
    width: float
    height: float

    def overlaps(self, other: "Box") -> bool:
        return (
            abs(self.x - other.x) < (self.width + other.width) / 2 + _GAP / 2
            and abs(self.y - other.y) < (self.height + other.height) / 2 + _GAP / 2
        )


class Line(NamedTuple):
    """`path` is in SVG's notation."""

    path: str
    thickness: float
    ends: tuple[str, str]
    volume: float


class Floor:
    """The cards stand where their places do, but for those that would cover another.

    Each keeps the size that it has today or in the best layout, so that few shift at a drag.
    """

    def __init__(self, now: Situation) -> None:
        plant = now.plant
        self.shared = {
            place: [name for name, m in plant.shared_on_floor.items() if place in places_today(m)]
            for place in plant.places
        }
        copies = now.board.copies
        lines = Counter(copy.origin for copy in copies)
        lines |= {c.place: sum(c.machines.values()) for c in now.best.cells} if now.best else {}
        usual = self._heights(lines)
        self.width = max(_WIDTH, round(_CARD_WIDTH * math.sqrt(1.5 * len(plant.places))))
        points = dict(zip(plant.places, points_of(plant).tolist(), strict=True))
        self._low, high = (f(list(points.values()), axis=0) for f in (np.min, np.max))
        span = np.maximum(high - self._low, 1e-9)
        across = min(
            (self.width - _CARD_WIDTH - 2 * _GAP) / span[0], _MAX_HEIGHT * self.width / span[1]
        )
        self._scale = across, across * _stretch(points, usual, across)
        self._left = (self.width - across * span[0]) / 2
        self._top = 0.0
        heights = self._heights(lines | Counter(copy.place for copy in copies))
        wanted = {n: Box(*self._at(*points[n]), _CARD_WIDTH, heights[n]) for n in points}
        cards = _set_apart(wanted, self.width)
        self._top = _GAP - min(card.y - card.height / 2 for card in cards.values())
        self.cards = {name: card._replace(y=card.y + self._top) for name, card in cards.items()}
        self.spots = {name: self._at(*point) for name, point in points.items()}
        self.height = _GAP + max(card.y + card.height / 2 for card in self.cards.values())

    def picture(self, width: float, height: float) -> Box:
        """Of a hall of these metres, whose lower left corner is at 0, 0."""
        return Box(
            *self._at(width / 2, height / 2), width * self._scale[0], height * self._scale[1]
        )

    def lines(self, traffic: Sequence[Traffic], others: Sequence[Traffic]) -> Iterator[Line]:
        """`others` share their scale, so that less traffic looks less."""
        totals = both_ways(traffic)
        heaviest = max([*totals.values(), *both_ways(others).values()], default=1)
        for ends in sorted(totals, key=totals.__getitem__)[-_MAX_LINES:]:
            (x1, y1), (x2, y2) = sorted(self.cards[name][:2] for name in ends)
            # Bent towards the middle, so that those along one aisle do not hide each other.
            middle_x, middle_y = (x1 + x2) / 2, (y1 + y2) / 2
            bend_x, bend_y = _BEND * (y2 - y1), _BEND * (x1 - x2)
            inwards = bend_x * (self.width / 2 - middle_x) + bend_y * (self.height / 2 - middle_y)
            side = 1 if inwards >= 0 else -1
            control = f"{middle_x + side * bend_x:.0f},{middle_y + side * bend_y:.0f}"
            thickness = round(max(_THICKEST * totals[ends] / heaviest, 0.6), 1)
            yield Line(
                f"M{x1:.0f},{y1:.0f} Q{control} {x2:.0f},{y2:.0f}", thickness, ends, totals[ends]
            )

    def _heights(self, lines: Counter[str | None]) -> dict[str, float]:
        return {
            place: _HEADING + _LINE * max(lines[place] + len(shared), 0.5)
            for place, shared in self.shared.items()
        }

    def _at(self, x: float, y: float) -> tuple[float, float]:
        left = self._left + (x - self._low[0]) * self._scale[0]
        return float(left), float(self._top - (y - self._low[1]) * self._scale[1])


@lru_cache(maxsize=2)
def is_drawn(plant: cfp.Plant) -> bool:
    """Whether every place has a position, or distances from which one can be made."""
    if not plant.places:
        return False
    return (
        has_coordinates(plant) or not np.isnan(distance_chart(plant.places, plant.distances)).any()
    )


def next_place(plant: cfp.Plant, place: str, way: str) -> str:
    """The nearest in that direction, where a step aside counts double. With none, the same."""
    names = list(plant.places)
    points = points_of(plant)
    offsets = points - points[names.index(place)]
    ahead = offsets @ _WAYS[way]
    aside = np.abs(offsets @ _WAYS[way][::-1])
    far = np.where(ahead > 1e-9, ahead + 2 * aside, np.inf)
    return names[far.argmin()] if np.isfinite(far.min()) else place


def _stretch(points: dict[str, list[float]], heights: dict[str, float], scale: float) -> float:
    """By how much to draw the floor taller, so that cards above each other keep apart."""
    needed = [1.0]
    for first, second in combinations(points, 2):
        across, up = (
            abs(a - b) * scale for a, b in zip(points[first], points[second], strict=True)
        )
        if across < _CARD_WIDTH and up:
            needed.append(((heights[first] + heights[second]) / 2 + 2 * _GAP) / up)
    return max(each for each in needed if each <= _MAX_STRETCH)


def _set_apart(wanted: dict[str, Box], width: float) -> dict[str, Box]:
    """In turn, each takes the nearest position that touches none of those before it."""
    placed: dict[str, Box] = {}
    for name, box in wanted.items():
        tries = [box]
        if any(map(box.overlaps, placed.values())):
            for other in placed.values():
                beside = _CARD_WIDTH + _GAP
                above = (box.height + other.height) / 2 + _GAP
                tries += [box._replace(x=other.x + side * beside) for side in (-1, 1)]
                tries += [box._replace(y=other.y + side * above) for side in (-1, 1)]
        inside = (each for each in tries if abs(each.x - width / 2) <= (width - _CARD_WIDTH) / 2)
        nearest = sorted(inside, key=lambda each: math.dist(each[:2], box[:2]))
        placed[name] = next(e for e in nearest if not any(map(e.overlaps, placed.values())))
    return placed
