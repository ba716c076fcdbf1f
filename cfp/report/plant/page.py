"""A layout, or a sweep, as a page."""

from typing import Any

from cfp.core.plant.result import PlantResult
from cfp.core.plant.sweep import PlantSweep
from cfp.report.flow_plot import flow_between_cells
from cfp.report.page import context_of, picture_of, render
from cfp.report.plant import facts, floor_plot, plots, sweeps
from cfp.report.plant.changes import Changes
from cfp.report.plant.layout import layout_context

_MAX_FLOWS = 12
_MAX_TRAVELLERS = 15


def placement_page(result: PlantResult, brief: bool = False) -> str:
    context = _context(result)
    if brief or result.value is None:
        picture = picture_of(plots.placement, result, "png") if result.cells else None
        steps = [Changes(result).steps()] if result.cells else []
        template = "notebook.html" if brief else "page.html"
        return render(template, context, picture=picture, tables=steps)
    return render("plant/placement.html", context, **_layout(result))


def sweep_page(sweep: PlantSweep, brief: bool = False) -> str:
    result = sweep.results[sweep.advised]
    points = sweeps.table(sweep)
    curve = plots.sweep
    proven = sweeps.is_proven(sweep) and not sweep.interrupted
    context = _context(result) | {"verdict": sweeps.verdict(sweep), "proven": proven}
    if brief or result.value is None:
        template = "notebook.html" if brief else "page.html"
        return render(template, context, picture=picture_of(curve, sweep, "png"), tables=[points])
    return render(
        "plant/sweep.html",
        context | {"notes": []},
        **_layout(result),
        points=points,
        curve=picture_of(curve, sweep),
        lead=sweeps.lead_to_the_layout(sweep),
        layout_verdict=facts.verdict(result),
        layout_notes=context["notes"],
    )


def _context(result: PlantResult) -> dict[str, Any]:
    plant = result.plant
    context = context_of(result, facts.verdict(result), facts.summary(result), plant.warnings, [])
    context["notes"] += facts.advice(result)
    context["guess"] = facts.guess(result)
    return context | {"title": f"Cells for {plant.name}" if plant.name else "Cells"}


def _layout(result: PlantResult) -> dict[str, Any]:
    context = layout_context(result)
    traffic = context["traffic"]
    flows = facts.between_cells(traffic, _MAX_FLOWS)
    travellers = facts.travellers(traffic)
    if floor_plot.can_be_drawn(result):
        context["floor_plan"] = picture_of(floor_plot.floor, result), floor_plot.caption(result)
    return context | {
        "flows": flows,
        "flow_count": len(traffic.between_cells()),
        "flow": picture_of(flow_between_cells, flows) if flows.rows else None,
        "from_to": picture_of(plots.from_to, traffic),
        "travellers": travellers._replace(rows=travellers.rows[:_MAX_TRAVELLERS]),
        "traveller_count": len(travellers.rows),
    }
