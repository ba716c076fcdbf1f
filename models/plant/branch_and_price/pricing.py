"""Exact pricing: the best cell, or all over a threshold, by sharing out `pricing_walk`s."""

import math
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from cfp.core.arrays import BoolArray, IntArray
from cfp.models.plant.branch_and_price.pricing_problem import PricingProblem
from cfp.models.plant.branch_and_price.pricing_walk import Walk, descend, lead, new_walk

_SLICE = 20_000  # nodes between two looks at the clock, for 50 rows
_KEPT = 64
_LISTED = 2_000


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
    walks = [new_walk(pricing, threshold, _KEPT) for _ in range(threads)]
    states = [walk.state[0] for walk in walks]
    nodes = _slice_of(pricing)
    stopped = threading.Event()

    def highest_threshold() -> int:
        return max(int(state["threshold"]) for state in states)

    def work(walk: Walk, slices: float = math.inf) -> None:
        state = walk.state[0]
        while slices > 0 and not stopped.is_set():
            if state["depth"] < 1:
                if (turn := next(turns, None)) is None:
                    return
                lead(pricing, walk, order[turn:])
            state["threshold"] = highest_threshold()
            descend(pricing, walk, nodes)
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
    walk = new_walk(pricing, threshold, nodes + 1)
    state = walk.state[0]
    state["is_listing"] = True
    for turn in range(leading):
        lead(pricing, walk, order[turn:])
        while state["depth"] > 0:
            descend(pricing, walk, nodes)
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
