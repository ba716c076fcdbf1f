"""What all pictures share. None uses pyplot, so no window or global state is involved."""

import io
import logging
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, NullFormatter

from cfp.core.errors import quoted
from cfp.core.outcome import Outcome
from cfp.core.run import Progress
from cfp.report.colours import INSIDE
from cfp.report.fonts import fonts_for

_STYLE: Any = {
    "text.parse_math": False,  # a label such as $x$ is text
    "text.usetex": False,
    "svg.fonttype": "none",
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "svg.hashsalt": "cfp",
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "figure.constrained_layout.use": True,
}
# A log scale has no place for time 0.
FIRST_INSTANT = 1e-5


def rendered(draw: Callable[[Any], Figure], subject: Any, kind: str) -> bytes:
    """A picture as "svg", "png" or "pdf"."""
    buffer = io.BytesIO()
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        # Missing glyphs are reported once, below. An SVG leaves its text to the viewer's fonts.
        warnings.simplefilter("ignore", UserWarning)
        figure = draw(subject)
        if kind != "svg" and (families := _further_fonts(figure)):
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
            "No installed font can draw %s, so the picture has boxes there. Install one, such as "
            "Noto, or save as .svg or .html.",
            quoted(labels, 3),
        )
    return families


def progress(outcome: Outcome) -> Figure:
    figure = Figure((5.6, 3))
    axes = figure.subplots()
    draw_trace(axes, outcome.trace, outcome.seconds, ("Best found", "Proven bound"), INSIDE)
    axes.set_ylabel(getattr(outcome, "objective", "value").capitalize())
    axes.legend(frameon=False)
    return figure


def draw_trace(
    axes: Any,
    trace: Sequence[Progress],
    end: float,
    names: tuple[str, str],
    colour: str,
    marker: str = "o",
) -> None:
    for field, name, dashes in zip(("value", "bound"), names, ("-", "--"), strict=True):
        points = [
            (max(p.seconds, FIRST_INSTANT), y)
            for p in trace
            if (y := getattr(p, field)) is not None
        ]
        # The first bound of all is only the ideal, and would flatten the rest.
        points = points[1:] if field == "bound" and len({y for _, y in points}) > 1 else points
        if points:
            times, heights = zip(*points, (max(end, points[-1][0]), points[-1][1]), strict=True)
            axes.step(times, heights, dashes, where="post", color=colour, label=name)
            axes.plot(times[-2], heights[-2], marker, color=colour, markersize=3)
    log_scale(axes, "Seconds")


def log_scale(axes: Any, label: str) -> None:
    """Where the data span less than two powers of ten, a plain scale reads better."""
    axes.set_xlabel(label)
    if not 0 < 100 * axes.dataLim.x0 < axes.dataLim.x1:
        return
    axes.set_xscale("log")
    # The default labels are mathematics, which is switched off.
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
