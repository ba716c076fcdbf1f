"""The pictures, drawn without pyplot so that no window or global state is involved."""

import io
import logging
import math
import warnings
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

import matplotlib
import networkx as nx
import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from cfp.core.comparison import Comparison
from cfp.core.errors import quoted
from cfp.core.outcome import Outcome
from cfp.core.result import Result, Sweep
from cfp.core.run import Progress
from cfp.core.table import Table
from cfp.core.virtual.result import VirtualResult
from cfp.report import cells, plans
from cfp.report.colours import BLOCK, EXCEPTION, INSIDE, MUTED
from cfp.report.fonts import fonts_for
from cfp.report.text_tables import printable

_STYLE: Any = {
    "text.parse_math": False,  # a label such as $x$ is text
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "cfp",
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "figure.constrained_layout.use": True,
}
_MOST_PANELS = 6


def rendered(draw: Callable[[Any], Figure], subject: Any, kind: str) -> bytes:
    """A picture as "svg" or "png"."""
    buffer = io.BytesIO()
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        # Missing glyphs are reported once, below. An SVG leaves its text to the viewer's fonts.
        warnings.simplefilter("ignore", UserWarning)
        figure = draw(subject)
        if kind == "png" and (families := _further_fonts(figure)):
            matplotlib.rcParams["font.family"] = [*matplotlib.rcParams["font.family"], *families]
            figure = draw(subject)
        figure.savefig(buffer, format=kind, dpi=150)
    return buffer.getvalue()


def _further_fonts(figure: Figure) -> list[str]:
    texts = [text.get_text() for text in figure.findobj(Text)]
    families, missing = fonts_for("".join(texts))
    if missing:
        labels = dict.fromkeys(text for text in texts if missing & set(text))
        logging.getLogger("cfp").warning(
            "No installed font can draw %s, so the PNG has boxes there. Install one, such as "
            "Noto, or save as .svg or .html.",
            quoted(labels, 3),
        )
    return families


def block_matrix(result: Result) -> Figure:
    solution, instance = result.solution, result.instance
    assert solution is not None
    (height, width), (rows, columns) = instance.shape, cells.block_order(solution)
    figure = Figure((min(max(0.2 * width + 2.5, 6), 14), min(max(0.2 * height + 2.2, 3.4), 10)))
    axes = figure.subplots()
    tops, lefts = (np.cumsum(n) - n for n in (solution._machine_counts, solution._part_counts))
    _rectangles(axes, lefts, tops, solution._part_counts, solution._machine_counts, BLOCK)
    y, x = np.argsort(rows)[instance._one_machine], np.argsort(columns)[instance._one_part]
    for chosen, colour in ((~solution._is_inside, EXCEPTION), (solution._is_inside, INSIDE)):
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
    axes.set_title(printable(f"{instance.name or 'matrix'}: {cells.headline(result)}"), loc="left")
    keys = (("Cell", BLOCK), ("Operation inside its cell", INSIDE), ("Exception", EXCEPTION))
    handles = [Patch(color=colour, label=label) for label, colour in keys]
    figure.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False)
    return figure


def _rectangles(axes: Any, x: Any, y: Any, width: Any, height: Any, colour: str) -> None:
    corners = [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]
    shapes = list(np.array(corners, float).transpose(2, 0, 1))
    axes.add_collection(PolyCollection(shapes, facecolors=colour, linewidths=0))


def flow(flows: Table) -> Figure:
    graph = nx.DiGraph()
    graph.add_nodes_from(sorted({cell for row in flows.rows for cell in row[:2]}))
    graph.add_weighted_edges_from(flows.rows)
    figure = Figure((5, 4.2 if len(graph) > 2 else 2))
    axes, places = figure.subplots(), nx.circular_layout(graph)
    weights = nx.get_edge_attributes(graph, "weight")
    widths = [0.8 + 4 * weight / max(weights.values()) for weight in weights.values()]
    common = {"ax": axes, "node_size": 1100}
    curve = {"connectionstyle": "arc3,rad=0.13", **common}
    nx.draw_networkx_nodes(graph, places, node_color=BLOCK, edgecolors=INSIDE, **common)
    nx.draw_networkx_labels(graph, places, {c: f"Cell {c}" for c in graph}, font_size=8, ax=axes)
    nx.draw_networkx_edges(graph, places, width=widths, edge_color=EXCEPTION, arrowsize=14, **curve)
    axes.set(xlim=(-1.25, 1.25), ylim=(-1.25, 1.25))
    axes.set_axis_off()
    return figure


def progress(outcome: Outcome) -> Figure:
    figure = Figure((5.6, 3))
    axes = figure.subplots()
    _draw_trace(axes, outcome.trace, outcome.seconds, ("Best found", "Proven bound"), INSIDE)
    axes.set_ylabel(getattr(outcome, "objective", "value").capitalize())
    axes.legend(frameon=False)
    return figure


def _draw_trace(
    axes: Any, trace: Sequence[Progress], end: float, names: tuple[str, str], colour: str
) -> None:
    for field, name, dashes in zip(("value", "bound"), names, ("-", "--"), strict=True):
        points = [(max(p.seconds, 1e-5), y) for p in trace if (y := getattr(p, field)) is not None]
        # The first bound of all is only the ideal, and would flatten the rest.
        points = points[1:] if field == "bound" and len({y for _, y in points}) > 1 else points
        if points:
            times, heights = zip(*points, (max(end, points[-1][0]), points[-1][1]), strict=True)
            axes.step(times, heights, dashes, where="post", color=colour, label=name)
            axes.plot(times[-2], heights[-2], "o", color=colour, markersize=3)
    _log_scale(axes, "Seconds")


def _log_scale(axes: Any, label: str) -> None:
    """Where the data span less than two powers of ten, a plain scale reads better."""
    axes.set_xlabel(label)
    if not 0 < 100 * axes.dataLim.x0 < axes.dataLim.x1:
        return
    axes.set_xscale("log")
    # The default labels are mathematics, which is switched off.
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())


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


def loads(result: VirtualResult) -> Figure:
    tables = [plans.load_table(result, by) for by in ("worker", "machine")]
    figure = Figure((9, min(1.2 + 0.22 * max(len(table.rows) for table in tables), 14)))
    for axes, table in zip(figure.subplots(1, 2), tables, strict=True):
        names, _, load, available, _ = zip(*table.rows, strict=True)
        axes.barh(range(len(names)), available, color=BLOCK, label="Available")
        axes.barh(range(len(names)), load, 0.5, color=INSIDE, label="Load")
        axes.set_yticks(range(len(names)), [printable(name)[:30] for name in names])
        axes.set(title=table.title, ylim=(len(names) - 0.5, -0.5))
    keys = axes.get_legend_handles_labels()
    figure.legend(*keys, loc="outside lower center", ncols=2, frameon=False)
    return figure


def comparison(subject: Comparison) -> Figure:
    """Performance profiles, then value and bound over time in each method's first run."""
    names = list(dict.fromkeys(run.instance for run in subject.runs))[-_MOST_PANELS:]
    methods = list(dict.fromkeys(run.method for run in subject.runs))
    palette = [f"C{number}" for number in range(10)] + ["black", "gold", "navy"]
    colours = dict(zip(methods, palette, strict=False))
    rows = 1 + math.ceil(len(names) / 2)
    figure = Figure((9, 2.9 * rows))
    panels = figure.subplots(rows, 2, squeeze=False).ravel()
    _draw_profiles(panels[0], panels[1], subject, colours)
    for axes, name in zip(panels[2:], names, strict=False):
        firsts = {run.method: run for run in reversed(subject.runs) if run.instance == name}
        for run in firsts.values():
            _draw_trace(axes, run.trace, run.seconds or 0, ("", ""), colours[run.method])
        if (bound := subject._known[name][1]) is not None:
            axes.axhline(bound, color=MUTED, linestyle=":", zorder=0)
        axes.set(title=printable(name), ylabel="Best found; dashed: bound")
    for axes in panels[2 + len(names) :]:
        axes.set_axis_off()
    handles = [Patch(color=colour, label=method) for method, colour in colours.items()]
    figure.legend(handles=handles, loc="outside upper center", ncols=7, frameon=False)
    return figure


def _draw_profiles(speed: Any, quality: Any, subject: Comparison, colours: dict[str, str]) -> None:
    """Dolan and Moré's profiles: the share of runs within a factor, or a gap, of the best."""
    hits: dict[str, list[float]] = defaultdict(list)
    for run in subject.runs:
        if run.seconds_to_best and run.value == subject._known[run.instance][0]:
            hits[run.instance].append(run.seconds_to_best)
    ratios, gaps = defaultdict(list), defaultdict(list)
    for run in subject.runs:
        best = subject._known[run.instance][0]
        if run.value is not None and best is not None:
            gaps[run.method].append(100 * abs(best - run.value) / max(best, run.value, 1e-12))
            if run.seconds_to_best and run.value == best:
                ratios[run.method].append(run.seconds_to_best / min(hits[run.instance]))
    for axes, measures, first in ((speed, ratios, 1), (quality, gaps, 0)):
        last = 1.1 * max([first + 1, *(max(values) for values in measures.values())])
        for method, colour in colours.items():
            values = sorted(measures.get(method, []))
            total = sum(run.method == method for run in subject.runs)
            shares = np.r_[0 : len(values) + 1, len(values)] / total
            axes.step([first, *values, last], shares, where="post", color=colour)
        axes.set(ylim=(-0.02, 1.02), ylabel="Share of runs")
    _log_scale(speed, "Time to the best value, over the quickest run's")
    speed.set_title("Performance profile: speed")
    quality.set(title="Performance profile: quality", xlabel="Distance from the best value (%)")
