"""Sets a machines table against the routings: copies, types and shared machines."""

from collections.abc import Sequence
from dataclasses import replace

from cfp.core.errors import InputError, counted, unknown
from cfp.core.plant.plant import Plant
from cfp.io.applying.machines import MachineTable
from cfp.io.findings import Findings
from cfp.io.plant.floor_plan import say_what_has_no_distance
from cfp.io.plant.labels import spelt_as, with_nearest
from cfp.io.plant.logs import Bookings
from cfp.io.plant.stand_ins import with_stand_ins


def all_machines(
    plant: Plant, table: MachineTable | None, exclude: Sequence[str], findings: Findings
) -> MachineTable:
    """Those of the table, and then the others that the routings name."""
    found = _matched(plant, table, findings) if table else MachineTable(dict(plant.machines), [])
    types = {machine.type for machine in found.machines.values() if machine.type}
    for label in exclude:
        if label not in found.machines and label not in types:
            raise InputError(f"--exclude: {unknown('machine', label, found.machines)}")
    shared = list(dict.fromkeys([*found.shared, *exclude]))
    return found._replace(shared=shared, currency=found.currency or plant.currency)


def with_machines(
    plant: Plant,
    table: MachineTable,
    hours: float | None,
    pools: bool,
    log: Bookings | None,
    findings: Findings,
) -> Plant:
    """`hours` are for the machines in cells that have none. `pools` is as for `with_stand_ins`."""
    machines = dict(table.machines)
    for name, machine in machines.items():
        if machine.hours is None and not table.is_shared(name):
            machines[name] = replace(machine, hours=hours)
    plant = replace(plant, machines=machines, currency=table.currency)
    plant = with_stand_ins(plant, set(table.shared), pools, log, findings)
    say_what_has_no_distance(plant, findings)
    return plant


def _matched(plant: Plant, table: MachineTable, findings: Findings) -> MachineTable:
    """The routings may name a machine or its type."""
    spelling = spelt_as(table.machines, plant.machines)
    types = spelt_as((m.type for m in table.machines.values() if m.type), plant.machines)
    listed = {
        spelling[name]: replace(m, type=m.type and types[m.type])
        for name, m in table.machines.items()
    }
    used_types = {
        m.type
        for name, m in listed.items()
        if m.type and (name in plant.machines or m.type in plant.machines)
    }
    shared = [spelling[name] for name in table.shared]
    idle = [
        name
        for name, m in listed.items()
        if name not in plant.machines and m.type not in used_types
    ]
    unlisted = [name for name in plant.machines if name not in listed and name not in used_types]
    if len(idle) == len(listed):
        raise InputError(
            f"no machine of the machines table is in the routings: {with_nearest(idle, unlisted)}"
        )
    if unlisted:
        findings.doubt(
            f"{counted(len(unlisted), 'machine')} not in the machines table, and taken as one "
            f"copy: {with_nearest(unlisted, idle)}."
        )
    if idle:
        findings.doubt(
            f"{counted(len(idle), 'machine')} in the machines table that no routing names: "
            f"{with_nearest(idle, unlisted)}."
        )
    machines = listed | {name: plant.machines[name] for name in unlisted}
    rows = {spelling[name]: row for name, row in table.rows.items()}
    return MachineTable(machines, shared, table.currency, rows)
