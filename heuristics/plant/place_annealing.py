"""Annealing for the generalised quadratic assignment of copies, whose work is given, to places.

    minimise   Σ_ij chart[i, j] · distance[place(i), place(j)] + Σ_i own[i, place(i)] + investment

That is the whole of a sited problem where nothing can be chosen, and elsewhere a quick way to
regroup. A table holds what each copy would cost in each place, so that a shift or a swap is judged
in constant time, and the floor is touched only by the few that look good enough.
"""

from typing import NamedTuple

from cfp.core.arrays import FloatArray, IntArray, RecordArray
from cfp.core.jit.compiler import inner, kernel
from cfp.core.jit.draws import below, uniform
from cfp.core.plant.paths import Slots
from cfp.heuristics.plant.cooling import allowance
from cfp.heuristics.plant.floor import (
    NOWHERE,
    Floor,
    breaches,
    change,
    keep,
    new_cell,
    propose,
    undo,
)
from cfp.heuristics.plant.outlay import Outlay, excess, paid

# In an exchange between two places, one copy in so many stays.
_ODDS_TO_STAY = 5
_STRAINING = 1.005
_MAX_STRAIN = 10.0


class Assignment(NamedTuple):
    chart: FloatArray  # from each copy to each
    distance: FloatArray  # from each cell to each
    table: FloatArray  # copies × cells: the traffic that it would have there


@inner
def _interplay(
    problem: Assignment, copy: int, old: int, new: int, other: int, left: int, joined: int
) -> float:
    """What the table misses of one copy's shift, once another has left and joined a cell."""
    far = problem.distance
    there = far[new, joined] - far[new, left] - far[old, joined] + far[old, left]
    back = far[joined, new] - far[left, new] - far[joined, old] + far[left, old]
    return float(problem.chart[copy, other] * there + problem.chart[other, copy] * back)


@inner
def _added_traffic(floor: Floor, problem: Assignment) -> float:
    """By the last proposal."""
    added = 0.0
    for at in range(floor.totals[0].changes):
        copy = floor.changes[at].copy
        old = floor.changes[at].cell
        new = new_cell(floor, at)
        added += problem.table[copy, new] - problem.table[copy, old]
        for earlier in range(at):
            other = floor.changes[earlier]
            added += _interplay(
                problem, copy, old, new, other.copy, other.cell, new_cell(floor, earlier)
            )
    return added


@inner
def _update_table(floor: Floor, problem: Assignment) -> None:
    far = problem.distance
    for at in range(floor.totals[0].changes):
        copy = floor.changes[at].copy
        old = floor.changes[at].cell
        new = new_cell(floor, at)
        for other in range(len(problem.chart)):
            to_it = problem.chart[other, copy]
            from_it = problem.chart[copy, other]
            for cell in range(len(far) if to_it or from_it else 0):
                problem.table[other, cell] += to_it * (far[cell, new] - far[cell, old])
                problem.table[other, cell] += from_it * (far[new, cell] - far[old, cell])


@inner
def _added_cost(outlay: Outlay, slots: Slots, machine: int, old: int, new: int) -> float:
    """By a shift of one of its copies."""
    arrives = slots.copies[machine, new] >= outlay.today[machine, new]
    had_arrived = slots.copies[machine, old] > outlay.today[machine, old]
    cost = arrives * outlay.move_cost[machine, new] - had_arrived * outlay.move_cost[machine, old]
    return float(cost)


@inner
def _added_excess(outlay: Outlay, old: int, new: int, area: float, cost: float) -> float:
    """If so much area goes from one cell to another, at such a cost."""
    totals = outlay.totals[0]
    over_old = outlay.used[old] - outlay.room[old]
    over_new = outlay.used[new] - outlay.room[new]
    over_budget = totals.spent - totals.budget
    added = outlay.strain[old] * (max(over_old - area, 0.0) - max(over_old, 0.0))
    added += outlay.strain[new] * (max(over_new + area, 0.0) - max(over_new, 0.0))
    return float(added + (max(over_budget + cost, 0.0) - max(over_budget, 0.0)) / totals.cost_unit)


@inner
def _shift_or_swap(
    floor: Floor, slots: Slots, outlay: Outlay, problem: Assignment, price: float, allowed: float
) -> bool:
    """Draw one, and make it if it may add less energy than is allowed."""
    stream = floor.stream
    copy = below(stream, len(floor.cell))
    old = floor.cell[copy]
    other = below(stream, len(floor.cell)) if below(stream, 3) else NOWHERE
    new = below(stream, len(floor.sizes)) if other == NOWHERE else floor.cell[other]
    if old == new or min(old, new) == NOWHERE or floor.is_fixed[copy]:
        return False
    machine = floor.machine[copy]
    added = problem.table[copy, new] - problem.table[copy, old]
    area = outlay.area[machine]
    cost = _added_cost(outlay, slots, machine, old, new)
    if other != NOWHERE:
        if floor.is_fixed[other]:
            return False
        added += problem.table[other, old] - problem.table[other, new]
        added += _interplay(problem, other, new, old, copy, old, new)
        area -= outlay.area[floor.machine[other]]
        cost += _added_cost(outlay, slots, floor.machine[other], new, old)
        cost *= floor.machine[other] != machine
    added += outlay.totals[0].weight * cost + price * _added_excess(outlay, old, new, area, cost)
    if added > allowed:
        return False
    floor.totals[0].changes = 0
    change(floor, slots, copy, machine, new)
    if other != NOWHERE:
        change(floor, slots, other, floor.machine[other], old)
    return True


@inner
def _exchange_places(floor: Floor, slots: Slots) -> None:
    """Two places exchange all of their copies, or most."""
    first = below(floor.stream, len(floor.sizes))
    second = below(floor.stream, len(floor.sizes))
    floor.totals[0].changes = 0
    for copy in range(len(floor.cell) * (first != second)):
        cell = floor.cell[copy]
        if cell in (first, second) and below(floor.stream, _ODDS_TO_STAY):
            change(floor, slots, copy, floor.machine[copy], first + second - cell)


@inner
def _adapt_strains(outlay: Outlay) -> None:
    """An overfull place grows dearer than the others (Yagiura, Ibaraki and Glover, 2004)."""
    total = 0.0
    for cell in range(len(outlay.strain)):
        if outlay.used[cell] > outlay.room[cell]:
            outlay.strain[cell] = min(outlay.strain[cell] * _STRAINING, _MAX_STRAIN)
        total += outlay.strain[cell]
    for cell in range(len(outlay.strain)):
        outlay.strain[cell] = max(outlay.strain[cell] * len(outlay.strain) / total, 1 / _MAX_STRAIN)


@kernel
def anneal_places(
    floor: Floor,
    slots: Slots,
    outlay: Outlay,
    problem: Assignment,
    schedule: RecordArray,
    best: IntArray,
    steps: int,
    period: int,
    exchanges: float,
) -> None:
    """Take up to `steps` steps, keeping in `best` the best placement within the limits.

    One step in each `period` is larger. A share of those are `exchanges` between two places, and
    the others are general proposals, which also look after ties and relocations.
    """
    state = schedule[0]
    state.breaches = breaches(floor, slots)
    # Those that the quick test does not see, and that a step could therefore mend.
    unseen = state.breaches - excess(outlay) + outlay.totals[0].barred
    until_larger = period
    for _ in range(min(steps, state.steps_left)):
        if state.breaches == 0 and state.energy < state.best:
            state.best = state.energy
            keep(floor, best)
        allowed = allowance(state, floor.stream, state.breaches)
        paid_before = paid(outlay)
        until_larger -= 1
        if until_larger == 0:
            until_larger = period
            if state.breaches:
                _adapt_strains(outlay)
                state.breaches = breaches(floor, slots)
            if uniform(floor.stream) < exchanges:
                _exchange_places(floor, slots)
            else:
                propose(floor, slots, False)
        elif not _shift_or_swap(
            floor, slots, outlay, problem, state.price, allowed + state.price * unseen
        ):
            continue
        new_breaches = breaches(floor, slots)
        added = _added_traffic(floor, problem) + paid(outlay) - paid_before
        if added + state.price * (new_breaches - state.breaches) > allowed:
            undo(floor, slots)
            continue
        state.energy = state.energy + added
        state.breaches = new_breaches
        unseen = new_breaches - excess(outlay) + outlay.totals[0].barred
        _update_table(floor, problem)
