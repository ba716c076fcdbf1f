"""A floor on which single copies can be moved and pinned. A change makes a new one."""

from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import count
from typing import Any, NamedTuple

from pydantic import BaseModel, Field

import cfp
from cfp.core.errors import InputError
from cfp.core.plant.plant import fixed_copies, homes
from cfp.core.version import FORMAT_VERSION
from cfp.io.schema import Name, validated


class Copy(NamedTuple):
    """`origin` is its place today, or None if it is bought. `place` is where it is put."""

    machine: str
    name: str | None
    origin: str | None
    is_fixed: bool
    place: str
    is_pinned: bool = False

    @property
    def pin(self) -> cfp.Pin:
        return cfp.Pin(self.name or self.machine, self.place, self.origin)

    @property
    def can_be_pinned(self) -> bool:
        return self.origin is not None and not self.is_fixed


class Board(NamedTuple):
    """A place that is left empty stays, so that a machine can go back there."""

    places: tuple[str, ...]
    copies: tuple[Copy, ...]

    @property
    def pins(self) -> list[cfp.Pin]:
        return [copy.pin for copy in self.copies if copy.is_pinned]

    @property
    def numbers(self) -> dict[str, int]:
        """By place that holds anything, its cell's number."""
        used = {copy.place for copy in self.copies}
        return dict(zip((place for place in self.places if place in used), count(1), strict=False))

    def moved(self, number: int, to: int) -> "Board":
        """`to` is the number of a place. One past the last opens another."""
        copy = self.copies[number]
        places = self.places
        if to == len(places):
            is_vacant = copy.origin is not None and copy.origin not in places
            taken = (*places, *(each.origin for each in self.copies))
            places += (str(copy.origin) if is_vacant else _new_place(taken),)
        return Board(places, self._with(number, copy._replace(place=places[to])))

    def pinned(self, number: int) -> "Board":
        """Or set free, if it was pinned."""
        copy = self.copies[number]
        if not copy.can_be_pinned:
            raise InputError(f"{copy.machine} is fixed or yet to be bought, so it takes no pin.")
        return Board(self.places, self._with(number, copy._replace(is_pinned=not copy.is_pinned)))

    def to_dict(self) -> dict[str, Any]:
        """A placement for `cfp evaluate`, with each copy's story for the app."""
        cells = []
        for place in self.numbers:
            here = [copy for copy in self.copies if copy.place == place]
            copies = [
                {"machine": c.machine, "name": c.name, "from": c.origin, "pinned": c.is_pinned}
                for c in here
            ]
            machines = dict(Counter(copy.machine for copy in here))
            names = [copy.name for copy in here if copy.name]
            cells.append({"place": place, "machines": machines, "names": names, "copies": copies})
        return {"format_version": FORMAT_VERSION, "cells": cells}

    def fits(self, plant: cfp.Plant) -> bool:
        """Whether it has the plant's own machines, with their places today."""
        own = Counter(copy[:4] for copy in self.copies if copy.origin is not None)
        is_known = all(copy.machine in plant.machines for copy in self.copies)
        return is_known and own == Counter(copy[:4] for copy in _copies_of(plant))

    def _with(self, number: int, copy: Copy) -> tuple[Copy, ...]:
        return (*self.copies[:number], copy, *self.copies[number + 1 :])


def board_of_today(plant: cfp.Plant) -> Board:
    copies = _copies_of(plant)
    return Board(tuple(dict.fromkeys(copy.place for copy in copies)), tuple(copies))


def board_of(result: cfp.PlantResult) -> Board:
    waiting = _copies_of(result.plant)
    places = list[str]()
    taken = [*(copy.origin for copy in waiting), *(cell.place for cell in result.cells)]
    for cell in result.cells:
        places.append(cell.place or _new_place((*taken, *places)))
    copies = [copy._replace(place="") for copy in waiting]
    cells = list(zip(places, result.cells, strict=True))
    room = Counter({(at, m): n for at, cell in cells for m, n in cell.machines.items()})

    def put(place: str, label: str, origin: str | None, is_pinned: bool = False) -> None:
        """The first copy that goes by this label and is not placed yet."""
        for n, copy in enumerate(copies):
            is_it = label in copy[:2] and origin in (None, copy.origin) and not copy.place
            if is_it and room[place, copy.machine] and not (is_pinned and copy.is_fixed):
                room[place, copy.machine] -= 1
                copies[n] = copy._replace(place=place, is_pinned=is_pinned)
                return

    for pin in result.pin:
        put(pin.to, pin.machine, pin.origin, is_pinned=True)
    for copy in (copy for copy in waiting if copy.is_fixed):
        put(copy.place, copy.name or copy.machine, copy.origin)
    for place, name in ((place, name) for place, cell in cells for name in cell.names):
        put(place, name, None)
    for copy in waiting:
        put(copy.place, copy.machine, copy.origin)
    for step in result.relocations:
        put(places[step.to - 1], step.machine, step.origin)
    for place, machine in list(room.elements()):
        put(place, machine, None)
    bought = [Copy(machine, None, None, False, place) for place, machine in room.elements()]
    return Board(tuple(places), (*copies, *bought))


class _SavedCopy(BaseModel):
    machine: Name
    name: Name | None = None
    origin: Name | None = Field(None, alias="from")
    pinned: bool = False


class _SavedCell(BaseModel):
    place: Name
    copies: list[_SavedCopy]


class _Saved(BaseModel):
    cells: list[_SavedCell]


def board_from(data: Mapping[str, Any], plant: cfp.Plant) -> Board:
    cells = validated(_Saved, data).cells
    fixed = Counter(copy[:3] for copy in _copies_of(plant) if copy.is_fixed)
    copies = []
    saved = [(cell.place, copy) for cell in cells for copy in cell.copies]
    # Of copies that are alike, a fixed one is the one that stayed.
    for place, copy in sorted(saved, key=lambda pair: (pair[1].pinned, pair[0] != pair[1].origin)):
        identity = copy.machine, copy.name, copy.origin
        copies.append(Copy(*identity, fixed[identity] > 0, place, copy.pinned))
        fixed[identity] -= 1
    order = {name: number for number, name in enumerate(plant.machines)}
    copies.sort(key=lambda copy: order.get(copy.machine, 0))
    board = Board(tuple(dict.fromkeys(cell.place for cell in cells)), tuple(copies))
    if not board.fits(plant):
        raise InputError("its machines are not those of the tables")
    return board


def _copies_of(plant: cfp.Plant) -> list[Copy]:
    """Each that stands somewhere today. Of a machine's copies, the fixed ones come first."""
    copies = []
    for kind, places in homes(plant).items():
        machine = plant.machines[kind]
        names: Iterable[str | None] = machine.names or [None] * machine.count
        own = zip(names, places, fixed_copies(machine), strict=True)
        found = [Copy(kind, name, place, is_fixed, place) for name, place, is_fixed in own if place]
        copies += sorted(found, key=lambda copy: not copy.is_fixed)
    return copies


def _new_place(taken: Iterable[str | None]) -> str:
    used = set(taken)
    return next(name for n in count(1) if (name := f"New place {n}") not in used)
