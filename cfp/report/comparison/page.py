"""A comparison as a page."""

from cfp.core.comparison.comparison import Comparison
from cfp.report.comparison import facts, plots
from cfp.report.page import picture_of, render


def comparison_page(comparison: Comparison, brief: bool = False) -> str:
    context = {"facts": [], "notes": facts.notes(comparison), "advice": [], "progress": None}
    return render(
        "notebook.html" if brief else "page.html",
        context,
        title="Comparison of methods",
        verdict=(
            f"{len(comparison.runs):,} runs. A hit reaches the best value of any run. A "
            "heuristic's gap is to the tightest proven bound, and an exact method's to its own."
        ),
        proven=False,
        picture=picture_of(plots.overview, comparison) if comparison.runs else None,
        tables=facts.tables(comparison),
    )
