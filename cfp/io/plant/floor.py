"""Sets a machines table against the routings: copies, types and shared machines."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from cfp.core.errors import InputError, counted, quoted, unknown
from cfp.core.plant.plant import Machine, Part, Plant, places_today, with_places
from cfp.io.findings import Findings
from cfp.io.plant.labels import spelt_as, with_nearest
from cfp.io.plant.machine_table import MachineTable

Step = dict[str, float]


def with_floor(
    plant: Plant,
    table: MachineTable | None,
    hours: float | None,
    exclude: Sequence[str],
    is_log: bool,
    findings: Findings,
) -> Plant:
    """`hours` are for the machines that have none. Shared machines leave the routes."""
    machines, shared = _matched(plant, table, findings) if table else (dict(plant.machines), [])
    types = {machine.type for machine in machines.values() if machine.type}
    for label in exclude:
        if label not in machines and label not in types:
            raise InputError(f"--exclude: {unknown('machine', label, machines)}")
    outside = {*shared, *exclude}
    machines = {
        name: machine if machine.hours is not None else replace(machine, hours=hours)
        for name, machine in machines.items()
        if name not in outside and machine.type not in outside
    }
    stand_ins = {name: [name] for name in machines}
    if table:
        machines, stand_ins = _by_type(machines)
    parts = (
        [_rerouted(part, stand_ins, is_log) for part in plant.parts]
        if table or outside or is_log
        else plant.parts
    )
    kept = [part for part in parts if part.routes]
    lost = [part for part in parts if not part.routes]
    if not kept:
        raise InputError("no part has an operation on a machine that could stand in a cell")
    if lost:
        count = counted(len(lost), "order" if any(part.product for part in lost) else "part")
        findings.skip(
            f"{count} with only shared machines, set aside: {quoted((p.name for p in lost), 3)}."
        )
    return replace(plant, machines=machines, parts=kept, shared=(*plant.shared, *sorted(outside)))


def _matched(
    plant: Plant, table: MachineTable, findings: Findings
) -> tuple[dict[str, Machine], list[str]]:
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
    return listed | {name: plant.machines[name] for name in unlisted}, shared


def _by_type(machines: Mapping[str, Machine]) -> tuple[dict[str, Machine], dict[str, list[str]]]:
    """The plant's machines, and for each label in the routings those that can do its operations.

    Machines of one type are copies under its name, or alternatives if their hours differ.
    """
    members = defaultdict(list)
    for name, machine in machines.items():
        members[machine.type or name].append(name)
    kinds, stand_ins = dict[str, Machine](), dict[str, list[str]]()
    for kind, names in members.items():
        group = [machines[name] for name in names]
        is_name_free = kind not in machines or kind in names
        if len(names) > 1 and len({machine.hours for machine in group}) == 1 and is_name_free:
            copies = tuple(name for name in names for _ in range(machines[name].count))
            places = [place for machine in group for place in places_today(machine)]
            kinds[kind] = with_places(Machine(len(copies), group[0].hours, names=copies), places)
            able = [kind]
        else:
            kinds |= zip(names, group, strict=True)
            able = names
        stand_ins |= dict.fromkeys([*names, kind] if is_name_free else names, able)
    return kinds, stand_ins


def _rerouted(part: Part, stand_ins: Mapping[str, list[str]], is_log: bool) -> Part:
    routes = []
    for route in part.routes:
        steps: list[Step] = []
        for step in route:
            # Of two times for one kind the shorter counts, but a machine's own comes first.
            options = {
                other: time
                for name, time in sorted(step.items(), key=lambda pair: -pair[1])
                for other in stand_ins.get(name, ())
            }
            options |= {name: time for name, time in step.items() if name in options}
            # A log books one operation in many rows, as shifts and lots come and go.
            if is_log and steps and steps[-1].keys() == options.keys():
                steps[-1] = {name: time + options[name] for name, time in steps[-1].items()}
            elif options:
                steps.append(options)
        routes.append(steps)
    return replace(part, routes=list(filter(None, routes)))
