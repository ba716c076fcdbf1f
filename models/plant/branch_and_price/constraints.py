"""The master's constraints on which cells may be chosen together.

With λ_S for the cells whose set of machines is S, each row i reads

    least_i ≤ Σ_S a_i(S) λ_S ≤ most_i.

In order, the rows are:

- one for each machine, which is in at least one cell and in no more than it has copies, or
  whose copies are all in cells if they are counted;
- the cardinality cut, on the cells' overflow;
- those of the sites, where places matter;
- one for each pair of machines that the limits or the branching constrain.

Invariant: a placement with at most `most_cells` cells, which some optimum is, meets every row when
it is seen as the sets of machines in its cells.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np

from cfp.core.arrays import IntArray
from cfp.core.plant.problem import PlantProblem
from cfp.models.partitions import CardinalityCut
from cfp.models.plant.branch_and_price.elements import Elements
from cfp.models.plant.branch_and_price.sites import Cells, Sites


class PairConstraint(NamedTuple):
    """So many cells have both elements; or with `is_lone`, the first but not the second."""

    first: int
    second: int
    least: int
    most: int
    is_lone: bool = False


@dataclass(frozen=True)
class MasterConstraints:
    """At one node. By machine, from `bought` to `most_bought` copies are bought there."""

    problem: PlantProblem
    elements: Elements
    sites: Sites
    bought: IntArray
    most_bought: IntArray
    pairs: tuple[PairConstraint, ...]

    @classmethod
    def of(cls, problem: PlantProblem, with_hours: bool = False) -> "MasterConstraints":
        """Those of the root."""
        network = problem.network
        pairs = []
        for group in problem.apart:
            pairs += [PairConstraint(*pair, 0, 0) for pair in combinations(group, 2)]
        for group in problem.together:
            pairs += [PairConstraint(*pair, 0, 0, is_lone=True) for pair in permutations(group, 2)]
        needed = np.maximum(network.fewest - network.counts, 0)
        elements = Elements(problem, with_hours)
        most_bought = np.full_like(needed, problem.buy)
        return cls(problem, elements, Sites(problem, elements), needed, most_bought, tuple(pairs))

    @property
    def spare(self) -> int:
        """The purchases that are still open."""
        return self.problem.buy - int(self.bought.sum())

    @property
    def may_buy(self) -> IntArray:
        """By machine, beyond those that are bought for certain."""
        still_open: IntArray = np.minimum(self.most_bought - self.bought, self.spare)
        return still_open

    @property
    def most_copies(self) -> IntArray:
        copies: IntArray = self.problem.network.counts + self.bought + self.may_buy
        return copies

    @property
    def cell_counts(self) -> range:
        problem = self.problem
        fewest = max(problem.limits.min_cells, -(-problem.fewest_machines // problem.max_size))
        return range(min(fewest, problem.most_cells), problem.most_cells + 1)

    @property
    def set_sizes(self) -> range:
        """Of a cell's set of machines. Further copies of them may fill it up."""
        problem = self.problem
        further = problem.most_machines - int(np.count_nonzero(problem.network.counts))
        left_by_others = problem.most_machines - (problem.limits.min_cells - 1) * problem.min_size
        most = max(min(problem.max_size, left_by_others, len(self.elements)), 1)
        least = min(max(problem.min_size - further, 1), most)
        return range(least, most + 1)

    @cached_property
    def overflow(self) -> CardinalityCut:
        return CardinalityCut(self.problem.most_machines, self.problem.max_size)

    @cached_property
    def least(self) -> IntArray:
        """By row."""
        copies = self.problem.network.counts + self.bought
        by_machine = np.where(self.elements.is_counted, copies, np.minimum(copies, 1))
        by_pair = [pair.least for pair in self.pairs]
        return np.array([*by_machine, 0, *self.sites.least, *by_pair], np.int64)

    @cached_property
    def most(self) -> IntArray:
        """By row, without the purchases that are still open."""
        by_machine = self.problem.network.counts + self.bought
        by_pair = [pair.most for pair in self.pairs]
        return np.array([*by_machine, self.overflow.most, *self.sites.most, *by_pair], np.int64)

    @property
    def site_rows(self) -> slice:
        first = len(self.bought) + 1
        return slice(first, first + len(self.sites.most))

    @property
    def overflow_rows(self) -> list[int]:
        """Their duals must be 0 or more, as pricing needs a cost that rises with a cell's size."""
        return [len(self.bought), self.site_rows.stop - 1]

    def entries(self, cells: Cells) -> IntArray:
        """Cells × rows: the coefficients a_i(S)."""
        sets = cells.sets
        overflow = self.overflow.of(sets.sum(axis=1))
        pairs = (sets[:, pair.first] & (sets[:, pair.second] ^ pair.is_lone) for pair in self.pairs)
        return np.column_stack(
            [self.elements.copies_in(sets), overflow, self.sites.entries(cells), *pairs]
        )

    def most_charged(self, duals: IntArray) -> int:
        """The most that Σ_S Σ_i duals_i a_i(S) λ_S can be, with the dearest open purchases made."""
        ends = np.where(duals > 0, self.most, self.least)
        # Python's integers cannot overflow.
        by_rows = sum(dual * end for dual, end in zip(duals.tolist(), ends.tolist(), strict=True))
        by_copy = np.repeat(np.maximum(duals[: len(self.bought)], 0), self.may_buy)
        dearest = np.sort(by_copy)[::-1][: self.spare]
        return int(by_rows + sum(dearest.tolist()))

    def with_purchases(self, machine: int, least: int, most: int) -> "MasterConstraints":
        bought = self.bought.copy()
        most_bought = self.most_bought.copy()
        bought[machine] = least
        most_bought[machine] = most
        return replace(self, bought=bought, most_bought=most_bought)

    def with_pair(self, pair: PairConstraint) -> "MasterConstraints":
        return replace(self, pairs=(*self.pairs, pair))
