"""Exact pricing: two searches take turns, and the first to finish gives the answer.

Either can be a thousand times slower than the other, and the table alone does not show which.
"""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from cfp.core import clock
from cfp.core.arrays import BoolArray
from cfp.models.matrix.colgen.depth_first_pricing import DepthFirst
from cfp.models.matrix.colgen.duals import Duals, dense_pricing
from cfp.models.matrix.colgen.pricing_by_size import BySize, fits
from cfp.models.matrix.colgen.scoring import Scoring
from cfp.models.matrix.colgen.table import IncidenceTable

_KEPT = 32
# Seconds that the depth-first search has alone, which spares easy cases the other's compiling.
_HEAD_START = 0.02
# Each win multiplies a search's share of the time by so much, up to these odds.
_REWARD = 4
_LONGEST_ODDS = 32
# Sets × classes that the depth-first search gets through in a few seconds, even with no pruning.
_BRUTE_FORCE = 10**10


class PricingResult(NamedTuple):
    """If `complete`, no set has a reduced cost over `threshold`, other than those listed."""

    sets: BoolArray
    threshold: int
    complete: bool


class PricingPortfolio:
    """Remembers which search has been winning. Sets have their rows in the table's `order`."""

    def __init__(self, threads: int, odds: float = 1.0) -> None:
        """`odds` is the time of the search by size, for each second of the other."""
        self._threads = threads
        self.odds = odds
        self._has_run_by_size = False

    def best_columns(
        self, scoring: Scoring, duals: Duals, should_stop: Callable[[bool], bool]
    ) -> PricingResult:
        """Raise `duals.cell` to the greatest reduced cost, and keep the last sets to raise it.

        `should_stop` is asked between slices, and told whether there is a find yet.
        """
        return self._run(scoring, duals, _KEPT, True, should_stop)

    def columns_over_threshold(
        self,
        scoring: Scoring,
        duals: Duals,
        most: int,
        should_stop: Callable[[bool], bool],
    ) -> PricingResult:
        """Every set with a reduced cost over `duals.cell`; incomplete past `most` of them."""
        return self._run(scoring, duals, most + 1, False, should_stop)

    def _run(
        self,
        scoring: Scoring,
        duals: Duals,
        capacity: int,
        rising: bool,
        should_stop: Callable[[bool], bool],
    ) -> PricingResult:
        asked = (capacity, rising, self._threads)
        is_small = scoring.table.is_small
        searches: list[DepthFirst | BySize]
        if is_small:
            searches = [DepthFirst(dense_pricing(scoring, duals), duals.cell, *asked)]
        elif fits(scoring, duals):
            searches = [BySize(scoring, duals, *asked)]
        else:
            raise ArithmeticError("the table is too large to price exactly")
        seconds = [0.0, _HEAD_START * (not self._has_run_by_size) * max(self.odds, 1)]
        turn = 0
        with ThreadPoolExecutor(self._threads) as pool:
            while True:
                walks = [
                    walk
                    for each in (searches if rising else [searches[turn]])
                    for walk in each.walks
                ]
                threshold = max(int(walk.state["threshold"][0]) for walk in walks)
                counts = [int(walk.state["found"][0]) for walk in walks]
                is_full = not rising and sum(counts) >= capacity
                if searches[turn].is_finished or is_full or should_stop(any(counts)):
                    break
                turn = int(is_small and seconds[1] <= self.odds * seconds[0])
                if turn == len(searches) and fits(scoring, duals):
                    searches.append(BySize(scoring, duals, *asked))
                    self._has_run_by_size = True
                turn = min(turn, len(searches) - 1)
                began = clock.now()
                for walk in searches[turn].walks:
                    walk.state["threshold"] = threshold
                first, *others = searches[turn].slices()
                futures = list(map(pool.submit, others))
                first()
                for future in futures:
                    future.result()
                seconds[turn] += clock.now() - began
        if searches[turn].is_finished and len(searches) > 1:
            odds = self.odds * (_REWARD if turn else 1 / _REWARD)
            self.odds = min(max(odds, 1 / _LONGEST_ODDS), _LONGEST_ODDS)
        sets = np.concatenate([walk.sets[:n] for walk, n in zip(walks, counts, strict=True)])
        return PricingResult(sets, threshold, searches[turn].is_finished and not is_full)


def portfolio_for(table: IncidenceTable, threads: int) -> PricingPortfolio:
    rows = len(table.sizes)
    sets = sum(math.comb(rows, size) for size in range(min(rows, table.max_size) + 1))
    return PricingPortfolio(
        threads, 1 / _REWARD**2 if sets * len(table.copies) <= _BRUTE_FORCE else _REWARD
    )
