"""A plant as the three sheets that `read_plant` reads."""

from collections import Counter
from collections.abc import Collection, Mapping
from typing import Any

from cfp.core.plant.plant import Machine, Plant, fixed_copies, places_today
from cfp.core.table import Table


def plant_tables(plant: Plant) -> list[Table]:
    operations = [
        [part.name, n + 1, 10 * (place + 1), machine, hours, loads and loads[n][place]]
        for part in plant.parts
        for loads in [part.unit_loads]
        for n, route in enumerate(part.routes)
        for place, step in enumerate(route)
        for machine, hours in step.items()
    ]
    routings = ["Part", "Alternative", "Step", "Machine", "Run time (hours)", "Unit load"]
    if not any(part.unit_loads for part in plant.parts):
        routings, operations = routings[:-1], [row[:-1] for row in operations]
    return [
        Table("Routings", routings, operations),
        machines_table(plant.machines),
        Table("Demand", ["Part", "Demand"], [[part.name, part.volume] for part in plant.parts]),
    ]


def machines_table(machines: Mapping[str, Machine], shared: Collection[str] = ()) -> Table:
    rows = [row for name, each in machines.items() for row in _rows(name, each, name in shared)]
    header = ["Machine", "Type", "Count", "Hours", "Today", "Shared", "Fixed"]
    return Table("Machines", header, rows)


def _rows(name: str, machine: Machine, is_shared: bool) -> list[list[Any]]:
    labels = machine.names or [name] * machine.count
    copies = Counter(zip(labels, places_today(machine), fixed_copies(machine), strict=True))
    kind, yes = name if machine.names else machine.type, {True: "yes", False: None}
    return [
        [label, kind, count, machine.hours, today, yes[is_shared], yes[is_fixed]]
        for (label, today, is_fixed), count in copies.items() or [((name, None, False), 0)]
    ]
