"""What INPUT is, for the commands that take an instance, a virtual shop or a plant."""

from cfp.cli.options import PlantFlags, ReadFlags
from cfp.core.matrix.instance import Instance
from cfp.core.plant.plant import Plant
from cfp.core.virtual.shop import Shop
from cfp.reading import reader_of, subject_with


def read_subject(
    source: str, reading: ReadFlags, plant: PlantFlags, as_plant: bool
) -> Instance | Shop | Plant:
    """Routings are an instance, unless `as_plant` or some option is a plant's."""
    reader = reader_of(source, reading.options(), plant.options())
    as_plant = as_plant or bool(plant.options())
    return subject_with(reader, as_plant, reading.exclude, reading.drop_empty)
