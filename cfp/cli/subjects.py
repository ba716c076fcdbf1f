"""What INPUT is, for the commands that take an instance, a virtual shop or a plant."""

from pathlib import Path

from cfp.cli.options import PlantFlags, ReadFlags
from cfp.core.matrix.instance import Instance
from cfp.core.plant.plant import Plant
from cfp.core.virtual.shop import Shop
from cfp.io.findings import Findings
from cfp.io.text import naming
from cfp.plant_reading import PlantOptions, is_plant_json, plant_from
from cfp.reading import content_named, instance_from, is_shop, labels_of


def read_subject(
    source: str, reading: ReadFlags, plant: PlantFlags, as_plant: bool
) -> Instance | Shop | Plant:
    """Routings are an instance, unless `as_plant` or some option is a plant's."""
    exclude = labels_of(reading.exclude or ())
    with naming(source):
        content = content_named(source)
        if not (as_plant or plant.options() != PlantOptions() or is_plant_json(content)):
            if not is_shop(content):
                return instance_from(
                    source, content, reading.options(), exclude, reading.drop_empty
                )
            from cfp.io.virtual.shops import shop_from_file

            return shop_from_file(content, Path(source).name)
    return plant_from(content, source, plant.options(), reading.options(), exclude, Findings())
