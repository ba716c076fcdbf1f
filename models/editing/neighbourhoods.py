"""Which decisions a step of fix-and-optimise sets free. Each kind learns a size that suits it."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.random import Generator

from cfp.core.arrays import BoolArray, IntArray
from cfp.models.editing.editable import NONE, Decision

# A step that runs out of time costs as much as many easy ones, so sizes fall faster than they rise.
_GROWTH = 1.12
_SHRINKING = 1.5
# The model's spare cells are alike, and a few of them will do for one step.
_OPEN_SPARE_CELLS = 2


@dataclass
class Neighbourhood:
    """`free` takes which decisions are taken now, and a size. `seconds` is all that it has used."""

    free: Callable[[BoolArray, int], BoolArray]
    size: float
    least: int
    most: int
    seconds: float = 0

    def learn(self, was_easy: bool, seconds: float) -> None:
        size = self.size * _GROWTH if was_easy else self.size / _SHRINKING
        self.size = min(max(size, self.least), self.most)
        self.seconds += seconds


class Decisions:
    """The fields of a model's decisions, as arrays. `is_taken` says which of them are positive."""

    def __init__(self, decisions: list[Decision], alike_cells: range) -> None:
        fields = np.array([each[1:] for each in decisions], np.int64).reshape(-1, 4)
        self.member, self.cell, self.partner, self.side = fields.T
        self.members = np.union1d(self.member, self.partner[self.partner != NONE])
        self._alike = alike_cells

    def neighbourhoods(self, random: Generator) -> list[Neighbourhood]:
        found = []
        for side in np.unique(self.side).tolist():
            members = np.setdiff1d(self.members, self.member[self.side != side])
            free = partial(self._some_members, random, members, side)
            found.append(Neighbourhood(free, 2, 1, len(members)))
        if (cells := self.cell.max(initial=0) + 1) > 2:
            found.append(Neighbourhood(partial(self._some_cells, random), 2, 2, cells))
        return found

    def in_spare_cells(self, is_taken: BoolArray) -> BoolArray:
        spare = np.setdiff1d(self._alike, self.cell[is_taken])
        return np.isin(self.cell, spare[_OPEN_SPARE_CELLS:])

    def cell_order(self, is_taken: BoolArray) -> IntArray:
        """The alike cells, so that each member in turn is in a cell that comes early enough."""
        cells_of = defaultdict(list)
        for number in np.flatnonzero(is_taken):
            cells_of[int(self.member[number])].append(int(self.cell[number]))
        order: list[int] = []
        for _, cells in sorted(cells_of.items()):
            if all(cell in self._alike and cell not in order for cell in cells):
                order.append(cells[0])
        return np.array(list(dict.fromkeys([*order, *self._alike])))

    def _some_members(
        self, random: Generator, members: IntArray, side: int, is_taken: BoolArray, size: int
    ) -> BoolArray:
        """And all of the other side. Half the time they are those of a few cells."""
        shuffled = random.permutation(members).tolist()
        if random.random() < 0.5:
            shuffled = self._cell_by_cell(shuffled, is_taken, size)
        free: BoolArray = self._are_about(shuffled[:size]) | (self.side != side)
        return free

    def _cell_by_cell(self, members: list[int], is_taken: BoolArray, size: int) -> list[int]:
        found: dict[int, None] = {}
        for member in members:
            is_near = is_taken & self._are_about([member])
            is_near |= is_taken & (self.cell != NONE) & np.isin(self.cell, self.cell[is_near])
            mates = {*self.member[is_near].tolist(), *self.partner[is_near].tolist()}
            found |= dict.fromkeys([member, *(each for each in members if each in mates)])
            if len(found) >= size:
                break
        return list(found)

    def _are_about(self, members: list[int]) -> BoolArray:
        return np.isin(self.member, members) | np.isin(self.partner, members)

    def _some_cells(self, random: Generator, is_taken: BoolArray, size: int) -> BoolArray:
        """From among those in use, and one that is not."""
        used = np.unique(self.cell[is_taken])
        spare = np.setdiff1d(self.cell, used)
        cells = [*random.permutation([*used, *spare[:1]]), *spare[1:]]
        return np.isin(self.cell, cells[:size])
