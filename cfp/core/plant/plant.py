"""A plant: its machines with their copies and hours, and its parts with their routes."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from cfp.core.machine_columns import BY_COPY, FOR_ALL_COPIES
from cfp.core.plant.floor_plan import CostByPlace, Place
from cfp.core.version import FORMAT_VERSION

# With less, the trips could be too many to count.
MIN_UNIT_LOAD = 1e-6


@dataclass(frozen=True)
class Machine:
    """`count` copies that each have `hours` in the period; None is no limit.

    `today` is where they stand now: one place for all, or one for each. `names` are the copies'
    own, if they have any. Machines of one `type` can do each other's work, as the routes show.
    A copy that is `fixed` stays in its place; that too is said of all, or of each. A copy takes up
    an `area`, a place pays `move_cost` for each that it gains, and a further one has a `price`.
    """

    count: int = 1
    hours: float | None = None
    today: str | tuple[str | None, ...] | None = None
    names: tuple[str, ...] = ()
    type: str | None = None
    fixed: bool | tuple[bool, ...] = False
    area: float | None = None
    move_cost: float | CostByPlace | None = None
    price: float | None = None

    def to_dict(self) -> dict[str, Any]:
        """Its entry in a plant's JSON, which leaves out what is blank or no."""
        given: dict[str, Any] = {}
        for key, value in asdict(self).items():
            if isinstance(value, tuple):
                if any(each is not False for each in value):
                    given[key] = list(value)
            elif value is not None and value is not False:
                given[key] = dict(value) if isinstance(value, dict) else value
        return given


class SharedStep(NamedTuple):
    """An operation on a shared machine whose place is known.

    It comes `before` the operation in a cell that has this number, from 0.
    """

    before: int
    machines: Mapping[str, float]
    unit_load: float = 1


@dataclass(frozen=True)
class Part:
    """Each route is a list of operations, and each of those maps machines to their hours a unit.

    `product` is what the part is an order of, where a log gave each order a route of its own.
    `unit_loads` has, by route and operation, the units that leave it in one trip; None is 1.
    `order` names that order where it is several parts, as only some of its pieces return.
    `shared_steps` are by route. They count for distance, and are no moves between cells.
    """

    name: str
    volume: float
    routes: Sequence[Sequence[Mapping[str, float]]]
    product: str | None = None
    unit_loads: Sequence[Sequence[float]] | None = None
    order: str | None = None
    shared_steps: Sequence[Sequence[SharedStep]] | None = None

    def with_shared_steps_in_routes(self) -> "Part":
        """As it was before those were taken out."""
        if not self.shared_steps:
            return self
        routes = list(map(list, self.routes))
        loads = [list(each) for each in self.unit_loads or ()]
        for number, steps in enumerate(self.shared_steps):
            for step in reversed(steps):
                routes[number].insert(step.before, step.machines)
                if loads:
                    loads[number].insert(step.before, step.unit_load)
        return replace(self, routes=routes, unit_loads=loads or None, shared_steps=None)

    def to_dict(self) -> dict[str, Any]:
        if self.shared_steps:
            return self.with_shared_steps_in_routes().to_dict()
        routes = [list(map(dict, route)) for route in self.routes]
        product = {"product": self.product} if self.product else {}
        product |= {"order": self.order} if self.order else {}
        loads = {"unit_load": list(map(list, self.unit_loads))} if self.unit_loads else {}
        return {"name": self.name, "volume": self.volume, "routes": routes, **product, **loads}


@dataclass(frozen=True, eq=False, repr=False)
class Plant:
    """A plant as `cfp.read_plant` makes and checks it.

    Attributes
    ----------
    machines
        By kind: its `count` of copies, their `hours`, their places `today` and the other columns of
        the machines table.
    parts
        Each with its `name`, `volume` and `routes`. A route has for each operation the hours that a
        unit takes on each machine that can do it.
    name
        What reports call it.
    read_as, warnings
        How it was read, and what was doubted or set aside, the most harmful first.
    shared
        The machines that were left outside the cells, and out of the routes.
    is_guessed
        Whether the reader worked out what the routes are made of, so that a proof is "as read".
    places, distances
        By name, each place's `x`, `y` and `area`; and the distances that were given, from each to
        each. They are in metres, and empty if the plant has no floor plan.
    shared_on_floor
        The shared machines that stand in one of those places, and so count for distance.
    currency
        The sign or code that the costs came with, if any.
    links
        The names of those parts that stand for a link of a bill of materials.
    """

    machines: Mapping[str, Machine]
    parts: Sequence[Part]
    name: str = ""
    read_as: str = ""
    warnings: tuple[str, ...] = ()
    shared: tuple[str, ...] = ()
    is_guessed: bool = False
    places: Mapping[str, Place] = field(default_factory=dict)
    distances: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    shared_on_floor: Mapping[str, Machine] = field(default_factory=dict)
    currency: str = ""
    links: tuple[str, ...] = ()

    @cached_property
    def fingerprint(self) -> str:
        return hashlib.sha256(json.dumps(self.to_dict()).encode()).hexdigest()

    def to_dict(self) -> dict[str, Any]:
        """The JSON that `cfp.read_plant` reads."""
        machines = {name: machine.to_dict() for name, machine in self.machines.items()}
        for name, machine in self.shared_on_floor.items():
            machines[name] = machine.to_dict() | {"shared": True}
        optional = {
            "places": {name: place.to_dict() for name, place in self.places.items()},
            "distances": {name: dict(row) for name, row in self.distances.items()},
            "currency": self.currency,
        }
        return {
            "format_version": FORMAT_VERSION,
            "machines": machines,
            "parts": [part.to_dict() for part in self.parts],
            **{key: value for key, value in optional.items() if value},
        }

    def __repr__(self) -> str:
        return f"<Plant {self.name!r}: {copy_count(self)} machines, {len(self.parts)} parts>"


class Copy(NamedTuple):
    """One machine that the plant owns. It may have a `name` of its own, and stands in `home`.

    With no home, it is yet to be installed.
    """

    machine: str
    name: str | None
    home: str | None
    is_fixed: bool

    @property
    def label(self) -> str:
        return self.name or self.machine


def copies_of(plant: Plant) -> list[Copy]:
    copies = []
    for kind, places in homes(plant).items():
        machine = plant.machines[kind]
        names: Sequence[str | None] = machine.names or [None] * machine.count
        for name, home, is_fixed in zip(names, places, fixed_copies(machine), strict=True):
            copies.append(Copy(kind, name, home, is_fixed))
    return copies


def copy_count(plant: Plant) -> int:
    return sum(machine.count for machine in plant.machines.values())


def by_copy(machine: Machine, key: str) -> list[Any]:
    """Each copy's value in a column that may differ between copies."""
    value = getattr(machine, key)
    return list(value) if isinstance(value, tuple) else [value] * machine.count


def places_today(machine: Machine) -> list[str | None]:
    """Where each copy stands."""
    return by_copy(machine, "today")


def homes(plant: Plant) -> dict[str, list[str | None]]:
    """By machine, the name of each copy's place. With none given, it is a department for its type.

    That has the type's name, unless a place that was given has it. A floor plan has no such
    departments, so there the copy has no place.
    """
    machines = plant.machines
    if plant.places:
        return {name: places_today(machine) for name, machine in machines.items()}
    given = {place for machine in machines.values() for place in places_today(machine)}
    departments = {machine.type or name: "" for name, machine in machines.items()}
    taken = given | departments.keys()
    for kind in departments:
        name = kind
        while kind in given and name in taken:
            name += " department"
        taken.add(name)
        departments[kind] = name
    return {
        name: [place or departments[machine.type or name] for place in places_today(machine)]
        for name, machine in machines.items()
    }


def has_areas(plant: Plant) -> bool:
    """Whether areas limit what a place can hold."""
    is_limited = any(place.area is not None for place in plant.places.values())
    return is_limited and any(machine.area for machine in plant.machines.values())


def fixed_copies(machine: Machine) -> list[bool]:
    """Whether each copy must stay."""
    return by_copy(machine, "fixed")


def traits_of_copies(machine: Machine) -> list[dict[str, Any]]:
    """For each copy, its values in the columns that may differ between copies."""
    keys = [column.key for column in BY_COPY]
    by_column = [by_copy(machine, key) for key in keys]
    return [dict(zip(keys, values, strict=True)) for values in zip(*by_column, strict=True)]


def common_traits(machine: Machine) -> dict[str, Any]:
    """Its values in the columns that hold for all of its copies."""
    return {column.key: getattr(machine, column.key) for column in FOR_ALL_COPIES}


def with_copies_of(machine: Machine, group: Sequence[Machine]) -> Machine:
    """It takes over their copies, each with its place and its other traits."""
    traits: dict[str, Any] = {}
    for column in BY_COPY:
        values = [value for each in group for value in by_copy(each, column.key)]
        blank = getattr(Machine(), column.key)
        traits[column.key] = tuple(values) if len(set(values)) > 1 else next(iter(values), blank)
    return replace(machine, count=sum(each.count for each in group), **traits)
