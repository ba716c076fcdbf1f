"""For the enumeration: whether the copies placed so far can still keep the rules on places.

It is an assignment problem between cells and places. A cell in a place is worth 1 for each copy
that then stays where it is today. It is worth a big M, which is more than all of those, for each
fixed copy that stays, and if only that place allows so large a cell.

Invariant: a placement keeps the rules only if its best assignment is worth `need`: all copies less
the relocations allowed, plus M for each fixed copy and each large cell. A copy that is still to be
placed adds no more than it is worth at home.
"""

from typing import NamedTuple

import numpy as np

from cfp.core.arrays import FloatArray, IntArray, RecordArray
from cfp.core.jit.arrays import whole_fields
from cfp.core.jit.compiler import inner, outlined
from cfp.core.plant.places import NEW
from cfp.core.plant.problem import PlantProblem

_NEVER = 2**40
# Further ones would take too long. Leaving them out only lowers the costs.
_MAX_ROUTES = 2_000


# The copies of a machine in one of today's places, and how many of them are fixed.
_HOME = whole_fields("machine", "place", "copies", "fixed")


class _Hungarian(NamedTuple):
    """Scratch for the Hungarian method. All but the first are by place."""

    cell_dual: IntArray
    place_dual: IntArray
    holder: IntArray  # its cell, or −1
    slack: IntArray
    before: IntArray  # the place from which the augmenting path reached it
    is_seen: IntArray


class RelocationBound(NamedTuple):
    homes: RecordArray
    owned: IntArray  # by machine: its copies
    owned_fixed: IntArray
    most: IntArray  # by place, and last for a new one: the size of its cell
    need: int
    big_m: int
    worth: IntArray  # cells × places, with as many places again for the cells that take none
    scratch: _Hungarian


def new_relocation_bound(problem: PlantProblem, cells: int) -> RelocationBound:
    places = problem.places
    big_m = problem.most_machines + 1
    where = np.nonzero(places.today)
    homes = np.zeros(len(where[0]), _HOME)
    homes["machine"], homes["place"] = where
    homes["copies"] = places.today[where]
    homes["fixed"] = places.fixed[where]
    width = len(places.names) + cells + 1
    return RelocationBound(
        homes=homes,
        owned=places.today.sum(axis=1),
        owned_fixed=places.fixed.sum(axis=1),
        most=places.most,
        need=problem.fewest_machines - places.most_relocations + big_m * int(places.fixed.sum()),
        big_m=big_m,
        worth=np.zeros((cells, width), np.int64),
        scratch=_Hungarian(np.zeros(cells, np.int64), *np.zeros((5, width), np.int64)),
    )


@outlined
def spare_relocations(
    bound: RelocationBound, copies: IntArray, sizes: IntArray, left: IntArray
) -> tuple[int, int]:
    """By how much the need can still be passed, and the cells that need no place for that."""
    worth = bound.worth
    places = len(bound.most) - 1
    spare = -bound.need
    cells = 0
    while cells < len(sizes) and sizes[cells]:
        is_large = sizes[cells] > bound.most[NEW]
        spare -= bound.big_m * is_large
        for place in range(places):
            worth[cells, place] = bound.big_m * (is_large and sizes[cells] <= bound.most[place])
        cells += 1
    for at in range(len(bound.homes)):
        home = bound.homes[at]
        for cell in range(cells):
            here = copies[home.machine, cell]
            worth[cell, home.place] += min(here, home.copies) + bound.big_m * min(here, home.fixed)
    for machine in range(len(left)):
        spare += min(left[machine], bound.owned[machine])
        spare += bound.big_m * min(left[machine], bound.owned_fixed[machine])
    spare += _best_assignment(worth, bound.scratch, cells, places + cells)
    placeless = 0
    for cell in range(cells):
        placeless += bound.scratch.cell_dual[cell] <= 0
    return spare, placeless


@inner
def _best_assignment(worth: IntArray, scratch: _Hungarian, cells: int, places: int) -> int:
    """The Hungarian method. It leaves in `cell_dual` the least that is lost without each cell."""
    holder = scratch.holder
    for place in range(places + 1):
        scratch.place_dual[place] = 0
        holder[place] = -1
    for cell in range(cells):
        # The last place is where the search for this cell's starts.
        scratch.cell_dual[cell] = 0
        holder[places] = cell
        at = _free_place(worth, scratch, places)
        while at != places:
            holder[at] = holder[scratch.before[at]]
            at = scratch.before[at]
    total = 0
    for place in range(places):
        total += worth[holder[place], place] if holder[place] >= 0 else 0
    return total


@inner
def _free_place(worth: IntArray, scratch: _Hungarian, places: int) -> int:
    """The end of the shortest augmenting path from the last place. The duals move on the way."""
    slack = scratch.slack
    is_seen = scratch.is_seen
    for place in range(places + 1):
        slack[place] = _NEVER
        is_seen[place] = 0
    at = places
    while scratch.holder[at] >= 0:
        is_seen[at] = 1
        cell = scratch.holder[at]
        least = _NEVER
        nearest = 0
        for place in range(places):
            gap = scratch.cell_dual[cell] + scratch.place_dual[place] - worth[cell, place]
            if not is_seen[place] and gap < slack[place]:
                slack[place] = gap
                scratch.before[place] = at
            if not is_seen[place] and slack[place] < least:
                least = slack[place]
                nearest = place
        for place in range(places + 1):
            if is_seen[place]:
                scratch.cell_dual[scratch.holder[place]] -= least
                scratch.place_dual[place] += least
            else:
                slack[place] -= least
        at = nearest
    return at


def detachment_costs(
    problem: PlantProblem, order: IntArray, counts: IntArray, volume: FloatArray
) -> FloatArray:
    """The moves that the machines still to be placed must add, as few of them can be relocated.

    Entry (p, j) holds once the first p machines of `order` are placed, if at most j of the others
    join their cells. It is on top of the flows for which the others could stand anywhere.

    Only a machine with a department of its own is counted. To join a cell it takes a relocation, or
    gives that cell its place. If it does not, a route with steps on it between two placed ones, or
    beyond the last, makes a move more. Each such move is charged to one machine, and all but the j
    dearest machines pay.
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
    cost: float, turns: list[int], is_counted: list[bool], placed: int, costs: FloatArray
) -> None:
    """Each stretch of steps that are not placed costs a move, which the earliest machine bears."""
    stretch = list[int]()
    for turn, counts in zip([*turns, -1], [*is_counted, False], strict=True):
        if turn >= placed and counts:
            stretch.append(turn)
        elif turn < placed and stretch:
            costs[min(stretch)] += cost
            stretch = []
