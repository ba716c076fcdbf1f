"""For the enumeration: a depth-first walk that places one copy after another.

Invariant: a machine with a copy still to place is taken to stand in every cell that has room. That
only adds paths, so the cheapest ones, at any prices for the hours, bound every placement under a
node. Cells are in the order of their contents, so each placement is met once.
"""

from typing import NamedTuple

import numpy as np

from cfp.core.jit.compiler import inner, kernel
from cfp.core.plant.network import Routes
from cfp.core.plant.paths import Slots
from cfp.core.plant.problem import PlantProblem
from cfp.core.sparse import Array
from cfp.models.plant.branch_and_bound.lagrangian_bound import Climb, reaches
from cfp.models.plant.branch_and_bound.relocation_bound import (
    Staying,
    costs_of_detachment,
    spare_worth,
)

EXHAUSTED, PAUSED, AT_LEAF = range(3)


class Tree(NamedTuple):
    """The copies up to `depth[0]` stand in their cells; a cell of −1 is none yet."""

    cell: Array
    depth: Array
    sizes: Array
    left: Array  # by machine: copies still to place
    # The same for all walks.
    machine: Array  # by copy; those of one machine are neighbours
    turn: Array  # by copy: the machines that are wholly placed once it is
    max_size: int
    has_places: bool
    detachment: Array  # see `costs_of_detachment`; it has no columns if relocations are not limited


def new_tree(problem: PlantProblem, order: Array, counts: Array, volume: Array) -> Tree:
    machine, detachment = np.repeat(order, counts[order]), np.zeros((0, 0))
    if problem.places.relocate is not None and problem.places.matter:
        detachment = costs_of_detachment(problem, order, counts, volume)
    return Tree(
        np.full(len(machine), -1),
        np.zeros(1, np.int64),
        np.zeros(problem.most_cells, np.int64),
        counts.copy(),
        machine,
        np.searchsorted(np.cumsum(counts[order]), np.arange(len(machine)) + 1, "right"),
        problem.max_size,
        problem.places.matter,
        detachment,
    )


def branch_of(tree: Tree) -> Tree:
    """A walk of its own, under the leaf at which this one stands."""
    return tree._replace(
        cell=tree.cell.copy(), depth=tree.depth + 1, sizes=tree.sizes.copy(), left=tree.left.copy()
    )


@inner
def _shift(slots: Slots, tree: Tree, copy: int, sign: int) -> None:
    slots.copies[tree.machine[copy], tree.cell[copy]] += sign
    tree.sizes[tree.cell[copy]] += sign
    tree.left[tree.machine[copy]] -= sign


@inner
def _next_cell(slots: Slots, tree: Tree, copy: int) -> int:
    """A machine's copies take cells in order, and none that is like the one before; else −1."""
    first = tree.cell[copy] + 1
    if copy and tree.machine[copy - 1] == tree.machine[copy]:
        first = max(first, tree.cell[copy - 1])
    for cell in range(first, len(tree.sizes)):
        is_alike = cell > 0 and tree.sizes[cell] == tree.sizes[cell - 1]
        for machine in range(len(tree.left) * is_alike):
            is_alike &= slots.copies[machine, cell] == slots.copies[machine, cell - 1]
        if tree.sizes[cell] < tree.max_size and not is_alike:
            return cell
    return -1


@inner
def _find_hosts(slots: Slots, tree: Tree, needs_room: bool) -> None:
    for machine in range(len(tree.left)):
        slots.host_count[machine] = 0
        for cell in range(len(tree.sizes)):
            has_room = tree.sizes[cell] < tree.max_size or not needs_room
            if slots.copies[machine, cell] or (tree.left[machine] and has_room):
                slots.hosts[machine, slots.host_count[machine]] = cell
                slots.host_count[machine] += 1
            # One empty cell stands for them all.
            if not tree.sizes[cell]:
                break


@inner
def _may_beat(
    routes: Routes, slots: Slots, tree: Tree, climb: Climb, staying: Staying, goal: float
) -> bool:
    more = 0.0
    if tree.has_places:
        spare, placeless = spare_worth(staying, slots.copies, tree.sizes, tree.left)
        if spare < 0:
            return False
        # A machine that is partly placed may already be with the others.
        joins = spare + placeless + (tree.left[tree.machine[tree.depth[0]]] > 0)
        if joins < tree.detachment.shape[1]:
            more = tree.detachment[tree.turn[tree.depth[0]], joins]
    _find_hosts(slots, tree, more == 0)
    return not reaches(routes, slots, climb, tree.left, goal - more)


@kernel
def descend(
    routes: Routes,
    slots: Slots,
    tree: Tree,
    climb: Climb,
    staying: Staying,
    goal: float,
    first: int,
    end: int,
    nodes: int,
) -> int:
    """Try the copies from `first` to `end`, until those in the slots may beat the goal."""
    for _ in range(nodes):
        copy = tree.depth[0]
        if copy < first:
            return EXHAUSTED
        if tree.cell[copy] >= 0:
            _shift(slots, tree, copy, -1)
        tree.cell[copy] = _next_cell(slots, tree, copy)
        if tree.cell[copy] < 0:
            tree.depth[0] -= 1
            continue
        _shift(slots, tree, copy, 1)
        if _may_beat(routes, slots, tree, climb, staying, goal):
            if copy == end - 1:
                return AT_LEAF
            tree.depth[0] += 1
    return PAUSED
