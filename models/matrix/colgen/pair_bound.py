"""What each free row can add to a set, by a bound on pairs that is made afresh at each node.

A class that gets t more of its ones gains nothing until it pays, and the same for each from there.

Invariant: `curve` gives an α and a β ≥ 0 such that it gains at most α t + β t (t − 1) / 2, for
every t that is still possible. As t (t − 1) / 2 counts pairs of ones, rows that join the set add no
more than their ones times α, plus a bonus of β for each pair of their ones in one class. With r
places left a row has at most r − 1 partners, so its share is at most half of its r − 1 largest
bonuses. That share, with its ones' α and less its dual, is its gain bound.
Gain bounds are doubled to keep them whole.

For a class that is likely to pay it is tighter to count the other way. It gains for every one, and
owes what it is short of now; then its zeros win back what that sum would fall under nothing. That
is the same kind of function, of the zeros that join.
"""

from cfp.core.arrays import IntArray
from cfp.core.jit.compiler import inner, outlined
from cfp.models.matrix.colgen.ones import SparsePricing, margin
from cfp.models.matrix.colgen.size_walk import NOT_LISTED, SizeWalk

_BISECTIONS = 5
# A class is counted by its zeros if chance would give it so many times the ones that it needs, and
# this share of the free machines have a one.
_LIKELY = 1.3
_DENSE = 0.3
# The bonus of a row with itself: lower than any real one with any price.
NO_PARTNER = -(2**61)


@inner
def curve(short: int, gain: int, most: int) -> tuple[int, int]:
    """α and β for a class that is `short` of paying, and pays if it gets `most` more ones."""
    if short <= gain:
        return gain - max(short, 0), max(short, 0)
    # (gain t − short) / (t (t − 1)) rises up to this t, and falls from there.
    peak = 2
    while peak < most and gain * (peak + 1) < 2 * short:
        peak += 1
    return 0, -(2 * (short - gain * peak) // (peak * (peak - 1)))


@inner
def _list_classes(ones: SparsePricing, walk: SizeWalk, depth: int) -> None:
    """Levels below share this list. They only reorder it, and shorten their own part of it."""
    level = walk.levels[depth]
    is_listed = walk.zeros
    level.alive = 0
    for slot in range(level.free):
        row = walk.free[depth, slot]
        for at in range(ones.row_start[row], ones.row_start[row + 1]):
            if not is_listed[ones.row_class[at]]:
                is_listed[ones.row_class[at]] = 1
                walk.alive[level.alive] = ones.row_class[at]
                level.alive += 1
    for at in range(level.alive):
        is_listed[walk.alive[at]] = 0


@inner
def _turn_to_zeros(ones: SparsePricing, walk: SizeWalk, depth: int, found: int, gain: int) -> int:
    """Count the gain of a class's ones in full, and list its zeros in their place."""
    slots = walk.member_slots
    counts = walk.member_counts
    by_slot = walk.count_of_slot
    for at in range(found):
        walk.slots[slots[at]].alone += 2 * gain * counts[at]
        by_slot[slots[at]] = counts[at]
    found = 0
    for slot in range(walk.levels[depth].free):
        zeros = ones.sizes[walk.free[depth, slot]] - by_slot[slot]
        by_slot[slot] = 0
        slots[found] = slot
        counts[found] = zeros
        found += zeros > 0
    return found


@inner
def _add_class(ones: SparsePricing, walk: SizeWalk, depth: int, kind: int, machines: int) -> int:
    """Returns the entries handled, or 0 if the free `machines` cannot add to its worth."""
    slots = walk.member_slots
    counts = walk.member_counts
    found = 0
    reach = 0
    for at in range(ones.class_start[kind], ones.class_start[kind + 1]):
        slot = walk.slot_of[ones.class_row[at]]
        count = ones.class_count[at]
        slots[found] = slot
        counts[found] = count
        found = found + (slot >= 0)
        reach = reach + count * (slot >= 0)
    level = walk.levels[depth]
    gain = ones.gain[kind]
    short = -margin(ones, kind, walk.state[0].size, walk.inside[kind])
    if gain * min(reach, level.places) <= max(short, 0):
        return 0
    is_likely_to_pay = gain * (level.places * reach / machines) > _LIKELY * short
    if short > 0 and is_likely_to_pay and reach > _DENSE * machines and walk.state[0].may_turn:
        found = _turn_to_zeros(ones, walk, depth, found, gain)
        level.owed += short
        short = gain * level.places - short
        reach = machines - reach
        if gain * min(reach, level.places) <= short:
            return machines
    slope, bonus = curve(short, gain, min(reach, level.places))
    for at in range(found):
        slot = slots[at]
        count = counts[at]
        walk.slots[slot].alone += 2 * slope * count + bonus * count * (count - 1)
        for earlier in range(at if bonus else 0):
            walk.bonus[slot, slots[earlier]] += bonus * count * counts[earlier]
    return 8 + found * (2 + found // 2)


@inner
def fill_pairs(ones: SparsePricing, walk: SizeWalk, depth: int) -> int:
    """Give the slots their bonuses and what they add alone. Returns the entries handled."""
    level = walk.levels[depth]
    bonus = walk.bonus
    machines = 0
    if level.alive == NOT_LISTED:
        _list_classes(ones, walk, depth)
    for slot in range(level.free):
        walk.slots[slot].alone = -2 * ones.duals[walk.free[depth, slot]]
        walk.prices[slot] = 0
        machines += ones.sizes[walk.free[depth, slot]]
        for other in range(level.free):
            bonus[slot, other] = 0
    at = 0
    work = 4 * level.free**2
    while at < level.alive:
        kind = walk.alive[at]
        handled = _add_class(ones, walk, depth, kind, machines)
        at = at + (handled > 0)
        work = work + handled
        if not handled:
            level.alive -= 1
            walk.alive[at] = walk.alive[level.alive]
            walk.alive[level.alive] = kind
    for slot in range(level.free):
        for other in range(slot):
            bonus[slot, other] = bonus[other, slot] = bonus[slot, other] + bonus[other, slot]
        bonus[slot, slot] = NO_PARTNER
    return int(work)


@inner
def _largest_sum(bonus: IntArray, prices: IntArray, length: int, count: int, lowest: int) -> int:
    """No less than the sum of the `count` largest of bonus + price.

    For any level, that sum is at most count × level + all that stands above it. Seeking a good
    level takes vector operations only, and is several times quicker than sorting.
    """
    low = high = level = lowest
    for at in range(length):
        high = max(high, bonus[at] + prices[at])
    least = count * high
    for _ in range(_BISECTIONS + 1):
        excess = above = 0
        for at in range(length):
            excess += max(bonus[at] + prices[at] - level, 0)
            above += bonus[at] + prices[at] > level
        least = min(least, count * level + excess)
        if above == count or (above < count and level == lowest):
            break
        low, high = (level, high) if above > count else (low, level)
        level = low + (high - low) // 3
    return int(least)


@outlined
def fill_gain_bounds(ones: SparsePricing, walk: SizeWalk, depth: int) -> None:
    """A row gets its partners' prices, and pays its own to each. Over a full set they cancel."""
    level = walk.levels[depth]
    lowest = 0
    for slot in range(level.free):
        lowest = min(lowest, walk.prices[slot])
    for slot in range(level.free):
        size = ones.sizes[walk.free[depth, slot]]
        partners = level.places - size
        gain_bound = walk.slots[slot].alone - partners * walk.prices[slot]
        gain_bound += _largest_sum(walk.bonus[slot], walk.prices, level.free, partners, lowest)
        walk.slots[slot].gain_bound = gain_bound if size == 1 else -(-gain_bound // size)


@inner
def price_partners(walk: SizeWalk, depth: int) -> None:
    """Make rows of a low gain bound poor partners.

    This needs rows of one machine, and two places.
    """
    level = walk.levels[depth]
    for slot in range(level.free):
        walk.prices[slot] = walk.slots[slot].gain_bound // (2 * (level.places - 1))
