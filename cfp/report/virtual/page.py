"""A plan as a page."""

from cfp.core.table import amount
from cfp.core.virtual.result import VirtualResult
from cfp.report.page import context_of, picture_of, render
from cfp.report.virtual import facts, plots


def plan_page(result: VirtualResult, brief: bool = False) -> str:
    shop = result.shop
    verdict = f"{facts.headline(result)} {facts.verdict(result)}"
    summary = facts.summary(result)
    title = f"Virtual cells for {shop.name}" if shop.name else "Virtual cells"
    picture = picture_of(plots.loads, result)
    if brief:
        context = context_of(result, verdict, summary, shop.warnings, [])
        return render(
            "notebook.html", context, title=title, picture=picture, tables=facts.tables(result)
        )
    # The page has a section of its own for the assumptions.
    summary = [fact for fact in summary if fact[0] != "Assumed"]
    context = context_of(result, verdict, summary, shop.warnings, [])
    return render(
        "plan.html",
        context,
        title=title,
        picture=picture,
        result=result,
        words=facts,
        amount=amount,
    )
