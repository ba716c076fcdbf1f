"""What INPUT is, for the commands that take an instance, a virtual shop or a plant."""

from cfp.cli.options import LimitFlags, PlantFlags, ReadFlags, ShopFlags
from cfp.core.errors import InputError
from cfp.core.matrix.instance import Instance
from cfp.core.options import flag_for
from cfp.core.plant.plant import Plant
from cfp.core.virtual.shop import Shop
from cfp.io.shop_options import ShopOptions
from cfp.reading import project_of, reader_of, shop_with, subject_with


def read_as_shop(source: str, reading: ReadFlags, tables: PlantFlags, options: ShopOptions) -> Shop:
    return shop_with(
        reader_of(source, reading.options(), tables.options()), options, reading.exclude
    )


def shop_options(source: str, shop: ShopFlags, limits: LimitFlags) -> ShopOptions:
    """For a command that serves all problems. Of its limits, a shop takes two."""
    taken = {key: limits.given[key] for key in limits.given.keys() & {"cells", "max_machines"}}
    # A project's design may have others, for its plant.
    if others := sorted(limits.given.keys() - taken.keys() - project_of(source).design.keys()):
        raise InputError(f"a virtual shop takes no {flag_for(others[0])}")
    return ShopOptions(**shop.given, **taken)


def read_subject(
    source: str, reading: ReadFlags, plant: PlantFlags, as_plant: bool
) -> Instance | Shop | Plant:
    """Routings are an instance, unless `as_plant` or some option is a plant's."""
    reader = reader_of(source, reading.options(), plant.options())
    as_plant = as_plant or bool(plant.options())
    return subject_with(reader, as_plant, reading.exclude, reading.drop_empty)
