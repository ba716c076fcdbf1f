"""What a plant was read as, in a few lines."""

from itertools import islice

from cfp.core.errors import counted
from cfp.core.limits import Limits
from cfp.core.machine_columns import BY_COPY, FOR_ALL_COPIES, MachineColumn
from cfp.core.options import Switch
from cfp.core.plant.plant import Machine, Part, Plant, by_copy, copy_count
from cfp.core.plant.problem import PlantProblem
from cfp.core.table import amount
from cfp.report.wording import EXAMPLE_ROUTES, along, listed

_MAX_MACHINES = 40


def size_of(plant: Plant) -> str:
    machines = counted(copy_count(plant), "machine")
    links = set(plant.links)
    parts = [part for part in plant.parts if part.name not in links]
    products = {part.product or part.name for part in parts}
    if copy_count(plant) != len(plant.machines):
        machines += f" of {counted(len(plant.machines), 'kind')}"
    machines += f" and {len(plant.shared):,} shared" * bool(plant.shared)
    count = len({part.order or part.name for part in parts})
    orders = f" in {count:,} orders" if len(products) < count else ""
    volume = amount(sum(part.volume for part in parts))
    linked = f", {counted(len(links), 'link')} between parts" * bool(links)
    return f"{machines}, {counted(len(products), 'part')}{orders}, volume {volume}{linked}"


def operations_of(plant: Plant) -> str:
    steps = [step for part in plant.parts for route in part.routes for step in route]
    timed = sum(any(step.values()) for step in steps)
    choices = sum(len(step) > 1 for step in steps)
    several = sum(len(part.routes) > 1 for part in plant.parts)
    return (
        f"{counted(len(steps), 'operation')}: {timed:,} with a time, {choices:,} with a choice of "
        f"machines; {counted(several, 'part')} with several routes"
    )


def floor_plan_of(plant: Plant) -> str:
    places = plant.places.values()
    counts = {
        "X and Y": sum(place.x is not None for place in places),
        "an area": sum(place.area is not None for place in places),
    }
    told = "".join(f", {count:,} with {noun}" for noun, count in counts.items() if count)
    distances = sum(map(len, plant.distances.values()))
    return (
        counted(len(places), "place")
        + told
        + f"; {counted(distances, 'distance')}" * bool(distances)
    )


def has_doubts(plant: Plant) -> bool:
    return plant.is_guessed or bool(plant.warnings)


def example_routes(plant: Plant) -> dict[str, list[str]]:
    """By name, the steps of the first parts that are different products."""
    firsts = dict[str, Part]()
    for part in plant.parts[:1000]:
        firsts.setdefault(part.product or part.name, part)
    return {
        part.name: along([" or ".join(step) for step in part.routes[0]])
        for part in islice(firsts.values(), EXAMPLE_ROUTES)
    }


def obstacles_of(plant: Plant) -> list[str]:
    reason = PlantProblem(plant, Limits(), 0).contradiction()
    return [f"No layout can work: {reason}."] if reason else []


def plant_lines(plant: Plant) -> list[str]:
    lines = [size_of(plant), operations_of(plant), f"Read as: {plant.read_as}"]
    lines += (
        [f"Shared, and so outside the cells: {listed(plant.shared, 12)}"] if plant.shared else []
    )
    lines += [floor_plan_of(plant)] if plant.places else []
    described = [_described(name, m) for name, m in plant.machines.items() if m != Machine()]
    lines += described[:_MAX_MACHINES]
    if len(described) > _MAX_MACHINES:
        lines.append(f"and {len(described) - _MAX_MACHINES:,} more machines")
    return lines + obstacles_of(plant)


def _described(name: str, machine: Machine) -> str:
    facts = [f"count {machine.count}" + (f" ({listed(machine.names, 6)})" if machine.names else "")]
    for column in (*FOR_ALL_COPIES, *BY_COPY):
        facts += filter(None, [_told(column, machine)])
    return f"{name}: {', '.join(facts)}"


def _told(column: MachineColumn, machine: Machine) -> str:
    """Empty if it is blank, or no."""
    noun = column.header.lower()
    values = by_copy(machine, column.key) if column.is_by_copy else [getattr(machine, column.key)]
    if isinstance(column.kind, Switch):
        return "" if not any(values) else noun if all(values) else f"{sum(values)} {noun}"
    if values and isinstance(values[0], dict):
        return f"a {noun} for each of {counted(len(values[0]), 'place')}"
    given = (value for value in dict.fromkeys(values) if value is not None)
    texts = [value if isinstance(value, str) else f"{value:,.10g}" for value in given]
    return (column.phrase or f"{noun} {{}}").format(listed(texts, 6)) if texts else ""
