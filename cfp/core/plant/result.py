"""The result of designing, or of checking a design for, a plant."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass
from itertools import compress, pairwise, product
from typing import Any, NamedTuple

import numpy as np

from cfp.core.limits import Limits
from cfp.core.outcome import Outcome
from cfp.core.plant.design import PlantDesign
from cfp.core.plant.network import Network
from cfp.core.plant.pins import Pin
from cfp.core.plant.plant import Plant, fixed_copies, homes
from cfp.core.sparse import Array


class Visit(NamedTuple):
    """Cells count from 1."""

    machine: str
    cell: int


class Flow(NamedTuple):
    """Some of a part's volume, on one of its routes (from 1), with a step for each operation."""

    part: str
    volume: float
    route: int
    steps: tuple[Visit, ...]

    @property
    def moves(self) -> int:
        return sum(first.cell != second.cell for first, second in pairwise(self.steps))


class _CellItems(NamedTuple):
    machines: Mapping[str, int]
    parts: tuple[str, ...]
    names: tuple[str, ...] = ()


class PlantCell(_CellItems):
    """`machines` gives the copies of each. `parts` do most of their operations here.

    `names` are the copies' own, for the machines that have any. `place` is None for a new one; it
    is no item of the tuple, which users unpack into three.
    """

    place: str | None = None

    def to_dict(self) -> dict[str, Any]:
        names = {"names": list(self.names)} if self.names else {}
        own = {"machines": dict(self.machines), "parts": list(self.parts)}
        return {"place": self.place, **own, **names}


class Step(NamedTuple):
    """A relocation, by the numbers of its machine, its place and its cell, each from 0."""

    machine: int
    place: int
    cell: int
    value_after: float | None
    at_least: float | None


class Relocation(NamedTuple):
    """A copy goes from the place `origin` to the cell `to`, from 1. It may have its own `name`.

    `value_after` is the least moved once it and all before it are done. Where time ran out it is
    None, and `at_least` may be a bound on it.
    """

    machine: str
    origin: str
    to: int
    value_after: float | None
    name: str | None = None
    at_least: float | None = None

    def to_dict(self) -> dict[str, Any]:
        ends = {"machine": self.machine, "from": self.origin, "to": self.to}
        more = {"name": self.name, "at_least": self.at_least}
        given = {key: value for key, value in more.items() if value is not None}
        return ends | {"value_after": self.value_after} | given


class Baseline(NamedTuple):
    """The volume that another layout moves: today's, or else a department for each machine type."""

    is_today: bool
    value: float
    finished_in_one_cell: float


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class PlantResult(Outcome):
    """`value` is the volume moved between cells, recounted from `flows`.

    Where machines could be bought, the `without_buying` fields are the value, the proven bound and
    the status of the same plant with none bought. `certificate` proves the bound before any
    branching, and `certificate_check` is what `evaluate` made of a saved one. `relocations` lead
    from today's floor to the cells, in the advised order.
    """

    plant: Plant
    limits: Limits
    buy: int
    cells: tuple[PlantCell, ...]
    flows: tuple[Flow, ...]
    baseline: Baseline | None = None
    without_buying: float | None = None
    without_buying_bound: float | None = None
    without_buying_status: str | None = None
    certificate: Mapping[str, Any] | None = None
    certificate_check: str | None = None
    relocate: int | None = None
    max_load: float | None = None
    count: str = "units"
    relocations: tuple[Relocation, ...] = ()
    pin: tuple[Pin, ...] = ()

    @property
    def bought(self) -> dict[str, int]:
        placed = sum((Counter(cell.machines) for cell in self.cells), Counter[str]())
        return dict(placed - Counter({name: m.count for name, m in self.plant.machines.items()}))

    def _design_to_dict(self) -> dict[str, Any]:
        plant = self.plant
        return {
            "bought": self.bought,
            "relocations": [relocation.to_dict() for relocation in self.relocations],
            "cells": [cell.to_dict() for cell in self.cells],
            "flows": [
                flow._asdict() | {"steps": [step._asdict() for step in flow.steps]}
                for flow in self.flows
            ],
            "limits": self.limits.to_dict(),
            "buy": self.buy,
            "relocate": self.relocate,
            "max_load": self.max_load,
            "count": self.count,
            "pin": [pin.to_dict() for pin in self.pin],
            "baseline": self.baseline and self.baseline._asdict(),
            "without_buying": self.without_buying,
            "without_buying_bound": self.without_buying_bound,
            "without_buying_status": self.without_buying_status,
            "certificate": deepcopy(self.certificate),
            "certificate_check": self.certificate_check,
            "plant": {
                "name": plant.name,
                "fingerprint": plant.fingerprint,
                "read_as": plant.read_as,
                "warnings": list(plant.warnings),
                "shared": list(plant.shared),
            },
        }


def finished_in_one_cell(flows: Sequence[Flow]) -> float:
    """As a share of all volume."""
    total = sum(flow.volume for flow in flows)
    return sum(flow.volume for flow in flows if not flow.moves) / total if total else 1.0


def flows_of(plant: Plant, network: Network, design: PlantDesign) -> tuple[Flow, ...]:
    paths, routes = design.paths, network.routes
    machines = np.array(network.names, object)[routes.machine[paths.option]].tolist()
    visits = list(map(Visit, machines, (paths.cell + 1).tolist()))
    ends = np.cumsum(paths.lengths(network)).tolist()
    numbered = []
    for route, share, first, end in zip(
        paths.route.tolist(), design.share.tolist(), [0, *ends], ends, strict=False
    ):
        item, steps = network.item_of_route[route], tuple(visits[first:end])
        place = int(route - routes.first_route[item]) + 1
        for number in network.parts_of[item]:
            part = plant.parts[number]
            numbered.append((number, Flow(part.name, part.volume * share, place, steps)))
    return tuple(flow for _, flow in sorted(numbered, key=lambda pair: (pair[0], -pair[1].volume)))


def cells_of(network: Network, copies: Array, flows: Sequence[Flow]) -> tuple[PlantCell, ...]:
    operations: dict[str, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for flow in flows:
        for step in flow.steps:
            operations[flow.part][step.cell] += flow.volume
    parts = defaultdict(list)
    for part, by_cell in operations.items():
        parts[max(by_cell, key=by_cell.__getitem__)].append(part)
    return tuple(
        PlantCell(
            {network.names[m]: int(column[m]) for m in np.flatnonzero(column)}, tuple(parts[cell])
        )
        for cell, column in enumerate(copies.T, 1)
    )


def with_names(
    plant: Plant,
    cells: Sequence[PlantCell],
    places: Sequence[str | None],
    wanted: Sequence[Sequence[str]] = (),
) -> tuple[PlantCell, ...]:
    """Each gets its place, and its copies' names.

    Copies are alike, so a name stays if it is fixed, else goes where it is `wanted`, else stays.
    """
    names: list[list[str]] = [[] for _ in cells]
    cell_at = {place: number for number, place in enumerate(places)}
    wishes = [(number, name) for number, each in enumerate(wanted) for name in each]
    for kind, own in homes(plant).items():
        machine = plant.machines[kind]
        if not (free := list(machine.names)):
            continue
        room = [cell.machines.get(kind, 0) for cell in cells]
        stays = [(cell_at.get(place), name) for place, name in zip(own, free, strict=True)]
        fixed = compress(stays, fixed_copies(machine))
        for number, name in [*fixed, *wishes, *stays, *product(range(len(cells)), machine.names)]:
            if number is not None and room[number] and name in free:
                free.remove(name)
                names[number].append(name)
                room[number] -= 1
    named = [cell._replace(names=tuple(each)) for cell, each in zip(cells, names, strict=True)]
    for cell, place in zip(named, places, strict=True):
        cell.place = place
    return tuple(named)


def relocations_of(
    plant: Plant, places: Sequence[str], steps: Sequence[Step], cells: Sequence[PlantCell]
) -> tuple[Relocation, ...]:
    """A step takes the name of a copy that goes that way."""
    kinds, found, places_of = list(plant.machines), [], homes(plant)
    free = [list(cell.names) for cell in cells]
    for machine, place, cell, value_after, at_least in steps:
        kind, origin = kinds[machine], places[place]
        copies = zip(plant.machines[kind].names, places_of[kind], strict=False)
        name = next((name for name, home in copies if home == origin and name in free[cell]), None)
        if name is not None:
            free[cell].remove(name)
        found.append(Relocation(kind, origin, cell + 1, value_after, name, at_least))
    return tuple(found)
