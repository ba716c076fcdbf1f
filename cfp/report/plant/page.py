"""A layout as a page."""

from cfp.core.plant.result import PlantResult, finished_in_one_cell
from cfp.report.flow_plot import flow_between_cells
from cfp.report.page import context_of, picture_of, render
from cfp.report.plant import facts, plots
from cfp.report.plant.traffic import Traffic

_MOST_FLOWS, _MOST_TRAVELLERS = 12, 15


def placement_page(result: PlantResult, brief: bool = False) -> str:
    plant = result.plant
    context = context_of(result, facts.verdict(result), facts.summary(result), plant.warnings, [])
    context["notes"] += facts.advice(result)
    context["title"] = f"Cells for {plant.name}" if plant.name else "Cells"
    if brief or result.value is None:
        picture = picture_of(plots.placement, result, "png") if result.cells else None
        return render(
            "notebook.html" if brief else "page.html", context, picture=picture, tables=[]
        )
    traffic = Traffic(result)
    flows, travellers = facts.between_cells(traffic, _MOST_FLOWS), facts.travellers(traffic)
    return render(
        "plant/placement.html",
        context,
        result=result,
        words=facts,
        traffic=traffic,
        finished=finished_in_one_cell(result.flows),
        busiest=max(station.volume for station in traffic.stations) or 1,
        flows=flows,
        flow_count=len(traffic.between_cells()),
        flow=picture_of(flow_between_cells, flows) if flows.rows else None,
        from_to=picture_of(plots.from_to, traffic),
        travellers=travellers._replace(rows=travellers.rows[:_MOST_TRAVELLERS]),
        traveller_count=len(travellers.rows),
    )
