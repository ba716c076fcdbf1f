"""Pictures of a layout: its cells, its from-to chart, and a sweep's curve."""

import math
import textwrap
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import FuncFormatter, MaxNLocator

from cfp.core.plant.result import PlantResult, Visit
from cfp.core.plant.sweep import PlantSweep
from cfp.core.table import amount
from cfp.report.colours import BLOCK, EXCEPTION, INSIDE, MUTED
from cfp.report.plant import facts, floor_plot, sweeps
from cfp.report.plant.changes import Changes, cell_name
from cfp.report.plant.traffic import Traffic
from cfp.report.text_tables import shortened

_MAX_CELLS = 40
_MAX_MACHINES = 30
_MAX_LABELLED = 70
_LINE = 0.23  # inches


def placement(result: PlantResult) -> Figure:
    """The floor if it has distances, and else the cells."""
    if not floor_plot.can_be_drawn(result):
        return _cells(result)
    figure = floor_plot.floor(result)
    characters = int(13 * figure.get_figwidth())
    title = textwrap.fill(facts.verdict(result), characters)
    caption = textwrap.fill(floor_plot.caption(result), characters)
    figure.set_figheight(
        figure.get_figheight() + 0.18 * len(f"{title}\n{caption}".splitlines()) + 0.2
    )
    figure.suptitle(title, fontsize=10)
    figure.supxlabel(caption, fontsize=8)
    return figure


def _cells(result: PlantResult) -> Figure:
    """A box for each cell, with its machines in the order of flow and how busy they are."""
    traffic = Traffic(result)
    changes = Changes(result)
    cells = traffic.cells[:_MAX_CELLS]
    across = min(len(cells), 4 if len(cells) > 6 else 2 if len(cells) == 4 else 3)
    down = math.ceil(len(cells) / across)
    lines = min(max(map(len, cells)), _MAX_MACHINES + 1) + 3
    figure = Figure((max(3.7 * across, 7), 0.9 + down * (0.2 + _LINE * lines)))
    title = facts.verdict(result) + f" The first {len(cells)} cells are shown." * (
        len(cells) < len(traffic.cells)
    )
    figure.suptitle(textwrap.fill(title, int(13 * figure.get_figwidth())), fontsize=10)
    for number, axes in enumerate(figure.subplots(down, across, squeeze=False).flat, 1):
        axes.set_axis_off()
        axes.set(xlim=(0, 1), ylim=(lines, 0))
        if number <= len(cells):
            _draw_cell(axes, traffic, changes, number, lines)
    return figure


def _draw_cell(axes: Any, traffic: Traffic, changes: Changes, number: int, lines: int) -> None:
    stations = traffic.cells[number - 1]
    busiest = max(s.volume for s in traffic.stations) or 1
    by_hours = facts.has_hours(traffic.result)
    axes.add_patch(Rectangle((0, 0), 1, lines, fill=False, edgecolor=INSIDE, clip_on=False))
    axes.add_patch(Rectangle((0, 0), 1, 1.2, color=INSIDE))
    title = shortened(cell_name(traffic.result, number), 30)
    axes.text(0.03, 0.65, title, va="center", color="white", weight="bold")
    axes.text(
        0.97,
        0.65,
        "hours used" if by_hours else "volume handled",
        va="center",
        ha="right",
        color="white",
    )
    for line, station in enumerate(stations[:_MAX_MACHINES], 2):
        filled = station.used if by_hours else station.volume / busiest
        news = changes.news(station)
        axes.text(0.03, line, shortened(station.label, 34 - len(news)), va="center")
        axes.text(0.7, line, news, va="center", ha="right", color=EXCEPTION, fontsize=7)
        if filled is not None:
            axes.barh(line, 0.25, 0.75, 0.72, color="#f2f4f6")
            axes.barh(
                line,
                0.25 * min(filled, 1),
                0.75,
                0.72,
                color=EXCEPTION if filled > 1.0001 else "#9cc2e6",
            )
            axes.text(
                0.96,
                line,
                facts.usage(filled) if by_hours else amount(station.volume),
                va="center",
                ha="right",
                fontsize=8,
            )
    if len(stations) > _MAX_MACHINES:
        axes.text(
            0.03, _MAX_MACHINES + 2, f"and {len(stations) - _MAX_MACHINES:,} more", va="center"
        )
    leaving = [
        f"{amount(v)} to cell {to}"
        for (cell, to), v in traffic.between_cells().items()
        if cell == number
    ]
    text = (
        f"Sends {', '.join(leaving[:2])}{', …' * (len(leaving) > 2)}"
        if leaving
        else "Sends nothing to other cells"
    )
    axes.text(
        0.03, lines - 0.6, text, va="center", color=EXCEPTION if leaving else MUTED, fontsize=8
    )


def sweep(subject: PlantSweep) -> Figure:
    figure = Figure((5.6, 3.4))
    results = subject.results
    axes = figure.subplots()
    values, bounds = np.array([(each.value, each.bound) for each in results.values()], float).T
    axes.plot(list(results), values, "o-", color=INSIDE, label="Best found", clip_on=False)
    axes.plot(list(results), bounds, "_--", color=MUTED, label="Proven bound", zorder=1)
    if (knee := subject.knee) is not None and (height := results[knee].value) is not None:
        axes.plot(knee, height, "o", color=EXCEPTION, markersize=10, clip_on=False)
        style: Any = {"textcoords": "offset points", "color": EXCEPTION, "weight": "bold"}
        axes.annotate(f"Knee: {amount(height)}", (knee, height), (8, 8), **style)
    advised = results[subject.advised]
    measure = facts.traffic_title(advised)
    if advised.objective == "moves":
        measure = f"{advised.count.capitalize()} between cells"
    axes.set(xlabel=sweeps.axis(subject), ylabel=measure, ylim=(0, None))
    axes.xaxis.set_major_locator(MaxNLocator(6 if subject.option == "budget" else 10, integer=True))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: amount(value)))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: amount(value)))
    axes.legend(frameon=False)
    return figure


def from_to(traffic: Traffic) -> Figure:
    """A dot for each pair of machines, with an area in proportion to the volume."""
    stations = traffic.stations
    place = {Visit(s.machine, s.cell): n for n, s in enumerate(stations)}
    pairs = [
        (a, b, v) for (a, b), v in traffic.between.items() if a != b and a in place and b in place
    ]
    is_labelled = len(stations) <= _MAX_LABELLED
    labels = [shortened(station.label, 30) for station in stations] if is_labelled else []
    grid = min(max(0.22 * len(stations), 3), 8.5)
    margin = 0.6 + 0.06 * max(map(len, labels), default=2)
    figure = Figure((grid + margin, grid + margin + 0.3))
    axes = figure.subplots()
    ends = np.cumsum([0, *map(len, traffic.cells)]) - 0.5
    for number, (first, last) in enumerate(pairwise(ends), 1):
        axes.add_patch(Rectangle((first, first), last - first, last - first, color=BLOCK, zorder=0))
        if is_labelled:
            axes.text(
                len(stations) - 0.2, (first + last) / 2, f"Cell {number}", va="center", color=INSIDE
            )
    largest = max((v for *_, v in pairs), default=1)
    pitch = 72 * grid / len(stations)
    for name, colour, is_inside in (
        ("Within a cell", INSIDE, True),
        ("Between cells", EXCEPTION, False),
    ):
        dots = [
            (place[b], place[a], max(pitch**2 * v / largest, min(3, pitch**2 / 6)))
            for a, b, v in pairs
            if (a.cell == b.cell) == is_inside
        ]
        axes.scatter(
            *np.reshape(dots, (-1, 3)).T, color=colour, linewidths=0, rasterized=len(pairs) > 3000
        )
        axes.plot([], [], "o", color=colour, label=name)
    size = min(8, 0.8 * pitch)
    axes.set_xticks(range(len(labels)), labels, rotation=90, fontsize=size)
    axes.set_yticks(range(len(labels)), labels, fontsize=size)
    axes.set(xlim=ends[[0, -1]], ylim=ends[[-1, 0]], xlabel="To", ylabel="From", aspect="equal")
    figure.legend(loc="outside upper right", ncols=2, frameon=False)
    return figure
