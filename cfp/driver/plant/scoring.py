"""Scores a placement that no method made, and gives it its flows."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from cfp.core.arrays import IntArray
from cfp.core.errors import InputError, quoted, unknown
from cfp.core.limits import Limits
from cfp.core.loading import not_counting_imports
from cfp.core.plant.design import Paths, PlantDesign
from cfp.core.plant.places import NEW
from cfp.core.plant.plant import Plant
from cfp.core.plant.policy import Policy, policy_keywords, policy_of
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.result import Flow, PlantResult
from cfp.core.plant.run import TOLERANCE, PlantRun
from cfp.core.plant.siting import Siting
from cfp.core.rechecking import Rejected, said_of_recheck
from cfp.core.table import amount
from cfp.driver.plant.finishing import Finishing
from cfp.driver.plant.remarks import remark_on_policy
from cfp.driver.plant.today import Today
from cfp.io.plant.placements import Placement, as_placement
from cfp.models.plant.routing.flows import best_flows


def with_best_flows(problem: PlantProblem, run: PlantRun, copies: IntArray) -> PlantDesign | None:
    """If the hours do not suffice, those with the least overtime. If a machine is missing, none.

    None if the run ends before it is known whether they suffice.
    """
    flows = best_flows(problem.network, copies, run.must_stop)
    if flows is None:
        nothing = np.zeros(0, np.int64)
        return PlantDesign(copies, Paths(nothing, nothing, nothing), np.zeros(0))
    if flows.fit and not flows.are_best:
        run.note("The flows on the given placement are not proven to be its best.")
    return flows.design if flows.fit or flows.cannot_fit or not run.over else None


def siting_of(problem: PlantProblem, placement: Placement) -> Siting:
    """On a floor plan, a cell that names no place must have one by the machines that stay."""
    places = problem.places
    given = dict(placement.places)
    for cell, place in placement.places.items():
        if place not in places.number and not places.allow_new:
            del given[cell]
            if place is not None:
                raise InputError(f"cell {cell + 1}: {unknown('place', place, places.names)}")
        elif place not in places.number:
            given[cell] = None
    siting = Siting(places, placement.copies, given, placement.names)
    for cell in np.flatnonzero(siting.place_of == NEW).tolist():
        if not places.allow_new:
            raise InputError(
                f"cell {cell + 1} needs a place, which is one of {quoted(places.names)}"
            )
    return siting


@not_counting_imports()
def evaluate_placement(
    plant: Plant,
    given: Any,
    limits: Limits | None,
    buy: int | None,
    asked: Mapping[str, Any],
    time_limit: float | None,
    orders_actions: bool = True,
) -> PlantResult:
    """Saved flows are recounted as they are, if they were made for this very question.

    Any other placement gets the best. What is not `asked` of a policy is as it was saved.
    Putting the actions in order, with the value after each, takes most of the time.
    """
    placement = as_placement(plant, given)
    if buy is None:
        extra = placement.copies.sum(axis=1) - [m.count for m in plant.machines.values()]
        buy = int(extra.clip(0).sum()) if placement.buy is None else placement.buy
    limits = limits or placement.limits or Limits()
    policy = policy_of(asked, policy_keywords(placement.policy))
    if placement.flows is not None:
        placement = _for_policy(placement, policy)
    places = filter(None, placement.places.values())
    problem = PlantProblem(plant, limits, buy, policy, placement.flows is None, places)
    run = PlantRun(problem, time_limit)
    for note in placement.notes:
        run.note(note)
    remark_on_policy(problem, run)
    with run.ctrl_c.deferred():
        siting = siting_of(problem, placement)
        design = _design_of(problem, run, placement, siting)._replace(siting=siting)
        if placement.flows is None and problem.network.parts_of and not len(design.share):
            no_route = "some part has no route over these machines"
            found = problem.placement_violations(design.copies, siting) or [no_route]
            fields = Finishing(problem, run, design, 0).fields(None, can_work=False)
            return problem.result(run, "evaluate", violations=tuple(found), **fields)
        return _scored(problem, run, design, placement, orders_actions)


def _for_policy(placement: Placement, policy: Policy) -> Placement:
    """Without its flows, if they were chosen by another measure or another share of the hours."""
    saved = placement.policy
    if (saved.objective == "moves") != (policy.objective == "moves"):
        other = "--objective"
    elif (saved.count, saved.max_load or 1) != (policy.count, policy.max_load or 1):
        other = "--count or --max-load"
    else:
        return placement
    note = f"The saved flows are for another {other}, so the work was routed afresh."
    return placement._replace(flows=None, notes=(*placement.notes, note))


def _scored(
    problem: PlantProblem,
    run: PlantRun,
    design: PlantDesign,
    placement: Placement,
    orders_actions: bool,
) -> PlantResult:
    fields: dict[str, Any] = {}
    if run.offer(design) and not run.value:
        run.prove_no_better()
    if placement.certificate is not None and run.best is not None:
        fields["certificate_check"] = _recheck(problem, run, placement)
    today = Today(problem, run)
    today.route(run.remaining)
    finishing = Finishing(problem, run, design, today.seconds)
    can_work = problem.can_do_the_work(design)
    if can_work and (better := finishing.best_flows()) is not None:
        run.note(
            f"Other flows on this placement move only {amount(better.moved(problem.network))}."
        )
    if can_work and placement.flows is None:
        finishing.level_loads()
        finishing.shorten()
    fields["value"] = float(problem.value(design) if run.value is None else run.value)
    fields["violations"] = tuple(problem.violations(design))
    fields |= finishing.fields(today, can_work, orders_actions)
    return problem.result(run, "evaluate", **fields)


def _recheck(problem: PlantProblem, run: PlantRun, placement: Placement) -> str:
    from cfp.models.plant.branch_and_price.certificate import recheck

    assert placement.certificate is not None
    if placement.is_for_other_data:
        run.note("The saved bound is for other data; it is not used.")
        return "unchecked"
    saved_for = placement.limits, placement.buy, placement.policy
    if saved_for != (problem.limits, problem.buy, problem.policy):
        run.note("The saved bound is for other limits or options; it is not used.")
        return "unchecked"
    try:
        # It was made for the problem in which parts with the same routes are one item.
        merged = PlantProblem(problem.plant, problem.limits, problem.buy, problem.policy)
        bound = recheck(merged, placement.certificate, run)
    except Rejected as reason:
        run.note(f"The certificate is rejected: {reason}.")
        return "rejected"
    if bound is not None:
        problem.prove(run, bound)
        run.certificate = placement.certificate
    return said_of_recheck(run, is_done=bound is not None)


def _design_of(
    problem: PlantProblem, run: PlantRun, placement: Placement, siting: Siting
) -> PlantDesign:
    copies = problem.in_columns(placement.copies, siting)
    if placement.flows is not None:
        design = _with_flows(problem, copies, placement.flows)._replace(siting=siting)
        if problem.places.is_sited:
            paths = design.paths._replace(cell=siting.columns[design.paths.cell])
            design = design._replace(paths=paths)
        value = float(problem.value(design))
        saved = placement.policy
        is_like = (saved.objective, saved.rate) == (problem.policy.objective, problem.policy.rate)
        claimed = placement.value if is_like else None
        if claimed is not None and not math.isclose(value, claimed, rel_tol=TOLERANCE):
            verb = "move" if saved.objective == "moves" else "come to"
            run.note(f"The file says {claimed:,.10g}, but its flows {verb} {value:,.10g}.")
        return design
    if routed := with_best_flows(problem, run, copies):
        return routed
    if run.interrupted:
        raise KeyboardInterrupt
    raise InputError("the placement's work could not be routed in time; raise --time-limit")


def _with_flows(problem: PlantProblem, copies: IntArray, flows: list[Flow]) -> PlantDesign:
    """The problem has an item for each part."""
    network = problem.network
    routes = problem.network.routes
    item_of = {problem.plant.parts[parts[0]].name: n for n, parts in enumerate(network.parts_of)}
    taken = []
    options = []
    cells = []
    shares = []
    for flow in (flow for flow in flows if flow.volume):
        item = item_of[flow.part]
        taken.append(routes.first_route[item] + flow.route - 1)
        shares.append(flow.volume / network.units[item])
        operations = problem.plant.parts[network.parts_of[item][0]].routes[flow.route - 1]
        for step, (visit, able) in enumerate(
            zip(flow.steps, operations, strict=True), routes.first_step[taken[-1]]
        ):
            options.append(routes.first_option[step] + list(able).index(visit.machine))
            cells.append(visit.cell - 1)
    paths = Paths(*(np.array(each, np.int64) for each in (taken, options, cells)))
    return PlantDesign(copies, paths, np.array(shares))
