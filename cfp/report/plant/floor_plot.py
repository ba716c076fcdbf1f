"""The floor before and after: its places where they stand, and lines as thick as their traffic."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch

from cfp.core.arrays import FloatArray
from cfp.core.errors import counted
from cfp.core.plant.figures import Traffic
from cfp.core.plant.floor_plan import distance_chart
from cfp.core.plant.plant import Plant, places_today
from cfp.core.plant.result import PlantResult
from cfp.core.table import amount
from cfp.report.colours import ARRIVING, EXCEPTION, INSIDE, LEAVING, MUTED
from cfp.report.plant import money
from cfp.report.plant.changes import Changes, Group
from cfp.report.text_tables import shortened

# In inches: the width of the figure, the most for a floor's height, and a label's usual room.
_WIDTH = 10.5
_TALLEST = 5.5
_LABEL = (1.25, 0.75)
# In points.
_THICKEST = 11
_FONT = 8
_SMALLEST_FONT = 5
_MAX_LINES = 120
_MAX_CHANGES_TOLD = 3
# A line is bent, so that those along one aisle do not hide each other.
_BEND = 0.25


class _Floor(NamedTuple):
    title: str
    traffic: Sequence[Traffic]
    groups: dict[str | None, list[Group]]


def can_be_drawn(result: PlantResult) -> bool:
    return bool(result.cells) and result.distance is not None


def has_coordinates(plant: Plant) -> bool:
    return all(place.x is not None for place in plant.places.values())


def caption(result: PlantResult) -> str:
    carried = "trips" if result.count == "trips" else "units"
    heaviest = max(both_ways([*result.baseline_traffic]).values(), default=0)
    heaviest = max([heaviest, *both_ways(result.traffic).values()])
    text = "A line is as thick as the traffic between two places"
    text += f": the thickest is {amount(heaviest)} {carried} a period." if heaviest else "."
    if not has_coordinates(result.plant):
        text += " The places have no coordinates, so they are drawn from their distances."
    return text


def floor(result: PlantResult) -> Figure:
    points = points_of(result.plant)
    floors = _floors(result)
    span = np.ptp(points, axis=0).clip(1e-9)
    whole, half = (
        float(((np.array([width, _TALLEST]) - _LABEL) / span).min()) if span.max() > 1e-9 else 1.0
        for width in (_WIDTH, _WIDTH / 2)
    )
    is_side_by_side = len(floors) > 1 and (half == whole or _nearest(points) * half >= 1)
    scale = half if is_side_by_side else whole
    nearest = _nearest(points) * scale
    # A floor of few places needs no more room than keeps its labels well apart.
    scale *= min(1, 1.7 / nearest)
    font = float(np.clip(_FONT * min(nearest, 1.7), _SMALLEST_FONT, _FONT))
    size = np.maximum(span * scale + np.multiply(_LABEL, 1.3), (3.2, 1.2))
    grid = (1, len(floors)) if is_side_by_side else (len(floors), 1)
    figure = Figure((size[0] * grid[1], (size[1] + 0.35) * grid[0]))
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    where = dict(zip(result.plant.places, (points - centre) * scale, strict=True))
    heaviest = max((v for each in floors for v in both_ways(each.traffic).values()), default=1)
    for axes, each in zip(figure.subplots(*grid, squeeze=False).flat, floors, strict=True):
        axes.set(xlim=(-size[0] / 2, size[0] / 2), ylim=(-size[1] / 2, size[1] / 2))
        axes.set(xticks=[], yticks=[], aspect="equal")
        axes.spines[:].set(visible=True, color="#d9dee3")
        axes.set_title(each.title, loc="left", fontsize=10, weight="bold")
        _draw_traffic(axes, each.traffic, where, heaviest)
        _draw_places(axes, result.plant, each, where, font, is_brief=nearest < 0.6)
    return figure


def _floors(result: PlantResult) -> list[_Floor]:
    areas = Changes(result).areas()
    title = f"{'New' if result.actions else 'Today'}: {money.metres(result.distance or 0)} a period"
    new = _Floor(title, result.traffic, {area.name: area.new for area in areas})
    if result.baseline_distance is None or not result.actions:
        return [new]
    title = f"Today: {money.metres(result.baseline_distance)} a period"
    return [_Floor(title, result.baseline_traffic, {area.name: area.today for area in areas}), new]


def points_of(plant: Plant) -> FloatArray:
    """With no coordinates, by classical multidimensional scaling of the distances."""
    if has_coordinates(plant):
        return np.array([(place.x, place.y) for place in plant.places.values()], float)
    chart = distance_chart(plant.places, plant.distances)
    chart = np.nan_to_num(chart, nan=np.nanmax(chart))
    squares = ((chart + chart.T) / 2) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    points = (vectors * np.sqrt(values.clip(0)))[:, ::-1]
    return np.pad(points, ((0, 0), (0, 1)))[:, :2]


def _nearest(points: FloatArray) -> float:
    """How far the two closest places are apart, in widths or heights of a label."""
    apart = (np.abs(points[:, None] - points) / _LABEL).max(axis=2)
    return float(apart[apart > 1e-9].min()) if (apart > 1e-9).any() else 1.0


def both_ways(traffic: Sequence[Traffic]) -> dict[tuple[str, str], float]:
    totals = defaultdict[tuple[str, str], float](float)
    for origin, to, volume in traffic:
        totals[min(origin, to), max(origin, to)] += volume
    return totals


def _draw_traffic(
    axes: Any, traffic: Sequence[Traffic], where: dict[str, FloatArray], heaviest: float
) -> None:
    totals = both_ways(traffic)
    for pair in sorted(totals, key=totals.__getitem__)[-_MAX_LINES:]:
        first, second = sorted(tuple(where[name]) for name in pair)
        # Towards the middle of the floor, so that it stays on the page.
        side = -1 if first[0] * second[1] - first[1] * second[0] >= 0 else 1
        line = FancyArrowPatch(
            first,
            second,
            arrowstyle="-",
            connectionstyle=f"arc3,rad={side * _BEND}",
            linewidth=max(_THICKEST * totals[pair] / heaviest, 0.4),
            color=INSIDE,
            alpha=0.5,
        )
        axes.add_patch(line)


def _draw_places(
    axes: Any,
    plant: Plant,
    floor: _Floor,
    where: dict[str, FloatArray],
    font: float,
    is_brief: bool,
) -> None:
    for name, point in where.items():
        groups = floor.groups.get(name, [])
        changed = [group for group in groups if group.change != "stays"]
        shared = [
            n for n, machine in plant.shared_on_floor.items() if name in places_today(machine)
        ]
        lines = [shortened(name, 22)]
        if not is_brief:
            lines += _contents(groups, changed, shared)
        is_leaving = any(group.change == "leaves" for group in changed)
        box = {
            "boxstyle": "round,pad=0.35",
            "facecolor": "white" if not changed else LEAVING if is_leaving else ARRIVING,
            "edgecolor": EXCEPTION if is_leaving else INSIDE if groups or shared else MUTED,
            "linestyle": "-" if groups or shared else "--",
            "linewidth": 0.8,
        }
        axes.text(*point, "\n".join(lines), ha="center", va="center", fontsize=font, bbox=box)


def _contents(groups: list[Group], changed: list[Group], shared: list[str]) -> list[str]:
    count = sum(group.copies for group in groups)
    lines = [counted(count, "machine") if count else "shared" if shared else "free"]
    for group in changed[:_MAX_CHANGES_TOLD]:
        lines.append(f"{'−' if group.change == 'leaves' else '+'} {shortened(group.label, 20)}")
    if len(changed) > _MAX_CHANGES_TOLD:
        lines[-1] = f"and {sum(group.copies for group in changed[_MAX_CHANGES_TOLD - 1 :])} more"
    return lines
