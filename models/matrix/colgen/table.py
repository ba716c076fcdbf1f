"""The problem as column generation sees it: a dense table of rows and classes.

Pricing enumerates sets of rows. A row is a machine, or machines that must stay together, and a
class is a set of equal parts. Where there are fewer parts than machines and the limits allow,
the two change places.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cfp.core.errors import TooLargeError
from cfp.core.limits import tied_units
from cfp.core.matrix.objectives.objective import Linear
from cfp.core.matrix.problem import MatrixProblem
from cfp.core.matrix.solution import Solution
from cfp.core.sparse import Array
from cfp.models.partitions import Overflow, admitted, summed

_MOST_ROWS, _MOST_ENTRIES = 300, 2_000_000


@dataclass(frozen=True)
class Table:
    problem: MatrixProblem
    transposed: bool
    row_of: Array  # by machine, or by part if transposed
    class_of: Array  # by part, or by machine if transposed
    ones: Array  # rows × classes: how many of the row's members one copy of the class visits
    sizes: Array  # by row
    copies: Array  # by class
    gains: Array  # by class: the weight of one of its ones
    conflicts: Array  # rows × rows: which may not share a cell
    min_size: int
    max_size: int
    min_copies: int

    @cached_property
    def loads(self) -> Array:
        """The weight of each row's ones."""
        loads: Array = self.ones @ (self.copies * self.gains)
        return loads

    @cached_property
    def order(self) -> Array:
        """The rows, heaviest first, which is the order that prunes pricing soonest."""
        return np.argsort(-self.loads, kind="stable")

    @property
    def overflow(self) -> Overflow:
        return Overflow(len(self.row_of), self.max_size)

    @property
    def first_class(self) -> int:
        """Duals come by row, then for a cell, then for overflow, then from here by class."""
        return len(self.sizes) + 2

    def entries(self, sets: Array) -> Array:
        """The coefficients of sets in the LP's constraints before the classes'."""
        return np.column_stack([sets, np.ones(len(sets), int), self.overflow.of(sets @ self.sizes)])

    def weights(self, linear: Linear) -> Array:
        """What a row and one copy of a class score by sharing a cell."""
        gains = self.gains * (linear.reward + linear.penalty)
        weights: Array = self.ones * gains - linear.penalty * self.sizes[:, None]
        return weights

    def joined(self, first: int, second: int) -> "Table":
        """The table in which two rows must share a cell."""
        new_row = tied_units(len(self.sizes), [[first, second]])
        into = np.eye(len(self.sizes) - 1, dtype=np.int64)[:, new_row]
        return replace(
            self,
            row_of=new_row[self.row_of],
            ones=summed(self.ones, new_row),
            sizes=into @ self.sizes,
            conflicts=into @ self.conflicts @ into.T > 0,
        )

    def parted(self, first: int, second: int) -> "Table":
        """The table in which two rows may not share a cell."""
        conflicts = self.conflicts.copy()
        conflicts[first, second] = conflicts[second, first] = True
        return replace(self, conflicts=conflicts)

    def admitted(self, members: Array) -> Array:
        """Of some sets of machines (parts if transposed), those allowed here, as sets of rows."""
        return admitted(
            members, self.row_of, self.conflicts, range(self.min_size, self.max_size + 1)
        )

    def sides(self, by_machine: Array, by_part: Array) -> tuple[Array, Array]:
        """Put a pair in the order (rows' side, classes' side), or back again."""
        return (by_part, by_machine) if self.transposed else (by_machine, by_part)

    def solution(self, row_cell: Array, copy_cell: Array) -> Solution:
        return Solution(self.problem.instance, *self.sides(row_cell[self.row_of], copy_cell))


def is_transposed(problem: MatrixProblem) -> bool:
    height, width = problem.instance.shape
    ties = problem.together or problem.apart or problem.max_machines < height
    return width < height and not ties and bool((problem.objective.weights.whole == 1).all())


def fits(problem: MatrixProblem) -> bool:
    """Whether the dense table is small enough to work on."""
    height, width = problem.instance.shape
    rows = width if is_transposed(problem) else height
    return rows <= _MOST_ROWS and height * width <= _MOST_ENTRIES


def refuse_if_too_large(problem: MatrixProblem) -> None:
    if not fits(problem):
        height, width = problem.instance.shape
        raise TooLargeError(
            f"colgen takes up to {_MOST_ROWS} machines and {_MOST_ENTRIES:,} machines × parts, "
            f"and this is {height:,} × {width:,}: use --method auto, which still gives a bound"
        )


def table_of(problem: MatrixProblem, distinctions: Array | None = None) -> Table:
    """Members of the classes' side share a class only if their `distinctions` are equal too."""
    instance, limits, transposed = problem.instance, problem.limits, is_transposed(problem)
    height, width = instance.shape
    rows: Array
    if transposed:
        row_of, gains = np.arange(width), np.ones(height, np.int64)
        rows, members = problem.matrix.one_part, problem.matrix.one_machine
    else:
        row_of, gains = problem.unit_of, problem.objective.weights.whole
        rows, members = row_of[problem.matrix.one_machine], problem.matrix.one_part
    sizes = np.bincount(row_of)
    ones = np.zeros((len(gains), len(sizes)), np.int32)
    np.add.at(ones, (members, rows), 1)
    marks = np.zeros_like(gains) if distinctions is None else distinctions
    numbers: dict[tuple[bytes, int, int], int] = {}
    keys = zip(map(bytes, ones), gains.tolist(), marks.tolist(), strict=True)
    class_of = np.array([numbers.setdefault(key, len(numbers)) for key in keys])
    _, first, copies = np.unique(class_of, return_index=True, return_counts=True)
    conflicts = np.zeros((len(sizes), len(sizes)), bool)
    for one, other in problem.apart_pairs():
        conflicts[row_of[one], row_of[other]] = True
    return Table(
        problem,
        transposed,
        row_of,
        class_of,
        np.ascontiguousarray(ones[first].T, np.int64),
        sizes,
        copies,
        gains[first],
        conflicts,
        min_size=limits.min_parts if transposed else limits.min_machines,
        max_size=width if transposed else problem.max_machines,
        min_copies=limits.min_machines if transposed else limits.min_parts,
    )
