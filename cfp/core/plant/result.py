"""The result of designing, or of checking a design for, a plant."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass
from itertools import pairwise, product
from typing import Any, NamedTuple

import numpy as np

from cfp.core.limits import Limits
from cfp.core.outcome import Outcome
from cfp.core.plant.design import PlantDesign
from cfp.core.plant.network import Network
from cfp.core.plant.plant import Plant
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


class PlantCell(NamedTuple):
    """`machines` gives the copies of each. `parts` do most of their operations here.

    `names` are the copies' own, for the machines that have any.
    """

    machines: Mapping[str, int]
    parts: tuple[str, ...]
    names: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        names = {"names": list(self.names)} if self.names else {}
        return {"machines": dict(self.machines), "parts": list(self.parts), **names}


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
    branching, and `certificate_check` is what `evaluate` made of a saved one.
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

    @property
    def bought(self) -> dict[str, int]:
        placed = sum((Counter(cell.machines) for cell in self.cells), Counter[str]())
        return dict(placed - Counter({name: m.count for name, m in self.plant.machines.items()}))

    def _design_to_dict(self) -> dict[str, Any]:
        plant = self.plant
        return {
            "bought": self.bought,
            "cells": [cell.to_dict() for cell in self.cells],
            "flows": [
                flow._asdict() | {"steps": [step._asdict() for step in flow.steps]}
                for flow in self.flows
            ],
            "limits": self.limits.to_dict(),
            "buy": self.buy,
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
    plant: Plant, cells: Sequence[PlantCell], wanted: Sequence[Sequence[str]] = ()
) -> tuple[PlantCell, ...]:
    """Copies are alike, so their names go where they are `wanted`, and else in order."""
    names: list[list[str]] = [[] for _ in cells]
    for kind, machine in plant.machines.items():
        free, room = list(machine.names), [cell.machines.get(kind, 0) for cell in cells]
        wishes = [(n, name) for n, each in enumerate(wanted) for name in each] if free else []
        for number, name in [*wishes, *product(range(len(cells)), machine.names)]:
            if room[number] and name in free:
                free.remove(name)
                names[number].append(name)
                room[number] -= 1
    return tuple(cell._replace(names=tuple(each)) for cell, each in zip(cells, names, strict=True))
