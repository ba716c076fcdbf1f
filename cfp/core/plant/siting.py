"""A placement set against today's floor: where each cell stands, and which copy is in which."""

from collections.abc import Mapping, Sequence

import numpy as np

from cfp.core.arrays import IntArray
from cfp.core.plant.pins import is_for
from cfp.core.plant.places import NEW, Places


class Siting:
    """`place_of` is by cell. `cell_of` is by the number of a copy, where its cell is decided.

    A copy goes to the cell that lists its name, or else to its pin, or else it stays if it can.
    The others are alike, and any of them may fill the `room` that is left: machines × cells.
    `given` has the names of the places of some cells, with None for a new one. `columns` is by
    cell: its column where the places come first, and then the new ones.
    """

    def __init__(
        self,
        places: Places,
        copies: IntArray,
        given: Mapping[int, str | None] = {},
        names: Sequence[Sequence[str]] = (),
    ) -> None:
        self.places = places
        self.room = copies.copy()
        self.cell_of: dict[int, int] = {}
        self._seat_named(names)
        numbers = {cell: NEW if at is None else places.number[at] for cell, at in given.items()}
        self.place_of = places.matched(copies, numbers, self.cell_of)
        is_new = self.place_of == NEW
        self.columns = np.where(is_new, len(places.names) + np.cumsum(is_new) - 1, self.place_of)
        self._cell_at = {at: cell for cell, at in enumerate(self.place_of.tolist()) if at != NEW}
        self.unmet_pins = self._seat_pinned()
        homes = places.home_of.tolist()
        for copy in sorted(range(len(homes)), key=lambda n: not places.copies[n].is_fixed):
            self._seat(copy, self._cell_at.get(homes[copy]))

    @classmethod
    def of(cls, places: Places, copies: IntArray) -> "Siting":
        """Of a method's placement. If that is sited, the cells are its columns that are in use."""
        if not places.is_sited:
            return cls(places, copies)
        used = np.flatnonzero(copies.any(axis=0))
        place_of = places.of(copies)[used].tolist()
        given = {cell: None if at == NEW else places.names[at] for cell, at in enumerate(place_of)}
        siting = cls(places, copies[:, used], given)
        siting.columns = used
        return siting

    def stays(self, copy: int) -> bool:
        home = self.places.home_of[copy]
        return copy in self.cell_of and NEW != home == self.place_of[self.cell_of[copy]]

    @property
    def leaving(self) -> list[int]:
        """The copies that are relocated or installed."""
        return [copy for copy in range(len(self.places.copies)) if not self.stays(copy)]

    @property
    def arrivals(self) -> IntArray:
        """Machines × cells: the copies that are relocated there, installed or bought."""
        arrivals = self.room.copy()
        for copy, cell in self.cell_of.items():
            arrivals[self.places.machine_of[copy], cell] += not self.stays(copy)
        return arrivals

    @property
    def bought(self) -> IntArray:
        """By machine."""
        unseated = np.delete(self.places.machine_of, list(self.cell_of))
        bought: IntArray = self.room.sum(axis=1) - np.bincount(unseated, minlength=len(self.room))
        return bought.clip(0)

    def place_name(self, cell: int) -> str | None:
        return None if self.place_of[cell] == NEW else self.places.names[self.place_of[cell]]

    def _seat(self, copy: int, cell: int | None) -> bool:
        """False if the copy has a cell already, or this one has no room for it."""
        machine = self.places.machine_of[copy]
        if copy in self.cell_of or cell is None or not self.room[machine, cell]:
            return False
        self.room[machine, cell] -= 1
        self.cell_of[copy] = cell
        return True

    def _seat_named(self, names: Sequence[Sequence[str]]) -> None:
        # The copies that one row of a machines table counts all have that row's name.
        by_name: dict[str | None, list[int]] = {}
        for number, copy in enumerate(self.places.copies if names else ()):
            by_name.setdefault(copy.name, []).append(number)
        for cell, listed in enumerate(names):
            for name in listed:
                if len(by_name.get(name, ())) == 1:
                    self._seat(by_name[name][0], cell)

    def _seat_pinned(self) -> list[int]:
        """Returns the pinned copies whose pins are not met."""
        places = self.places
        unmet = []
        used = set[int]()
        for pinned, pin in places.pinned.items():
            cell = self._cell_at.get(places.number[pin.to])
            meant = pin._replace(origin=places.copies[pinned].home)
            able = [n for n, c in enumerate(places.copies) if is_for(meant, c) and n not in used]
            able = [n for n in able if places.home_of[n] == places.home_of[pinned]]
            there = [n for n in able if cell is not None and self.cell_of.get(n) == cell]
            found = there[0] if there else next((n for n in able if self._seat(n, cell)), None)
            if found is None:
                unmet.append(pinned)
            else:
                used.add(found)
        return unmet
