"""For the enumeration: a depth-first walk that places one copy after another.

Invariant: a machine with a copy still to place is taken to stand in every cell that has room. That
only adds paths, so the cheapest ones, at any prices for the hours, bound every placement under a
node. Cells are in the order of their contents, so each placement is met once.
"""

from typing import NamedTuple

import numpy as np

from cfp.core.arrays import FloatArray, IntArray
from cfp.core.jit.compiler import inner, kernel
from cfp.core.plant.network import Routes
from cfp.core.plant.paths import Slots
from cfp.core.plant.problem import PlantProblem
from cfp.models.plant.branch_and_bound.lagrangian_bound import Subgradient, reaches
from cfp.models.plant.branch_and_bound.relocation_bound import (
    RelocationBound,
    detachment_costs,
    spare_relocations,
)

EXHAUSTED, PAUSED, AT_LEAF = range(3)


class SearchState(NamedTuple):
    """The copies up to `depth[0]` stand in their cells; a cell of −1 is none yet."""

    cell: IntArray
    depth: IntArray
    sizes: IntArray
    left: IntArray  # by machine: copies still to place
    # The same for all walks.
    machine: IntArray  # by copy; those of one machine are neighbours
    turn: IntArray  # by copy: the machines that are wholly placed once it is
    max_size: int
    has_places: bool
    detachment: (
        FloatArray  # see `detachment_costs`; it has no columns if relocations are not limited
    )


def new_search(
    problem: PlantProblem, order: IntArray, counts: IntArray, volume: FloatArray
) -> SearchState:
    machine = np.repeat(order, counts[order])
    detachment = np.zeros((0, 0))
    if problem.places.relocate is not None and problem.places.matter:
        detachment = detachment_costs(problem, order, counts, volume)
    return SearchState(
        cell=np.full(len(machine), -1),
        depth=np.zeros(1, np.int64),
        sizes=np.zeros(problem.most_cells, np.int64),
        left=counts.copy(),
        machine=machine,
        turn=np.searchsorted(np.cumsum(counts[order]), np.arange(len(machine)) + 1, "right"),
        max_size=problem.max_size,
        has_places=problem.places.matter,
        detachment=detachment,
    )


def branch_of(search: SearchState) -> SearchState:
    """A walk of its own, under the leaf at which this one stands."""
    return search._replace(
        cell=search.cell.copy(),
        depth=search.depth + 1,
        sizes=search.sizes.copy(),
        left=search.left.copy(),
    )


@inner
def _shift(slots: Slots, search: SearchState, copy: int, sign: int) -> None:
    slots.copies[search.machine[copy], search.cell[copy]] += sign
    search.sizes[search.cell[copy]] += sign
    search.left[search.machine[copy]] -= sign


@inner
def _next_cell(slots: Slots, search: SearchState, copy: int) -> int:
    """A machine's copies take cells in order, and none that is like the one before; else −1."""
    first = search.cell[copy] + 1
    if copy and search.machine[copy - 1] == search.machine[copy]:
        first = max(first, search.cell[copy - 1])
    for cell in range(first, len(search.sizes)):
        is_alike = cell > 0 and search.sizes[cell] == search.sizes[cell - 1]
        for machine in range(len(search.left) * is_alike):
            is_alike &= slots.copies[machine, cell] == slots.copies[machine, cell - 1]
        if search.sizes[cell] < search.max_size and not is_alike:
            return cell
    return -1


@inner
def _find_hosts(slots: Slots, search: SearchState, needs_room: bool) -> None:
    """Let each machine be where it is placed, and wherever a copy that is left could go."""
    for machine in range(len(search.left)):
        slots.host_count[machine] = 0
        for cell in range(len(search.sizes)):
            has_room = search.sizes[cell] < search.max_size or not needs_room
            if slots.copies[machine, cell] or (search.left[machine] and has_room):
                slots.hosts[machine, slots.host_count[machine]] = cell
                slots.host_count[machine] += 1
            # One empty cell stands for them all.
            if not search.sizes[cell]:
                break


@inner
def _may_beat(
    routes: Routes,
    slots: Slots,
    search: SearchState,
    subgradient: Subgradient,
    relocations: RelocationBound,
    goal: float,
) -> bool:
    """False if no placement under the node keeps the rules on places and moves less than this."""
    extra = 0.0
    if search.has_places:
        spare, placeless = spare_relocations(relocations, slots.copies, search.sizes, search.left)
        if spare < 0:
            return False
        # A machine that is partly placed may already be with the others.
        joins = spare + placeless + (search.left[search.machine[search.depth[0]]] > 0)
        if joins < search.detachment.shape[1]:
            extra = search.detachment[search.turn[search.depth[0]], joins]
    # The detachment costs are on top of flows for which the rest could join even a full cell.
    _find_hosts(slots, search, extra == 0)
    return not reaches(routes, slots, subgradient, search.left, goal - extra)


@kernel
def descend(
    routes: Routes,
    slots: Slots,
    search: SearchState,
    subgradient: Subgradient,
    relocations: RelocationBound,
    goal: float,
    first: int,
    end: int,
    nodes: int,
) -> int:
    """Try the copies from `first` to `end`, until those in the slots may beat the goal."""
    for _ in range(nodes):
        copy = search.depth[0]
        if copy < first:
            return EXHAUSTED
        if search.cell[copy] >= 0:
            _shift(slots, search, copy, -1)
        search.cell[copy] = _next_cell(slots, search, copy)
        if search.cell[copy] < 0:
            search.depth[0] -= 1
            continue
        _shift(slots, search, copy, 1)
        if _may_beat(routes, slots, search, subgradient, relocations, goal):
            if copy == end - 1:
                return AT_LEAF
            search.depth[0] += 1
    return PAUSED
