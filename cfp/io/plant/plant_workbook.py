"""A plant as the three sheets that `read_plant` reads."""

from collections import Counter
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
    machines = [row for name, machine in plant.machines.items() for row in _rows(name, machine)]
    routings = ["Part", "Alternative", "Step", "Machine", "Run time (hours)", "Unit load"]
    if not any(part.unit_loads for part in plant.parts):
        routings, operations = routings[:-1], [row[:-1] for row in operations]
    return [
        Table("Routings", routings, operations),
        Table(
            "Machines", ["Machine", "Type", "Count", "Hours", "Today", "Shared", "Fixed"], machines
        ),
        Table("Demand", ["Part", "Demand"], [[part.name, part.volume] for part in plant.parts]),
    ]


def _rows(name: str, machine: Machine) -> list[list[Any]]:
    labels = machine.names or [name] * machine.count
    copies = Counter(zip(labels, places_today(machine), fixed_copies(machine), strict=True))
    kind = name if machine.names else machine.type
    return [
        [label, kind, count, machine.hours, today, None, "yes" if is_fixed else None]
        for (label, today, is_fixed), count in copies.items() or [((name, None, False), 0)]
    ]
