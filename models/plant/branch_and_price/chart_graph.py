"""A from-to chart to be partitioned into cells, in whole numbers.

A *row* is one machine, or several that a limit or a branching has joined. Rows that must be apart
have a *conflict*.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cfp.core.arrays import BoolArray, IntArray
from cfp.core.limits import tied_units
from cfp.models.partitions import CardinalityCut, summed
from cfp.models.plant.branch_and_price.pricing_problem import PricingProblem

# Duals are rounded to this share of a link's unit at most, and sums must still fit 64 bits.
_FINEST_SCALE = 1024
_LARGEST_SUM = 2**58


class ChartDuals(NamedTuple):
    """Whole, and times the graph's `scale`: by row, for the number of cells, and for the cut."""

    rows: IntArray
    cell: int
    overflow: int


@dataclass(frozen=True)
class Graph:
    """`row_of` is by machine. `inner` is the weight within rows, which no cut can touch."""

    links: IntArray
    sizes: IntArray
    conflicts: BoolArray
    row_of: IntArray
    inner: int
    min_size: int
    max_size: int
    cells: range

    @property
    def total(self) -> int:
        return self.inner + int(self.links.sum()) // 2

    @property
    def scale(self) -> int:
        return max(
            1, min(_FINEST_SCALE, _LARGEST_SUM // (64 * len(self.row_of) * (self.total + 1)))
        )

    @cached_property
    def overflow(self) -> CardinalityCut:
        return CardinalityCut(len(self.row_of), self.max_size)

    @cached_property
    def neighbours(self) -> IntArray:
        return np.argsort(-self.links, axis=1, kind="stable")

    def scores(self, sets: BoolArray) -> IntArray:
        """The weight of the links inside each."""
        scores: IntArray = ((sets @ self.links) * sets).sum(axis=1) // 2
        return scores

    def entries(self, sets: BoolArray) -> IntArray:
        return np.column_stack([sets, np.ones(len(sets), int), self.overflow.of(sets @ self.sizes)])

    def pricing_problem(self, duals: ChartDuals) -> PricingProblem:
        return PricingProblem(
            links=self.links * self.scale,
            neighbours=self.neighbours,
            duals=np.ascontiguousarray(duals.rows),
            sizes=self.sizes,
            conflicts=self.conflicts,
            size_costs=duals.overflow * self.overflow.of(np.arange(self.max_size + 1)),
            min_size=self.min_size,
            max_size=self.max_size,
        )

    def bound(self, duals: ChartDuals) -> int:
        """On the weight inside cells, if no cell has a reduced cost over `duals.cell`."""
        cells = self.cells[-1] if duals.cell > 0 else self.cells[0]
        scaled = sum(duals.rows.tolist()) + duals.overflow * self.overflow.most + cells * duals.cell
        return self.inner + int(scaled) // self.scale

    @property
    def undecided_pairs(self) -> BoolArray:
        """Rows × rows, above the diagonal: those that could still share a cell."""
        fit = self.sizes[:, None] + self.sizes <= self.max_size
        return np.triu(fit & ~self.conflicts, 1)

    def joined(self, groups: list[list[int]]) -> "Graph":
        """The graph in which the rows of each group must share a cell."""
        new_row = tied_units(len(self.sizes), groups)
        links = summed(summed(self.links, new_row).T, new_row)
        inner = self.inner + int(links.trace()) // 2
        np.fill_diagonal(links, 0)
        conflicts = summed(summed(self.conflicts.astype(np.int64), new_row).T, new_row) > 0
        return replace(
            self,
            links=links,
            sizes=summed(self.sizes, new_row),
            conflicts=conflicts,
            row_of=new_row[self.row_of],
            inner=inner,
        )

    def parted(self, groups: list[list[int]]) -> "Graph":
        """The graph in which no two rows of a group may share a cell."""
        conflicts = self.conflicts.copy()
        for group in groups:
            conflicts[np.ix_(group, group)] |= ~np.eye(len(group), dtype=bool)
        return replace(self, conflicts=conflicts)

    @property
    def is_impossible(self) -> bool:
        return bool(self.conflicts.diagonal().any() or self.sizes.max() > self.max_size)

    def nearest_neighbours_bound(self) -> int:
        """No row keeps more inside than its heaviest links to as many as could join it."""
        heaviest = np.take_along_axis(self.links, self.neighbours, axis=1)
        is_kept = np.arange(len(self.sizes)) < (self.max_size - self.sizes)[:, None]
        return self.inner + int((heaviest * is_kept).sum()) // 2


def graph_of(chart: IntArray, min_size: int, max_size: int, cells: range) -> Graph:
    count = len(chart)
    sizes = np.ones(count, np.int64)
    conflicts = np.zeros((count, count), bool)
    return Graph(
        chart, sizes, conflicts, np.arange(count), 0, min_size, min(max_size, count), cells
    )
