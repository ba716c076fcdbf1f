"""A plant as the sheets that `read_plant` reads."""

import json
from collections import Counter
from collections.abc import Collection, Mapping
from typing import Any

from cfp.core.machine_columns import MACHINE_COLUMNS
from cfp.core.options import Area, Money
from cfp.core.plant.plant import Machine, Part, Plant, common_traits, traits_of_copies
from cfp.core.table import Table


def plant_tables(plant: Plant) -> list[Table]:
    operations = [
        [part.name, n + 1, 10 * (place + 1), machine, hours, loads and loads[n][place]]
        for part in map(Part.with_shared_steps_in_routes, plant.parts)
        for loads in [part.unit_loads]
        for n, route in enumerate(part.routes)
        for place, step in enumerate(route)
        for machine, hours in step.items()
    ]
    routings = ["Part", "Alternative", "Step", "Machine", "Run time (hours)", "Unit load"]
    if not any(part.unit_loads for part in plant.parts):
        routings = routings[:-1]
        operations = [row[:-1] for row in operations]
    shared = plant.shared_on_floor
    return [
        Table("Routings", routings, operations),
        machines_table({**plant.machines, **shared}, shared, plant.currency),
        Table("Demand", ["Part", "Demand"], [[part.name, part.volume] for part in plant.parts]),
        *_floor_plan(plant),
    ]


def _floor_plan(plant: Plant) -> list[Table]:
    places = [[name, *place] for name, place in plant.places.items()]
    distances = [[origin, *to] for origin, row in plant.distances.items() for to in row.items()]
    tables = (
        Table("Places", ["Place", "X (m)", "Y (m)", "Area (m²)"], places),
        Table("Distances", ["From", "To", "Distance (m)"], distances),
    )
    return [table for table in tables if table.rows]


def machines_table(
    machines: Mapping[str, Machine], shared: Collection[str] = (), currency: str = ""
) -> Table:
    rows = [row for name, each in machines.items() for row in _rows(name, each, name in shared)]
    units: dict[type, str] = {Area: " (m²)", Money: f" ({currency})" * bool(currency)}
    headers = (column.header + units.get(type(column.kind), "") for column in MACHINE_COLUMNS)
    return Table("Machines", ["Machine", *headers], rows)


def _rows(name: str, machine: Machine, is_shared: bool) -> list[list[Any]]:
    """Copies that are alike in name and in all else share a row."""
    labels = machine.names or [name] * machine.count
    traits = (tuple(each.items()) for each in traits_of_copies(machine))
    counts = Counter(zip(labels, traits, strict=True))
    common = common_traits(machine) | {"shared": is_shared}
    if machine.names:
        common["type"] = name
    rows = []
    for (label, own), count in counts.items() or [((name, ()), 0)]:
        values = common | dict(own) | {"count": count}
        rows.append([label, *(_cell(values.get(column.key)) for column in MACHINE_COLUMNS)])
    return rows


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return "yes" if value else None
    return json.dumps(value, ensure_ascii=False) if isinstance(value, dict) else value
