"""A plant: its machines with their copies and hours, and its parts with their routes."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

from cfp.core.version import FORMAT_VERSION


@dataclass(frozen=True)
class Machine:
    """`count` copies that each have `hours` in the period; None is no limit.

    `today` is where they stand now: one place for all, or one for each. `names` are the copies'
    own, if they have any. Machines of one `type` can do each other's work, as the routes show.
    """

    count: int = 1
    hours: float | None = None
    today: str | tuple[str | None, ...] | None = None
    names: tuple[str, ...] = ()
    type: str | None = None

    def to_dict(self) -> dict[str, Any]:
        given = {name: value for name, value in asdict(self).items() if value not in (None, ())}
        return {name: list(v) if isinstance(v, tuple) else v for name, v in given.items()}


@dataclass(frozen=True)
class Part:
    """Each route is a list of operations, and each of those maps machines to their hours a unit.

    `product` is what the part is an order of, where a log gave each order a route of its own.
    """

    name: str
    volume: float
    routes: Sequence[Sequence[Mapping[str, float]]]
    product: str | None = None

    def to_dict(self) -> dict[str, Any]:
        routes = [list(map(dict, route)) for route in self.routes]
        product = {"product": self.product} if self.product else {}
        return {"name": self.name, "volume": self.volume, "routes": routes, **product}


@dataclass(frozen=True, eq=False, repr=False)
class Plant:
    """Made, and checked, by `cfp.read_plant`. `read_as` and `warnings` say how it was read.

    `shared` are the machines that were left outside the cells, and out of the routes.
    """

    machines: Mapping[str, Machine]
    parts: Sequence[Part]
    name: str = ""
    read_as: str = ""
    warnings: tuple[str, ...] = ()
    shared: tuple[str, ...] = ()

    @cached_property
    def fingerprint(self) -> str:
        return hashlib.sha256(json.dumps(self.to_dict()).encode()).hexdigest()

    def to_dict(self) -> dict[str, Any]:
        """The JSON that `cfp.read_plant` reads."""
        return {
            "format_version": FORMAT_VERSION,
            "machines": {name: machine.to_dict() for name, machine in self.machines.items()},
            "parts": [part.to_dict() for part in self.parts],
        }

    def __repr__(self) -> str:
        return f"<Plant {self.name!r}: {copy_count(self)} machines, {len(self.parts)} parts>"


def copy_count(plant: Plant) -> int:
    return sum(machine.count for machine in plant.machines.values())


def places_today(machine: Machine) -> list[str | None]:
    """Where each copy stands."""
    return (
        list(machine.today) if isinstance(machine.today, tuple) else [machine.today] * machine.count
    )


def with_places(machine: Machine, places: Sequence[str | None]) -> Machine:
    if len(set(places)) > 1:
        return replace(machine, today=tuple(places))
    return replace(machine, today=places[0] if places else None)
