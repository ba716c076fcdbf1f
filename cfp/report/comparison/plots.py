"""The figures of a comparison: performance profiles, times to a target, and convergence."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from cfp.core.comparison.comparison import Comparison, FigureRequest, known_by_instance
from cfp.core.comparison.records import RunRecord
from cfp.core.errors import TooLargeError
from cfp.report.colours import MUTED
from cfp.report.plots import FIRST_INSTANT, draw_trace, log_scale
from cfp.report.text_tables import printable

Panel = Callable[[Any], None]

_INSTANCES_IN_AN_OVERVIEW = 5
_MAX_PANELS = 150
# In inches. Two fill the width of a page.
_PANEL_WIDTH = 3.6
_PANEL_HEIGHT = 2.7
# The characters of the legend that fit across a panel, and what an entry takes besides its name.
_LEGEND_WIDTH = 52
_ENTRY_WIDTH = 9
# They tell the methods apart in grey print.
_MARKERS = "osD^v<>PX*"


def overview(comparison: Comparison) -> Figure:
    return requested(FigureRequest(comparison, "overview", None, 0))


def requested(request: FigureRequest) -> Figure:
    charts = _Charts(request)
    names = list(dict.fromkeys(run.instance for run in charts.runs))
    each_alone = [partial(charts.time_to_target, name) for name in request.instances]
    panels: dict[str, list[Panel]] = {
        "profiles": [charts.speed_profile, charts.quality_profile],
        "time-to-target": [*each_alone] or [partial(charts.time_to_target, None)],
        "convergence": [partial(charts.convergence, name) for name in names],
    }
    last = panels["convergence"][0 if request.instances else -_INSTANCES_IN_AN_OVERVIEW :]
    panels["overview"] = [*panels["profiles"], partial(charts.time_to_target, None), *last]
    return _figure(panels[request.figure], charts.styles)


def _figure(panels: list[Panel], styles: Mapping[str, dict[str, Any]]) -> Figure:
    if len(panels) > _MAX_PANELS:
        raise TooLargeError(f"a figure has up to {_MAX_PANELS} panels, so name some instances")
    columns = max(1, min(len(panels), 2), round(math.sqrt(len(panels) / 1.5)))
    rows = max(1, math.ceil(len(panels) / columns))
    entry = max(map(len, ["", *styles])) + _ENTRY_WIDTH
    across = max(1, columns * _LEGEND_WIDTH // entry)
    width = _PANEL_WIDTH * max(columns, entry / _LEGEND_WIDTH)
    figure = Figure((width, _PANEL_HEIGHT * rows + 0.2 * math.ceil(len(styles) / across)))
    every = figure.subplots(rows, columns, squeeze=False).ravel()
    for draw, axes in zip(panels, every, strict=False):
        draw(axes)
    for axes in every[len(panels) :]:
        axes.set_axis_off()
    handles = [Line2D([], [], **style) for style in styles.values()]
    labels = list(map(printable, styles))
    figure.legend(handles, labels, loc="outside upper center", ncols=across, frameon=False)
    return figure


class _Charts:
    def __init__(self, request: FigureRequest) -> None:
        comparison = request.comparison
        named = request.instances
        self.runs = [run for run in comparison.runs if not named or run.instance in named]
        self._known = known_by_instance(comparison)
        self._target_gap = request.target_gap
        # A method looks the same in every figure of one comparison.
        self.styles = _styles(list(dict.fromkeys(run.method for run in comparison.runs)))

    def speed_profile(self, axes: Any) -> None:
        """Dolan and Moré's: the share of runs within each factor of the quickest run's time."""
        seconds = {run: self._seconds_to(run, 0) for run in self.runs}
        quickest: dict[str, float] = defaultdict(lambda: math.inf)
        for run, taken in seconds.items():
            quickest[run.instance] = min(quickest[run.instance], taken or math.inf)
        ratios = {run: taken and taken / quickest[run.instance] for run, taken in seconds.items()}
        self._draw_shares(axes, ratios, 1)
        log_scale(axes, "Time to the best value, over the quickest run's")
        axes.set_title("Performance profile: speed")

    def quality_profile(self, axes: Any) -> None:
        gaps = {run: self._gap(run, run.value) for run in self.runs}
        self._draw_shares(axes, {run: gap and 100 * gap for run, gap in gaps.items()}, 0)
        axes.set(title="Performance profile: quality", xlabel="Distance from the best value (%)")

    def time_to_target(self, instance: str | None, axes: Any) -> None:
        """The share of runs that have reached a target by each time."""
        runs = [run for run in self.runs if instance in (None, run.instance)]
        seconds = {run: self._seconds_to(run, self._target_gap) for run in runs}
        first = min(filter(None, seconds.values()), default=FIRST_INSTANT) / 1.5
        self._draw_shares(axes, seconds, first)
        log_scale(axes, "Seconds")
        within = f"within {100 * self._target_gap:g}% of " if self._target_gap else ""
        where = f"{printable(instance)}: time" if instance else "Time"
        axes.set_title(f"{where} to {within}the best value")

    def convergence(self, instance: str, axes: Any) -> None:
        """Each method's median run by its final value, with any bound dashed."""
        known = self._known[instance]
        by_method = defaultdict(list)
        for run in self.runs:
            if run.instance == instance and run.value is not None:
                by_method[run.method].append(run)
        for method, runs in by_method.items():
            run = sorted(runs, key=lambda each: each.value or 0)[len(runs) // 2]
            trace = [point if run.exact else point._replace(bound=None) for point in run.trace]
            style = self.styles[method]
            draw_trace(axes, trace, run.seconds or 0, ("", ""), style["color"], style["marker"])
        if known.bound is not None:
            axes.axhline(known.bound, color=MUTED, linestyle=":", zorder=0)
        axes.set(title=printable(instance), ylabel=known.criterion.name.capitalize())

    def _gap(self, run: RunRecord, value: float | None) -> float | None:
        known = self._known[run.instance]
        return known.gap(value, known.value)

    def _seconds_to(self, run: RunRecord, target_gap: float) -> float | None:
        points = [(point.seconds, point.value) for point in run.trace]
        for seconds, value in [*points, (run.seconds_to_best or 0, run.value)]:
            if (gap := self._gap(run, value)) is not None and gap <= target_gap:
                return max(seconds, FIRST_INSTANT)
        return None

    def _draw_shares(
        self, axes: Any, measures: Mapping[RunRecord, float | None], first: float
    ) -> None:
        """For each method, the share of its runs whose measure is at most each number."""
        known = [measure for measure in measures.values() if measure is not None]
        last = 1.1 * max([first or 1, *known])
        for method, style in self.styles.items():
            own = [measure for run, measure in measures.items() if run.method == method]
            reached = sorted(measure for measure in own if measure is not None)
            if own:
                shares = np.r_[0 : len(reached) + 1, len(reached)] / len(own)
                marked = max(1, len(reached) // 6)
                axes.step(
                    [first, *reached, last], shares, where="post", markevery=(1, marked), **style
                )
        axes.set(ylim=(-0.03, 1.03), ylabel="Share of runs")


def _styles(methods: list[str]) -> dict[str, dict[str, Any]]:
    palette = [f"C{number}" for number in range(10)] + ["black", "gold", "navy", "lime"]
    if len(methods) > len(palette):
        palette = list(map(to_hex, colormaps["turbo"](np.linspace(0, 1, len(methods)))))
    return {
        method: {"color": palette[n], "marker": _MARKERS[n % len(_MARKERS)], "markersize": 3.5}
        for n, method in enumerate(methods)
    }
