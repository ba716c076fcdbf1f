"""An order of shifts as a result tells it: which copy, what it saves, and what goes together."""

import math
from collections.abc import Sequence
from itertools import accumulate

from cfp.core.plant.result import Action
from cfp.core.plant.run import TOLERANCE
from cfp.core.plant.siting import Siting
from cfp.models.plant.postprocess.interim import BOUGHT
from cfp.models.plant.postprocess.ordering import Ordering, Stage, apply

_CANNOT_WORK = "the machines cannot yet do all the work"


def actions_of(
    ordering: Ordering,
    stages: Sequence[Stage],
    siting: Siting,
    machines: Sequence[str],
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
    names = _names(stages, siting, cell_in)
    groups = _groups(stages, excesses, today)
    actions = []
    before = today
    for stage, name, group, breaks in zip(stages, names, groups, breaches, strict=True):
        machine, source, target = stage.shift
        after = None if stage.value == math.inf else stage.value
        action = Action(
            machine=machines[machine],
            origin=None if source == BOUGHT else siting.places.names[source],
            to=cell_in[target] + 1,
            name=name,
            value_after=after,
            at_least=stage.bound if stage.value is None and stage.bound != math.inf else None,
            saving=_saving(before, after),
            group=group,
            breaks=breaks,
        )
        actions.append(action)
        before = after
    return tuple(actions)


def _saving(before: float | None, after: float | None) -> float | None:
    if before is None or after is None:
        return None
    return 0.0 if math.isclose(before, after, rel_tol=TOLERANCE) else before - after


def _names(stages: Sequence[Stage], siting: Siting, cell_in: dict[int, int]) -> list[str | None]:
    """Each relocation takes a copy that is bound for its cell, or else one that is free to go."""
    places = siting.places
    waiting: dict[tuple[int, int, int | None], list[int]] = {}
    for copy in siting.leaving:
        way = int(places.machine_of[copy]), int(places.home_of[copy]), siting.cell_of.get(copy)
        waiting.setdefault(way, []).append(copy)
    names = []
    for machine, source, target in (stage.shift for stage in stages):
        bound = waiting.get((machine, source, cell_in[target]))
        able = bound or waiting.get((machine, source, None))
        names.append(places.copies[able.pop(0)].name if able else None)
    return names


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
