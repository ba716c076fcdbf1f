"""The problem as column generation sees it: a table of rows and classes.

Pricing enumerates sets of rows. A row is a machine, or machines that must stay together, and a
class is a set of equal parts. Where there are fewer parts than machines and the limits allow,
the two change places.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cfp.core.arrays import BoolArray, IntArray
from cfp.core.errors import TooLargeError
from cfp.core.limits import tied_units
from cfp.core.matrix.problem import MatrixProblem
from cfp.core.matrix.solution import Solution
from cfp.models.partitions import CardinalityCut, admitted

# Pairs of rows are held densely.
_MAX_ROWS = 1_500
_MAX_ONES = 500_000
# Up to so many rows × classes, those can be too.
_SMALL = 2_000_000


class Counts(NamedTuple):
    """The table's entries: how many of a row's members one copy of a class visits, if any."""

    rows: IntArray
    classes: IntArray
    counts: IntArray


class SparseLines(NamedTuple):
    """Line n has the `counts` at the `others` from `start[n]` to `start[n + 1]`."""

    start: IntArray
    others: IntArray
    counts: IntArray


@dataclass(frozen=True)
class IncidenceTable:
    problem: MatrixProblem
    transposed: bool
    row_of: IntArray  # by machine, or by part if transposed
    class_of: IntArray  # by part, or by machine if transposed
    ones: Counts
    sizes: IntArray  # by row
    copies: IntArray  # by class
    gains: IntArray  # by class: the weight of one of its ones
    conflicts: BoolArray  # rows × rows: which may not share a cell
    min_size: int
    max_size: int
    min_copies: int

    @cached_property
    def loads(self) -> IntArray:
        """The weight of each row's ones."""
        loads = np.zeros_like(self.sizes)
        (rows, classes, counts) = self.ones
        np.add.at(loads, rows, counts * (self.copies * self.gains)[classes])
        return loads

    @cached_property
    def degrees(self) -> IntArray:
        """The ones of one copy of each class."""
        return np.bincount(self.ones.classes, self.ones.counts, len(self.copies)).astype(np.int64)

    @property
    def is_small(self) -> bool:
        return len(self.sizes) * len(self.copies) <= _SMALL

    @cached_property
    def order(self) -> IntArray:
        """The rows, heaviest first, which is the order that prunes pricing soonest."""
        return np.argsort(-self.loads, kind="stable")

    @cached_property
    def places(self) -> IntArray:
        """Where each row stands in `order`."""
        return np.argsort(self.order)

    @cached_property
    def by_row(self) -> SparseLines:
        """As `by_class` does, this numbers the rows by their `places`."""
        rows, classes, counts = self.ones
        return _lists(self.places[rows], classes, counts, len(self.sizes))

    @cached_property
    def by_class(self) -> SparseLines:
        rows, classes, counts = self.ones
        return _lists(classes, self.places[rows], counts, len(self.copies))

    @cached_property
    def ordered_conflicts(self) -> BoolArray:
        return np.ascontiguousarray(self.conflicts[np.ix_(self.order, self.order)])

    @property
    def overflow(self) -> CardinalityCut:
        return CardinalityCut(len(self.row_of), self.max_size)

    @property
    def first_class(self) -> int:
        """Duals come by row, then for a cell, then for overflow, then from here by class."""
        return len(self.sizes) + 2

    def entries(self, sets: BoolArray) -> IntArray:
        """The coefficients of sets in the LP's constraints before the classes'."""
        return np.column_stack([sets, np.ones(len(sets), int), self.overflow.of(sets @ self.sizes)])

    def joined(self, first: int, second: int) -> "IncidenceTable":
        """The table in which two rows must share a cell."""
        new_row = tied_units(len(self.sizes), [[first, second]])
        rows, classes, counts = self.ones
        conflicts = np.zeros((len(self.sizes) - 1,) * 2, bool)
        conflicts[tuple(new_row[side] for side in np.nonzero(self.conflicts))] = True
        return replace(
            self,
            row_of=new_row[self.row_of],
            ones=_counted(np.repeat(new_row[rows], counts), np.repeat(classes, counts)),
            sizes=np.bincount(new_row[self.row_of]),
            conflicts=conflicts,
        )

    def parted(self, first: int, second: int) -> "IncidenceTable":
        """The table in which two rows may not share a cell."""
        conflicts = self.conflicts.copy()
        conflicts[first, second] = conflicts[second, first] = True
        return replace(self, conflicts=conflicts)

    def admitted(self, members: BoolArray) -> BoolArray:
        """Of some sets of machines (parts if transposed), those allowed here, as sets of rows."""
        return admitted(
            members, self.row_of, self.conflicts, range(self.min_size, self.max_size + 1)
        )

    def sides(self, by_machine: IntArray, by_part: IntArray) -> tuple[IntArray, IntArray]:
        """Put a pair in the order (rows' side, classes' side), or back again."""
        return (by_part, by_machine) if self.transposed else (by_machine, by_part)

    def solution(self, row_cell: IntArray, copy_cell: IntArray) -> Solution:
        return Solution(self.problem.instance, *self.sides(row_cell[self.row_of], copy_cell))


def _counted(rows: IntArray, classes: IntArray) -> Counts:
    """From the place of each one. The entries come by class, and within a class by row."""
    keys, counts = np.unique(classes.astype(np.int64) << 32 | rows, return_counts=True)
    return Counts(keys & 0xFFFFFFFF, keys >> 32, counts)


def _lists(lines: IntArray, others: IntArray, counts: IntArray, line_count: int) -> SparseLines:
    order = np.argsort(lines, kind="stable")
    return SparseLines(
        np.searchsorted(lines[order], np.arange(line_count + 1)), others[order], counts[order]
    )


def is_transposed(problem: MatrixProblem) -> bool:
    height, width = problem.instance.shape
    ties = problem.together or problem.apart or problem.max_machines < height
    return width < height and not ties and bool((problem.objective.weights.whole == 1).all())


def fits(problem: MatrixProblem) -> bool:
    height, width = problem.instance.shape
    rows = width if is_transposed(problem) else height
    return rows <= _MAX_ROWS and (problem.instance.ones <= _MAX_ONES or height * width <= _SMALL)


def refuse_if_too_large(problem: MatrixProblem) -> None:
    if not fits(problem):
        height, width = problem.instance.shape
        raise TooLargeError(
            f"colgen takes up to {_MAX_ROWS:,} machines and {_MAX_ONES:,} ones, and this is "
            f"{height:,} × {width:,} with {problem.instance.ones:,}: use --method auto, which "
            "still gives a bound"
        )


def table_of(problem: MatrixProblem, distinctions: IntArray | None = None) -> IncidenceTable:
    """Members of the classes' side share a class only if their `distinctions` are equal too."""
    instance = problem.instance
    limits = problem.limits
    transposed = is_transposed(problem)
    height, width = instance.shape
    rows: IntArray
    row_of: IntArray
    gains: IntArray
    if transposed:
        row_of = np.arange(width)
        gains = np.ones(height, np.int64)
        rows = problem.matrix.one_part
        members = problem.matrix.one_machine
    else:
        row_of = problem.unit_of
        gains = problem.objective.weights.whole
        rows = row_of[problem.matrix.one_machine]
        members = problem.matrix.one_part
    sizes = np.bincount(row_of)
    by_member = _counted(rows, members)
    ends = np.searchsorted(by_member.classes, np.arange(len(gains) + 1)).tolist()
    pairs = np.column_stack([by_member.rows, by_member.counts])
    columns = (pairs[start:end].tobytes() for start, end in pairwise(ends))
    marks = np.zeros_like(gains) if distinctions is None else distinctions
    numbers: dict[tuple[bytes, int, int], int] = {}
    keys = zip(columns, gains.tolist(), marks.tolist(), strict=True)
    class_of = np.array([numbers.setdefault(key, len(numbers)) for key in keys])
    _, first, copies = np.unique(class_of, return_index=True, return_counts=True)
    leads = first[class_of[by_member.classes]] == by_member.classes
    ones = Counts(
        by_member.rows[leads], class_of[by_member.classes[leads]], by_member.counts[leads]
    )
    conflicts = np.zeros((len(sizes), len(sizes)), bool)
    for one, other in problem.apart_pairs():
        conflicts[row_of[one], row_of[other]] = True
    return IncidenceTable(
        problem,
        transposed,
        row_of,
        class_of,
        ones,
        sizes,
        copies,
        gains[first],
        conflicts,
        min_size=limits.min_parts if transposed else limits.min_machines,
        max_size=width if transposed else problem.max_machines,
        min_copies=limits.min_machines if transposed else limits.min_parts,
    )
