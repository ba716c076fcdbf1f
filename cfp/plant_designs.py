"""Gives a placement that no method made its flows: a user's, or today's."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from cfp.core.limits import Limits
from cfp.core.plant.design import Paths, PlantDesign
from cfp.core.plant.plant import Plant, copy_count, places_today
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.result import Baseline, Flow, PlantResult, finished_in_one_cell, flows_of
from cfp.core.plant.run import TOLERANCE, PlantRun
from cfp.core.sparse import Array
from cfp.io.plant.placements import as_placement
from cfp.models.plant.flows import best_flows


def as_plant_design(problem: PlantProblem, given: Any) -> PlantDesign:
    """Only the placement is taken, as the best flows follow from it."""
    return with_best_flows(problem, as_placement(problem.plant, given).copies)


def with_best_flows(problem: PlantProblem, copies: Array) -> PlantDesign:
    """If the hours do not suffice, those with the least overtime. If a machine is missing, none."""
    if flows := best_flows(problem.network, copies):
        return flows.design
    nothing = np.zeros(0, np.int64)
    return PlantDesign(copies, Paths(nothing, nothing, nothing), np.zeros(0))


def with_baseline(problem: PlantProblem, result: PlantResult) -> PlantResult:
    """Today's layout gets flows that are chosen just as well as the result's."""
    if not result.cells or not problem.fewest_machines:
        return result
    plant, network = problem.plant, problem.network
    copies, is_today = _standing(plant)
    flows = best_flows(network, copies)
    if flows is None or not flows.fit:
        return result
    share = finished_in_one_cell(flows_of(plant, network, flows.design))
    return replace(result, baseline=Baseline(is_today, float(problem.value(flows.design)), share))


def _standing(plant: Plant) -> tuple[Array, bool]:
    """A copy with no place of today's stands in a department of its type."""
    places: dict[tuple[bool, str], int] = {}
    copies = np.zeros((len(plant.machines), copy_count(plant)), np.int64)
    for number, (name, machine) in enumerate(plant.machines.items()):
        for today in places_today(machine):
            place = (True, today) if today else (False, machine.type or name)
            copies[number, places.setdefault(place, len(places))] += 1
    return copies[:, : len(places)], any(is_today for is_today, _ in places)


def evaluate_placement(
    plant: Plant, given: Any, limits: Limits | None, buy: int | None
) -> PlantResult:
    """Saved flows are recounted as they are. A placement without any gets the best."""
    placement = as_placement(plant, given)
    if buy is None:
        extra = placement.copies.sum(axis=1) - [
            machine.count for machine in plant.machines.values()
        ]
        buy = int(extra.clip(0).sum()) if placement.buy is None else placement.buy
    problem = PlantProblem(
        plant, limits or placement.limits or Limits(), buy, placement.flows is None
    )
    run = PlantRun(problem, None)
    if placement.outdated:
        run.note("The saved flows are for other routes than these, so the best ones were taken.")
    if placement.flows is None:
        design = with_best_flows(problem, placement.copies)
    else:
        design = _with_flows(problem, placement.copies, placement.flows)
    value, violations = float(problem.value(design)), problem.violations(design)
    if placement.flows is None and problem.network.parts_of and not len(design.share):
        found = problem.placement_violations(design.copies) or [
            "some part has no route over these machines"
        ]
        return problem.result(
            run, "evaluate", design=design, names=placement.names, violations=tuple(found)
        )
    if run.offer(design) and not value:
        run.prove_no_better()
    if (
        placement.flows is not None
        and placement.value is not None
        and not math.isclose(value, placement.value, rel_tol=TOLERANCE)
    ):
        run.note(f"The file says {placement.value:,.10g}, but its flows move {value:,.10g}.")
    result = problem.result(
        run,
        "evaluate",
        design=design,
        names=placement.names,
        value=value,
        violations=tuple(violations),
    )
    return with_baseline(problem, result)


def _with_flows(problem: PlantProblem, copies: Array, flows: list[Flow]) -> PlantDesign:
    """The problem has an item for each part."""
    network, routes = problem.network, problem.network.routes
    item_of = {problem.plant.parts[parts[0]].name: n for n, parts in enumerate(network.parts_of)}
    taken, options, cells, shares = [], [], [], []
    for flow in (flow for flow in flows if flow.volume):
        item = item_of[flow.part]
        taken.append(routes.first_route[item] + flow.route - 1)
        shares.append(flow.volume / routes.volume[item])
        operations = problem.plant.parts[network.parts_of[item][0]].routes[flow.route - 1]
        for step, (visit, able) in enumerate(
            zip(flow.steps, operations, strict=True), routes.first_step[taken[-1]]
        ):
            options.append(routes.first_option[step] + list(able).index(visit.machine))
            cells.append(visit.cell - 1)
    paths = Paths(*(np.array(each, np.int64) for each in (taken, options, cells)))
    return PlantDesign(copies, paths, np.array(shares))
