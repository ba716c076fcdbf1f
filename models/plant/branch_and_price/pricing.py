"""Exact pricing: the cell with the greatest reduced cost, by depth-first branch and bound.

It is a quadratic knapsack with conflicts and some terms of a higher degree:

    maximise   Σ_{i < j in S} links_ij + Σ_{t ⊆ S} reward_t − Σ_{i in S} dual_i − size_cost(|S|).

Invariant: a row that joins a set adds its links to the set, and half of its links to the others
that join with it. With r places left, those are no more than its r − 1 heaviest among the rows
still free. That gives an upper bound on each row's gain, and no set under a node beats the node's
reduced cost plus the r largest of them. A term that still lacks q members counts, rounded up, as an
equal link between each two of them.
"""

import math
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from cfp.core.arrays import BoolArray, IntArray, RecordArray
from cfp.core.jit.arrays import unshared, whole_fields
from cfp.core.jit.compiler import inner, kernel, outlined
from cfp.core.jit.ranking import keep_if_among_largest
from cfp.models.plant.branch_and_price.idle_hours import NO_IDLE_HOURS, IdleHours, cost_of_idling
from cfp.models.plant.branch_and_price.terms import NO_TERMS, Terms

# Of a level: its set's size and reduced cost, the row that came last, and how many rows are free.
# With terms: how many are live, and how many rows were free when that was last looked at.
_LEVEL = whole_fields("size", "reduced_cost", "row", "free", "live", "were_free")
_STATE = whole_fields("depth", "threshold", "found", "is_listing")
_SLICE = 20_000  # nodes between two looks at the clock, for 50 rows
_KEPT = 64
_LISTED = 2_000


class PricingProblem(NamedTuple):
    """All in whole numbers."""

    links: IntArray  # rows × rows; a link under 0 is a cost
    neighbours: IntArray  # by row: the others, heaviest link first
    duals: IntArray
    sizes: IntArray
    conflicts: BoolArray
    size_costs: IntArray  # by size: what a cell pays for it; 0 or more, and rising
    min_size: int
    max_size: int
    terms: Terms = NO_TERMS  # only where each row has the size 1
    # By row, or empty: the row without which it cannot be in a set, or −1.
    needs: IntArray = np.zeros(0, np.int64)
    idle_hours: IdleHours = NO_IDLE_HOURS


class _Walk(NamedTuple):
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
    is_chosen: IntArray  # by row
    # Scratch.
    is_free: IntArray  # by row
    lacking: IntArray  # the rows that one term lacks
    gain_bounds: IntArray  # by place among the free rows
    top: IntArray  # the largest of those
    partners: IntArray  # the largest links of one row


class PricingResult(NamedTuple):
    """If `complete`, no set has a reduced cost over `threshold`."""

    sets: BoolArray
    threshold: int
    complete: bool


def best_cells(
    pricing: PricingProblem,
    threshold: int,
    threads: int,
    should_stop: Callable[[bool], bool],
    leaders: BoolArray | None = None,
) -> PricingResult:
    """Raise `threshold` to the greatest reduced cost, and keep the last sets to do so.

    Each row in turn leads a search among the lighter rows, and threads take the turns as they come.
    `leaders` is a mask of rows, and only the sets with one of them are searched. It must have each
    row that one of its rows needs.
    """
    order, leading = _leaders_first(pricing, leaders)
    turns = iter(range(leading))
    walks = [_new_walk(pricing, threshold, _KEPT) for _ in range(threads)]
    states = [walk.state[0] for walk in walks]
    nodes = _slice_of(pricing)
    stopped = threading.Event()

    def highest_threshold() -> int:
        return max(int(state["threshold"]) for state in states)

    def work(walk: _Walk, slices: float = math.inf) -> None:
        state = walk.state[0]
        while slices > 0 and not stopped.is_set():
            if state["depth"] < 1:
                if (turn := next(turns, None)) is None:
                    return
                _lead(pricing, walk, order[turn:])
            state["threshold"] = highest_threshold()
            _descend(pricing, walk, nodes)
            if state["depth"] > 0:
                slices -= 1
                if should_stop(any(each["found"] for each in states)):
                    stopped.set()

    # Most searches end before threads could start.
    work(walks[0], 1)
    if states[0]["depth"] > 0 and not stopped.is_set():
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(work, walks))
    sets = np.concatenate([walk.finds[: walk.state[0]["found"]] for walk in walks])
    return PricingResult(sets, highest_threshold(), not stopped.is_set())


def cells_over(
    pricing: PricingProblem, threshold: int, leaders: BoolArray
) -> Iterator[tuple[BoolArray, IntArray]]:
    """All the sets with a greater reduced cost, and those costs, in quick batches."""
    order, leading = _leaders_first(pricing, leaders)
    nodes = min(_slice_of(pricing), _LISTED)
    walk = _new_walk(pricing, threshold, nodes + 1)
    state = walk.state[0]
    state["is_listing"] = True
    for turn in range(leading):
        _lead(pricing, walk, order[turn:])
        while state["depth"] > 0:
            _descend(pricing, walk, nodes)
            yield walk.finds[: state["found"]].copy(), walk.found_costs[: state["found"]].copy()
            state["found"] = 0


def _leaders_first(pricing: PricingProblem, leaders: BoolArray | None) -> tuple[IntArray, int]:
    """The rows in the order of their turns, and how many have one."""
    leaders = np.ones(len(pricing.duals), bool) if leaders is None else leaders
    if len(pricing.needs):
        leaders = leaders & (pricing.needs < 0)
    return np.lexsort((-pricing.links.sum(axis=1), ~leaders)), int(np.count_nonzero(leaders))


def _slice_of(pricing: PricingProblem) -> int:
    return max(1, _SLICE * 2500 // max(len(pricing.duals), 50) ** 2)


def _new_walk(pricing: PricingProblem, threshold: int, kept: int) -> _Walk:
    rows = len(pricing.duals)
    levels = min(pricing.max_size, rows) + 2
    terms = len(pricing.terms.rewards)
    by_pair = (levels if terms else 0, rows, rows)
    walk = _Walk(
        state=unshared(1, _STATE),
        levels=unshared(levels, _LEVEL),
        free=np.zeros((levels, rows), np.int64),
        gains=np.zeros((levels, rows), np.int64),
        finds=np.zeros((kept, rows), bool),
        found_costs=np.zeros(kept, np.int64),
        live=np.zeros((levels, terms), np.int64),
        pairs=np.zeros(by_pair, np.int64),
        link_bounds=np.zeros(by_pair, np.int64),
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
def _can_be_completed(terms: Terms, term: int, walk: _Walk) -> bool:
    for at in range(terms.sizes[term]):
        row = terms.members[term, at]
        if not walk.is_free[row] + walk.is_chosen[row]:
            return False
    return True


@inner
def _list_lacking(terms: Terms, term: int, walk: _Walk) -> int:
    count = 0
    for at in range(terms.sizes[term]):
        row = terms.members[term, at]
        walk.lacking[count] = row
        count += 1 - walk.is_chosen[row]
    return count


@inner
def _mark_free(walk: _Walk, depth: int, mark: int) -> None:
    for at in range(walk.levels[depth].free):
        walk.is_free[walk.free[depth, at]] = mark


@outlined
def _pass_terms_on(pricing: PricingProblem, walk: _Walk, depth: int) -> None:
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
        for other in range(child.free):
            link_bounds[row, free[other]] = pairs[row, free[other]] = inherited[free[other]]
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
def _drop_dead_terms(terms: Terms, walk: _Walk, depth: int) -> None:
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
def _first_needed(needs: IntArray, walk: _Walk, row: int) -> int:
    """The row that must join next if this one ever is to. −1 if that is no longer free."""
    while needs[row] >= 0 and not walk.is_chosen[needs[row]]:
        row = needs[row]
        if not walk.is_free[row]:
            return -1
    return row


@inner
def _drop_rows_in_need(needs: IntArray, walk: _Walk, depth: int) -> None:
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
def _take(pricing: PricingProblem, walk: _Walk, depth: int, row: int) -> None:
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
def _lead(pricing: PricingProblem, walk: _Walk, rows: IntArray) -> None:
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
    pricing: PricingProblem, walk: _Walk, depth: int, row: int, partners: int
) -> int:
    """Twice the most that a row can add, if so many `partners` join with it."""
    gain_bound = 2 * walk.gains[depth, row]
    if len(pricing.terms.rewards) and partners > 0:
        links = walk.link_bounds[depth, row]
        top = walk.partners
        for at in range(partners):
            top[at] = 0
        for at in range(walk.levels[depth].free):
            keep_if_among_largest(top, partners, links[walk.free[depth, at]])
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
def _promising_row(pricing: PricingProblem, walk: _Walk, depth: int) -> int:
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
    for at in range(level.free):
        partners = pricing.max_size - level.size - pricing.sizes[free[at]]
        gain_bound = walk.gain_bounds[at] = _gain_upper_bound(
            pricing, walk, depth, free[at], partners
        )
        best = at if gain_bound > walk.gain_bounds[best] else best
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
    kept = 0
    for at in range(level.free):
        if free[at] != chosen and excess_of_others + walk.gain_bounds[at] >= 2:
            free[kept] = free[at]
            kept = kept + 1
    level.free = kept
    return int(chosen)


@kernel
def _descend(pricing: PricingProblem, walk: _Walk, nodes: int) -> None:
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
