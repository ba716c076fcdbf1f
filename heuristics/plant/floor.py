"""Where each copy stands, how far that is from the limits, and changes that can be undone."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from cfp.core.arrays import BoolArray, FloatArray, IntArray, RecordArray
from cfp.core.jit.arrays import unshared, whole_fields
from cfp.core.jit.compiler import inner, kernel, outlined
from cfp.core.jit.draws import below
from cfp.core.plant.paths import Slots
from cfp.core.plant.problem import PlantProblem
from cfp.heuristics.plant.outlay import Outlay, book, excess, new_outlay, overspent

NOWHERE = -1
_NEAR = 12
# So many in each draw of a cell ignore the traffic, which in a job shop all leads to one cell.
_BLIND = 5
_TOTALS = whole_fields("min_cells", "max_cells", "owned", "changes", "relocate", "away")
_MAX_CHANGES = 64
# A copy that a proposal has changed, with the machine and the cell that it had.
_CHANGE = whole_fields("copy", "machine", "cell")
_TIE = whole_fields("first", "second", "is_together")


class Floor(NamedTuple):
    """The copies from `owned` on are those that may be bought, of any machine or of none.

    The first cells stand in the anchors. Where relocations are limited, `away` counts them.
    """

    totals: RecordArray
    machine: IntArray  # by copy
    cell: IntArray  # by copy; NOWHERE if it is not bought
    sizes: IntArray  # by cell
    counts: IntArray  # by machine
    changes: RecordArray  # of the last proposal
    stream: IntArray
    outlay: Outlay | None  # of a sited problem
    # Shared by all chains.
    fewest: IntArray  # by machine
    near: IntArray  # by machine: those with which it has the most traffic
    ties: RecordArray  # pairs of machines that must be together or apart
    least: IntArray  # by cell: its size
    most: IntArray
    today: IntArray  # machines × cells; 0 where relocations are neither limited nor paid for
    is_fixed: BoolArray  # by copy


def new_floor(problem: PlantProblem, cells: int, near: IntArray, stream: IntArray) -> Floor:
    network = problem.network
    places = problem.places
    totals = unshared(1, _TOTALS)
    today = np.zeros((len(network.names), cells), np.int64)
    if places.relocate is not None or places.is_sited:
        today[:, : len(places.names)] = places.today
    totals["min_cells"] = problem.limits.min_cells
    totals["max_cells"] = problem.cell_ceiling
    totals["owned"] = problem.fewest_machines
    totals["relocate"] = places.most_relocations
    totals["away"] = today.sum()
    place_of = places.of_columns(cells)
    ties = [(*pair, 1) for group in problem.together for pair in combinations(group, 2)]
    ties += [(*pair, 0) for group in problem.apart for pair in combinations(group, 2)]
    owned = np.repeat(np.arange(len(network.names)), network.counts)
    return Floor(
        totals=totals,
        machine=np.r_[owned, np.zeros(problem.buy, np.int64)],
        cell=np.full(problem.most_machines, NOWHERE),
        sizes=np.zeros(cells, np.int64),
        counts=np.zeros(len(network.names), np.int64),
        changes=np.zeros(_MAX_CHANGES, _CHANGE),
        stream=stream,
        outlay=new_outlay(problem, cells) if places.is_sited else None,
        fewest=network.fewest,
        near=near,
        ties=np.array(ties, _TIE),
        least=places.least[place_of],
        most=places.most[place_of],
        today=today,
        is_fixed=homes_of_copies(problem)[1],
    )


def homes_of_copies(problem: PlantProblem) -> tuple[IntArray, BoolArray]:
    """By copy, its anchor or NOWHERE, and whether it is fixed. Those come first of their kind."""
    places = problem.places
    anchor = np.full(len(places.names) + 1, NOWHERE)
    anchor[places.anchors] = np.arange(len(places.anchors))
    # The copies that are yet to be installed come from a last place, which is no anchor.
    free = np.column_stack([places.today - places.fixed, places.uninstalled])
    counts = np.hstack([np.pad(places.fixed, ((0, 0), (0, 1))), free])
    is_free, place = np.divmod(np.repeat(np.nonzero(counts)[1], counts[counts > 0]), len(anchor))
    bought = np.full(problem.buy, NOWHERE)
    return np.r_[anchor[place], bought], np.r_[is_free, bought] == 0


def nearest(chart: FloatArray) -> IntArray:
    """A machine with few neighbours has those over and over."""
    order = np.argsort(-chart, axis=1, kind="stable")[:, :_NEAR]
    is_linked = np.take_along_axis(chart, order, axis=1) > 0
    counts = np.maximum(is_linked.sum(axis=1), 1)[:, None]
    return np.take_along_axis(order, np.arange(order.shape[1]) % counts, axis=1)


@outlined
def put(floor: Floor, slots: Slots, copy: int, machine: int, cell: int) -> None:
    old_machine = floor.machine[copy]
    old_cell = floor.cell[copy]
    if old_cell != NOWHERE:
        there = slots.copies[old_machine, old_cell]
        book(floor.outlay, old_machine, old_cell, there, floor.counts[old_machine], -1)
        floor.sizes[old_cell] -= 1
        floor.counts[old_machine] -= 1
        slots.copies[old_machine, old_cell] -= 1
        if slots.copies[old_machine, old_cell] < floor.today[old_machine, old_cell]:
            floor.totals[0].away += 1
        if slots.copies[old_machine, old_cell] == 0:
            slots.host_count[old_machine] -= 1
            hosts = slots.hosts[old_machine]
            at = 0
            while hosts[at] != old_cell:
                at += 1
            hosts[at] = hosts[slots.host_count[old_machine]]
    floor.machine[copy] = machine
    floor.cell[copy] = cell
    if cell != NOWHERE:
        floor.sizes[cell] += 1
        floor.counts[machine] += 1
        slots.copies[machine, cell] += 1
        book(floor.outlay, machine, cell, slots.copies[machine, cell], floor.counts[machine], 1)
        if slots.copies[machine, cell] <= floor.today[machine, cell]:
            floor.totals[0].away -= 1
        if slots.copies[machine, cell] == 1:
            slots.hosts[machine, slots.host_count[machine]] = cell
            slots.host_count[machine] += 1


@kernel
def put_all(floor: Floor, slots: Slots, placement: IntArray) -> None:
    """`placement` has the copies' machines, then their cells."""
    for copy in range(len(floor.cell)):
        put(floor, slots, copy, placement[0, copy], placement[1, copy])


@inner
def keep(floor: Floor, placement: IntArray) -> None:
    for copy in range(len(floor.cell)):
        placement[0, copy] = floor.machine[copy]
        placement[1, copy] = floor.cell[copy]


@outlined
def breaches(floor: Floor, slots: Slots) -> float:
    """How far the floor is from the limits; 0 if it meets them."""
    totals = floor.totals[0]
    cells = 0
    found = 0
    for cell in range(len(floor.sizes)):
        size = floor.sizes[cell]
        least = floor.least[cell]
        most = floor.most[cell]
        cells += size > 0
        found += max(0, size - most) + min(size, max(0, least - size))
    found += max(0, totals.min_cells - cells, cells - totals.max_cells)
    found += max(0, totals.away - totals.relocate)
    for tie in range(len(floor.ties)):
        first = slots.copies[floor.ties[tie].first]
        second = slots.copies[floor.ties[tie].second]
        for cell in range(len(first)):
            is_split = (first[cell] > 0) != (second[cell] > 0)
            found += is_split if floor.ties[tie].is_together else min(first[cell], second[cell])
    for machine in range(len(floor.counts) if totals.owned < len(floor.cell) else 0):
        found += max(0, floor.fewest[machine] - floor.counts[machine])
    return found + excess(floor.outlay)


@inner
def undo(floor: Floor, slots: Slots) -> None:
    for at in range(floor.totals[0].changes - 1, -1, -1):
        put(floor, slots, floor.changes[at].copy, floor.changes[at].machine, floor.changes[at].cell)


@inner
def new_cell(floor: Floor, at: int) -> int:
    """Where a change put its copy, which a later change may have moved on."""
    for later in range(at + 1, floor.totals[0].changes):
        if floor.changes[later].copy == floor.changes[at].copy:
            return int(floor.changes[later].cell)
    return int(floor.cell[floor.changes[at].copy])


@outlined
def change(floor: Floor, slots: Slots, copy: int, machine: int, cell: int) -> None:
    totals = floor.totals[0]
    if totals.changes < len(floor.changes) and not floor.is_fixed[copy]:
        entry = floor.changes[totals.changes]
        entry.copy = copy
        entry.machine = floor.machine[copy]
        entry.cell = floor.cell[copy]
        totals.changes += 1
        put(floor, slots, copy, machine, cell)


@outlined
def _other_cell(floor: Floor, slots: Slots, machine: int, home: int) -> int:
    """Among many cells, most often that of a machine that it has traffic with."""
    stream = floor.stream
    for _ in range(4 * (below(stream, min(len(floor.sizes), 40)) >= _BLIND)):
        neighbour = floor.near[machine, below(stream, floor.near.shape[1])]
        if slots.host_count[neighbour]:
            cell = slots.hosts[neighbour, below(stream, slots.host_count[neighbour])]
            if cell != home:
                return int(cell)
    return below(stream, len(floor.sizes))


@outlined
def _member(floor: Floor, cell: int, machine: int) -> int:
    """A copy in a cell, of a given machine or with NOWHERE of any; NOWHERE if there is none."""
    count = len(floor.cell)
    for _ in range(2 * len(floor.sizes) * (machine == NOWHERE)):
        copy = below(floor.stream, count)
        if floor.cell[copy] == cell:
            return copy
    first = below(floor.stream, count)
    for copy in range(first - count, first):
        if floor.cell[copy] == cell and (machine == NOWHERE or floor.machine[copy] == machine):
            return copy % count
    return NOWHERE


@outlined
def _move(floor: Floor, slots: Slots, copy: int, cell: int) -> None:
    """Most often with a copy of each machine that must be together with it."""
    machine = floor.machine[copy]
    home = floor.cell[copy]
    change(floor, slots, copy, machine, cell)
    for tie in range(len(floor.ties)):
        first = floor.ties[tie].first
        second = floor.ties[tie].second
        if floor.ties[tie].is_together and machine in (first, second) and below(floor.stream, 10):
            follower = _member(floor, home, first + second - machine)
            if follower != NOWHERE:
                change(floor, slots, follower, first + second - machine, cell)


@outlined
def _stray(floor: Floor, slots: Slots, but: int) -> int:
    """A copy that stands where today's floor has fewer of its machine; NOWHERE if there is none."""
    count = len(floor.cell)
    first = below(floor.stream, count)
    for copy in range(first - count, first):
        machine = floor.machine[copy]
        cell = floor.cell[copy]
        is_other = cell != NOWHERE and copy % count != but and not floor.is_fixed[copy]
        if is_other and slots.copies[machine, cell] > floor.today[machine, cell]:
            return copy % count
    return NOWHERE


@inner
def _send_home(floor: Floor, slots: Slots, copy: int) -> None:
    """To a place that lacks a copy of its machine."""
    machine = floor.machine[copy]
    cells = len(floor.sizes)
    first = below(floor.stream, cells)
    for cell in range(first - cells, first):
        if slots.copies[machine, cell] < floor.today[machine, cell]:
            _move(floor, slots, copy, cell % cells)
            return


@outlined
def propose(floor: Floor, slots: Slots, may_buy: bool) -> None:
    """A change that takes too many relocations, or too much money, most often takes back others."""
    totals = floor.totals[0]
    _shake(floor, slots, may_buy)
    surplus = max(totals.away - totals.relocate, int(overspent(floor.outlay) > 0))
    for _ in range(min(surplus, totals.changes)):
        stray = _stray(floor, slots, floor.changes[0].copy)
        if stray != NOWHERE and below(floor.stream, 10):
            _send_home(floor, slots, stray)


@inner
def _shake(floor: Floor, slots: Slots, may_buy: bool) -> None:
    totals = floor.totals[0]
    stream = floor.stream
    totals.changes = 0
    spares = (len(floor.cell) - totals.owned) * may_buy
    if spares and below(stream, 6) == 0:
        copy = totals.owned + below(stream, spares)
        machine = below(stream, len(floor.counts))
        home = floor.cell[copy]
        cell = _other_cell(floor, slots, machine, NOWHERE) if below(stream, 5) else NOWHERE
        change(floor, slots, copy, machine, cell)
    else:
        copy = below(stream, len(floor.cell))
        if totals.away and below(stream, 4) == 0:
            copy = max(_stray(floor, slots, NOWHERE), 0)
        home = floor.cell[copy]
        cell = NOWHERE if home == NOWHERE else _other_cell(floor, slots, floor.machine[copy], home)
        if cell != home:
            _move(floor, slots, copy, cell)
        # Now and then a neighbour comes too, as neither would leave the other alone.
        if cell != home and below(stream, 6) == 0:
            friend = _member(
                floor,
                home,
                floor.near[floor.machine[copy], below(stream, min(3, floor.near.shape[1]))],
            )
            if friend != NOWHERE:
                _move(floor, slots, friend, cell)
    if cell == NOWHERE or totals.changes == 0:
        return
    for _ in range(max(floor.sizes[cell] - floor.most[cell], int(below(stream, 4) == 0))):
        other = _member(floor, cell, NOWHERE)
        if other != copy and other != NOWHERE:
            target = _other_cell(floor, slots, floor.machine[other], cell)
            is_full = floor.sizes[target] >= floor.most[target]
            _move(
                floor,
                slots,
                other,
                home if home != NOWHERE and (is_full or below(stream, 2)) else target,
            )
