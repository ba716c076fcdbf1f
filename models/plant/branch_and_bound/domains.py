"""For the tree of a sited problem: the fewest and the most copies that each slot can still have.

A *slot* is a machine in a column. Propagation narrows these ranges by the limits, until nothing
changes.

Invariant: it removes no placement that keeps the limits, and where each range is one number, it
passes only a placement that keeps them all.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from cfp.core.arrays import Array, FloatArray, IntArray, RecordArray
from cfp.core.jit.arrays import whole_fields
from cfp.core.jit.compiler import inner, outlined
from cfp.core.plant.investment import ROUNDING
from cfp.core.plant.problem import PlantProblem

FAILED, SETTLED, NARROWED = -1, 0, 1
_TOTALS = whole_fields("buy", "relocate", "min_cells", "max_cells", "first_new")
_TIE = whole_fields("first", "second", "is_together")


class Rules(NamedTuple):
    """The columns from `first_new` on are new places, which are alike."""

    totals: RecordArray
    budget: float
    # By machine: the copies that it has, those that it needs and those that it may get.
    owned: IntArray
    fewest: IntArray
    most_owned: IntArray
    area: FloatArray
    price: FloatArray
    # Machines × columns.
    today: IntArray
    move_cost: FloatArray
    # By column: its area, and the size of its cell.
    room: FloatArray
    least: IntArray
    most: IntArray
    ties: RecordArray


def new_rules(problem: PlantProblem) -> Rules:
    places = problem.places
    network = problem.network
    place_of = places.of_columns(problem.cell_columns)
    move_cost, price = problem.investment.as_weighed(place_of)
    limits = problem.limits.min_cells, problem.cell_ceiling
    totals = problem.buy, places.most_relocations, *limits, len(places.names)
    ties = [(*pair, 1) for group in problem.together for pair in combinations(group, 2)]
    ties += [(*pair, 0) for group in problem.apart for pair in combinations(group, 2)]
    return Rules(
        totals=np.array([totals], _TOTALS),
        budget=float(problem.spare_budget),
        owned=network.counts,
        fewest=np.maximum(network.counts, network.fewest),
        most_owned=network.counts + problem.buy * problem.investment.is_for_sale,
        area=places.area,
        price=price,
        today=problem.today(len(place_of)),
        move_cost=move_cost,
        room=places.room[place_of] * (1 + ROUNDING),
        least=places.least[place_of],
        most=places.most[place_of],
        ties=np.array(ties, _TIE),
    )


def root_domains(problem: PlantProblem) -> Array:
    """2 × machines × columns: the fewest, and the most."""
    fixed = np.pad(problem.places.fixed, ((0, 0), (0, problem.most_free_cells)))
    return np.array([fixed, problem.most_copies(problem.cell_columns)], np.int16, order="C")


@inner
def total(counts: Array, machine: int) -> int:
    found = 0
    for column in range(counts.shape[1]):
        found += counts[machine, column]
    return found


@inner
def at_most(high: Array, machine: int, column: int, count: float) -> int:
    if high[machine, column] <= count:
        return SETTLED
    high[machine, column] = int(count)
    return NARROWED


@inner
def at_least(low: Array, machine: int, column: int, count: int) -> int:
    if low[machine, column] >= count:
        return SETTLED
    low[machine, column] = count
    return NARROWED


@inner
def _by_counts(rules: Rules, low: Array, high: Array, ceiling: IntArray) -> int:
    """It leaves in `ceiling` the copies that each machine can have, after others' purchases."""
    spare = rules.totals[0].buy
    for machine in range(len(low)):
        ceiling[machine] = max(total(low, machine), rules.fewest[machine])
        spare -= ceiling[machine] - rules.owned[machine]
    if spare < 0:
        return FAILED
    state = SETTLED
    for machine in range(len(low)):
        ceiling[machine] = min(ceiling[machine] + spare, rules.most_owned[machine])
        above = ceiling[machine] - total(low, machine)
        below = total(high, machine) - rules.fewest[machine]
        if above < 0 or below < 0 or ceiling[machine] < rules.fewest[machine]:
            return FAILED
        for column in range(low.shape[1]):
            fewest = low[machine, column]
            most = high[machine, column]
            if fewest > most:
                return FAILED
            state |= at_most(high, machine, column, fewest + above)
            state |= at_least(low, machine, column, most - below)
    return state


@inner
def _by_columns(rules: Rules, low: Array, high: Array) -> int:
    state = SETTLED
    used = 0
    possible = 0
    for column in range(low.shape[1]):
        size = 0
        most = 0
        room = rules.room[column]
        for machine in range(len(low)):
            size += low[machine, column]
            most += high[machine, column]
            room -= low[machine, column] * rules.area[machine]
        is_possible = most >= rules.least[column]
        if room < 0 or size > rules.most[column] or (size and not is_possible):
            return FAILED
        used += size > 0
        possible += is_possible
        spare = (rules.most[column] - size) * is_possible
        for machine in range(len(low)):
            area = rules.area[machine]
            more = min(spare, room / area) if area * spare > room else spare
            state |= at_most(high, machine, column, low[machine, column] + more)
    totals = rules.totals[0]
    if used > totals.max_cells or possible < totals.min_cells:
        return FAILED
    for column in range(low.shape[1] if used == totals.max_cells < possible else 0):
        is_empty = True
        for machine in range(len(low)):
            is_empty &= low[machine, column] == 0
        for machine in range(len(low) * is_empty):
            state |= at_most(high, machine, column, 0)
    return state


@inner
def _spending(rules: Rules, low: Array, high: Array, machine: int) -> tuple[float, float]:
    """What a machine's decided copies cost, and the least for one more that must arrive."""
    spent = 0.0
    cheapest = np.inf
    homeless = rules.fewest[machine]
    for column in range(low.shape[1]):
        today = rules.today[machine, column]
        spent += max(low[machine, column] - today, 0) * rules.move_cost[machine, column]
        settled = max(low[machine, column], min(high[machine, column], today))
        homeless -= settled
        if high[machine, column] > settled:
            cheapest = min(cheapest, rules.move_cost[machine, column])
    bought = max(total(low, machine), rules.fewest[machine]) - rules.owned[machine]
    spent += bought * rules.price[machine]
    return (spent + homeless * cheapest, cheapest) if homeless > 0 else (spent, 0.0)


@inner
def _by_budget(rules: Rules, low: Array, high: Array, ceiling: IntArray) -> int:
    spare = rules.budget
    for machine in range(len(low)):
        spare -= _spending(rules, low, high, machine)[0]
    if spare < 0:
        return FAILED
    state = SETTLED
    for machine in range(len(low)):
        affordable = spare + _spending(rules, low, high, machine)[1]
        if rules.price[machine] > spare:
            ceiling[machine] = max(total(low, machine), rules.fewest[machine])
        for column in range(low.shape[1]):
            if rules.move_cost[machine, column] > affordable:
                settled = max(low[machine, column], rules.today[machine, column])
                state |= at_most(high, machine, column, settled)
    return state


@inner
def _leaving(rules: Rules, low: Array, high: Array, machine: int, ceiling: int) -> tuple[int, int]:
    """The copies that must be relocated: as they cannot stay, and as they are needed elsewhere."""
    pushed = 0
    pulled = -ceiling
    for column in range(low.shape[1]):
        today = rules.today[machine, column]
        pushed += max(today - high[machine, column], 0)
        pulled += max(today, low[machine, column])
    return pushed, pulled


@inner
def _by_relocations(rules: Rules, low: Array, high: Array, ceiling: IntArray) -> int:
    spare = rules.totals[0].relocate
    for machine in range(len(low)):
        pushed, pulled = _leaving(rules, low, high, machine, ceiling[machine])
        spare -= max(pushed, pulled)
    if spare != 0:
        return FAILED if spare < 0 else SETTLED
    state = SETTLED
    for machine in range(len(low)):
        pushed, pulled = _leaving(rules, low, high, machine, ceiling[machine])
        for column in range(low.shape[1]):
            today = rules.today[machine, column]
            if pushed >= pulled:
                state |= at_least(low, machine, column, min(today, high[machine, column]))
            if pulled >= pushed:
                state |= at_most(high, machine, column, max(today, low[machine, column]))
    return state


@inner
def _by_ties(rules: Rules, low: Array, high: Array) -> int:
    state = SETTLED
    for at in range(2 * len(rules.ties)):
        tie = rules.ties[at // 2]
        one = tie.first if at % 2 else tie.second
        other = tie.first + tie.second - one
        for column in range(low.shape[1]):
            if tie.is_together and low[one, column]:
                state |= at_least(low, other, column, 1)
            if high[one, column] == 0 if tie.is_together else low[one, column] > 0:
                state |= at_most(high, other, column, 0)
    return state


@outlined
def propagate(rules: Rules, low: Array, high: Array, ceiling: IntArray) -> bool:
    """False if no placement is left. `ceiling` gets the most copies that each machine can have."""
    state = NARROWED
    while state == NARROWED:
        # FAILED has all bits set, so it outweighs the others.
        state = _by_counts(rules, low, high, ceiling)
        if state != FAILED:
            state |= _by_columns(rules, low, high) | _by_ties(rules, low, high)
        if state != FAILED and rules.budget < np.inf:
            state |= _by_budget(rules, low, high, ceiling)
        if state != FAILED:
            state |= _by_relocations(rules, low, high, ceiling)
    return state == SETTLED
