"""What one thread holds as it searches the cells of one size."""

from typing import NamedTuple

import numpy as np

from cfp.core.arrays import BoolArray, IntArray, RecordArray
from cfp.core.jit.arrays import unshared, whole_fields
from cfp.models.matrix.colgen.table import IncidenceTable

# With no more free rows than this, a node can afford to work out its pairs afresh.
FEW_FREE = 100
NOT_LISTED = -1
# The state's `layers` of tables are filled, and `work` has been done since the last of them.
# `met` and `alive` are lengths of the walk's lists.
_LEVEL = whole_fields("row", "places", "reduced_cost", "free", "owed", "met", "alive")
_STATE = whole_fields("depth", "threshold", "found", "size", "needed", "may_turn", "layers", "work")
_SLOT = whole_fields("alone", "gain_bound", "weight", "is_kept")


class SizeWalk(NamedTuple):
    """Level d has a set of d rows, and the rows that are still free there, each in a slot."""

    state: RecordArray
    levels: RecordArray
    free: IntArray  # by level and slot
    slots: RecordArray
    slot_of: IntArray  # by row; −1 unless it is free at the level in hand
    inside: IntArray  # by class: its ones in the set
    met: IntArray  # the classes with a one in the set
    alive: IntArray  # the classes that the free rows can still add to
    margins: IntArray  # scratch, by class
    zeros: IntArray  # by class; whoever writes to it clears it again
    # Scratch for one class: the slots of its free rows, their counts, and those by slot.
    member_slots: IntArray
    member_counts: IntArray
    count_of_slot: IntArray
    bonus: IntArray  # by two slots
    prices: IntArray  # by slot
    top: IntArray
    sets: BoolArray  # the finds, as a ring


def new_walk(table: IncidenceTable, threshold: int, capacity: int, may_turn: bool) -> SizeWalk:
    """Unless it `may_turn`, no class is counted by its zeros."""
    rows = len(table.sizes)
    classes = len(table.copies)
    whole = np.dtype(np.int64)
    depth = min(rows, table.max_size) + 1
    few = min(rows, FEW_FREE)
    walk = SizeWalk(
        state=unshared(1, _STATE),
        levels=unshared(depth, _LEVEL),
        free=np.zeros((depth, rows), whole),
        slots=unshared(rows, _SLOT),
        slot_of=unshared(rows, whole),
        inside=np.zeros(classes, whole),
        met=np.zeros(classes, whole),
        alive=np.zeros(classes, whole),
        margins=np.zeros(classes, whole),
        zeros=np.zeros(classes, whole),
        member_slots=unshared(few + 1, whole),
        member_counts=unshared(few + 1, whole),
        count_of_slot=unshared(few + 1, whole),
        bonus=np.zeros((few, few), whole),
        prices=unshared(few, whole),
        top=unshared(table.max_size + 1, whole),
        sets=np.zeros((capacity, rows), bool),
    )
    walk.state["depth"] = -1
    walk.state["threshold"] = threshold
    walk.slot_of[:] = -1
    walk.state["may_turn"] = may_turn
    return walk
