"""Scores a given layout. The screen and the downloads share each result, so they cannot differ."""

import json
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from math import isclose
from typing import Any

import cfp
from cfp.app.board import with_places_named
from cfp.app.questions import Answer, Cells, Question, answer_of
from cfp.core.errors import InputError
from cfp.core.plant.policy import policy_of
from cfp.core.plant.problem import with_usual_size
from cfp.core.plant.run import TOLERANCE
from cfp.driver.plant.scoring import evaluate_placement
from cfp.io.limit_options import plant_limits
from cfp.report.plant import facts
from cfp.report.plant.traffic import Traffic

_SECONDS_TO_SCORE = 10


def result_of(answer: Answer, question: Question, plant: cfp.Plant) -> cfp.PlantResult | None:
    """A project's saved layout is recounted, as nothing that it claims is taken on trust."""
    if answer.result is not None:
        return _for_plant(answer.result, plant)
    try:
        result = _scored(plant, question, json.dumps(answer.cells), orders_actions=True)
    except InputError:
        return None
    return None if result.violations else result


@lru_cache(maxsize=32)
def _for_plant(result: cfp.PlantResult, plant: cfp.Plant) -> cfp.PlantResult:
    """The data are the same, but a doubt may since have been answered."""
    return result if result.plant is plant else replace(result, plant=plant)


def scored(plant: cfp.Plant, question: Question, cells: Cells) -> cfp.PlantResult:
    """Quickly, as a drag waits for it. As a rule, its steps are in no order yet."""
    result = _scored(plant, question, json.dumps(cells), orders_actions=False)
    if _has_open_ways(result):
        return _scored(plant, question, json.dumps(cells), orders_actions=True)
    return result


def with_steps_in_order(result: cfp.PlantResult, question: Question) -> cfp.PlantResult:
    """For the files, of a result from `scored`."""
    cells = json.dumps(answer_of(result).cells)
    whole = _scored(result.plant, question.with_pins(result.pin), cells, orders_actions=True)
    return replace(result, actions=whole.actions, relocations=whole.relocations)


def _has_open_ways(result: cfp.PlantResult) -> bool:
    """Whether the order of the steps decides which of some alike copies goes where."""
    ways = defaultdict[str, set[tuple[object, int]]](set)
    for action in result.actions:
        # A copy with a name of its own has its cell already.
        if result.plant.machines[action.machine].names.count(action.name) != 1:
            ways[action.machine].add(((action.origin, action.name, action.is_owned), action.to))
    return any(
        min(len(set(ends)) for ends in zip(*each, strict=True)) > 1 for each in ways.values()
    )


@lru_cache(maxsize=64)
def _scored(
    plant: cfp.Plant, question: Question, cells: str, orders_actions: bool
) -> cfp.PlantResult:
    options = question.options
    placement = {"cells": json.loads(cells)}
    limits = limits_for(plant, options)
    buy = options.get("buy", 0)
    return with_places_named(
        evaluate_placement(
            plant, placement, limits, buy, options, _SECONDS_TO_SCORE, orders_actions
        )
    )


def limits_for(plant: cfp.Plant, options: Mapping[str, Any]) -> cfp.Limits:
    """Those that the solver holds a design to."""
    return with_usual_size(plant, plant_limits(options, plant), policy_of(options))


@lru_cache(maxsize=32)
def loads_of(result: cfp.PlantResult) -> dict[tuple[str, str | None], float]:
    """By machine and place, the share of its hours that is used."""
    stations = Traffic(result).stations if result.flows else ()
    return {
        (each.machine, result.cells[each.cell - 1].place): each.used
        for each in stations
        if each.used is not None
    }


def peak_of(result: cfp.PlantResult, machine: str | None = None) -> float | None:
    """The highest load of one machine, or of all."""
    loads = (load for (name, _), load in loads_of(result).items() if machine in (None, name))
    return max(loads, default=None)


def name_of(best: cfp.PlantResult) -> str:
    return "the proven best" if best.status == "optimal" else "the best found"


def set_against(result: cfp.PlantResult, other: float, name: str) -> str:
    assert result.value is not None
    if isclose(result.value, other, rel_tol=TOLERANCE):
        return f"the same as {name}"
    by = facts.value_text(result, abs(result.value - other))
    return f"{by} {'more' if result.value > other else 'less'} than {name}"


@lru_cache(maxsize=8)
def with_its_price(own: cfp.PlantResult, best: cfp.PlantResult) -> cfp.PlantResult:
    """A note says what the user's pins or moves cost against the best without them."""
    if own.value is None or best.value is None:
        return own
    other = f"{name_of(best)}{' with no pins' * bool(own.pin)}"
    against = set_against(own, best.value, f"{other} ({facts.value_text(best, best.value)})")
    lead = "With its pins, this" if own.pin else "This"
    return replace(own, notes=(f"{lead} layout comes to {against}.", *own.notes))
