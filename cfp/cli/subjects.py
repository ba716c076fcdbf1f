"""What INPUT is, for the commands that take an instance, a virtual shop or a plant."""

from cfp.cli.options import PlantFlags, ReadFlags
from cfp.core.matrix.instance import Instance
from cfp.core.plant.plant import Plant
from cfp.core.virtual.shop import Shop
from cfp.io.subjects import subject_of
from cfp.reading import instance_with, plant_with, reader_of, shop_in


def read_subject(
    source: str, reading: ReadFlags, plant: PlantFlags, as_plant: bool
) -> Instance | Shop | Plant:
    """Routings are an instance, unless `as_plant` or some option is a plant's."""
    reader = reader_of(source, reading.options(), plant.options())
    subject = "plant" if as_plant or plant.options() else subject_of(reader.book)
    if subject == "plant":
        return plant_with(reader, reading.exclude or ())
    if subject == "shop":
        return shop_in(reader.book)
    return instance_with(reader, reading.exclude or (), reading.drop_empty)
