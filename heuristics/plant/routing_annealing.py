"""Annealing in which the work follows the machines: after each change, the lots concerned reroute.

An item that could fill much of a machine is cut into lots, so that it can be split. Hours are not
a limit here but a cost that rises steeply near full, and an LP later shares them out exactly.
"""

from typing import NamedTuple

import numpy as np

from cfp.core.arrays import FloatArray, IntArray, RecordArray
from cfp.core.jit.compiler import inner, kernel, outlined
from cfp.core.jit.draws import below
from cfp.core.plant.network import Network, Routes, spans
from cfp.core.plant.paths import NO_ROUTE, Slots, Trellis, cheapest_path, crowding
from cfp.heuristics.plant.cooling import allowance
from cfp.heuristics.plant.floor import Floor, breaches, keep, propose, put, undo
from cfp.heuristics.plant.outlay import paid

# A lot takes at most this share of a copy's hours, unless that would make too many.
_LOT = 0.04
_MAX_LOTS = 24
_MAX_EXTRA_LOTS = 5_000
_MAX_EXTRA_STEPS = 200_000
# A purchase costs this share of the smallest volume.
_TIE = 1e-4
# A change that just fails gets a second pass, as the first may leave crowding that can be undone.
_SECOND_LOOK = 0.005


class Lots(NamedTuple):
    """Each lot's path has room for its item's longest route. The second row is for undoing."""

    route: IntArray  # 2 × lots
    option: IntArray  # 2 × steps
    cell: IntArray
    marks: IntArray  # by lot: whether it is among the touched
    touched: IntArray
    # Shared by all chains.
    item: IntArray
    share: FloatArray
    start: IntArray
    first_user: IntArray  # by machine, into `users`: the lots that could visit it
    users: IntArray
    stranded_cost: float  # for a lot that has no route
    purchase_cost: float  # just enough to break a tie


def new_lots(network: Network, dearest: float = 0.0) -> Lots:
    """A lot with no route costs at least `dearest`."""
    routes = network.routes
    item_of_option = network.item_of_route[network.route_of_step[network.step_of_option]]
    heaviest = np.zeros(len(routes.volume))
    np.maximum.at(heaviest, item_of_option, np.where(routes.load < np.inf, routes.load, 0))
    counts = np.ceil(heaviest / _LOT).clip(1, _MAX_LOTS)
    room_in_lots = (len(counts) + _MAX_EXTRA_LOTS) / counts.sum()
    room_in_steps = (network.longest.sum() + _MAX_EXTRA_STEPS) / (counts @ network.longest)
    counts = np.ceil(counts * min(1, room_in_lots, room_in_steps)).astype(np.int64)
    # The lots that gain the most from an hour come first.
    order = np.argsort(-routes.volume / np.maximum(heaviest, _LOT**4), kind="stable")
    item = np.repeat(order, counts[order])
    first_lot = np.empty_like(counts)
    first_lot[order] = np.cumsum(counts[order]) - counts[order]
    machines, ranks = np.divmod(
        np.unique(routes.machine * len(order) + np.argsort(order)[item_of_option]), len(order)
    )
    visitors = order[ranks]
    users = spans(first_lot[visitors], counts[visitors])
    first_user = np.cumsum(
        [0, *np.bincount(machines, counts[visitors], len(network.names))]
    ).astype(np.int64)
    start = np.cumsum([0, *network.longest[item]])
    total = float(routes.volume @ network.longest) * network.usual_move
    option, cell = np.zeros((2, 2, start[-1]), np.int64)
    marks, touched = np.zeros((2, len(item)), np.int64)
    return Lots(
        np.full((2, len(item)), NO_ROUTE),
        option,
        cell,
        marks,
        touched,
        item,
        1 / counts[item],
        start,
        first_user,
        users,
        max(total, dearest),
        float(routes.volume.min()) * _TIE,
    )


@inner
def _traffic(routes: Routes, trellis: Trellis | None, step: int, cell: int, onward: int) -> float:
    """Of a unit that does a step in a cell, and its next one in `onward`."""
    if trellis is None:
        return float(routes.move_weight[step]) if cell != onward else 0.0
    distances = trellis.distances
    between = distances.charts[distances.chart[step], cell, onward]
    return float(distances.weight[step] * between + distances.to_shared[distances.row[step], cell])


@outlined
def _book(routes: Routes, slots: Slots, lots: Lots, lot: int, sign: int) -> float:
    """Put a lot's work on its slots, or take it off. Returns the change in energy."""
    route = lots.route[0, lot]
    first = lots.start[lot]
    share = lots.share[lot]
    if route == NO_ROUTE:
        return sign * lots.stranded_cost
    change = 0.0
    moves = 0.0
    first_step = routes.first_step[route]
    end = first + routes.first_step[route + 1] - first_step
    for at in range(first, end):
        option = lots.option[0, at]
        cell = lots.cell[0, at]
        onward = lots.cell[0, min(at + 1, end - 1)]
        moves += _traffic(routes, slots.trellis, first_step + at - first, cell, onward)
        load = sign * share * routes.load[option]
        machine = routes.machine[option]
        if load != 0:
            change += crowding(slots, machine, cell, load) - crowding(slots, machine, cell, 0.0)
            slots.loads[machine, cell] += load
    return float(change + sign * moves * share * routes.volume[lots.item[lot]])


@outlined
def _reroute(routes: Routes, slots: Slots, lots: Lots, lot: int) -> float:
    change = _book(routes, slots, lots, lot, -1)
    first = lots.start[lot]
    path = lots.option[0, first:], lots.cell[0, first:]
    lots.route[0, lot] = cheapest_path(
        routes, slots, slots.trellis, lots.item[lot], lots.share[lot], path[0], path[1]
    )[0]
    return change + _book(routes, slots, lots, lot, 1)


@inner
def _length(lots: Lots, lot: int) -> int:
    return int(lots.start[lot + 1] - lots.start[lot])


@inner
def _copy_path(lots: Lots, lot: int, source: int) -> None:
    lots.route[1 - source, lot] = lots.route[source, lot]
    for at in range(lots.start[lot], lots.start[lot + 1]):
        lots.option[1 - source, at] = lots.option[source, at]
        lots.cell[1 - source, at] = lots.cell[source, at]


@kernel
def route_all(routes: Routes, floor: Floor, slots: Slots, lots: Lots, passes: int) -> float:
    """Route every lot afresh, and again while the others settle. Returns the energy."""
    energy = 0.0
    for machine in range(len(slots.loads)):
        for cell in range(len(floor.sizes)):
            slots.loads[machine, cell] = 0.0
    for lot in range(len(lots.item)):
        lots.route[0, lot] = NO_ROUTE
    for turn in range(passes):
        for lot in range(len(lots.item)):
            _reroute(routes, slots, lots, len(lots.item) - 1 - lot if turn % 2 else lot)
    for lot in range(len(lots.item)):
        energy -= _book(routes, slots, lots, lot, -1)
    for lot in range(len(lots.item)):
        _book(routes, slots, lots, lot, 1)
    return float(energy + lots.purchase_cost * floor.sizes.sum() + paid(floor.outlay))


@inner
def _crowding_of_changed(floor: Floor, slots: Slots, machines: IntArray, count: int) -> float:
    total = 0.0
    for at in range(count):
        for cell in range(len(floor.sizes)):
            total += crowding(slots, machines[at], cell, 0.0)
    return total


@inner
def _changed_machines(floor: Floor, machines: IntArray) -> int:
    count = 0
    for at in range(2 * floor.totals[0].changes):
        entry = floor.changes[at // 2]
        machine = entry.machine if at % 2 else floor.machine[entry.copy]
        is_new = True
        for earlier in range(count):
            is_new = is_new and machines[earlier] != machine
        machines[count] = machine
        count += is_new
    return count


@inner
def _touch(lots: Lots, machines: IntArray, count: int) -> int:
    """List the lots that could visit some machines, and remember their paths."""
    touched = 0
    for at in range(count):
        for user in range(lots.first_user[machines[at]], lots.first_user[machines[at] + 1]):
            lot = lots.users[user]
            if not lots.marks[lot]:
                lots.marks[lot] = 1
                lots.touched[touched] = lot
                touched += 1
                _copy_path(lots, lot, 0)
    for at in range(touched):
        lots.marks[lots.touched[at]] = 0
    return touched


@kernel
def anneal_routing(
    routes: Routes,
    floor: Floor,
    slots: Slots,
    lots: Lots,
    schedule: RecordArray,
    best: IntArray,
    machines: IntArray,
    proposed: IntArray,
    work: int,
) -> None:
    """Take steps until about `work` operations are rerouted, keeping the best in `best`.

    `machines` and `proposed` are scratch. Like `best`, the second has machines and then cells.
    """
    state = schedule[0]
    state.breaches = breaches(floor, slots)
    while work > 0 and state.steps_left > 0:
        if state.breaches == 0 and state.energy < state.best:
            state.best = state.energy
            keep(floor, best)
        for _ in range(4):
            lot = below(floor.stream, len(lots.item))
            state.energy += _reroute(routes, slots, lots, lot)
            work -= _length(lots, lot)
        placed = floor.sizes.sum()
        paid_before = paid(floor.outlay)
        propose(floor, slots, True)
        new_breaches = breaches(floor, slots)
        changes = floor.totals[0].changes
        allowed = allowance(state, floor.stream, new_breaches)
        count = _changed_machines(floor, machines)
        change = _crowding_of_changed(floor, slots, machines, count) + lots.purchase_cost * (
            floor.sizes.sum() - placed
        )
        change += paid(floor.outlay) - paid_before
        # The crowding from before is counted by undoing the proposal for a moment.
        for at in range(changes):
            proposed[0, at] = floor.machine[floor.changes[at].copy]
            proposed[1, at] = floor.cell[floor.changes[at].copy]
        undo(floor, slots)
        change -= _crowding_of_changed(floor, slots, machines, count)
        for at in range(changes):
            put(floor, slots, floor.changes[at].copy, proposed[0, at], proposed[1, at])
        touched = _touch(lots, machines, count)
        for at in range(touched):
            change += _reroute(routes, slots, lots, lots.touched[at])
            work -= _length(lots, lots.touched[at])
        if slots.stiffness > 0 and allowed < change < allowed + slots.stiffness * _SECOND_LOOK:
            for at in range(touched - 1, -1, -1):
                change += _reroute(routes, slots, lots, lots.touched[at])
        work -= 30
        if change <= allowed:
            state.energy = state.energy + change
            state.breaches = new_breaches
            continue
        undo(floor, slots)
        for at in range(touched):
            _book(routes, slots, lots, lots.touched[at], -1)
            _copy_path(lots, lots.touched[at], 1)
            _book(routes, slots, lots, lots.touched[at], 1)
