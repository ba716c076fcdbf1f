"""Self-contained HTML pages, and the shorter form that a notebook shows."""

import base64
from collections.abc import Callable
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined

from cfp.core.comparison import Comparison
from cfp.core.outcome import Outcome
from cfp.core.result import Result, Sweep
from cfp.core.solution import Solution
from cfp.core.version import VERSION
from cfp.core.virtual.result import VirtualResult
from cfp.report import cells, colours, comparisons, plans, plots
from cfp.report.wording import verdict

_MOST_BOTTLENECKS, _MOST_EXCEPTIONS = 10, 100
_TEMPLATES = Environment(
    loader=PackageLoader("cfp.report"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
)
_TEMPLATES.globals |= {"version": VERSION, "colours": colours}
_TEMPLATES.filters["thousands"] = "{:,}".format
_TEMPLATES.policies["json.dumps_kwargs"] = {"separators": (",", ":")}


def result_page(result: Result, brief: bool = False, sweep: Sweep | None = None) -> str:
    solution, instance = result.solution, result.instance
    context = _context(
        result, "design", cells.facts(result), instance.warnings, cells.advice(result)
    )
    context["title"] = f"Cells for {instance.name}" if instance.name else "Cells"
    if brief:
        picture = solution and _picture(plots.block_matrix, result, "png")
        tables = [cells.sweep_table(sweep)] if sweep else []
        return _render("notebook.html", context, picture=picture, tables=tables)
    context["sweep"] = sweep and (cells.sweep_table(sweep), _picture(plots.sweep, sweep))
    if solution is None:
        return _render("page.html", context, tables=[], picture=None)
    flows = cells.heaviest_flows(solution)
    return _render(
        "cells.html",
        context,
        instance=instance,
        metrics=result.metrics,
        cells=list(zip(solution.cells, cells.cell_sizes(solution).rows, strict=True)),
        bottlenecks=cells.bottlenecks(solution, _MOST_BOTTLENECKS),
        exceptions=cells.exceptions(solution, _MOST_EXCEPTIONS),
        flows=flows,
        flow=_picture(plots.flow, flows) if flows.rows else None,
        matrix=_matrix_data(solution),
    )


def sweep_page(sweep: Sweep, brief: bool = False) -> str:
    return result_page(sweep.best, brief, sweep)


def plan_page(result: VirtualResult, brief: bool = False) -> str:
    context = _context(result, "plan", plans.facts(result), (), [])
    return _render(
        "notebook.html" if brief else "page.html",
        context,
        title=f"Virtual cells for {result.shop.name}" if result.shop.name else "Virtual cells",
        picture=_picture(plots.loads, result),
        tables=plans.tables(result),
    )


def comparison_page(comparison: Comparison, brief: bool = False) -> str:
    context = {"facts": [], "notes": comparisons.notes(comparison), "advice": [], "progress": None}
    return _render(
        "notebook.html" if brief else "page.html",
        context,
        title="Comparison of methods",
        verdict=(
            f"{len(comparison.runs):,} runs. A hit reaches the best value of any run; the gap is "
            "from a method's mean to the tightest proven bound."
        ),
        proven=False,
        picture=_picture(plots.comparison, comparison) if comparison.runs else None,
        tables=comparisons.tables(comparison),
    )


def _context(
    outcome: Outcome, noun: str, facts: list[Any], warnings: tuple[str, ...], advice: list[str]
) -> dict[str, Any]:
    has_history = outcome.method != "evaluate" and outcome.value is not None
    return {
        "verdict": verdict(outcome, noun),
        "proven": outcome.status == "optimal",
        "facts": facts,
        "notes": [*outcome.violations, *outcome.notes],
        "advice": [*warnings, *advice],
        "progress": _picture(plots.progress, outcome) if has_history else None,
    }


def _render(template: str, context: dict[str, Any], **more: Any) -> str:
    return _TEMPLATES.get_template(template).render({"sweep": None} | context | more)


def _picture(draw: Callable[[Any], Any], subject: Any, kind: str = "svg") -> str:
    content = base64.b64encode(plots.rendered(draw, subject, kind)).decode()
    return f"data:image/{'svg+xml' if kind == 'svg' else kind};base64,{content}"


def _matrix_data(solution: Solution) -> dict[str, Any]:
    """For matrix.js. The parts of each machine go as differences, which are short."""
    instance = solution.instance
    return {
        "machines": instance.machines,
        "parts": instance.parts,
        "machineCell": solution.machine_cell.tolist(),
        "partCell": solution.part_cell.tolist(),
        "start": instance._by_machine.start.tolist(),
        "steps": np.diff(instance._by_machine.members, prepend=0).tolist(),
    }
