"""A plant as the three sheets that `read_plant` reads."""

from collections import Counter
from typing import Any

from cfp.core.plant.plant import Machine, Plant, places_today
from cfp.core.table import Table


def plant_tables(plant: Plant) -> list[Table]:
    operations = [
        [part.name, number, 10 * place, machine, hours]
        for part in plant.parts
        for number, route in enumerate(part.routes, 1)
        for place, step in enumerate(route, 1)
        for machine, hours in step.items()
    ]
    machines = [row for name, machine in plant.machines.items() for row in _rows(name, machine)]
    return [
        Table(
            "Routings", ["Part", "Alternative", "Step", "Machine", "Run time (hours)"], operations
        ),
        Table("Machines", ["Machine", "Type", "Count", "Hours", "Today", "Shared"], machines),
        Table("Demand", ["Part", "Demand"], [[part.name, part.volume] for part in plant.parts]),
    ]


def _rows(name: str, machine: Machine) -> list[list[Any]]:
    copies = Counter(
        zip(machine.names or [name] * machine.count, places_today(machine), strict=True)
    )
    kind = name if machine.names else machine.type
    groups = copies.items() or [((name, None), 0)]
    return [[label, kind, count, machine.hours, today, None] for (label, today), count in groups]
