"""Pictures of a design and of a sweep."""

import math
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from cfp.core.matrix.instance import matrix_of
from cfp.core.matrix.result import Result, Sweep
from cfp.core.matrix.solution import is_inside, machine_counts, part_counts
from cfp.report.colours import BLOCK, EXCEPTION, INSIDE, MUTED
from cfp.report.matrix import facts
from cfp.report.text_tables import printable


def block_matrix(result: Result) -> Figure:
    solution = result.solution
    instance = result.instance
    assert solution is not None
    (height, width) = instance.shape
    (rows, columns) = facts.block_order(solution)
    figure = Figure((min(max(0.2 * width + 2.5, 6), 14), min(max(0.2 * height + 2.2, 3.4), 10)))
    axes = figure.subplots()
    tops, lefts = (np.cumsum(n) - n for n in (machine_counts(solution), part_counts(solution)))
    _rectangles(axes, lefts, tops, part_counts(solution), machine_counts(solution), BLOCK)
    matrix = matrix_of(instance)
    y = np.argsort(rows)[matrix.one_machine]
    x = np.argsort(columns)[matrix.one_part]
    for chosen, colour in ((~is_inside(solution), EXCEPTION), (is_inside(solution), INSIDE)):
        if height <= 200 and width <= 400 and instance.ones <= 10_000:
            _rectangles(axes, x[chosen] + 0.12, y[chosen] + 0.12, 0.76, 0.76, colour)
        else:
            size = min(2.0, max(0.3, 300 / math.sqrt(instance.ones * 8)))
            style: Any = {"markersize": size, "markeredgewidth": 0, "rasterized": True}
            axes.plot(x[chosen] + 0.5, y[chosen] + 0.5, "s", color=colour, **style)
    for axis, noun, labels, order, most in (
        (axes.xaxis, "part", instance.parts, columns, 100),
        (axes.yaxis, "machine", instance.machines, rows, 60),
    ):
        shown = [printable(labels[n])[:30] for n in order] if len(order) <= most else []
        axis.set_ticks(np.arange(len(shown)) + 0.5, shown, fontsize=7)
        axis.set_label_text(f"{len(order):,} {noun}s")
    axes.tick_params(length=0)
    axes.tick_params("x", labelrotation=90 * (max(map(len, instance.parts)) > 2))
    axes.set(xlim=(0, width), ylim=(height, 0))
    axes.spines[:].set(visible=True, color=MUTED)
    axes.set_title(printable(f"{instance.name or 'matrix'}: {facts.headline(result)}"), loc="left")
    keys = (("Cell", BLOCK), ("Operation inside its cell", INSIDE), ("Exception", EXCEPTION))
    handles = [Patch(color=colour, label=label) for label, colour in keys]
    figure.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False)
    return figure


def _rectangles(axes: Any, x: Any, y: Any, width: Any, height: Any, colour: str) -> None:
    corners = [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]
    shapes = list(np.array(corners, float).transpose(2, 0, 1))
    axes.add_collection(PolyCollection(shapes, facecolors=colour, linewidths=0))


def sweep(subject: Sweep) -> Figure:
    figure = Figure((5.6, 3))
    axes = figure.subplots()
    for field, label, style in (("value", "Best found", "o-"), ("bound", "Proven bound", "_--")):
        heights = np.array([getattr(result, field) for result in subject.results.values()], float)
        axes.plot(list(subject.results), heights, style, color=INSIDE, label=label)
    axes.set(xlabel="Cells", ylabel=subject.best.objective.capitalize())
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.legend(frameon=False)
    return figure
