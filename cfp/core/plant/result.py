"""The result of designing, or of checking a design for, a plant."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import asdict, dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from cfp.core.arrays import IntArray
from cfp.core.dominance import dominates
from cfp.core.limits import Limits
from cfp.core.options import options_to_json
from cfp.core.outcome import Outcome
from cfp.core.plant.design import PlantDesign
from cfp.core.plant.figures import Traffic
from cfp.core.plant.network import Network
from cfp.core.plant.plant import Plant
from cfp.core.plant.policy import PolicyOptions
from cfp.core.plant.siting import Siting

_FIGURES = (
    *("moves", "distance", "investment", "saving", "payback", "growth", "bottleneck"),
    *("baseline_moves", "baseline_distance"),
)


class Visit(NamedTuple):
    """Cells count from 1."""

    machine: str
    cell: int


class Flow(NamedTuple):
    """Some of a part's volume, on one way through the plant.

    Attributes
    ----------
    part, volume
        The part's name, and how much of it goes this way.
    route
        Which of its routes, from 1.
    steps
        For each operation, its `machine` and its `cell`, from 1.
    """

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
    """One cell of a plant.

    Attributes
    ----------
    machines
        The copies of each.
    parts
        Those that do most of their operations here.
    names
        The copies' own, for the machines that have any.
    place
        Where it stands, or None for a new place. It is no item of the tuple, which unpacks into
        three.
    """

    place: str | None = None

    def to_dict(self) -> dict[str, Any]:
        names = {"names": list(self.names)} if self.names else {}
        own = {"machines": dict(self.machines), "parts": list(self.parts)}
        return {"place": self.place, **own, **names}


@dataclass(frozen=True)
class Action:
    """One step from today's floor to the cells: a machine is bought, installed or relocated.

    Attributes
    ----------
    machine
        Its kind.
    origin
        The place that it leaves, or None if it is bought or installed for the first time.
    to
        Its cell, from 1.
    name
        The copy's own name, if it has one.
    value_after
        The least value once this and all earlier actions are done. It is None if time ran out, or
        if that floor cannot do the work.
    at_least
        Where time ran out, any bound on `value_after`.
    saving
        What this action takes off the value, if both figures are known. It may be negative.
    group
        Actions with the same number, from 1, go together: the plant should not stop between them.
    breaks
        The limits that the floor breaks after it.
    cost
        Its move cost, and for a purchase its price too; None if that is not known.
    is_owned
        Whether a machine with no origin is the plant's own, and no purchase.
    """

    machine: str
    origin: str | None
    to: int
    name: str | None = None
    value_after: float | None = None
    at_least: float | None = None
    saving: float | None = None
    group: int = 1
    breaks: tuple[str, ...] = ()
    cost: float | None = None
    is_owned: bool = False

    def to_dict(self) -> dict[str, Any]:
        fields = asdict(self) | {"breaks": list(self.breaks)}
        return {"from" if key == "origin" else key: value for key, value in fields.items()}


class _RelocationItems(NamedTuple):
    machine: str
    origin: str
    to: int
    value_after: float | None
    name: str | None = None
    at_least: float | None = None


class Relocation(_RelocationItems):
    """One copy that leaves its place. It is an `Action` that buys nothing.

    Attributes
    ----------
    machine, name
        Its kind, and its own name if it has one.
    origin, to
        The place that it leaves, and its new cell, from 1.
    value_after
        The least value once it and all actions before it are done. None if time ran out.
    at_least
        Any bound on that, where it is None.
    cost
        Its move cost, if that is known. It is no item of the tuple, which unpacks into six.
    """

    cost: float | None = None

    def to_dict(self) -> dict[str, Any]:
        ends = {"machine": self.machine, "from": self.origin, "to": self.to}
        more = {"name": self.name, "at_least": self.at_least}
        given = {key: value for key, value in more.items() if value is not None}
        return ends | {"value_after": self.value_after, "cost": self.cost} | given


class Baseline(NamedTuple):
    """The value of another layout: today's, or else a department for each machine type."""

    is_today: bool
    value: float
    finished_in_one_cell: float


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class PlantResult(Outcome, PolicyOptions):
    """What `solve_plant` or `evaluate` found for a plant. Its value is in its objective's unit.

    Attributes
    ----------
    plant, limits, buy, relocate, max_load, count, pin, objective, handling_cost, horizon, budget
        What was asked.
    cells, flows
        The layout, and the way that each part's volume takes. Both are empty if there is none.
    actions, relocations
        The steps from today's floor to the cells, in the advised order; and those that buy nothing.
    baseline
        The `value` of today's layout, or else of a department for each type; None if it is not
        known.
    moves, distance
        The units or trips that change cell in a period, and the metres that all of them travel.
    investment, saving, payback
        What the actions cost, the handling that they save in a period, and the periods until they
        have paid. Like `distance`, each is None where the data do not give it.
    traffic
        With a floor plan, the `volume` from each `origin` `to` each other place.
    baseline_moves, baseline_distance, baseline_traffic
        The same of the baseline.
    growth, bottleneck
        The share by which all demand can grow before the hours run out, and the machine whose hours
        do. They are None if no hours are limited, or if time ran out.
    without_buying, without_buying_bound, without_buying_status
        Where machines could be bought: the value, the bound and the status of the same plant with
        none bought.
    method, solver, params, seed, time_limit
        What was run.
    status
        "optimal" or "infeasible" only with a proof; else "feasible", or "unknown" with no design.
    value, bound
        The recounted value, and a proven bound. Each may be None.
    seconds, interrupted
        How long it took, and whether Ctrl-C ended it.
    start
        Where its warm start came from, if it had one.
    trace
        A `Progress` for each better design or bound.
    notes, violations
        Remarks on the run, and the limits that an evaluated design breaks.
    error
        How a user's own method failed, if it did.
    certificate
        What proves the bound before any branching, as JSON.
    certificate_check
        What `evaluate` made of a saved one: "optimal", "bound", "rejected" or "unchecked".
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
    relocations: tuple[Relocation, ...] = ()
    actions: tuple[Action, ...] = ()
    moves: float | None = None
    distance: float | None = None
    investment: float | None = None
    saving: float | None = None
    payback: float | None = None
    traffic: tuple[Traffic, ...] = ()
    baseline_moves: float | None = None
    baseline_distance: float | None = None
    baseline_traffic: tuple[Traffic, ...] = ()
    growth: float | None = None
    bottleneck: str | None = None

    @property
    def bought(self) -> dict[str, int]:
        placed = sum((Counter(cell.machines) for cell in self.cells), Counter[str]())
        return dict(placed - Counter({name: m.count for name, m in self.plant.machines.items()}))

    @property
    def caution(self) -> str | None:
        """A warning if one of several cells has most of the work, which is its operations."""
        work = defaultdict[int, float](float)
        for flow in self.flows:
            for step in flow.steps:
                work[step.cell] += flow.volume
        total = sum(work.values())
        # Only the count of moves is flattered by one large cell.
        if (
            len(self.cells) < 2
            or not total
            or self.method == "evaluate"
            or self.objective != "moves"
        ):
            return None
        busiest = max(work, key=work.__getitem__)
        if not dominates(work[busiest] / total, len(self.cells)):
            return None
        return (
            f"One cell has {work[busiest] / total:.0%} of the work: cell {busiest}. So this is one "
            "main cell that the other machines serve, and no set of balanced cells."
        )

    def _design_to_dict(self) -> dict[str, Any]:
        plant = self.plant
        return {
            **{name: getattr(self, name) for name in _FIGURES},
            "caution": self.caution,
            "bought": self.bought,
            "relocations": [relocation.to_dict() for relocation in self.relocations],
            "actions": [action.to_dict() for action in self.actions],
            "cells": [cell.to_dict() for cell in self.cells],
            "flows": [
                flow._asdict() | {"steps": [step._asdict() for step in flow.steps]}
                for flow in self.flows
            ],
            "limits": self.limits.to_dict(),
            "buy": self.buy,
            **options_to_json(self),
            "baseline": self.baseline and self.baseline._asdict(),
            "traffic": [each.to_dict() for each in self.traffic],
            "baseline_traffic": [each.to_dict() for each in self.baseline_traffic],
            "without_buying": self.without_buying,
            "without_buying_bound": self.without_buying_bound,
            "without_buying_status": self.without_buying_status,
            "certificate": deepcopy(self.certificate),
            "certificate_check": self.certificate_check,
            "plant": {
                "name": plant.name,
                "fingerprint": plant.fingerprint,
                "read_as": plant.read_as,
                "is_guessed": plant.is_guessed,
                "warnings": list(map(str, plant.warnings)),
                "shared": list(plant.shared),
            },
        }


def finished_in_one_cell(flows: Sequence[Flow]) -> float:
    """As a share of all volume."""
    total = sum(flow.volume for flow in flows)
    return sum(flow.volume for flow in flows if not flow.moves) / total if total else 1.0


def flows_of(plant: Plant, network: Network, design: PlantDesign) -> tuple[Flow, ...]:
    paths = design.paths
    routes = network.routes
    machines = np.array(network.names, object)[routes.machine[paths.option]].tolist()
    visits = list(map(Visit, machines, (paths.cell + 1).tolist()))
    ends = np.cumsum(paths.lengths(network)).tolist()
    numbered = []
    for route, share, first, end in zip(
        paths.route.tolist(), design.share.tolist(), [0, *ends], ends, strict=False
    ):
        item = network.item_of_route[route]
        steps = tuple(visits[first:end])
        place = int(route - routes.first_route[item]) + 1
        for number in network.parts_of[item]:
            part = plant.parts[number]
            numbered.append((number, Flow(part.name, part.volume * share, place, steps)))
    return tuple(flow for _, flow in sorted(numbered, key=lambda pair: (pair[0], -pair[1].volume)))


def cells_of(network: Network, copies: IntArray, flows: Sequence[Flow]) -> tuple[PlantCell, ...]:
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


def sited(
    cells: Sequence[PlantCell], siting: Siting, actions: Sequence[Action]
) -> tuple[PlantCell, ...]:
    """Each gets its place, and the names of the copies that stay there or arrive."""
    names: list[list[str | None]] = [[] for _ in cells]
    for copy in filter(siting.stays, sorted(siting.cell_of)):
        names[siting.cell_of[copy]].append(siting.places.copies[copy].name)
    for action in actions:
        names[action.to - 1].append(action.name)
    order = {copy.name: number for number, copy in enumerate(siting.places.copies)}
    found = []
    for number, cell in enumerate(cells):
        listed = sorted(filter(None, names[number]), key=order.__getitem__)
        found.append(cell._replace(names=tuple(listed)))
        found[-1].place = siting.place_name(number)
    return tuple(found)


def relocations_of(actions: Sequence[Action]) -> tuple[Relocation, ...]:
    found = []
    for each in actions:
        if each.origin is not None:
            items = each.machine, each.origin, each.to, each.value_after, each.name, each.at_least
            found.append(Relocation(*items))
            found[-1].cost = each.cost
    return tuple(found)
