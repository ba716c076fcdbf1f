"""Pricing over a list of sets, which takes milliseconds where a search of all takes seconds."""

import numpy as np

from cfp.core.arrays import BoolArray
from cfp.models.matrix.colgen.portfolio import PricingResult
from cfp.models.matrix.colgen.sparse_tabu_pricing import SparseTabuPricing
from cfp.models.matrix.colgen.tabu_pricing import DenseTabuPricing

_MAX_FINDS = 60
_FAVOURITES = 3_000

TabuPricing = DenseTabuPricing | SparseTabuPricing


class ColumnPool:
    """Sets have their rows in the table's `order`, and `tabu` has the duals to price them at."""

    def __init__(self, sets: BoolArray) -> None:
        self._sets = sets
        self._favourites = sets[:0]

    def over(self, tabu: TabuPricing, threshold: int) -> BoolArray:
        return self._sets[tabu.improved(self._sets, 0)[1] > threshold]

    def best(self, tabu: TabuPricing, threshold: int) -> PricingResult:
        return self._best_of(self._sets, tabu, threshold)

    def best_favourites(self, tabu: TabuPricing, threshold: int) -> BoolArray:
        """Looks only at those that did best when all were last priced."""
        return self._best_of(self._favourites, tabu, threshold).sets

    def _best_of(self, sets: BoolArray, tabu: TabuPricing, threshold: int) -> PricingResult:
        reduced_costs = tabu.improved(sets, 0)[1]
        top = np.arange(len(sets))
        if len(sets) > _FAVOURITES:
            top = np.argpartition(-reduced_costs, _FAVOURITES)[:_FAVOURITES]
        top = top[np.argsort(-reduced_costs[top], kind="stable")]
        self._favourites = sets[top]
        best = top[reduced_costs[top] > threshold][:_MAX_FINDS]
        return PricingResult(sets[best], int(reduced_costs.max(initial=threshold)), True)
