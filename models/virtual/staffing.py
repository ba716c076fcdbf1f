"""Whether some sets of jobs can be a plan's cells: first a team for each, then whole operations.

Both are depth-first searches. Teams are pruned by Hall's condition: for every set W of workers,
the hours that only members of W can do must not exceed W's own.
"""

from typing import NamedTuple

import numpy as np

from cfp.core.arrays import FloatArray, IntArray
from cfp.core.jit.compiler import inner, outlined
from cfp.models.virtual.job_sets import JobSets

CANNOT, CAN, UNKNOWN = range(3)
# The nodes of one packing. Beyond them, it is not known.
_MAX_NODES = 2_000_000


class Room(NamedTuple):
    """What the searches work in. After CAN, `cell` and `worker` have the plan, by operation."""

    teams: IntArray  # by cell
    needed: FloatArray  # by cells staffed × sets of workers
    listed: IntArray  # the operations to pack
    able: IntArray  # by operation
    cell: IntArray  # by operation, or −1
    worker: IntArray  # by operation
    batches: IntArray  # cells × workers × kinds
    loads: FloatArray  # by operations packed × workers
    open_to: FloatArray  # by operations packed × workers: the most that they can still be given
    nodes: IntArray  # visited in all


def new_room(sets: JobSets, cells: int) -> Room:
    workers = len(sets.available).bit_length() - 1
    count = len(sets.job)
    listed, able, cell, worker = np.zeros((4, count), np.int64)
    return Room(
        np.zeros(cells, np.int64),
        np.zeros((cells + 1, len(sets.available))),
        listed,
        able,
        cell,
        worker,
        np.zeros((cells, workers, sets.kind.max() + 1), np.int64),
        np.zeros((count + 1, workers)),
        np.zeros((count + 1, workers)),
        np.zeros(1, np.int64),
    )


@inner
def _add_team(sets: JobSets, room: Room, depth: int, team: int) -> bool:
    """Whether Hall's condition holds with it."""
    for workers in range(len(sets.available)):
        needed = room.needed[depth, workers]
        for at in range(sets.first_demand[team], sets.first_demand[team + 1]):
            needed += sets.demand[at] * (sets.able[at] & ~workers == 0)
        if needed > sets.available[workers]:
            return False
        room.needed[depth + 1, workers] = needed
    return True


@inner
def _most_hours(sets: JobSets, room: Room, busy: int, cells_left: int) -> float:
    """Of the busy workers, and of those that the other cells can take on."""
    for _ in range(cells_left * sets.team_size):
        best = busy
        for worker in range(room.loads.shape[1]):
            if sets.available[busy | 1 << worker] > sets.available[best]:
                best = busy | 1 << worker
        busy = best
    return float(sets.available[busy])


@inner
def _list_operations(sets: JobSets, room: Room, chosen: IntArray, cells: int) -> int:
    """Those that only one worker can do come first. Gives their number."""
    count = 0
    for at in range(len(sets.job)):
        room.cell[at] = -1
        for cell in range(cells):
            if sets.jobs[chosen[cell]] >> sets.job[at] & 1:
                room.cell[at] = cell
                room.able[at] = sets.skilled[at] & sets.members[room.teams[cell]]
                if room.able[at] & (room.able[at] - 1) == 0:
                    room.listed[count] = at
                    count += 1
    for cell in range(cells):
        for at in range(len(sets.job)):
            if room.cell[at] == cell and room.able[at] & (room.able[at] - 1):
                room.listed[count] = at
                count += 1
    for worker in range(room.loads.shape[1]):
        room.open_to[count, worker] = 0.0
        for depth in range(count - 1, -1, -1):
            at = room.listed[depth]
            most = (room.able[at] >> worker & 1) * (sets.time[at] + sets.first_setup[at])
            room.open_to[depth, worker] = room.open_to[depth + 1, worker] + most
    return count


@inner
def _give(sets: JobSets, room: Room, depth: int, worker: int, hours: float) -> bool:
    """Whether it fits, and leaves time that can be used for all the plan's `hours`."""
    at = room.listed[depth]
    is_first = room.batches[room.cell[at], worker, sets.kind[at]] == 0
    usable = 0.0
    for other in range(room.loads.shape[1]):
        load = room.loads[depth, other]
        if other == worker:
            load += sets.time[at] + is_first * sets.first_setup[at]
        if load > sets.available[1 << other]:
            return False
        room.loads[depth + 1, other] = load
        usable += min(load + room.open_to[depth + 1, other], sets.available[1 << other])
    return usable >= hours * (1 - 1e-9)


@outlined
def _pack(sets: JobSets, room: Room, chosen: IntArray, cells: int, hours: float) -> int:
    count = _list_operations(sets, room, chosen, cells)
    last_node = room.nodes[0] + _MAX_NODES
    depth = 0
    worker = -1
    outcome = CANNOT
    while depth >= 0:
        if outcome == CANNOT and depth == count:
            outcome = CAN
        elif outcome == CANNOT and room.nodes[0] > last_node:
            outcome = UNKNOWN
        worker += 1
        if outcome != CANNOT or worker == room.loads.shape[1]:
            depth -= 1
            if depth >= 0:
                at = room.listed[depth]
                worker = room.worker[at]
                room.batches[room.cell[at], worker, sets.kind[at]] -= 1
        elif room.able[room.listed[depth]] >> worker & 1:
            room.nodes[0] += 1
            if _give(sets, room, depth, worker, hours):
                at = room.listed[depth]
                room.worker[at] = worker
                room.batches[room.cell[at], worker, sets.kind[at]] += 1
                depth += 1
                worker = -1
    return outcome


@outlined
def staff(sets: JobSets, room: Room, chosen: IntArray, cells: int, hours: float) -> int:
    """CAN, CANNOT or UNKNOWN, for the first so many `chosen` sets, which need so many `hours`."""
    outcome = CANNOT
    depth = 0
    room.teams[0] = sets.first_team[chosen[0]] - 1
    while depth >= 0:
        room.teams[depth] += 1
        room.nodes[0] += 1
        if room.teams[depth] == sets.first_team[chosen[depth] + 1]:
            depth -= 1
            continue
        busy = 0
        for cell in range(depth + 1):
            busy |= sets.members[room.teams[cell]]
        if _most_hours(sets, room, busy, cells - depth - 1) < hours:
            continue
        if not _add_team(sets, room, depth, room.teams[depth]):
            continue
        if depth + 1 < cells:
            depth += 1
            room.teams[depth] = sets.first_team[chosen[depth]] - 1
            continue
        packed = _pack(sets, room, chosen, cells, hours)
        if packed == CAN:
            return CAN
        outcome = max(outcome, packed)
    return outcome
