"""A design: the cell of every machine and every part."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from cfp.core.arrays import BoolArray, IntArray
from cfp.core.errors import InputError, quoted, unknown
from cfp.core.matrix.instance import Instance, matrix_of


class Cell(NamedTuple):
    """One cell of a matrix.

    Attributes
    ----------
    machines, parts
        Their labels.
    """

    machines: tuple[str, ...]
    parts: tuple[str, ...]


class Solution:
    """A partition of an instance's machines and parts.

    Cells are renumbered from 0 in the order of their first machine, so equal designs look equal.

    Parameters
    ----------
    instance
        The `Instance` that it is for.
    machine_cell, part_cell
        A cell's number for each machine and each part, in the instance's order.

    Examples
    --------
    >>> instance = cfp.Instance([[1, 1, 0], [0, 1, 1]], ["saw", "mill"], ["a", "b", "c"])
    >>> cfp.Solution(instance, [0, 1], [0, 0, 1]).cells[1]
    Cell(machines=('mill',), parts=('c',))
    """

    def __init__(self, instance: Instance, machine_cell: Any, part_cell: Any) -> None:
        height, width = instance.shape
        if (len(machine_cell), len(part_cell)) != (height, width):
            raise InputError(
                f"a design for {len(machine_cell)} machines and {len(part_cell)} parts does not "
                f"fit an instance with {height} and {width}"
            )
        self.instance = instance
        numbers = _in_order_of_appearance(np.concatenate([machine_cell, part_cell]))
        numbers.flags.writeable = False
        self.machine_cell: IntArray = numbers[:height]
        self.part_cell: IntArray = numbers[height:]
        self.cell_count = int(numbers.max()) + 1

    @classmethod
    def from_cells(cls, instance: Instance, cells: Iterable[Any]) -> "Solution":
        """Build a design from (machines, parts) pairs of labels, or mappings with those keys."""
        placement = SolutionBuilder(instance)
        for number, cell in enumerate(cells):
            try:
                machines, parts = (
                    (cell["machines"], cell["parts"]) if isinstance(cell, Mapping) else cell
                )
                members = [("machine", m) for m in machines] + [("part", p) for p in parts]
            except (KeyError, TypeError, ValueError):
                raise InputError(f"cell {number + 1} needs machines and parts") from None
            for kind, label in members:
                placement.put(kind, str(label), number, f"cell {number + 1}")
        return placement.solution()

    @cached_property
    def cells(self) -> tuple[Cell, ...]:
        return tuple(
            map(
                Cell,
                self._grouped(self.instance.machines, self.machine_cell),
                self._grouped(self.instance.parts, self.part_cell),
            )
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Solution) and self.cells == other.cells

    def __hash__(self) -> int:
        return hash(self.cells)

    def __repr__(self) -> str:
        return f"<Solution: {self.cell_count} cells>"

    def _grouped(self, labels: tuple[str, ...], cell_of: IntArray) -> list[tuple[str, ...]]:
        groups: list[list[str]] = [[] for _ in range(self.cell_count)]
        for label, cell in zip(labels, cell_of.tolist(), strict=True):
            groups[cell].append(label)
        return list(map(tuple, groups))


def machine_counts(solution: Solution) -> IntArray:
    return np.bincount(solution.machine_cell, minlength=solution.cell_count)


def part_counts(solution: Solution) -> IntArray:
    return np.bincount(solution.part_cell, minlength=solution.cell_count)


def is_inside(solution: Solution) -> BoolArray:
    """For each one of the matrix, whether its machine and part share a cell."""
    matrix = matrix_of(solution.instance)
    machine_cell = solution.machine_cell.take(matrix.one_machine)
    inside: BoolArray = machine_cell == solution.part_cell.take(matrix.one_part)
    return inside


class SolutionBuilder:
    """Collects a design label by label, and says where a label is unknown or repeated."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        matrix = matrix_of(instance)
        self.numbers = {"machine": matrix.machine_number, "part": matrix.part_number}
        self._cells = {kind: [-1] * len(labels) for kind, labels in self.numbers.items()}

    def put(self, kind: str, label: str, cell: int, place: str) -> None:
        number = self.numbers[kind].get(label)
        if number is None:
            raise InputError(f"{place}: {unknown(kind, label, self.numbers[kind])}")
        if self._cells[kind][number] >= 0:
            raise InputError(f"{place}: {kind} {label!r} is given a cell twice")
        self._cells[kind][number] = cell

    def solution(self, place: str = "the design") -> Solution:
        for kind, cells in self._cells.items():
            if missing := [label for label, n in self.numbers[kind].items() if cells[n] < 0]:
                raise InputError(f"{place} ends with no cell for {kind} {quoted(missing)}")
        return Solution(self.instance, self._cells["machine"], self._cells["part"])


def _in_order_of_appearance(numbers: IntArray) -> IntArray:
    if numbers.dtype.kind != "i" or numbers.min() < 0 or numbers.max() > 2 * len(numbers):
        numbers = np.unique(numbers, return_inverse=True)[1]
    first = np.full(numbers.max() + 1, len(numbers))
    np.minimum.at(first, numbers, np.arange(len(numbers)))
    return first.argsort().argsort().astype(np.int32).take(numbers)
