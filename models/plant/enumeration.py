"""Branch and bound over where the copies stand, for a small plant.

Invariant: a machine with a copy still to place is taken to stand in every cell that has room. That
only adds paths, as does leaving out the hours, so the cheapest ones bound every placement
under a node.
"""

import math
from fractions import Fraction
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from cfp.core.jit.compiler import inner, kernel
from cfp.core.plant.design import canonical
from cfp.core.plant.from_to import even_chart
from cfp.core.plant.network import Routes
from cfp.core.plant.paths import Slots, cheapest_path, new_slots
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.run import PlantRun
from cfp.core.sparse import Array
from cfp.models.plant.tidying import offer_placement

_MOST_MACHINES = 24
_STEPS_BETWEEN_LOOKS = 500_000
_EXHAUSTED, _PAUSED, _AT_LEAF = range(3)


class _Tree(NamedTuple):
    """The copies up to `depth[0]` stand in their cells; a cell of −1 is none yet."""

    machine: Array  # by copy; those of one machine are neighbours
    cell: Array
    depth: Array
    sizes: Array
    left: Array  # by machine: copies still to place
    max_size: int
    path: Array  # room for one


def fits(problem: PlantProblem) -> bool:
    return 0 < problem.most_machines <= _MOST_MACHINES


def is_quick(problem: PlantProblem) -> bool:
    """Whether no placement needs an LP, and there is one set of machines to place."""
    return fits(problem) and problem.is_exact and not problem.buy


def enumerate_placements(problem: PlantProblem, run: PlantRun) -> None:
    """Proves nothing unless it gets through them all."""
    network, least = problem.network, math.inf
    order = _closely_linked_first(even_chart(network))
    for count in range(problem.buy + 1):
        for bought in combinations_with_replacement(range(len(order)), count):
            counts = network.counts + np.bincount(np.array(bought, int), minlength=len(order))
            if counts.any() and (counts >= network.fewest).all():
                least = min(least, _place(problem, run, order, counts))
            if run.over:
                return
    if least == math.inf:
        run.prove_no_better()
    elif run.value is not None:
        problem.prove(run, min(Fraction(least), run.value))


def _place(problem: PlantProblem, run: PlantRun, order: Array, counts: Array) -> float:
    """Returns a bound on those placements whose best flows the LP could not settle."""
    network, weights, cells = problem.network, problem.weights, problem.most_cells
    # Sums of these whole numbers are exact in floating point.
    volume = network.routes.volume if weights is None else weights.whole.astype(float)
    routes, scale = network.routes._replace(volume=volume), weights.scale if weights else 1
    machine = np.repeat(order, counts[order])
    slots = new_slots(network, np.zeros((len(order), cells), np.int64))
    tree = _Tree(
        machine,
        np.full(len(machine), -1),
        np.zeros(1, np.int64),
        np.zeros(cells, np.int64),
        counts.copy(),
        problem.max_size,
        np.zeros((2, len(slots.legs)), np.int64),
    )
    nodes, least = 1 + _STEPS_BETWEEN_LOOKS // (len(routes.machine) + 1), math.inf
    while not run.over:
        best = math.inf if run.value is None else float(run.value * scale)
        state = _descend(routes, slots, tree, best, nodes)
        if state == _EXHAUSTED:
            break
        if state == _AT_LEAF and not problem.placement_violations(canonical(slots.copies)):
            flows = offer_placement(problem, run, slots.copies)
            if flows and not (flows.are_best or flows.cannot_fit):
                least = min(least, flows.bound)
    return least


def _closely_linked_first(chart: Array) -> Array:
    order, strengths = list[int](), chart.sum(axis=1)
    for _ in chart:
        pull = chart[order].sum(axis=0) + strengths / 10
        pull[order] = -1
        order.append(int(pull.argmax()))
    return np.array(order)


@inner
def _shift(slots: Slots, tree: _Tree, copy: int, sign: int) -> None:
    slots.copies[tree.machine[copy], tree.cell[copy]] += sign
    tree.sizes[tree.cell[copy]] += sign
    tree.left[tree.machine[copy]] -= sign


@inner
def _next_cell(tree: _Tree, copy: int) -> int:
    """Cells open in order, and a machine's copies take them in order; −1 if none is left."""
    first = tree.cell[copy] + 1
    if copy and tree.machine[copy - 1] == tree.machine[copy]:
        first = max(first, tree.cell[copy - 1])
    for cell in range(first, len(tree.sizes)):
        if tree.sizes[cell] < tree.max_size and (cell == 0 or tree.sizes[cell - 1] > 0):
            return cell
    return -1


@inner
def _may_beat(routes: Routes, slots: Slots, tree: _Tree, best: float) -> bool:
    for machine in range(len(tree.left)):
        slots.host_count[machine] = 0
        for cell in range(len(tree.sizes)):
            # One empty cell stands for them all.
            is_open = tree.sizes[cell] < tree.max_size and (cell == 0 or tree.sizes[cell - 1] > 0)
            if slots.copies[machine, cell] or (tree.left[machine] and is_open):
                slots.hosts[machine, slots.host_count[machine]] = cell
                slots.host_count[machine] += 1
    moved = 0.0
    for item in range(len(routes.volume)):
        moved += cheapest_path(routes, slots, item, 1.0, tree.path[0], tree.path[1])[1]
        if moved >= best:
            return False
    return moved < best


@kernel
def _descend(routes: Routes, slots: Slots, tree: _Tree, best: float, nodes: int) -> int:
    """Go on until a whole placement beats `best`, which is then in the slots."""
    for _ in range(nodes):
        copy = tree.depth[0]
        if copy < 0:
            return _EXHAUSTED
        if tree.cell[copy] >= 0:
            _shift(slots, tree, copy, -1)
        tree.cell[copy] = _next_cell(tree, copy)
        if tree.cell[copy] < 0:
            tree.depth[0] -= 1
            continue
        _shift(slots, tree, copy, 1)
        if _may_beat(routes, slots, tree, best):
            if copy == len(tree.cell) - 1:
                return _AT_LEAF
            tree.depth[0] += 1
    return _PAUSED
