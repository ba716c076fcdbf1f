"""For the enumeration: whether the copies placed so far can still keep the rules on places.

Invariant: a placement keeps them only if its cells can be matched to places for a worth of `need`.
A copy that stays is worth 1. One that is fixed, and a cell that its place alone can hold, are worth
more than all those. A copy still to place adds no more than it is worth at home.
"""

from typing import NamedTuple

import numpy as np

from cfp.core.jit.compiler import inner, outlined
from cfp.core.plant.places import NEW
from cfp.core.plant.problem import PlantProblem
from cfp.core.sparse import Array

_NEVER = 2**40
# Further ones would take too long. Leaving them out only lowers the costs.
_MAX_ROUTES = 2_000


class RelocationBound(NamedTuple):
    homes: Array  # a row for each machine in each place: both, its copies, and those fixed
    owned: Array  # by machine: its copies, and those fixed
    most: Array  # by place, and last for a new one
    need: int
    heavy: int  # the worth of a rule
    # Room: cells × places, with as many places again for the cells that take none.
    worth: Array
    by_cell: Array
    by_place: Array


def new_relocation_bound(problem: PlantProblem, cells: int) -> RelocationBound:
    places = problem.places
    heavy = problem.most_machines + 1
    where = np.argwhere(places.today)
    homes = np.column_stack([where, places.today[*where.T], places.fixed[*where.T]])
    owned = np.column_stack([places.today.sum(axis=1), places.fixed.sum(axis=1)])
    need = problem.fewest_machines - places.most_relocations + heavy * int(places.fixed.sum())
    width = len(places.names) + cells + 1
    room = np.zeros((cells, width), np.int64), np.zeros(cells, np.int64)
    return RelocationBound(
        homes, owned, places.most, need, heavy, *room, np.zeros((5, width), np.int64)
    )


@outlined
def spare_worth(
    matching: RelocationBound, copies: Array, sizes: Array, left: Array
) -> tuple[int, int]:
    """By how much the need can still be passed, and the cells that need no place for that."""
    worth = matching.worth
    cells = 0
    places = len(matching.most) - 1
    spare = -matching.need
    while cells < len(sizes) and sizes[cells]:
        is_large = sizes[cells] > matching.most[NEW]
        spare -= matching.heavy * is_large
        for place in range(places):
            worth[cells, place] = matching.heavy * (
                is_large and sizes[cells] <= matching.most[place]
            )
        cells += 1
    for home in range(len(matching.homes)):
        machine = matching.homes[home, 0]
        place = matching.homes[home, 1]
        for cell in range(cells):
            worth[cell, place] += min(copies[machine, cell], matching.homes[home, 2])
            worth[cell, place] += matching.heavy * min(
                copies[machine, cell], matching.homes[home, 3]
            )
    for machine in range(len(left)):
        spare += min(left[machine], matching.owned[machine, 0])
        spare += matching.heavy * min(left[machine], matching.owned[machine, 1])
    spare += _best_matching(matching, cells, places + cells)
    placeless = 0
    for cell in range(cells):
        placeless += matching.by_cell[cell] <= 0
    return spare, placeless


@inner
def _best_matching(matching: RelocationBound, cells: int, places: int) -> int:
    """The Hungarian method. It leaves in `by_cell` the least that is lost without each cell."""
    worth = matching.worth
    dual = matching.by_cell
    room = matching.by_place
    price = room[0]
    holder = room[1]
    slack = room[2]
    before = room[3]
    is_seen = room[4]
    for place in range(places + 1):
        price[place] = 0
        holder[place] = -1
    for cell in range(cells):
        # The last place is where the search for this cell's starts.
        dual[cell] = 0
        holder[places] = cell
        at = places
        for place in range(places + 1):
            slack[place] = _NEVER
            is_seen[place] = 0
        while holder[at] >= 0:
            is_seen[at] = 1
            owner = holder[at]
            least = _NEVER
            nearest = 0
            for place in range(places):
                gap = dual[owner] + price[place] - worth[owner, place]
                if not is_seen[place] and gap < slack[place]:
                    slack[place] = gap
                    before[place] = at
                if not is_seen[place] and slack[place] < least:
                    least = slack[place]
                    nearest = place
            for place in range(places + 1):
                if is_seen[place]:
                    dual[holder[place]] -= least
                    price[place] += least
                else:
                    slack[place] -= least
            at = nearest
        while at != places:
            holder[at] = holder[before[at]]
            at = before[at]
    total = 0
    for place in range(places):
        total += worth[holder[place], place] if holder[place] >= 0 else 0
    return total


def costs_of_detachment(problem: PlantProblem, order: Array, counts: Array, volume: Array) -> Array:
    """By the machines of `order` that are placed, and by how many others join their cells: what
    the rest add to the moves, beyond those of flows for which they could stand anywhere.

    Only a machine with a department of its own is counted. To join a cell it takes a relocation, or
    gives that cell its place. If it does not, a route with steps on it between two placed ones, or
    beyond the last, makes a move more.
    """
    network = problem.network
    places = problem.places
    routes = problem.network.routes
    home = places.today.argmax(axis=1)
    sizes = places.today.sum(axis=0)[home]
    has_own = (places.today.max(axis=1) == counts) & (sizes == counts) & (sizes <= places.most[NEW])
    has_own &= ~places.fixed.any(axis=1)
    turn = np.argsort(order)
    costs = np.zeros((len(order) + 1, len(order) + 1))
    for route, item in enumerate(network.item_of_route[:_MAX_ROUTES].tolist()):
        steps = slice(*routes.first_step[route : route + 2])
        if network.is_forced[steps].all():
            machines = routes.machine[routes.first_option[steps]]
            cost = volume[item] * routes.move_weight[steps].min()
            turns = turn[machines].tolist()
            is_counted = has_own[machines].tolist()
            for placed in range(min(turns) + 1, max(turns) + 1):
                _share_out(cost, turns, is_counted, placed, costs[placed])
    return np.sort(costs).cumsum(axis=1)[:, ::-1].copy()


def _share_out(
    cost: float, turns: list[int], is_counted: list[bool], placed: int, costs: Array
) -> None:
    """Each stretch of steps that are not placed costs a move, which the earliest machine bears."""
    stretch = list[int]()
    for turn, counts in zip([*turns, -1], [*is_counted, False], strict=True):
        if turn >= placed and counts:
            stretch.append(turn)
        elif turn < placed and stretch:
            costs[min(stretch)] += cost
            stretch = []
