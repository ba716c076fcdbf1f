"""Whole-number duals of the master, and the Lagrangian bound that they give.

Take prices π for the windows, p for the pools of hours, and duals μ for the constraints. A cell
with the machines S saves the links inside it and the prices of the windows that it can do, and is
charged for its rows. That is its reduced cost, signed so that a higher one is a better column:

    c(S) = links(S) + Σ_{t ⊆ S} (Σ_{w: t in T(w)} π_w + Σ_c H_ct p_c) − Σ_i μ_i a_i(S).

Invariant: if no cell has c(S) > c̄, then every placement with K cells moves at least

    moves_without_cells(π, p) − most_charged(μ) − K c̄.

That holds for any μ, any p ≥ 0, and any π within their limits. So the LP only proposes duals, and
the bound rests on exact pricing alone.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from cfp.core.arrays import IntArray
from cfp.models.plant.branch_and_price.constraints import MasterConstraints
from cfp.models.plant.branch_and_price.pricing import best_cells, cells_over
from cfp.models.plant.branch_and_price.pricing_problem import PricingProblem
from cfp.models.plant.branch_and_price.sites import Cells, SitePricing, joined, no_cells
from cfp.models.plant.branch_and_price.terms import terms_of
from cfp.models.plant.branch_and_price.windows import LARGEST_DUAL, Windows


class DualSolution(NamedTuple):
    """They are π, p, μ and c̄ in that order. Pricing has yet to confirm c̄."""

    windows: Windows
    constraints: MasterConstraints
    prices: IntArray
    hour_prices: IntArray
    duals: IntArray
    reduced_cost: int

    @property
    def bound(self) -> int:
        counts = self.constraints.cell_counts
        cells = counts[-1] if self.reduced_cost > 0 else counts[0]
        saved = self.constraints.most_charged(self.duals) + cells * self.reduced_cost
        return self.windows.moves_without_cells(self.prices, self.hour_prices) - saved

    def with_dual_slack(self, slack: int) -> "DualSolution":
        """Each machine costs so much more. The bound is weaker, but pricing prunes far sooner."""
        duals = self.duals.copy()
        duals[: len(self.constraints.bought)] += min(slack, LARGEST_DUAL // 2)
        return self._replace(duals=duals)

    def best_cells(
        self, threads: int, should_stop: Callable[[bool], bool]
    ) -> tuple[int | None, Cells]:
        """Price exactly. Gives the least valid c̄ from ours up, and some cells that pass ours.

        The first is None if it was stopped.
        """
        highest = self.reduced_cost
        found = [no_cells(len(self.constraints.elements))]
        every_site = np.arange(self.constraints.sites.anchored + 1)
        for site, pricing, rent, leaders in self.pricing_problems(every_site):
            result = best_cells(pricing, highest + rent, threads, should_stop, leaders)
            found.append(Cells(result.sets, np.full(len(result.sets), site)))
            if not result.complete:
                return None, joined(found)
            highest = result.threshold - rent
        return highest, joined(found)

    def cells_over(
        self, threshold: int, most: int, should_stop: Callable[[], bool]
    ) -> tuple[Cells, IntArray] | None:
        """All with a greater reduced cost, and those costs. None if stopped, or if over `most`."""
        found = [no_cells(len(self.constraints.elements))]
        costs: list[IntArray] = [np.zeros(0, np.int64)]
        every_site = np.arange(self.constraints.sites.anchored + 1)
        for site, pricing, rent, leaders in self.pricing_problems(every_site):
            for sets, reduced_costs in cells_over(pricing, threshold + rent, leaders):
                found.append(Cells(sets, np.full(len(sets), site)))
                costs.append(reduced_costs - rent)
                most -= len(sets)
                if most < 0 or should_stop():
                    return None
        return joined(found), np.concatenate(costs)

    def pricing_problems(self, sites: IntArray) -> Iterator[SitePricing]:
        site_duals = self.duals[self.constraints.site_rows]
        return self.constraints.sites.pricing_problems(self._pricing_problem(), site_duals, sites)

    def _pricing_problem(self) -> PricingProblem:
        """c(S) without the sites. Terms of one or two machines fold into its costs and links."""
        windows = self.windows
        constraints = self.constraints
        elements = constraints.elements
        count = len(elements)
        members = windows.members
        rewards = windows.covers.T @ self.prices + windows.pooled.T @ self.hour_prices
        term_sizes = np.count_nonzero(members >= 0, axis=1)
        is_single = term_sizes == 1
        is_pair = term_sizes == 2
        costs = self.duals[elements.machine]
        costs[members[is_single, 0]] -= rewards[is_single]
        links = np.zeros((count, count), np.int64)
        links[members[is_pair, 0], members[is_pair, 1]] = rewards[is_pair]
        conflicts = np.zeros((count, count), bool)
        pair_duals = self.duals[constraints.site_rows.stop :].tolist()
        for pair, dual in zip(constraints.pairs, pair_duals, strict=True):
            if pair.is_lone:
                # The first pays, and is refunded if the second joins it.
                costs[pair.first] += dual
                links[pair.first, pair.second] += dual
            else:
                links[pair.first, pair.second] -= dual
                conflicts[pair.first, pair.second] |= pair.most == 0
        links = links + links.T + windows.links
        is_larger = (term_sizes > 2) & (rewards > 0)
        sizes = constraints.set_sizes
        overflow_dual = self.duals[constraints.overflow_rows[0]]
        return PricingProblem(
            links=links,
            neighbours=np.argsort(-links, axis=1, kind="stable"),
            duals=costs,
            sizes=np.ones(count, np.int64),
            conflicts=conflicts | conflicts.T,
            size_costs=overflow_dual * constraints.overflow.of(np.arange(sizes.stop)),
            min_size=sizes[0],
            max_size=sizes[-1],
            terms=terms_of(members[is_larger], rewards[is_larger], links),
            idle_hours=windows.idle_hours_at(self.hour_prices),
            needs=elements.needs if (elements.needs >= 0).any() else elements.needs[:0],
        )
