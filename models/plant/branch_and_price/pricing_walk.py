"""One thread's depth-first branch and bound over the sets of a `pricing_problem`.

Invariant: a row that joins a set adds its links to the set, and half of its links to the others
that join with it. With r places left, those are no more than its r − 1 heaviest among the rows
still free. That gives an upper bound on each row's gain, and no set under a node beats the node's
reduced cost plus the r largest of them. A term that still lacks q members counts, rounded up, as an
equal link between each two of them.

With terms, a link w is not halved but split by the rows' tilts θ: the row i gets w / 2 + θ_j − θ_i,
within 0 and w. Any split is valid. Tilts follow the gain bounds, so that links go to the rows that
are too poor to join, which prunes several times as much in a large plant.
"""

from typing import NamedTuple

import numpy as np

from cfp.core.arrays import BoolArray, IntArray, RecordArray
from cfp.core.jit.arrays import unshared, whole_fields
from cfp.core.jit.compiler import inner, kernel, outlined
from cfp.core.jit.ranking import keep_if_among_largest
from cfp.models.plant.branch_and_price.idle_hours import cost_of_idling
from cfp.models.plant.branch_and_price.pricing_problem import PricingProblem
from cfp.models.plant.branch_and_price.terms import Terms

# Of a level: its set's size and reduced cost, the row that came last, and how many rows are free.
# With terms: how many are live, and how many rows were free when that was last looked at.
_LEVEL = whole_fields("size", "reduced_cost", "row", "free", "live", "were_free")
_STATE = whole_fields("depth", "threshold", "found", "is_listing")
# Far more than any link, so that sums of tilts stay within 64 bits.
_MAX_TILT = 2**50


class Walk(NamedTuple):
    """One thread's search. Level d has a set of d rows, and the rows that are still free there.

    A term is live at a level if it lacks three or more rows, all of them free.
    """

    state: RecordArray
    levels: RecordArray
    free: IntArray  # by level: its free rows
    gains: IntArray  # by level and row: its links to the set, less its dual
    finds: BoolArray  # the last sets to pass the threshold, as a ring
    found_costs: IntArray  # their reduced costs
    live: IntArray  # by level: its live terms
    pairs: IntArray  # by level and two rows: their link, and the terms that lack just them
    link_bounds: IntArray  # the same, with their shares of the live terms
    tilts: IntArray  # by level and row: θ, doubled
    is_chosen: IntArray  # by row
    # Scratch.
    is_free: IntArray  # by row
    lacking: IntArray  # the rows that one term lacks
    gain_bounds: IntArray  # by place among the free rows
    top: IntArray  # the largest of those
    partners: IntArray  # the largest links of one row


def new_walk(pricing: PricingProblem, threshold: int, kept: int) -> Walk:
    rows = len(pricing.duals)
    levels = min(pricing.max_size, rows) + 2
    terms = len(pricing.terms.rewards)
    by_pair = (levels if terms else 0, rows, rows)
    walk = Walk(
        state=unshared(1, _STATE),
        levels=unshared(levels, _LEVEL),
        free=np.zeros((levels, rows), np.int64),
        gains=np.zeros((levels, rows), np.int64),
        finds=np.zeros((kept, rows), bool),
        found_costs=np.zeros(kept, np.int64),
        live=np.zeros((levels, terms), np.int64),
        pairs=np.zeros(by_pair, np.int64),
        link_bounds=np.zeros(by_pair, np.int64),
        tilts=np.zeros((levels, rows), np.int64),
        is_chosen=np.zeros(rows, np.int64),
        is_free=np.zeros(rows, np.int64),
        lacking=unshared(pricing.terms.members.shape[1], np.dtype(np.int64)),
        gain_bounds=np.zeros(rows, np.int64),
        top=np.zeros(levels, np.int64),
        partners=unshared(levels, np.dtype(np.int64)),
    )
    walk.state["threshold"] = threshold
    if terms:
        walk.pairs[0] = pricing.links
        walk.live[0] = np.arange(terms)
    return walk


@inner
def _spread(reward: int, lacking: IntArray, count: int, sign: int, links: IntArray) -> None:
    """Add or take away a term's share between each two of the first `count` rows in `lacking`."""
    between = count * (count - 1) // 2
    share = sign * ((reward + between - 1) // between)
    for at in range(1, count):
        for before in range(at):
            links[lacking[at], lacking[before]] += share
            links[lacking[before], lacking[at]] += share


@inner
def _can_be_completed(terms: Terms, term: int, walk: Walk) -> bool:
    for at in range(terms.sizes[term]):
        row = terms.members[term, at]
        if not walk.is_free[row] + walk.is_chosen[row]:
            return False
    return True


@inner
def _list_lacking(terms: Terms, term: int, walk: Walk) -> int:
    count = 0
    for at in range(terms.sizes[term]):
        row = terms.members[term, at]
        walk.lacking[count] = row
        count += 1 - walk.is_chosen[row]
    return count


@inner
def _mark_free(walk: Walk, depth: int, mark: int) -> None:
    for at in range(walk.levels[depth].free):
        walk.is_free[walk.free[depth, at]] = mark


@outlined
def _pass_terms_on(pricing: PricingProblem, walk: Walk, depth: int) -> None:
    """Give the next level the terms that it could still complete."""
    child = walk.levels[depth + 1]
    terms = pricing.terms
    free = walk.free[depth + 1]
    pairs = walk.pairs[depth + 1]
    link_bounds = walk.link_bounds[depth + 1]
    child.were_free = child.free
    child.live = 0
    for at in range(child.free):
        row = free[at]
        inherited = walk.pairs[depth, row]
        linked = terms.linked[row, : terms.degrees[row]]
        for other in linked if len(linked) < child.free else free[: child.free]:
            link_bounds[row, other] = pairs[row, other] = inherited[other]
    _mark_free(walk, depth + 1, 1)
    for at in range(walk.levels[depth].live):
        term = walk.live[depth, at]
        if not _can_be_completed(terms, term, walk):
            continue
        count = _list_lacking(terms, term, walk)
        if count <= pricing.max_size - child.size:
            _spread(terms.rewards[term], walk.lacking, count, 1, link_bounds)
            if count == 2:
                _spread(terms.rewards[term], walk.lacking, count, 1, pairs)
            else:
                walk.live[depth + 1, child.live] = term
                child.live += 1
    _mark_free(walk, depth + 1, 0)


@inner
def _drop_dead_terms(terms: Terms, walk: Walk, depth: int) -> None:
    """Those that lack a row which is no longer free."""
    level = walk.levels[depth]
    live = walk.live[depth]
    kept = 0
    for at in range(level.live):
        term = live[at]
        if _can_be_completed(terms, term, walk):
            live[kept] = term
            kept = kept + 1
        else:
            count = _list_lacking(terms, term, walk)
            _spread(terms.rewards[term], walk.lacking, count, -1, walk.link_bounds[depth])
    level.were_free = level.free
    level.live = kept


@inner
def _first_needed(needs: IntArray, walk: Walk, row: int) -> int:
    """The row that must join next if this one ever is to. −1 if that is no longer free."""
    while needs[row] >= 0 and not walk.is_chosen[needs[row]]:
        row = needs[row]
        if not walk.is_free[row]:
            return -1
    return row


@inner
def _drop_rows_in_need(needs: IntArray, walk: Walk, depth: int) -> None:
    level = walk.levels[depth]
    free = walk.free[depth]
    kept = 0
    for at in range(level.free):
        if _first_needed(needs, walk, free[at]) < 0:
            walk.is_free[free[at]] = 0
        else:
            free[kept] = free[at]
            kept = kept + 1
    level.free = kept


@outlined
def _take(pricing: PricingProblem, walk: Walk, depth: int, row: int) -> None:
    """Make the next level: this one's set with a row, which has left its free ones."""
    level = walk.levels[depth]
    child = walk.levels[depth + 1]
    child.row = row
    walk.is_chosen[row] = 1
    child.free = 0
    child.size = level.size + pricing.sizes[row]
    child.reduced_cost = level.reduced_cost + walk.gains[depth, row]
    has_terms = len(pricing.terms.rewards) > 0
    links = walk.pairs[depth, row] if has_terms else pricing.links[row]
    for at in range(level.free):
        other = walk.free[depth, at]
        if (
            child.size + pricing.sizes[other] <= pricing.max_size
            and not pricing.conflicts[row, other]
        ):
            walk.free[depth + 1, child.free] = other
            walk.gains[depth + 1, other] = walk.gains[depth, other] + links[other]
            walk.tilts[depth + 1, other] = walk.tilts[depth, other]
            child.free += 1
    if has_terms:
        _pass_terms_on(pricing, walk, depth)
    reduced_cost = child.reduced_cost - pricing.size_costs[child.size]
    state = walk.state[0]
    if reduced_cost > state.threshold:
        reduced_cost -= cost_of_idling(pricing.idle_hours, walk.is_chosen)
    if reduced_cost > state.threshold and child.size >= pricing.min_size:
        members = walk.finds[state.found % len(walk.finds)]
        for other in range(len(members)):
            members[other] = walk.is_chosen[other]
        walk.found_costs[state.found % len(walk.finds)] = reduced_cost
        state.found += 1
        if not state.is_listing:
            state.threshold = reduced_cost


@kernel
def lead(pricing: PricingProblem, walk: Walk, rows: IntArray) -> None:
    """Start at the set of the first row, with the others free."""
    walk.levels[0].free = len(rows) - 1
    walk.levels[0].live = len(pricing.terms.rewards)
    for at in range(len(rows)):
        walk.free[0, at - 1] = rows[at]
        walk.gains[0, rows[at]] = -pricing.duals[rows[at]]
    _take(pricing, walk, 0, rows[0])
    walk.state[0].depth = 1


@inner
def _gain_upper_bound(
    pricing: PricingProblem, walk: Walk, depth: int, row: int, partners: int
) -> int:
    """Twice the most that a row can add, if so many `partners` join with it."""
    gain_bound = 2 * walk.gains[depth, row]
    if len(pricing.terms.rewards) and partners > 0:
        links = walk.link_bounds[depth, row]
        tilts = walk.tilts[depth]
        top = walk.partners
        for at in range(partners):
            top[at] = 0
        free = walk.free[depth, : walk.levels[depth].free]
        linked = pricing.terms.linked[row, : pricing.terms.degrees[row]]
        for other in linked if len(linked) < len(free) else free:
            if 2 * links[other] * walk.is_free[other] > top[partners - 1]:
                share = min(links[other] + tilts[other] - tilts[row], 2 * links[other])
                keep_if_among_largest(top, partners, share)
        for at in range(partners):
            gain_bound += top[at]
        return int(gain_bound)
    for other in pricing.neighbours[row]:
        if partners <= 0 or pricing.links[row, other] <= 0:
            break
        gain_bound += pricing.links[row, other] * walk.is_free[other]
        partners -= walk.is_free[other]
    return int(gain_bound)


@inner
def _tilt(walk: Walk, depth: int, places: int) -> None:
    """One subgradient step, from the rows that count in the bound towards those that do not."""
    tilts = walk.tilts[depth]
    for at in range(walk.levels[depth].free):
        row = walk.free[depth, at]
        step = 7 * (walk.gain_bounds[at] - walk.top[places - 1]) // (8 * (places - 1))
        tilts[row] = min(max(tilts[row] + step, -_MAX_TILT), _MAX_TILT)


@inner
def _promising_row(pricing: PricingProblem, walk: Walk, depth: int) -> int:
    """Drop the rows that cannot help, and take the best from the free ones; −1 if none can."""
    level = walk.levels[depth]
    free = walk.free[depth]
    top = walk.top
    if level.size == pricing.max_size:
        return -1
    _mark_free(walk, depth, 1)
    if len(pricing.needs):
        _drop_rows_in_need(pricing.needs, walk, depth)
    if level.free == 0:
        return -1
    if level.live and level.free < level.were_free:
        _drop_dead_terms(pricing.terms, walk, depth)
    places = min(pricing.max_size - level.size, level.free)
    for at in range(places):
        top[at] = 0
    best = 0
    heaviest = -(2**62)
    for at in range(level.free):
        partners = pricing.max_size - level.size - pricing.sizes[free[at]]
        gain_bound = walk.gain_bounds[at] = _gain_upper_bound(
            pricing, walk, depth, free[at], partners
        )
        weight = gain_bound + walk.tilts[depth, free[at]] * partners
        best = at if weight > heaviest else best
        heaviest = max(heaviest, weight)
        keep_if_among_largest(top, places, gain_bound)
    chosen = _first_needed(pricing.needs, walk, free[best]) if len(pricing.needs) else free[best]
    _mark_free(walk, depth, 0)
    # By how much the best set that the bounds allow passes the threshold, at any size; and the same
    # with one place left open, for the row to be tested.
    base = 2 * (level.reduced_cost - walk.state[0].threshold)
    excess = -(2**62)
    excess_of_others = -(2**62)
    for at in range(places):
        cost = 2 * pricing.size_costs[level.size + at + 1]
        excess_of_others = max(excess_of_others, base - cost)
        base = base + top[at]
        excess = max(excess, base - cost)
    # Reduced costs are whole, and these numbers are doubled.
    if excess < 2:
        return -1
    if len(pricing.terms.rewards) and places > 1:
        _tilt(walk, depth, places)
    kept = 0
    for at in range(level.free):
        if free[at] != chosen and excess_of_others + walk.gain_bounds[at] >= 2:
            free[kept] = free[at]
            kept = kept + 1
    level.free = kept
    return int(chosen)


@kernel
def descend(pricing: PricingProblem, walk: Walk, nodes: int) -> None:
    depth = walk.state[0].depth
    while depth > 0 and nodes > 0:
        row = _promising_row(pricing, walk, depth)
        nodes = nodes - 1
        if row < 0:
            walk.is_chosen[walk.levels[depth].row] = 0
            depth -= 1
        else:
            _take(pricing, walk, depth, row)
            depth += 1
    walk.state[0].depth = depth
