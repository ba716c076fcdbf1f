"""The floors between today's and a design: the actions that are left, and the limits broken."""

from collections import Counter, defaultdict
from itertools import islice

import numpy as np

from cfp.core.arrays import IntArray
from cfp.core.errors import counted
from cfp.core.plant.investment import ROUNDING
from cfp.core.plant.places import NEW
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.siting import Siting
from cfp.core.plant.violations import of_ties
from cfp.heuristics.plant.shifting import Shift

# The source of a shift that is a purchase or a first installation.
BOUGHT = NEW
_MAX_BREACHES_TOLD = 5


class Pending:
    """The shifts still to be made. `column_of` is by cell.

    A named or pinned copy has its target. Any other that leaves may go wherever its kind has room,
    and the room that is then left is for purchases.
    """

    def __init__(self, siting: Siting, column_of: IntArray) -> None:
        places = siting.places
        self._decided = Counter[Shift]()
        self._sources = defaultdict[int, Counter[int]](Counter)
        self._targets = defaultdict[int, Counter[int]](Counter)
        for copy in siting.leaving:
            machine = int(places.machine_of[copy])
            home = int(places.home_of[copy])
            if copy in siting.cell_of:
                self._decided[Shift(machine, home, int(column_of[siting.cell_of[copy]]))] += 1
            else:
                self._sources[machine][home] += 1
        for machine, cell in np.argwhere(siting.room).tolist():
            self._targets[machine][int(column_of[cell])] = int(siting.room[machine, cell])
        for machine, targets in self._targets.items():
            lacking = targets.total() - self._sources[machine].total()
            self._sources[machine][BOUGHT] += max(lacking, 0)
        self.count = self._decided.total() + int(siting.room.sum())
        # For each shift taken, whether it was one of the decided.
        self._were_decided: list[bool] = []

    def options(self) -> list[Shift]:
        free = (
            Shift(machine, source, target)
            for machine, targets in self._targets.items()
            for source in +self._sources[machine]
            for target in +targets
        )
        return list(dict.fromkeys([*+self._decided, *free]))

    def allows(self, shift: Shift) -> bool:
        machine, source, target = shift
        is_free = self._sources[machine][source] and self._targets[machine][target]
        return bool(self._decided[shift] or is_free)

    def take(self, shift: Shift) -> None:
        self._were_decided.append(self._decided[shift] > 0)
        self._add(shift, self._were_decided[-1], -1)

    def put_back(self, shift: Shift) -> None:
        """The one that was taken last."""
        self._add(shift, self._were_decided.pop(), 1)

    def _add(self, shift: Shift, is_decided: bool, count: int) -> None:
        if is_decided:
            self._decided[shift] += count
        else:
            self._sources[shift.machine][shift.source] += count
            self._targets[shift.machine][shift.target] += count


class InterimLimits:
    """The limits on a floor whose columns are today's places and then a design's new ones."""

    def __init__(self, problem: PlantProblem, column_of: IntArray, columns: int) -> None:
        self._problem = problem
        places = problem.places
        place_of = np.arange(columns)
        place_of[len(places.names) :] = NEW
        self._least = places.least[place_of]
        self.most = places.most[place_of]
        self._room = places.room[place_of]
        labels = {column: f"cell {cell}" for cell, column in enumerate(column_of.tolist(), 1)}
        self._labels = labels | {n: repr(name) for n, name in enumerate(places.names)}

    def excess(self, copies: IntArray) -> int:
        """The machines and cells too many or too few, the overfull places and the broken ties."""
        sizes = copies.sum(axis=0)
        rules = len(list(of_ties(self._problem, copies))) + len(self._overfull(copies))
        return int(np.abs(self._misfits(sizes)).sum()) + abs(self._surplus_cells(sizes)) + rules

    def breaches(self, copies: IntArray) -> tuple[str, ...]:
        sizes = copies.sum(axis=0)
        misfits = self._misfits(sizes)
        found = []
        for column in np.flatnonzero(misfits)[:_MAX_BREACHES_TOLD].tolist():
            size = counted(sizes[column], "machine")
            found.append(f"{self._labels[column]} has {size}, {_too(misfits[column])}")
        for column, area in islice(self._overfull(copies).items(), _MAX_BREACHES_TOLD):
            found.append(f"{self._labels[column]} is {area:,.6g} m² short of room")
        if surplus := self._surplus_cells(sizes):
            found.append(
                f"there are {counted(int(np.count_nonzero(sizes)), 'cell')}, {_too(surplus)}"
            )
        return (*found, *islice(of_ties(self._problem, copies), _MAX_BREACHES_TOLD))

    def _overfull(self, copies: IntArray) -> dict[int, float]:
        """By column, the area that it lacks."""
        if not self._problem.places.is_sited:
            return {}
        needed = self._problem.places.area @ copies
        columns = np.flatnonzero(needed > self._room * (1 + ROUNDING)).tolist()
        return {column: float(needed[column] - self._room[column]) for column in columns}

    def _misfits(self, sizes: IntArray) -> IntArray:
        """By column, the machines over its limit; negative for those under it."""
        misfits: IntArray = (sizes - np.clip(sizes, self._least, self.most)) * (sizes > 0)
        return misfits

    def _surplus_cells(self, sizes: IntArray) -> int:
        limits = self._problem.limits
        cells = int(np.count_nonzero(sizes))
        return cells - min(
            max(cells, limits.min_cells), limits.max_cells or cells + limits.min_cells
        )


def _too(surplus: int) -> str:
    return f"{abs(surplus)} too {'many' if surplus > 0 else 'few'}"
