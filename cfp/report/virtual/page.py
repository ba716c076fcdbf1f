"""A plan as a page."""

from cfp.core.virtual.result import VirtualResult
from cfp.report.page import context_of, picture_of, render
from cfp.report.virtual import facts, plots


def plan_page(result: VirtualResult, brief: bool = False) -> str:
    context = context_of(result, facts.verdict(result), facts.summary(result), (), [])
    return render(
        "notebook.html" if brief else "page.html",
        context,
        title=f"Virtual cells for {result.shop.name}" if result.shop.name else "Virtual cells",
        picture=picture_of(plots.loads, result),
        tables=facts.tables(result),
    )
