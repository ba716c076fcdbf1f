"""Where a cell of the window bound can stand: in each anchor, and last anywhere else.

Invariant: each machine in a cell that its place lacks today is an *arrival*, which takes a
relocation or a purchase. A cell in an anchor that has none of that site's `leaders` is counted as
standing elsewhere, where it has no more arrivals. So only sets with a leader need be priced.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cfp.core.plant.places import NEW
from cfp.core.plant.problem import PlantProblem
from cfp.core.sparse import Array
from cfp.models.partitions import CardinalityCut
from cfp.models.plant.branch_and_price.pricing import PricingProblem

# Paid for each machine that is fixed in a site, and charged to each of its cells. Any sum would
# be valid, and this one outweighs any dual.
_FOR_STAYING = 2**42


class Cells(NamedTuple):
    """`sets` is cells × machines."""

    sets: Array
    sites: Array

    def chosen(self, which: Array) -> "Cells":
        return Cells(self.sets[which], self.sites[which])


def no_cells(machines: int) -> Cells:
    return Cells(np.zeros((0, machines), bool), np.zeros(0, np.int64))


def joined(several: list[Cells]) -> Cells:
    return Cells(*map(np.concatenate, zip(*several, strict=True)))


class SitePricing(NamedTuple):
    """A set's profit at the site is its profit on the chart, less the `rent`."""

    site: int
    pricing: PricingProblem
    rent: int
    leaders: Array


class Sites:
    """With any anchor, it has a row for each, one for arrivals and one for their overflow."""

    def __init__(self, problem: PlantProblem) -> None:
        places = problem.places
        arrivals = problem.most_arrivals
        self._places = places
        anchors = places.anchors
        self.anchored = len(anchors)
        elsewhere = np.zeros(len(places.today), bool)
        self._required = np.vstack([places.fixed[:, anchors].T > 0, elsewhere])
        self.has = np.vstack([places.today[:, anchors].T > 0, elsewhere])
        self._is_arrival = ~self.has & (places.relocate is not None)
        # How many of a cell's machines could be no arrival.
        own = np.count_nonzero(~self._is_arrival, axis=1)
        self._largest = np.minimum(places.most[[*anchors, NEW]], own + arrivals)
        self._own = own.clip(1)
        self._overflow = CardinalityCut(arrivals, max(int((self._largest - self._own).max()), 1))
        self._leaders = self.has.copy()
        self._leaders[np.r_[places.most[anchors] > places.most[NEW], True]] = True
        is_held = np.count_nonzero(self._required, axis=1) > 0
        self._leaders[is_held] = (self._required & (self._required.cumsum(axis=1) == 1))[is_held]
        most = [*[1] * self.anchored, arrivals, self._overflow.most]
        self.ranges = np.array([[*is_held[:-1], 0, 0], most])[:, : len(most) * places.matter]

    def cells_of(self, copies: Array) -> Cells:
        return Cells(copies.T > 0, self._places.columns(copies).clip(max=self.anchored))

    def are_allowed(self, cells: Cells) -> Array:
        is_allowed: Array = (cells.sets | ~self._required[cells.sites]).all(axis=1)
        return is_allowed & cells.sets.any(axis=1)

    def entries(self, cells: Cells) -> Array:
        """Cells × rows."""
        sets, sites = cells
        arrivals = np.count_nonzero(sets & self._is_arrival[sites], axis=1)
        overflow = self._overflow.of(sets.sum(axis=1) - self._own[sites])
        entries = np.column_stack([sites[:, None] == np.arange(self.anchored), arrivals, overflow])
        return entries[:, : self.ranges.shape[1]]

    def pricing_problems(
        self, pricing: PricingProblem, duals: Array, sites: Array
    ) -> Iterator[SitePricing]:
        """With the `duals` of these rows, for those of some sites that can hold a cell."""
        *rents, arrival, overflow = duals.tolist() or (0, 0)
        for site in sites.tolist():
            required = self._required[site]
            largest = min(int(self._largest[site]), pricing.max_size)
            if largest >= pricing.min_size:
                over = self._overflow.of(np.arange(largest + 1) - self._own[site])
                here = pricing._replace(
                    duals=pricing.duals
                    + arrival * self._is_arrival[site]
                    - _FOR_STAYING * required,
                    size_costs=pricing.size_costs[: largest + 1] + overflow * over,
                    max_size=largest,
                )
                rent = (rents[site] if site < len(rents) else 0) + _FOR_STAYING * int(
                    required.sum()
                )
                yield SitePricing(site, here, rent, self._leaders[site])
