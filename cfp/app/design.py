"""The third step: the options of a design, the task for the solver, and what it found."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import cfp
from cfp.app.forms import typed_value
from cfp.app.words import OPTIONS
from cfp.io.design_options import KEYWORDS
from cfp.io.limit_options import plant_limits, superseded
from cfp.io.run_options import parsed_settings, parsed_sweep
from cfp.report.plant import facts
from cfp.report.plant.layout import layout_context
from cfp.report.templating import TEMPLATES

# The keys of a project's design, and their values.
Options = Mapping[str, Any]


def with_options(options: Options, typed: Mapping[str, str]) -> Options:
    """`typed` is from the form, where a blank leaves an option out and a load is in percent."""
    changed = dict(options)
    for key in typed.keys() & OPTIONS.keys():
        changed.pop(key, None)
        if text := typed[key].strip():
            changed[key] = typed_value(OPTIONS[key], text)
    return changed


def task_for(plant: cfp.Plant, options: Options, sweep: str | None) -> Callable[..., Any]:
    """As `cfp plant` would run a project with this design."""
    keywords = {each.key: options[each.key] for each in KEYWORDS if each.key in options}
    keywords["limits"] = plant_limits(options, plant)
    keywords["params"] = parsed_settings(options.get("settings"))
    if sweep is None:
        return partial(cfp.solve_plant, plant, **keywords)
    return partial(cfp.sweep_plant, plant, *parsed_sweep(sweep), **keywords)


@dataclass(frozen=True)
class Found:
    """A result with the `options` that give it. It may be the `point` of a `sweep`."""

    result: cfp.PlantResult
    options: Options
    html: str
    advice: list[str]
    sweep: cfp.PlantSweep | None = None
    point: float | None = None

    @property
    def sweep_text(self) -> str | None:
        if self.sweep is None:
            return None
        first, *others = self.sweep.results
        step = others[0] - first if others else 1
        return f"{self.sweep.option}={first}..{max(self.sweep.results)}" + f":{step}" * (step != 1)


def found_in(
    answer: cfp.PlantResult | cfp.PlantSweep, options: Options, point: float | None = None
) -> Found:
    """Of a sweep, `point` is shown if it has that, and else the one that it advises."""
    options = {key: value for key, value in options.items() if key != "start"}
    if isinstance(answer, cfp.PlantResult):
        return Found(answer, options, _html(answer), facts.advice(answer))
    point = point if point is not None and point in answer.results else answer.advised
    options = {key: options[key] for key in options if key not in superseded([answer.option])}
    result = answer.results[point]
    options[answer.option] = point
    return Found(result, options, _html(result), facts.advice(result), answer, point)


def _html(result: cfp.PlantResult) -> str:
    if result.value is None:
        return ""
    context = layout_context(result)
    names = "plant/money.html", "plant/layout.html"
    return "".join(TEMPLATES.get_template(name).render(context) for name in names)
