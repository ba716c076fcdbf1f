"""Has the reader follow what is stated, and keeps what the screen shows of the outcome."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import PurePath

from cfp.app.files import shelf_of
from cfp.app.tables.state import Stated
from cfp.core.collecting import without_collecting
from cfp.core.errors import InputError
from cfp.core.plant.plant import Machine, Plant
from cfp.io.applying.machines import MachineTable, read_machines
from cfp.io.applying.selection import listing_of
from cfp.io.findings import Findings
from cfp.io.options import PlantOptions
from cfp.io.plant.reading import plant_from
from cfp.io.reader import Reader
from cfp.io.tables.values import bare
from cfp.report.plant.inputs import example_routes, obstacles_of, operations_of, size_of


@dataclass(frozen=True, eq=False)
class Reading:
    """There is a `plant` or an `error`. `machines` is None if their table cannot be read."""

    stated: Stated
    machines: MachineTable | None
    plant: Plant | None = None
    error: str | None = None
    counts: list[str] = field(default_factory=list)
    routes: dict[str, list[str]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def reading_of(stated: Stated) -> Reading:
    shelf = shelf_of(stated.files)
    name = str(stated.routings.file)
    reader = Reader(shelf[name], lambda n, _: shelf[n], {}, PlantOptions(), stated.project)
    try:
        with without_collecting():
            plant = replace(plant_from(reader, (), Findings()), name=PurePath(name).stem)
            warnings = [*obstacles_of(plant), *plant.warnings]
    except InputError as error:
        return Reading(stated, _machines(stated, None), error=str(error))
    counts = [size_of(plant), operations_of(plant)]
    routes = example_routes(plant)
    return Reading(stated, _machines(stated, plant), plant, None, counts, routes, warnings)


def _machines(stated: Stated, plant: Plant | None) -> MachineTable | None:
    """Those of the machines table, and then the others that the routings name."""
    listed = None if "machines" in stated.mappings else MachineTable({}, [])
    if listed is None:
        with suppress(InputError):
            table = stated.table("machines")
            listing = listing_of(table, shelf_of(stated.files), Findings())
            listed = read_machines(listing, table, Findings())
    if listed is None or plant is None:
        return listed
    labels = (label for name, each in listed.machines.items() for label in (name, each.type))
    known = set(map(bare, filter(None, labels)))
    others = dict(plant.machines) | dict.fromkeys(plant.shared, Machine())
    machines = listed.machines | {name: m for name, m in others.items() if bare(name) not in known}
    outside = set(map(bare, (*listed.shared, *plant.shared)))
    shared = [name for name, m in machines.items() if {bare(name), bare(m.type or name)} & outside]
    return MachineTable(machines, shared, listed.currency)
