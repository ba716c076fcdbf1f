"""What the cells of a placement must respect, and the bound that a set of duals claims.

Invariant: a placement with at most `most_cells` cells, which some optimum is, is seen here as the
sets of machines in its cells. Those sets meet every rule. So if no set has a profit over t, their
rewards are at most what the rules' duals allow, plus t for each cell. All is in whole numbers.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np

from cfp.core.plant.problem import PlantProblem
from cfp.core.sparse import Array
from cfp.models.partitions import CardinalityCut
from cfp.models.plant.branch_and_price.pricing import PricingProblem, best_cells
from cfp.models.plant.branch_and_price.sites import Cells, SitePricing, Sites, joined, no_cells
from cfp.models.plant.branch_and_price.terms import terms_of
from cfp.models.plant.branch_and_price.windows import TOTAL_BITS, Windows

LARGEST_DUAL = 2 ** (TOTAL_BITS + 4)


class PairConstraint(NamedTuple):
    """So many cells have both machines; or with `is_lone`, the first but not the second."""

    first: int
    second: int
    least: int
    most: int
    is_lone: bool = False


@dataclass(frozen=True)
class MasterConstraints:
    """A row for each machine's copies, one for overflow, the sites' own, and one for each pair.

    By machine, from `bought` to `most_bought` copies are bought.
    """

    problem: PlantProblem
    sites: Sites
    bought: Array
    most_bought: Array
    pairs: tuple[PairConstraint, ...]

    @classmethod
    def of(cls, problem: PlantProblem) -> "MasterConstraints":
        none = np.zeros(len(problem.network.names), np.int64)
        apart = (PairConstraint(*pair, 0, 0) for g in problem.apart for pair in combinations(g, 2))
        tied = (
            PairConstraint(*pair, 0, 0, True)
            for g in problem.together
            for pair in permutations(g, 2)
        )
        needed = np.maximum(problem.network.fewest - problem.network.counts, none)
        return cls(problem, Sites(problem), needed, none + problem.buy, (*apart, *tied))

    @property
    def spare(self) -> int:
        """The purchases that are still open."""
        return self.problem.buy - int(self.bought.sum())

    @property
    def may_buy(self) -> Array:
        """By machine, beyond those that are bought for certain."""
        still_open: Array = np.minimum(self.most_bought - self.bought, self.spare)
        return still_open

    @property
    def most_copies(self) -> Array:
        copies: Array = self.problem.network.counts + self.bought + self.may_buy
        return copies

    @property
    def cells(self) -> tuple[int, int]:
        problem = self.problem
        fewest = max(problem.limits.min_cells, -(-problem.fewest_machines // problem.max_size))
        return min(fewest, problem.most_cells), problem.most_cells

    @property
    def sizes(self) -> tuple[int, int]:
        """Of a cell's set of machines. Further copies of them may fill it up."""
        problem = self.problem
        kinds = len(self.bought)
        further = problem.most_machines - int(np.count_nonzero(problem.network.counts))
        left_by_others = problem.most_machines - (problem.limits.min_cells - 1) * problem.min_size
        most = max(min(problem.max_size, left_by_others, kinds), 1)
        return min(max(problem.min_size - further, 1), most), most

    @cached_property
    def overflow(self) -> CardinalityCut:
        return CardinalityCut(self.problem.most_machines, self.problem.max_size)

    @cached_property
    def ranges(self) -> Array:
        """The least and the most of each row, without the open purchases."""
        copies = self.problem.network.counts + self.bought
        own = np.array([[*np.minimum(copies, 1), 0], [*copies, self.overflow.most]])
        pairs = np.array([(pair.least, pair.most) for pair in self.pairs], np.int64).reshape(-1, 2)
        return np.hstack([own, self.sites.ranges, pairs.T])

    @property
    def site_rows(self) -> slice:
        first = len(self.bought) + 1
        return slice(first, first + self.sites.ranges.shape[1])

    @property
    def overflow_rows(self) -> list[int]:
        """Their duals must be 0 or more."""
        return [len(self.bought), self.site_rows.stop - 1]

    def entries(self, cells: Cells) -> Array:
        """Cells × rows."""
        sets = cells.sets
        overflow = self.overflow.of(cells.sets.sum(axis=1))
        pairs = (sets[:, a] & (sets[:, b] ^ is_lone) for a, b, _, _, is_lone in self.pairs)
        return np.column_stack([sets, overflow, self.sites.entries(cells), *pairs])

    def allowance(self, duals: Array) -> int:
        """The most that the cells of a placement can be charged by these duals."""
        ends = np.where(duals > 0, self.ranges[1], self.ranges[0])
        by_copy = np.repeat(np.maximum(duals[: len(self.bought)], 0), self.may_buy)
        purchases = np.sort(by_copy)[::-1][: self.spare]
        return sum(map(int.__mul__, duals.tolist(), ends.tolist())) + sum(purchases.tolist())

    def with_purchases(self, machine: int, least: int, most: int) -> "MasterConstraints":
        bought = self.bought.copy()
        most_bought = self.most_bought.copy()
        bought[machine] = least
        most_bought[machine] = most
        return replace(self, bought=bought, most_bought=most_bought)


class DualSolution(NamedTuple):
    """`prices` are by window and `duals` by constraint. No cell is to pass `reduced_cost`."""

    windows: Windows
    constraints: MasterConstraints
    prices: Array
    duals: Array
    reduced_cost: int

    @property
    def bound(self) -> int:
        cells = self.constraints.cells[self.reduced_cost > 0]
        allowed = self.constraints.allowance(self.duals) + cells * self.reduced_cost
        return self.windows.paid(self.prices) - allowed

    def with_dual_slack(self, room: int) -> "DualSolution":
        """Each machine costs so much more, which is quicker to prove."""
        duals = self.duals.copy()
        duals[: self.windows.machines] += min(room, LARGEST_DUAL // 2)
        return self._replace(duals=duals)

    def best_cells(
        self, threads: int, should_stop: Callable[[bool], bool]
    ) -> tuple[int | None, Cells]:
        """The greatest profit if that is over the claim's, unless stopped; and cells over it."""
        reduced_cost = self.reduced_cost
        found = [no_cells(self.windows.machines)]
        for site, pricing, rent, leaders in self.pricing_problems(
            np.arange(self.constraints.sites.anchored + 1)
        ):
            finds = best_cells(pricing, reduced_cost + rent, threads, should_stop, leaders)
            found.append(Cells(finds.sets, np.full(len(finds.sets), site)))
            if not finds.complete:
                return None, joined(found)
            reduced_cost = finds.threshold - rent
        return reduced_cost, joined(found)

    def pricing_problems(self, sites: Array) -> Iterator[SitePricing]:
        return self.constraints.sites.pricing_problems(
            self._pricing_problem(), self.duals[self.constraints.site_rows], sites
        )

    def _pricing_problem(self) -> PricingProblem:
        windows = self.windows
        count = self.windows.machines
        rewards = windows.covers.T @ self.prices
        members = windows.members
        sizes = np.count_nonzero(members >= 0, axis=1)
        links = np.zeros((count, count), np.int64)
        costs = self.duals[:count].copy()
        costs[members[sizes == 1, 0]] -= rewards[sizes == 1]
        links[members[sizes == 2, 0], members[sizes == 2, 1]] = rewards[sizes == 2]
        conflicts = np.zeros((count, count), bool)
        of_pairs = self.duals[self.constraints.site_rows.stop :].tolist()
        for rule, dual in zip(self.constraints.pairs, of_pairs, strict=True):
            costs[rule.first] += dual * rule.is_lone
            links[rule.first, rule.second] += dual if rule.is_lone else -dual
            conflicts[rule.first, rule.second] |= rule.most == 0 and not rule.is_lone
        links = links + links.T + windows.links
        is_larger = (sizes > 2) & (rewards > 0)
        smallest, largest = self.constraints.sizes
        return PricingProblem(
            links,
            np.argsort(-links, axis=1, kind="stable"),
            costs,
            np.ones(count, np.int64),
            conflicts | conflicts.T,
            self.duals[count] * self.constraints.overflow.of(np.arange(largest + 1)),
            smallest,
            largest,
            terms_of(members[is_larger], rewards[is_larger], count),
        )
