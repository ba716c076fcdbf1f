"""Has the reader follow what is stated, and keeps what the screen shows of the outcome."""

from collections import deque
from dataclasses import dataclass, field, replace
from pathlib import PurePath

from cfp.app.files import shelf_of
from cfp.app.tables.state import Stated
from cfp.core.collecting import without_collecting
from cfp.core.errors import InputError
from cfp.core.plant.plant import Plant
from cfp.io.findings import Findings
from cfp.io.guessing.side_tables import SheetAmbiguity
from cfp.io.options import PlantOptions
from cfp.io.plant.changed import Inventory
from cfp.io.plant.reading import plant_from
from cfp.io.reader import Reader
from cfp.report.plant.inputs import example_routes, obstacles_of, operations_of, size_of


@dataclass(frozen=True, eq=False)
class Reading:
    """There is a `plant` or an `error`. There is an `inventory` if the machines could be listed."""

    inventory: Inventory | None
    plant: Plant | None = None
    error: str | None = None
    counts: list[str] = field(default_factory=list)
    routes: dict[str, list[str]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


class Readings:
    """The last two, so that one Undo needs no read. A long file's plant is too large for more."""

    def __init__(self) -> None:
        self._kept = deque[tuple[object, Reading]](maxlen=2)

    def known(self, stated: Stated) -> Reading | None:
        wanted = _all_that_is_read(stated)
        return next((reading for key, reading in self._kept if key == wanted), None)

    def keep(self, stated: Stated, reading: Reading) -> None:
        self._kept.appendleft((_all_that_is_read(stated), reading))

    def of(self, stated: Stated) -> Reading:
        if (reading := self.known(stated)) is None:
            reading = _read(stated)
            self.keep(stated, reading)
        return reading


def read_with(reader: Reader, findings: Findings) -> Reading:
    """It leaves out the doubts of a guess, which the user can answer."""
    listed = list[Inventory]()
    try:
        with without_collecting():
            plant = plant_from(reader, (), findings, on_inventory=listed.append)
            doubts = () if reader.is_stated else findings.of_the_guess
            warnings = tuple(text for text in plant.warnings if text not in doubts)
            plant = replace(plant, name=PurePath(reader.book.name).stem, warnings=warnings)
            told = [*_obstacles(plant), *warnings]
    except SheetAmbiguity:
        raise
    except InputError as error:
        return Reading(next(iter(listed), None), error=str(error))
    counts = [size_of(plant), operations_of(plant)]
    return Reading(listed[0], plant, None, counts, example_routes(plant), told)


def _obstacles(plant: Plant) -> list[str]:
    """For a long file, looking for them takes as long as reading it."""
    is_limited = any(m.hours is not None or not m.count for m in plant.machines.values())
    return obstacles_of(plant) if is_limited or plant.places else []


def _all_that_is_read(stated: Stated) -> object:
    project = stated.project
    return project, [stated.files[name] for name in project.files]


def _read(stated: Stated) -> Reading:
    shelf = shelf_of(stated.files)
    name = str(stated.routings.file)
    reader = Reader(shelf[name], lambda n, _: shelf[n], {}, PlantOptions(), stated.project)
    return read_with(reader, Findings())
