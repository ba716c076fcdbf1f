"""An order of shifts as a result tells it: which copy, what it saves, and what goes together."""

import math
from collections.abc import Sequence
from itertools import accumulate

from cfp.core.plant.plant import Copy
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.result import Action
from cfp.core.plant.run import TOLERANCE
from cfp.core.plant.siting import Siting
from cfp.models.plant.postprocess.interim import BOUGHT
from cfp.models.plant.postprocess.ordering import Ordering, Stage, apply

_CANNOT_WORK = "the machines cannot yet do all the work"


def actions_of(
    problem: PlantProblem,
    ordering: Ordering,
    stages: Sequence[Stage],
    siting: Siting,
    today: float | None,
) -> tuple[Action, ...]:
    """`today` is the traffic before the first, if that is known."""
    cell_in = {column: cell for cell, column in enumerate(ordering.column_of.tolist())}
    copies = ordering.start.copy()
    excesses = [ordering.limits.excess(copies)]
    breaches = []
    for stage in stages:
        apply(stage.shift, copies)
        excesses.append(ordering.limits.excess(copies))
        cannot_work = (_CANNOT_WORK,) if stage.value == math.inf else ()
        breaches.append(cannot_work + ordering.limits.breaches(copies))
    owned = _copies_taken(stages, siting, cell_in)
    groups = _groups(stages, excesses, today)
    actions = []
    paid = 0.0

    def value_at(traffic: float | None) -> float | None:
        if traffic is None or traffic == math.inf:
            return None
        return problem.policy.rate * traffic + paid

    before = value_at(today)
    for stage, copy, group, breaks in zip(stages, owned, groups, breaches, strict=True):
        machine, source, target = stage.shift
        cost = problem.investment.move_cost[machine, siting.place_of[cell_in[target]]]
        cost += 0 if copy else problem.investment.price[machine]
        if problem.policy.objective == "cost" and math.isfinite(cost):
            paid += float(cost)
        after = value_at(stage.value)
        action = Action(
            machine=problem.network.names[machine],
            origin=None if source == BOUGHT else siting.places.names[source],
            to=cell_in[target] + 1,
            name=copy.name if copy else None,
            value_after=after,
            at_least=value_at(stage.bound) if stage.value is None else None,
            saving=_saving(before, after),
            group=group,
            breaks=breaks,
            cost=float(cost) if math.isfinite(cost) else None,
            is_owned=source == BOUGHT and copy is not None,
        )
        actions.append(action)
        before = after
    return tuple(actions)


def _saving(before: float | None, after: float | None) -> float | None:
    if before is None or after is None:
        return None
    return 0.0 if math.isclose(before, after, rel_tol=TOLERANCE) else before - after


def _copies_taken(
    stages: Sequence[Stage], siting: Siting, cell_in: dict[int, int]
) -> list[Copy | None]:
    """Each takes a copy that is bound for its cell, or else one that is free to go, or none."""
    places = siting.places
    waiting: dict[tuple[int, int, int | None], list[int]] = {}
    for copy in siting.leaving:
        way = int(places.machine_of[copy]), int(places.home_of[copy]), siting.cell_of.get(copy)
        waiting.setdefault(way, []).append(copy)
    taken = []
    for machine, source, target in (stage.shift for stage in stages):
        bound = waiting.get((machine, source, cell_in[target]))
        able = bound or waiting.get((machine, source, None))
        taken.append(places.copies[able.pop(0)] if able else None)
    return taken


def _groups(stages: Sequence[Stage], excesses: list[int], today: float | None) -> list[int]:
    """A group ends at a floor where the plant could stop. `excesses` begin with today's.

    Such a floor does the work, and breaks the limits no more than the last one did. It also moves
    less or breaks less than that, unless no later floor moves less either.
    """
    values = [stage.value for stage in stages]
    known = [math.inf if value is None else value for value in values]
    least_from = list(accumulate(reversed(known), min))[::-1]
    allowed = max(excesses[0], excesses[-1])
    level = today
    groups = []
    group = 1
    for value, excess, least in zip(values, excesses[1:], least_from, strict=True):
        groups.append(group)
        if value == math.inf or excess > allowed:
            continue
        if value is not None and level is not None and excess == allowed:
            pays_only_later = least < level * (1 - TOLERANCE) <= value
            if pays_only_later:
                continue
        group += 1
        allowed = max(excess, excesses[-1])
        level = value
    return groups
