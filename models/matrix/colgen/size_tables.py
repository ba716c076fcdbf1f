"""The gain bounds of `pair_bound` where many rows are free: looser, but tabulated by size.

Each class keeps the β that it has with no row in the set, so the bonuses can be sorted beforehand.
A table made for fewer places than the size has smaller β, and serves the nodes with no more left.

Invariant: α(c, T) is the least slope with which that β bounds the gain of any t ≤ T more ones, for
a class that has c in the set. One slope serves for c = 0 and every T up to the table's places, so a
node looks only at the classes that its set has met.
"""

from typing import NamedTuple

import numpy as np

from cfp.core.arrays import IntArray
from cfp.core.jit.compiler import inner, kernel
from cfp.models.matrix.colgen.duals import IMPOSSIBLE
from cfp.models.matrix.colgen.ones import SparsePricing, margin, worth
from cfp.models.matrix.colgen.pair_bound import NO_PARTNER, curve
from cfp.models.matrix.colgen.size_walk import SizeWalk
from cfp.models.matrix.colgen.table import IncidenceTable

# Of `price_partners`, at the root. Without it the best rows of far-apart cells make one bound.
_PRICE_ROUNDS = 2


class SizeTables(NamedTuple):
    slopes: IntArray  # α(c, T), at a class's place + c × stride + T
    place: IntArray
    stride: IntArray  # 0 for a class that cannot gain at this size
    first: IntArray  # α(0, T)
    alone: IntArray  # by row: twice what it adds with no partner, to the empty set
    neighbours: IntArray  # by row: the others, largest bonus first
    bonus: IntArray  # by row, for each of its neighbours, with that one's price
    prices: IntArray  # by row, as a partner


def slope_count(table: IncidenceTable) -> int:
    return int(((np.minimum(table.degrees, table.max_size) + 1) ** 2).sum())


def new_tables(table: IncidenceTable) -> SizeTables:
    rows = len(table.sizes)
    classes = len(table.copies)
    return SizeTables(
        np.zeros(slope_count(table), np.int64),
        np.zeros(classes, np.int64),
        np.zeros(classes, np.int64),
        np.zeros(classes, np.int64),
        np.zeros(rows, np.int64),
        np.zeros((rows, rows), np.int64),
        np.zeros((rows, rows), np.int64),
        np.zeros(rows, np.int64),
    )


def fill(
    ones: SparsePricing, tables: SizeTables, size: int, places: int, needed: int = IMPOSSIBLE
) -> bool:
    """False, with the tables left unsorted, if no rows can add as much as is `needed`."""
    tables.alone[:] = -2 * ones.duals
    tables.bonus[:] = 0
    _fill(ones, tables, size, places)
    np.fill_diagonal(tables.bonus, NO_PARTNER)
    tables.prices[:] = 0
    partners = places - 1
    for _ in range(_PRICE_ROUNDS if partners > 0 and ones.sizes.max() == 1 else 0):
        best = np.partition(tables.bonus + tables.prices, -partners)[:, -partners:]
        gain_bounds = tables.alone - partners * tables.prices + best.sum(axis=1)
        if int(np.sort(gain_bounds)[-places:].sum()) < 2 * needed:
            return False
        tables.prices[:] += gain_bounds // (2 * partners)
    tables.bonus[:] += tables.prices
    tables.neighbours[:] = np.argsort(-tables.bonus, axis=1)
    tables.bonus[:] = np.take_along_axis(tables.bonus, tables.neighbours, axis=1)
    return True


@inner
def _fill_slopes(ones: SparsePricing, tables: SizeTables, kind: int, size: int, bonus: int) -> None:
    most = tables.stride[kind] - 1
    for inside in range(most + 1):
        at = tables.place[kind] + inside * (most + 1)
        now = worth(ones, kind, size, inside)
        slope = 0
        tables.slopes[at] = 0
        for more in range(1, most - inside + 1):
            excess = worth(ones, kind, size, inside + more) - now - bonus * (more * (more - 1) // 2)
            if excess > slope * more:
                slope = -(-excess // more)
            tables.slopes[at + more] = slope


@kernel
def _fill(ones: SparsePricing, tables: SizeTables, size: int, places: int) -> None:
    used = 0
    for kind in range(len(ones.degree)):
        most = min(ones.degree[kind], size)
        can_gain = worth(ones, kind, size, most) > worth(ones, kind, size, 0)
        tables.place[kind] = used
        tables.stride[kind] = (most + 1) * can_gain
        if not can_gain:
            continue
        used += (most + 1) ** 2
        short = -margin(ones, kind, size, 0)
        gain = ones.gain[kind]
        reach = min(most, places)
        tables.first[kind], bonus = curve(short, gain, reach) if gain * reach > short else (0, 0)
        _fill_slopes(ones, tables, kind, size, bonus)
        for at in range(ones.class_start[kind], ones.class_start[kind + 1]):
            row = ones.class_row[at]
            count = ones.class_count[at]
            tables.alone[row] += 2 * tables.first[kind] * count + bonus * count * (count - 1)
            for earlier in range(ones.class_start[kind], at if bonus else 0):
                other = ones.class_row[earlier]
                tables.bonus[row, other] += bonus * count * ones.class_count[earlier]
                tables.bonus[other, row] = tables.bonus[row, other]


@inner
def _correct_slopes(
    ones: SparsePricing, tables: SizeTables, walk: SizeWalk, kind: int, places: int
) -> None:
    first = ones.class_start[kind]
    last = ones.class_start[kind + 1]
    reach = 0
    for at in range(first, last):
        reach += ones.class_count[at] * (walk.slot_of[ones.class_row[at]] >= 0)
    place = tables.place[kind] + walk.inside[kind] * tables.stride[kind]
    more = tables.slopes[place + min(reach, places)] - tables.first[kind]
    for at in range(first, last if more else first):
        slot = walk.slot_of[ones.class_row[at]]
        if slot >= 0:
            walk.slots[slot].alone += 2 * ones.class_count[at] * more


@inner
def look_up_gain_bounds(ones: SparsePricing, tables: SizeTables, walk: SizeWalk, depth: int) -> int:
    """Returns the entries handled."""
    level = walk.levels[depth]
    for slot in range(level.free):
        walk.slots[slot].alone = tables.alone[walk.free[depth, slot]]
    for at in range(level.met):
        if tables.stride[walk.met[at]]:
            _correct_slopes(ones, tables, walk, walk.met[at], level.places)
    for slot in range(level.free):
        row = walk.free[depth, slot]
        gain_bound = walk.slots[slot].alone
        partners = level.places - ones.sizes[row]
        gain_bound -= partners * tables.prices[row]
        # The row itself comes last.
        for at in range(len(ones.sizes) - 1):
            if partners <= 0:
                break
            is_free = walk.slot_of[tables.neighbours[row, at]] >= 0
            gain_bound = gain_bound + tables.bonus[row, at] * is_free
            partners = partners - is_free
        walk.slots[slot].gain_bound = (
            gain_bound if ones.sizes[row] == 1 else -(-gain_bound // ones.sizes[row])
        )
    return int(20 * (level.free + level.met))
