"""Designs and sweeps as pages."""

from typing import Any

import numpy as np

from cfp.core.matrix.instance import matrix_of
from cfp.core.matrix.result import Result, Sweep
from cfp.core.matrix.solution import Solution
from cfp.report.flow_plot import flow_between_cells
from cfp.report.matrix import facts, plots
from cfp.report.page import context_of, picture_of, render

_MAX_BOTTLENECKS = 10
_MAX_EXCEPTIONS = 100


def result_page(result: Result, brief: bool = False, sweep: Sweep | None = None) -> str:
    solution = result.solution
    instance = result.instance
    context = context_of(
        result,
        facts.verdict(result),
        facts.summary(result),
        instance.warnings,
        facts.advice(result),
    )
    context["guess"] = facts.guess(result)
    context["title"] = f"Cells for {instance.name}" if instance.name else "Cells"
    if brief:
        picture = solution and picture_of(plots.block_matrix, result, "png")
        tables = [facts.sweep_table(sweep)] if sweep else []
        return render("notebook.html", context, picture=picture, tables=tables)
    context["sweep"] = sweep and (facts.sweep_table(sweep), picture_of(plots.sweep, sweep))
    if solution is None:
        return render("page.html", context, tables=[], picture=None)
    flows = facts.heaviest_flows(solution)
    return render(
        "matrix/cells.html",
        context,
        instance=instance,
        metrics=result.metrics,
        cells=list(zip(solution.cells, facts.cell_sizes(solution).rows, strict=True)),
        bottlenecks=facts.bottlenecks(solution, _MAX_BOTTLENECKS),
        exceptions=facts.exceptions(solution, _MAX_EXCEPTIONS),
        flows=flows,
        flow=picture_of(flow_between_cells, flows) if flows.rows else None,
        matrix=_matrix_data(solution),
    )


def sweep_page(sweep: Sweep, brief: bool = False) -> str:
    return result_page(sweep.best, brief, sweep)


def _matrix_data(solution: Solution) -> dict[str, Any]:
    """For matrix.js. The parts of each machine go as differences, which are short."""
    instance = solution.instance
    matrix = matrix_of(instance)
    return {
        "machines": instance.machines,
        "parts": instance.parts,
        "machineCell": solution.machine_cell.tolist(),
        "partCell": solution.part_cell.tolist(),
        "start": matrix.by_machine.start.tolist(),
        "steps": np.diff(matrix.by_machine.members, prepend=0).tolist(),
    }
