"""Annealing that counts moves with bit masks. It needs equal move weights, and hours to spare.

A step's mask has the cells that can do it. A segment stays in a cell for as long as the masks of
its steps have one in common, and moves each time that none is left.
"""

from typing import NamedTuple

import numpy as np

from cfp.core.arrays import FloatArray, IntArray, RecordArray
from cfp.core.jit.compiler import inner, kernel, outlined
from cfp.core.plant.paths import Slots
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.segments import pieces_of
from cfp.heuristics.plant.cooling import allowance
from cfp.heuristics.plant.floor import Floor, breaches, keep, propose, undo

MAX_CELLS_IN_MASKS = 63
# What a step that no cell can do counts as.
_NO_WAY = 20


class PackedLists(NamedTuple):
    """List n is `entries[first[n]:first[n + 1]]`."""

    first: IntArray
    entries: IntArray


class Pieces(NamedTuple):
    """A piece has segments, a segment has steps, and a step is one of the sets of machines."""

    volume: FloatArray
    first_segment: IntArray
    steps: PackedLists  # by segment
    machines: PackedLists  # by set
    sets_of: PackedLists  # by machine
    pieces_of: PackedLists  # by machine


class Tally(NamedTuple):
    """One chain's own."""

    masks: IntArray  # by set
    moves: IntArray  # by piece, as are the next three
    new_moves: IntArray
    stamps: IntArray
    touched: IntArray


def new_pieces(problem: PlantProblem) -> Pieces:
    network = problem.network
    pieces = pieces_of(network, network.routes.volume, network.counts + problem.buy)
    segments = [segment.steps for piece in pieces for segment in piece]
    numbers = {
        step: n for n, step in enumerate(dict.fromkeys(s for segment in segments for s in segment))
    }
    sets_of, within = ([list[int]() for _ in network.names] for _ in range(2))
    for step, number in numbers.items():
        for machine in step:
            sets_of[machine].append(number)
    for number, piece in enumerate(pieces):
        for machine in {machine for segment in piece for step in segment.steps for machine in step}:
            within[machine].append(number)
    return Pieces(
        np.array(list(pieces.values()), float),
        np.cumsum([0, *map(len, pieces)]).astype(np.uint32),
        _lists([[numbers[step] for step in segment] for segment in segments]),
        _lists(list(map(list, numbers))),
        _lists(sets_of),
        _lists(within),
    )


def _lists(lists: list[list[int]]) -> PackedLists:
    """Unsigned, which spares kernels the test for an index from the end."""
    entries = np.array([entry for each in lists for entry in each], np.uint32)
    return PackedLists(np.cumsum([0, *map(len, lists)]).astype(np.uint32), entries)


def new_tally(pieces: Pieces) -> Tally:
    masks = np.zeros(len(pieces.machines.first) - 1, np.int64)
    return Tally(masks, *np.zeros((4, len(pieces.volume) + 1), np.int64))


@outlined
def _mask_sets(pieces: Pieces, tally: Tally, slots: Slots, machine: int) -> None:
    """Those that have this machine."""
    for at in range(pieces.sets_of.first[machine], pieces.sets_of.first[machine + 1]):
        number = pieces.sets_of.entries[at]
        mask = 0
        for place in range(pieces.machines.first[number], pieces.machines.first[number + 1]):
            member = pieces.machines.entries[place]
            for host in range(slots.host_count[member]):
                mask |= 1 << slots.hosts[member, host]
        tally.masks[number] = mask


@inner
def _moves(pieces: Pieces, masks: IntArray, piece: int) -> int:
    fewest = 2**40
    steps = pieces.steps
    for segment in range(pieces.first_segment[piece], pieces.first_segment[piece + 1]):
        moves = 0
        cells = -1
        for at in range(steps.first[segment], steps.first[segment + 1]):
            mask = masks[steps.entries[at]]
            common = cells & mask
            moves += (common == 0) + _NO_WAY * (mask == 0)
            cells = common if common else mask
        fewest = min(fewest, moves)
    return fewest


@inner
def _mask_changes(pieces: Pieces, tally: Tally, floor: Floor, slots: Slots, bought: int) -> None:
    """A purchase may have changed a copy's machine, to `bought`."""
    for at in range(floor.totals[0].changes):
        _mask_sets(pieces, tally, slots, floor.changes[at].machine)
    _mask_sets(pieces, tally, slots, bought)


@kernel
def anneal_masks(
    pieces: Pieces,
    tally: Tally,
    floor: Floor,
    slots: Slots,
    schedule: RecordArray,
    best: IntArray,
    work: int,
) -> None:
    """Recount about `work` pieces, keeping in `best` the best placement within the limits."""
    state = schedule[0]
    of_machine = pieces.pieces_of
    state.breaches = breaches(floor, slots)
    state.energy = 0.0
    for machine in range(len(floor.counts)):
        _mask_sets(pieces, tally, slots, machine)
    for piece in range(len(pieces.volume)):
        tally.moves[piece] = _moves(pieces, tally.masks, piece)
        tally.stamps[piece] = -1
        state.energy += pieces.volume[piece] * tally.moves[piece]
    while work > 0 and state.steps_left > 0:
        if state.breaches == 0 and state.energy < state.best:
            state.best = state.energy
            keep(floor, best)
        propose(floor, slots, True)
        new_breaches = breaches(floor, slots)
        changes = floor.totals[0].changes
        allowed = allowance(state, floor.stream, new_breaches)
        work = work - 10
        if changes == 0:
            continue
        bought = floor.machine[floor.changes[0].copy]
        loss = 0.0
        count = 0
        _mask_changes(pieces, tally, floor, slots, bought)
        for change in range(changes + (bought != floor.changes[0].machine)):
            machine = floor.changes[change].machine if change < changes else bought
            for at in range(of_machine.first[machine], of_machine.first[machine + 1]):
                piece = of_machine.entries[at]
                if tally.stamps[piece] != state.steps_left:
                    tally.stamps[piece], moves = (
                        state.steps_left,
                        _moves(pieces, tally.masks, piece),
                    )
                    loss += pieces.volume[piece] * (moves - tally.moves[piece])
                    tally.touched[count] = piece
                    tally.new_moves[count] = moves
                    count += 1
        work -= count
        if loss > allowed:
            undo(floor, slots)
            _mask_changes(pieces, tally, floor, slots, bought)
            continue
        state.energy = state.energy + loss
        state.breaches = new_breaches
        for at in range(count):
            tally.moves[tally.touched[at]] = tally.new_moves[at]
