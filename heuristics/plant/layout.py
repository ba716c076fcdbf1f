"""Where each copy stands, how far that is from the limits, and changes that can be undone."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from cfp.core.jit.arrays import unshared
from cfp.core.jit.compiler import inner, kernel, outlined
from cfp.core.jit.draws import below
from cfp.core.plant.paths import Slots
from cfp.core.plant.problem import PlantProblem
from cfp.core.sparse import Array

NOWHERE = -1
_NEAR = 12
# So many in each draw of a cell ignore the traffic, which in a job shop all leads to one cell.
_BLIND = 5
_TOTALS = np.dtype(
    [
        (name, np.int64)
        for name in ("min_size", "max_size", "min_cells", "max_cells", "owned", "changes")
    ]
)
_MOST_CHANGES = 64


class Layout(NamedTuple):
    """The copies from `owned` on are those that may be bought, of any machine or of none."""

    totals: Array
    machine: Array  # by copy
    cell: Array  # by copy; NOWHERE if it is not bought
    sizes: Array  # by cell
    counts: Array  # by machine
    changes: Array  # the last proposal: each copy, with the machine and the cell that it had
    stream: Array
    # Shared by all chains.
    fewest: Array  # by machine
    near: Array  # by machine: those with which it has the most traffic
    ties: Array  # pairs of machines, with 1 for together and 0 for apart


def new_layout(problem: PlantProblem, cells: int, near: Array, stream: Array) -> Layout:
    network, totals = problem.network, unshared(1, _TOTALS)
    totals[0] = (
        problem.min_size,
        problem.max_size,
        problem.limits.min_cells,
        problem.cell_ceiling,
        problem.fewest_machines,
        0,
    )
    ties = [(*pair, 1) for group in problem.together for pair in combinations(group, 2)]
    ties += [(*pair, 0) for group in problem.apart for pair in combinations(group, 2)]
    owned = np.repeat(np.arange(len(network.names)), network.counts)
    return Layout(
        totals,
        np.r_[owned, np.zeros(problem.buy, np.int64)],
        np.full(problem.most_machines, NOWHERE),
        np.zeros(cells, np.int64),
        np.zeros(len(network.names), np.int64),
        np.zeros((_MOST_CHANGES, 3), np.int64),
        stream,
        network.fewest,
        near,
        np.array(ties, np.int64).reshape(-1, 3),
    )


def nearest(chart: Array) -> Array:
    """A machine with few neighbours has those over and over."""
    order = np.argsort(-chart, axis=1, kind="stable")[:, :_NEAR]
    is_linked = np.take_along_axis(chart, order, axis=1) > 0
    counts = np.maximum(is_linked.sum(axis=1), 1)[:, None]
    return np.take_along_axis(order, np.arange(order.shape[1]) % counts, axis=1)


@outlined
def put(layout: Layout, slots: Slots, copy: int, machine: int, cell: int) -> None:
    old_machine, old_cell = layout.machine[copy], layout.cell[copy]
    if old_cell != NOWHERE:
        layout.sizes[old_cell] -= 1
        layout.counts[old_machine] -= 1
        slots.copies[old_machine, old_cell] -= 1
        if slots.copies[old_machine, old_cell] == 0:
            slots.host_count[old_machine] -= 1
            hosts, at = slots.hosts[old_machine], 0
            while hosts[at] != old_cell:
                at += 1
            hosts[at] = hosts[slots.host_count[old_machine]]
    layout.machine[copy], layout.cell[copy] = machine, cell
    if cell != NOWHERE:
        layout.sizes[cell] += 1
        layout.counts[machine] += 1
        slots.copies[machine, cell] += 1
        if slots.copies[machine, cell] == 1:
            slots.hosts[machine, slots.host_count[machine]] = cell
            slots.host_count[machine] += 1


@kernel
def put_all(layout: Layout, slots: Slots, placement: Array) -> None:
    """`placement` has the copies' machines, then their cells."""
    for copy in range(len(layout.cell)):
        put(layout, slots, copy, placement[0, copy], placement[1, copy])


@inner
def keep(layout: Layout, placement: Array) -> None:
    for copy in range(len(layout.cell)):
        placement[0, copy], placement[1, copy] = layout.machine[copy], layout.cell[copy]


@outlined
def breaches(layout: Layout, slots: Slots) -> int:
    """How far the layout is from the limits; 0 if it meets them."""
    totals, cells, found = layout.totals[0], 0, 0
    for size in layout.sizes:
        cells += size > 0
        found += max(0, size - totals.max_size) + min(size, max(0, totals.min_size - size))
    found += max(0, totals.min_cells - cells, cells - totals.max_cells)
    for tie in range(len(layout.ties)):
        first, second = slots.copies[layout.ties[tie, 0]], slots.copies[layout.ties[tie, 1]]
        for cell in range(len(first)):
            is_split = (first[cell] > 0) != (second[cell] > 0)
            found += is_split if layout.ties[tie, 2] else min(first[cell], second[cell])
    for machine in range(len(layout.counts) if totals.owned < len(layout.cell) else 0):
        found += max(0, layout.fewest[machine] - layout.counts[machine])
    return found


@inner
def undo(layout: Layout, slots: Slots) -> None:
    for at in range(layout.totals[0].changes - 1, -1, -1):
        put(layout, slots, layout.changes[at, 0], layout.changes[at, 1], layout.changes[at, 2])


@outlined
def _change(layout: Layout, slots: Slots, copy: int, machine: int, cell: int) -> None:
    totals = layout.totals[0]
    if totals.changes < len(layout.changes):
        entry = layout.changes[totals.changes]
        entry[0], entry[1], entry[2] = copy, layout.machine[copy], layout.cell[copy]
        totals.changes += 1
        put(layout, slots, copy, machine, cell)


@outlined
def _other_cell(layout: Layout, slots: Slots, machine: int, home: int) -> int:
    """Among many cells, most often that of a machine that it has traffic with."""
    stream = layout.stream
    for _ in range(4 * (below(stream, min(len(layout.sizes), 40)) >= _BLIND)):
        neighbour = layout.near[machine, below(stream, layout.near.shape[1])]
        if slots.host_count[neighbour]:
            cell = slots.hosts[neighbour, below(stream, slots.host_count[neighbour])]
            if cell != home:
                return int(cell)
    return below(stream, len(layout.sizes))


@outlined
def _member(layout: Layout, cell: int, machine: int) -> int:
    """A copy in a cell, of a given machine or with NOWHERE of any; NOWHERE if there is none."""
    count = len(layout.cell)
    for _ in range(2 * len(layout.sizes) * (machine == NOWHERE)):
        copy = below(layout.stream, count)
        if layout.cell[copy] == cell:
            return copy
    first = below(layout.stream, count)
    for copy in range(first - count, first):
        if layout.cell[copy] == cell and (machine == NOWHERE or layout.machine[copy] == machine):
            return copy % count
    return NOWHERE


@outlined
def _move(layout: Layout, slots: Slots, copy: int, cell: int) -> None:
    """Most often with a copy of each machine that must be together with it."""
    machine, home = layout.machine[copy], layout.cell[copy]
    _change(layout, slots, copy, machine, cell)
    for tie in range(len(layout.ties)):
        first, second = layout.ties[tie, 0], layout.ties[tie, 1]
        if layout.ties[tie, 2] and machine in (first, second) and below(layout.stream, 10):
            follower = _member(layout, home, first + second - machine)
            if follower != NOWHERE:
                _change(layout, slots, follower, first + second - machine, cell)


@outlined
def propose(layout: Layout, slots: Slots, may_buy: bool) -> None:
    totals, stream = layout.totals[0], layout.stream
    totals.changes = 0
    spares = (len(layout.cell) - totals.owned) * may_buy
    if spares and below(stream, 6) == 0:
        copy, machine = totals.owned + below(stream, spares), below(stream, len(layout.counts))
        home = layout.cell[copy]
        cell = _other_cell(layout, slots, machine, NOWHERE) if below(stream, 5) else NOWHERE
        _change(layout, slots, copy, machine, cell)
    else:
        copy = below(stream, len(layout.cell))
        home = layout.cell[copy]
        cell = (
            NOWHERE if home == NOWHERE else _other_cell(layout, slots, layout.machine[copy], home)
        )
        if cell != home:
            _move(layout, slots, copy, cell)
        # Now and then a neighbour comes too, as neither would leave the other alone.
        if cell != home and below(stream, 6) == 0:
            friend = _member(
                layout,
                home,
                layout.near[layout.machine[copy], below(stream, min(3, layout.near.shape[1]))],
            )
            if friend != NOWHERE:
                _move(layout, slots, friend, cell)
    if cell == NOWHERE or totals.changes == 0:
        return
    for _ in range(max(layout.sizes[cell] - totals.max_size, int(below(stream, 4) == 0))):
        other = _member(layout, cell, NOWHERE)
        if other != copy and other != NOWHERE:
            target = _other_cell(layout, slots, layout.machine[other], cell)
            is_full = layout.sizes[target] >= totals.max_size
            _move(
                layout,
                slots,
                other,
                home if home != NOWHERE and (is_full or below(stream, 2)) else target,
            )
