"""The master's rows for places. A *site* is an anchor, or last, anywhere else.

An anchor is a place that some rule depends on. With any, a column is a set of machines in a site.
Each anchor holds at most one cell, and just one if a machine is fixed there. A machine in a cell
that its place lacks today is an *arrival*, and arrivals are at most the relocations and purchases
allowed. A cardinality cut on the arrivals tightens that.

Invariant: a cell in an anchor that has none of that site's `leaders` is counted as standing
elsewhere, where it has no more arrivals. So only sets with a leader need be priced.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cfp.core.arrays import Array, BoolArray, IntArray
from cfp.core.plant.places import NEW
from cfp.core.plant.problem import PlantProblem
from cfp.models.partitions import CardinalityCut
from cfp.models.plant.branch_and_price.elements import Elements
from cfp.models.plant.branch_and_price.pricing_problem import PricingProblem

# Paid for each machine that is fixed in a site, and charged to each of its cells. Any sum would
# be valid, and this one outweighs any dual.
_BIG_M = 2**42


class Cells(NamedTuple):
    """`sets` is cells × elements."""

    sets: BoolArray
    sites: IntArray

    def chosen(self, which: Array) -> "Cells":
        return Cells(self.sets[which], self.sites[which])


def no_cells(elements: int) -> Cells:
    return Cells(np.zeros((0, elements), bool), np.zeros(0, np.int64))


def joined(several: list[Cells]) -> Cells:
    return Cells(*map(np.concatenate, zip(*several, strict=True)))


class SitePricing(NamedTuple):
    """A set's reduced cost at the site is its value in `pricing`, less the `rent`."""

    site: int
    pricing: PricingProblem
    rent: int
    leaders: BoolArray


class Sites:
    """`least` and `most` are by row: one for each anchor, one for arrivals and one for their cut.

    With no anchor there are no rows. `has` is sites × elements: what stands there today.
    """

    def __init__(self, problem: PlantProblem, elements: Elements) -> None:
        self._elements = elements
        self._places = places = problem.places
        anchors = places.anchors
        arrivals = problem.most_arrivals
        self.anchored = len(anchors)
        nothing = np.zeros(len(elements), bool)
        self._required = np.vstack([elements.sets_of(places.fixed[:, anchors]), nothing])
        self.has = np.vstack([elements.sets_of(places.today[:, anchors]), nothing])
        self._is_arrival = ~self.has & (places.relocate is not None)
        # By site: how many of a cell's machines could be no arrival.
        own = np.count_nonzero(~self._is_arrival, axis=1)
        self._largest = np.minimum(places.most[[*anchors, NEW]], own + arrivals)
        self._own = own.clip(1)
        most_arrivals_in_one = max(int((self._largest - self._own).max()), 1)
        self._overflow = CardinalityCut(arrivals, most_arrivals_in_one)
        is_held: BoolArray = np.count_nonzero(self._required, axis=1) > 0
        self._leaders = self._leaders_by_site(is_held)
        rows = self.anchored + 2 if places.matter else 0
        self.least = np.array([*is_held[:-1], 0, 0], np.int64)[:rows]
        self.most = np.array([*[1] * self.anchored, arrivals, self._overflow.most], np.int64)[:rows]

    def _leaders_by_site(self, is_held: BoolArray) -> BoolArray:
        """Sites × elements. Every cell that needs the site has one of its leaders."""
        places = self._places
        leaders = self.has.copy()
        # Any set may need a place that allows more machines than a new one, or stand elsewhere.
        is_for_any = np.r_[places.most[places.anchors] > places.most[NEW], True]
        leaders[is_for_any] = True
        first_fixed = self._required & (self._required.cumsum(axis=1) == 1)
        leaders[is_held] = first_fixed[is_held]
        return leaders

    def cells_of(self, copies: IntArray) -> Cells:
        return Cells(
            self._elements.sets_of(copies), self._places.columns(copies).clip(max=self.anchored)
        )

    def are_allowed(self, cells: Cells) -> BoolArray:
        is_allowed: BoolArray = (cells.sets | ~self._required[cells.sites]).all(axis=1)
        return is_allowed & cells.sets.any(axis=1)

    def arrivals(self, cells: Cells) -> IntArray:
        arrivals: IntArray = (cells.sets & self._is_arrival[cells.sites]).sum(axis=1)
        return arrivals

    def entries(self, cells: Cells) -> IntArray:
        """Cells × rows."""
        sets, sites = cells
        arrivals = self.arrivals(cells)
        overflow = self._overflow.of(sets.sum(axis=1) - self._own[sites])
        entries = np.column_stack([sites[:, None] == np.arange(self.anchored), arrivals, overflow])
        return entries[:, : len(self.most)]

    def pricing_problems(
        self, pricing: PricingProblem, duals: IntArray, sites: IntArray
    ) -> Iterator[SitePricing]:
        """With the `duals` of these rows, for those of some sites that can hold a cell."""
        *rents, arrival_dual, overflow_dual = duals.tolist() or (0, 0)
        for site in sites.tolist():
            largest = min(int(self._largest[site]), pricing.max_size)
            if largest < pricing.min_size:
                continue
            required = self._required[site]
            costs = pricing.duals + arrival_dual * self._is_arrival[site] - _BIG_M * required
            overflow = self._overflow.of(np.arange(largest + 1) - self._own[site])
            size_costs = pricing.size_costs[: largest + 1] + overflow_dual * overflow
            here = pricing._replace(duals=costs, size_costs=size_costs, max_size=largest)
            rent = rents[site] if site < self.anchored else 0
            yield SitePricing(site, here, rent + _BIG_M * int(required.sum()), self._leaders[site])
