"""Lays a project's changes over the machines and the places that its tables give."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from cfp.core.errors import quoted
from cfp.core.machine_columns import BY_COPY
from cfp.core.plant.floor_plan import Place
from cfp.core.plant.plant import Machine, Plant, homes
from cfp.io.applying.machines import MachineTable
from cfp.io.changes import ByName
from cfp.io.findings import Findings
from cfp.io.plant.labels import spelt_as


class Inventory(NamedTuple):
    """A plant's machines as its tables name them, and the places that it has or could have."""

    machines: Mapping[str, Machine]
    shared: frozenset[str]
    places: Mapping[str, Place]
    currency: str


def changed_machines(table: MachineTable, changes: ByName, findings: Findings) -> MachineTable:
    machines = dict(table.machines)
    spelling = spelt_as(changes, machines)
    own = {spelling[name]: row for name, row in changes.items() if spelling[name] in machines}
    if strays := [name for name in changes if spelling[name] not in own]:
        findings.tidy(f"The tables have no machine {quoted(strays)}, so its changes are not used.")
    shared = dict.fromkeys(table.shared)
    for name, row in own.items():
        if row.get("shared"):
            shared[name] = None
        elif "shared" in row:
            # Its type may be shared as a whole, and the others of that stay so.
            if (kind := machines[name].type) in shared:
                del shared[str(kind)]
                shared |= {other: None for other, each in machines.items() if each.type == kind}
            shared.pop(name, None)
    machines |= {name: changed_machine(machines[name], row) for name, row in own.items()}
    return table._replace(machines=machines, shared=list(shared))


def changed_machine(machine: Machine, row: Mapping[str, Any]) -> Machine:
    values = {key: value for key, value in row.items() if key != "shared"}
    values = {k: getattr(Machine(), k) if v is None else v for k, v in values.items()}
    changed = replace(machine, **values)
    if changed.count != machine.count:
        changed = replace(changed, names=())
    sized = {each.key: _for_copies(changed, each.key) for each in BY_COPY}
    return replace(changed, **sized)


def _for_copies(machine: Machine, key: str) -> Any:
    """A further copy stands where the last one does, and is otherwise blank."""
    values = getattr(machine, key)
    if not isinstance(values, tuple):
        return values
    blank = getattr(Machine(), key)
    further = values[-1] if key == "today" else blank
    values = (*values, *[further] * machine.count)[: machine.count]
    return values if len(set(values)) > 1 else next(iter(values), blank)


def changed_places(places: Mapping[str, Place], changes: ByName) -> dict[str, Place]:
    """A name that they lack is a further place."""
    changed = dict(places)
    for name, spelt in spelt_as(changes, places).items():
        changed[spelt] = changed.get(spelt, Place())._replace(**changes[name])
    return changed


def departments_of(machines: Mapping[str, Machine]) -> dict[str, list[str | None]]:
    """By machine, each copy's place today where there is no floor plan."""
    return homes(Plant(machines, ()))


def on_todays_floor(
    table: MachineTable, given: Collection[str]
) -> tuple[MachineTable, dict[str, Place]]:
    """Where changes alone make the floor plan, it has today's places and departments.

    A shared machine's is left out unless it is `given`, as it would need a position.
    """
    machines = dict(table.machines)
    places = dict[str, Place]()
    for name, own in departments_of(machines).items():
        if not table.is_shared(name) or set(own).issubset(given):
            machines[name] = changed_machine(machines[name], {"today": tuple(own) or None})
            places |= dict.fromkeys(map(str, own), Place())
    return table._replace(machines=machines), places
