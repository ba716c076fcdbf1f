"""The picture of a comparison."""

import math
from collections import defaultdict
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from cfp.core.comparison.comparison import Comparison, known_by_instance
from cfp.report.colours import MUTED
from cfp.report.plots import draw_trace, log_scale
from cfp.report.text_tables import printable

_MAX_PANELS = 6
# The characters that fit across the legend, and what an entry takes besides its name.
_LEGEND_WIDTH = 135
_ENTRY_WIDTH = 9


def profiles(subject: Comparison) -> Figure:
    """Performance profiles, then value and bound over time in each method's first run."""
    names = list(dict.fromkeys(run.instance for run in subject.runs))[-_MAX_PANELS:]
    methods = list(dict.fromkeys(run.method for run in subject.runs))
    colours = _colours(methods)
    legend_columns = max(1, _LEGEND_WIDTH // (max(map(len, ["", *methods])) + _ENTRY_WIDTH))
    known = known_by_instance(subject)
    rows = 1 + math.ceil(len(names) / 2)
    figure = Figure((9, 2.9 * rows + 0.18 * (len(methods) // legend_columns)))
    panels = figure.subplots(rows, 2, squeeze=False).ravel()
    _draw_profiles(panels[0], panels[1], subject, colours)
    for axes, name in zip(panels[2:], names, strict=False):
        firsts = {run.method: run for run in reversed(subject.runs) if run.instance == name}
        for run in firsts.values():
            draw_trace(axes, run.trace, run.seconds or 0, ("", ""), colours[run.method])
        if (bound := known[name].bound) is not None:
            axes.axhline(bound, color=MUTED, linestyle=":", zorder=0)
        axes.set(title=printable(name), ylabel="Best found; dashed: bound")
    for axes in panels[2 + len(names) :]:
        axes.set_axis_off()
    handles = [Patch(color=colour, label=printable(method)) for method, colour in colours.items()]
    figure.legend(handles=handles, loc="outside upper center", ncols=legend_columns, frameon=False)
    return figure


def _colours(methods: list[str]) -> dict[str, str]:
    palette = [f"C{number}" for number in range(10)] + ["black", "gold", "navy", "lime"]
    if len(methods) > len(palette):
        palette = list(map(to_hex, colormaps["turbo"](np.linspace(0, 1, len(methods)))))
    return dict(zip(methods, palette, strict=False))


def _draw_profiles(speed: Any, quality: Any, subject: Comparison, colours: dict[str, str]) -> None:
    """Dolan and Moré's profiles: the share of runs within a factor, or a gap, of the best."""
    known = known_by_instance(subject)
    hits: dict[str, list[float]] = defaultdict(list)
    for run in subject.runs:
        own = known[run.instance]
        if run.seconds_to_best and own.are_equal(run.value, own.value):
            hits[run.instance].append(run.seconds_to_best)
    ratios = defaultdict(list)
    gaps = defaultdict(list)
    for run in subject.runs:
        own = known[run.instance]
        if (gap := own.gap(run.value, own.value)) is not None:
            gaps[run.method].append(100 * gap)
            if run.seconds_to_best and gap == 0:
                ratios[run.method].append(run.seconds_to_best / min(hits[run.instance]))
    for axes, measures, first in ((speed, ratios, 1), (quality, gaps, 0)):
        last = 1.1 * max([first + 1, *(max(values) for values in measures.values())])
        for method, colour in colours.items():
            values = sorted(measures.get(method, []))
            total = sum(run.method == method for run in subject.runs)
            shares = np.r_[0 : len(values) + 1, len(values)] / total
            axes.step([first, *values, last], shares, where="post", color=colour)
        axes.set(ylim=(-0.02, 1.02), ylabel="Share of runs")
    log_scale(speed, "Time to the best value, over the quickest run's")
    speed.set_title("Performance profile: speed")
    quality.set(title="Performance profile: quality", xlabel="Distance from the best value (%)")
