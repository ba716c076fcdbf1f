"""A layout copy by copy, so that a single machine can be moved or pinned."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple

import cfp
from cfp.app.document import Layout, Move
from cfp.core.errors import InputError
from cfp.core.plant.plant import copies_of

_NEW_PLACE = "New place "


class Copy(NamedTuple):
    """`origin` is its place today, and `place` where it is put. `number` is as a `Move` has it."""

    machine: str
    name: str | None
    origin: str | None
    place: str | None
    number: int | None = None
    is_fixed: bool = False
    is_pinned: bool = False
    is_bought: bool = False

    @property
    def label(self) -> str:
        return self.name or self.machine

    @property
    def can_be_pinned(self) -> bool:
        return self.place is not None and not (self.is_fixed or self.is_bought)


class Board(NamedTuple):
    """The plant's own copies come first, in its order, so each keeps its index on every board.

    `unmet` are the user's moves that the tables have no machine or place for at present.
    """

    places: tuple[str, ...]
    copies: tuple[Copy, ...]
    unmet: tuple[Move, ...] = ()

    @property
    def pins(self) -> list[cfp.Pin]:
        pinned = (copy for copy in self.copies if copy.is_pinned and copy.can_be_pinned)
        return [cfp.Pin(copy.label, str(copy.place), copy.origin) for copy in pinned]

    @property
    def cells(self) -> list[dict[str, Any]]:
        """A placement's JSON."""
        found = []
        for place in self.places:
            if here := [copy for copy in self.copies if copy.place == place]:
                machines = dict(Counter(copy.machine for copy in here))
                names = [copy.name for copy in here if copy.name]
                found.append({"place": place, "machines": machines, "names": names})
        return found

    @property
    def layout(self) -> Layout:
        moves = (
            Move(c.label, c.place, c.origin, c.number, c.is_pinned, c.is_bought)
            for c in self.copies
            if c.place is not None and (c.place != c.origin or c.is_pinned)
        )
        return Layout((*moves, *self.unmet), self.places)

    def stands_as(self, other: "Board") -> bool:
        """Whether each place holds the same machines on both."""
        ours, theirs = (Counter((c.label, c.place) for c in each.copies) for each in (self, other))
        return ours == theirs

    def moved(self, index: int, to: str | None) -> "Board":
        """None opens a new place. Of copies that are alike, one that is not fixed goes."""
        copy = self.at(index)
        if copy.is_fixed and copy.place == copy.origin:
            free = copy._replace(is_fixed=False)
            alike = (n for n, c in enumerate(self.copies) if c._replace(number=copy.number) == free)
            index = next(alike, index)
        places = self.places
        if to is None:
            to = new_place(places)
            places += (to,)
        if to not in places:
            raise InputError(f"There is no place {to!r:.60} any longer.")
        return self._with(index, place=to)._replace(places=places)

    def pinned(self, index: int) -> "Board":
        """Or set free, if it was pinned."""
        copy = self.at(index)
        if not (copy.can_be_pinned or copy.is_pinned):
            why = "fixed" if copy.is_fixed else "yet to be bought" if copy.place else "in no place"
            raise InputError(f"{copy.label} is {why}, so it takes no pin.")
        return self._with(index, is_pinned=not copy.is_pinned)

    def as_told_by(self, result: cfp.PlantResult) -> "Board":
        """For each of ours, the copy that the result has there.

        Copies that are alike count as the fewest relocations: a swap of two is none.
        """
        theirs = list(board_of(result).copies)
        told: dict[int, Copy] = {}
        likenesses: list[Callable[[Copy], object]] = [
            lambda copy: copy[:5],
            lambda copy: copy[:4],
            lambda copy: (copy.label, copy.place),
            lambda copy: (copy.machine, copy.place),
        ]
        for likeness in likenesses:
            for index, copy in enumerate(self.copies):
                if index not in told and (alike := _first(theirs, likeness, likeness(copy))):
                    told[index] = alike
                    theirs.remove(alike)
        return self._replace(copies=tuple(told.get(n, c) for n, c in enumerate(self.copies)))

    def at(self, index: int) -> Copy:
        if index >= len(self.copies):
            raise InputError("That machine is no longer there.")
        return self.copies[index]

    def _with(self, index: int, **fields: Any) -> "Board":
        copy = self.copies[index]._replace(**fields)
        return self._replace(copies=(*self.copies[:index], copy, *self.copies[index + 1 :]))


def board_from(layout: Layout, plant: cfp.Plant) -> Board:
    """Each move takes the copy that it was made with, or if the tables have changed, the likest."""
    copies = _todays_copies(plant)
    waiting = [m for m in layout.moves if not plant.places or m.place in plant.places]
    unmet = [move for move in layout.moves if move not in waiting]
    free = sorted(range(len(copies)), key=lambda index: copies[index].is_fixed)
    matches: list[Callable[[Move, Copy], bool]] = [
        lambda move, copy: (move.origin, move.number) == (copy.origin, copy.number),
        lambda move, copy: move.origin == copy.origin,
        lambda move, copy: move.number == copy.number or (move.origin, move.number) == (None, None),
    ]
    for is_for in matches:
        for move in [each for each in waiting if not each.is_bought]:
            named = (index for index in free if move.label in copies[index][:2])
            if (index := next((n for n in named if is_for(move, copies[n])), None)) is not None:
                copies[index] = copies[index]._replace(place=move.place, is_pinned=move.is_pinned)
                free.remove(index)
                waiting.remove(move)
    for move in waiting:
        if move.is_bought and move.label in plant.machines:
            copies.append(Copy(move.label, None, None, move.place, is_bought=True))
        else:
            unmet.append(move)
    return Board(_places(plant, layout.places, copies), tuple(copies), tuple(unmet))


def board_of(result: cfp.PlantResult) -> Board:
    """The result's cells all have places, as `with_places_named` leaves them."""
    copies = _todays_copies(result.plant)
    places = [str(cell.place) for cell in result.cells]
    free = sorted(range(len(copies)), key=lambda index: copies[index].is_fixed)
    for action in result.actions:
        place = places[action.to - 1]
        if action.origin is None and not action.is_owned:
            copies.append(Copy(action.machine, None, None, place, is_bought=True))
            continue
        index = next(
            n for n in free if copies[n][:3] == (action.machine, action.name, action.origin)
        )
        copies[index] = copies[index]._replace(place=place)
        free.remove(index)
    for pin in sorted(result.pin, key=lambda pin: pin.machine in result.plant.machines):
        for index, copy in enumerate(copies):
            is_meant = pin.machine in copy[:2] and pin.origin in (None, copy.origin)
            if is_meant and copy.place == pin.to and copy.can_be_pinned and not copy.is_pinned:
                copies[index] = copy._replace(is_pinned=True)
                break
    return Board(_places(result.plant, places, copies), tuple(copies))


def with_places_named(result: cfp.PlantResult) -> cfp.PlantResult:
    """A cell in a new place gets a name for it, which the screen and the files then share."""
    taken = [*(copy.home for copy in copies_of(result.plant)), *(c.place for c in result.cells)]
    cells = []
    for cell in result.cells:
        cells.append(cell._replace())
        cells[-1].place = cell.place or new_place(taken)
        taken.append(cells[-1].place)
    return replace(result, cells=tuple(cells))


def new_place(taken: Iterable[str | None]) -> str:
    used = set(taken)
    return next(name for n in count(1) if (name := f"{_NEW_PLACE}{n}") not in used)


def _todays_copies(plant: cfp.Plant) -> list[Copy]:
    ranks = Counter[str]()
    copies = []
    for copy in copies_of(plant):
        number = ranks[copy.label]
        copies.append(Copy(copy.machine, copy.name, copy.home, copy.home, number, copy.is_fixed))
        ranks[copy.label] += 1
    return copies


def _places(plant: cfp.Plant, order: Sequence[str], copies: Sequence[Copy]) -> tuple[str, ...]:
    """A place that is left empty stays, so that a machine can go back there."""
    used = (place for copy in copies for place in (copy.origin, copy.place) if place)
    opened = (place for place in order if place.startswith(_NEW_PLACE))
    known = dict.fromkeys(plant.places or (*used, *opened))
    return tuple(dict.fromkeys((*filter(known.__contains__, order), *known)))


def _first(copies: Iterable[Copy], key: Callable[[Copy], object], wanted: object) -> Copy | None:
    return next((copy for copy in copies if key(copy) == wanted), None)
