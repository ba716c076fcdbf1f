"""Which machines can do a step: those that it names, and the others of their types.

A step that a shared machine can do leaves the route. Going there takes no hours from a cell, and
leaving a step out never adds a move, so nothing is lost by always doing so. If the shared machine
stands in one of the plant's places, the part keeps the step beside its route, for the distance.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from cfp.core.errors import InputError, TooLargeError, counted, quoted
from cfp.core.plant.plant import (
    Machine,
    Part,
    Plant,
    SharedStep,
    common_traits,
    places_today,
    with_copies_of,
)
from cfp.core.plant.specification import MAX_OPTIONS
from cfp.io.findings import Findings
from cfp.io.plant.logs import Bookings, Operation, in_operations


def with_stand_ins(
    plant: Plant, shared: Collection[str], pools: bool, log: Bookings | None, findings: Findings
) -> Plant:
    """`shared` names machines or types. With `pools`, a type's equals become its copies."""
    if not (shared or pools or any(machine.type for machine in plant.machines.values())):
        return replace(plant, parts=in_operations(plant.parts, log, findings)) if log else plant
    types = _Types(plant.machines, shared, plant.places)
    types.say_what_leaves(plant.parts, findings)
    parts = _with_steps_in_cells(plant.parts, types, findings)
    machines = types.pooled(parts) if pools else types.in_cells
    if sum(map(types.width, _steps(parts))) > MAX_OPTIONS:
        raise TooLargeError(
            f"with the machines of each type as alternatives, the plant has over {MAX_OPTIONS:,} "
            "operations, which is the limit"
        )
    parts = [_widened(part, types) for part in parts]
    if log:
        parts = in_operations(parts, log.without(plant.parts, types.is_dropped), findings)
    types.say_what_was_borrowed(findings)
    if types.on_floor:
        parts = [_with_shared_steps_apart(part, types.on_floor) for part in parts]
    every_shared = tuple(dict.fromkeys([*plant.shared, *sorted(shared)]))
    return replace(
        plant, machines=machines, parts=parts, shared=every_shared, shared_on_floor=types.on_floor
    )


def _steps(parts: Iterable[Part]) -> Iterator[Operation]:
    return (step for part in parts for route in part.routes for step in route)


def _with_steps_in_cells(parts: Sequence[Part], types: "_Types", findings: Findings) -> list[Part]:
    kept = []
    lost = []
    for part in parts:
        routes = [
            {n: step for n, step in enumerate(route) if not types.is_dropped(step)}
            for route in part.routes
        ]
        if not any(all(map(types.leaves, route.values())) for route in routes):
            kept.append(_with_steps(part, routes))
        else:
            lost.append(part)
    if not kept:
        raise InputError("no part has an operation on a machine that could stand in a cell")
    if lost:
        count = counted(len(lost), "order" if any(part.product for part in lost) else "part")
        findings.skip(
            f"{count} with only shared machines, set aside: {quoted((p.name for p in lost), 3)}."
        )
    return kept


def _with_shared_steps_apart(part: Part, shared: Collection[str]) -> Part:
    routes = []
    shared_steps = []
    for number, route in enumerate(part.routes):
        in_cells: dict[int, Operation] = {}
        apart = []
        for place, step in enumerate(route):
            if next(iter(step)) in shared:
                load = part.unit_loads[number][place] if part.unit_loads else 1
                apart.append(SharedStep(len(in_cells), step, load))
            else:
                in_cells[place] = step
        routes.append(in_cells)
        shared_steps.append(apart)
    return (
        replace(_with_steps(part, routes), shared_steps=shared_steps) if any(shared_steps) else part
    )


def _widened(part: Part, types: "_Types") -> Part:
    return replace(part, routes=[list(map(types.options, route)) for route in part.routes])


def _with_steps(part: Part, routes: Sequence[Mapping[int, Operation]]) -> Part:
    """Each step is under the number of the old one whose unit load it keeps."""
    loads = part.unit_loads and [
        [old[n] for n in route] for old, route in zip(part.unit_loads, routes, strict=True)
    ]
    return replace(part, routes=[list(route.values()) for route in routes], unit_loads=loads)


class _Types:
    """A label in the routings is a machine's name, or else a type's."""

    def __init__(
        self, machines: Mapping[str, Machine], shared: Collection[str], places: Collection[str]
    ) -> None:
        self._machines = machines
        self._type_of = {
            machine.type: machine.type for machine in machines.values() if machine.type
        }
        self._type_of |= {name: machine.type or name for name, machine in machines.items()}
        self._members = defaultdict[str, list[str]](list)
        for name in machines:
            self._members[self._type_of[name]].append(name)
        self._shared = [n for n, m in machines.items() if n in shared or m.type in shared]
        self._outside = {self._type_of[name] for name in self._shared}
        self.in_cells = {name: m for name, m in machines.items() if name not in self._shared}
        self.on_floor = {
            name: machines[name]
            for name in self._shared
            if any(place in places for place in places_today(machines[name]))
        }
        self._on_floor = {self._type_of[name] for name in self.on_floor}
        self._pools = set[str]()
        self._borrowers = dict[str, None]()

    def leaves(self, step: Operation) -> bool:
        return any(self._type_of[label] in self._outside for label in step)

    def is_dropped(self, step: Operation) -> bool:
        """Whether it leaves the cells for no known place."""
        return self.leaves(step) and not any(self._type_of[n] in self._on_floor for n in step)

    def width(self, step: Operation) -> int:
        kinds = {self._type_of[label] for label in step}
        return sum(1 if kind in self._pools else len(self._members[kind]) for kind in kinds)

    def options(self, step: Operation) -> Operation:
        """A machine has its own time, or else its type's, or else the shortest of its fellows'."""
        if self.on_floor and self.leaves(step):
            return self._shared_options(step)
        options = {}
        for kind, times in self._by_type(step).items():
            usual = times.get(kind, min(times.values()))
            for name in [kind] if kind in self._pools else self._members[kind]:
                options[name] = times.get(name, usual)
                is_guess = name not in times and kind not in times and usual < max(times.values())
                if is_guess and kind not in self._pools and self._machines[name].hours is not None:
                    self._borrowers[name] = None
        return options

    def _shared_options(self, step: Operation) -> Operation:
        by_type = self._by_type(step).items()
        return {
            name: times.get(name, min(times.values()))
            for kind, times in by_type
            for name in self._members[kind]
            if name in self.on_floor
        }

    def _by_type(self, step: Operation) -> dict[str, dict[str, float]]:
        """The slowest type first."""
        by_type = defaultdict[str, dict[str, float]](dict)
        for label, time in sorted(step.items(), key=lambda pair: -pair[1]):
            by_type[self._type_of[label]][label] = time
        return by_type

    def pooled(self, parts: Sequence[Part]) -> dict[str, Machine]:
        """The machines in the cells. Those of a type whose hours and times agree are its copies."""
        machines = dict[str, Machine]()
        unequal = self._with_unequal_times(parts)
        for kind, names in self._members.items():
            group = {name: self.in_cells[name] for name in names if name in self.in_cells}
            traits = {tuple(_traits_of_a_pool(m).values()) for m in group.values()}
            is_alike = len(traits) == 1 and kind not in unequal
            is_name_free = kind not in self.in_cells or kind in names
            if len(group) > 1 and is_alike and is_name_free:
                machines[kind] = _as_copies(group)
                self._pools.add(kind)
            else:
                machines |= group
        return machines

    def _with_unequal_times(self, parts: Sequence[Part]) -> set[str]:
        if all(machine.hours is None for machine in self.in_cells.values()):
            return set()
        choices = (self._by_type(step) for step in _steps(parts) if len(step) > 1)
        return {
            kind for each in choices for kind, times in each.items() if len({*times.values()}) > 1
        }

    def say_what_leaves(self, parts: Sequence[Part], findings: Findings) -> None:
        hours = defaultdict[str, float](float)
        spared = dict[str, None]()
        for part in parts if self._shared else ():
            for step in filter(self.leaves, _steps([part])):
                kinds = self._by_type(step)
                able = (name for kind in kinds for name in self._members[kind])
                spared |= dict.fromkeys(name for name in able if name in self.in_cells)
                kind = next(kind for kind in reversed(kinds) if kind in self._outside)
                hours[kind] += part.volume * min(kinds[kind].values()) / len(part.routes)
        if spared:
            findings.doubt(
                f"Work that {quoted(spared)} could do was left to a shared machine that can do it "
                "too, as trips there are no moves between cells."
            )
        for kind, needed in hours.items():
            names = [name for name in self._members[kind] if name in self._shared]
            machines = [self._machines[name] for name in names]
            available = sum(m.count * m.hours for m in machines if m.hours is not None)
            if needed > available and all(m.hours is not None for m in machines):
                findings.doubt(
                    f"The shared {quoted(names)} would work about {needed:,.6g} hours and has "
                    f"{available:,.6g}. The hours of shared machines limit no layout."
                )

    def say_what_was_borrowed(self, findings: Findings) -> None:
        if self._borrowers:
            findings.doubt(
                f"{quoted(self._borrowers)} has no time for steps where others of its type differ, "
                "and was given the shortest. If it is slower, give it its own rows."
            )


def _as_copies(group: Mapping[str, Machine]) -> Machine:
    names = tuple(name for name, machine in group.items() for _ in range(machine.count))
    traits = _traits_of_a_pool(next(iter(group.values())))
    return with_copies_of(Machine(names=names, **traits), list(group.values()))


def _traits_of_a_pool(machine: Machine) -> dict[str, Any]:
    """A pool has its type as its name."""
    return common_traits(machine) | {"type": None}
