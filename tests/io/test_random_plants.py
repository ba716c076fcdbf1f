"""Any plant in any layout is read exactly, or a message names an option that reads it exactly."""

import re
import shlex

import pytest

import cfp
from support.layouts import LAYOUTS, Writer
from support.sheets import as_text, operations_of, write_workbook

OPTION = re.compile(
    r"--(layout|rows|date-order|parts-in|[a-z]+-column|[a-z]+-separator)"
    r"( (?!and |or )(?:'[^']+'|[^\s;)]*[^\s.,;)]|[,;/](?=\.)))?"
)


def attempt(path, written, **options):
    """Whether the reading is exact, and what was said."""
    try:
        instance = cfp.read(path, **options)
    except cfp.InputError as error:
        return False, str(error)
    routes = instance.routes and {route.part: list(route.machines) for route in instance.routes}
    volumes = (
        None
        if instance.volumes is None
        else dict(zip(instance.parts, instance.volumes, strict=True))
    )
    found = operations_of(instance), routes, volumes
    return found == (written.ones, written.routes, written.volumes), " ".join(instance.warnings)


def offers(said, written):
    """Each option with a value alone; and those without one together, at their right values."""
    named = [(name.replace("-", "_"), value) for name, value in OPTION.findall(said)]
    yield from ({name: shlex.split(value)[0]} for name, value in named if value)
    right = written.options or {}
    if chosen := {name: right[name] for name, value in named if not value and name in right}:
        yield chosen


def outcome(folder, layout, seed):
    writer = Writer(seed)
    written, path = getattr(writer, layout)(), folder / "plant.txt"
    rows = written.rows and writer.with_neighbours(written.rows)
    if rows and seed % 8 == 0:
        path = write_workbook(
            folder / f"plant{writer.random.choice(['.xlsx', '.xls', '.ods'])}", Data=rows
        )
    else:
        path.write_text(written.text or writer.as_text(rows))
    is_exact, said = attempt(path, written)
    if is_exact:
        return "read"
    mended = any(attempt(path, written, **options)[0] for options in offers(said, written))
    return "asked" if mended else f"seed {seed}: {said}\n{written.text or as_text(rows)}"


@pytest.mark.long
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_random_plant_is_read_exactly_or_an_option_is_named(tmp_path, layout):
    outcomes = [outcome(tmp_path, layout, seed) for seed in range(400)]
    assert [each for each in outcomes if each not in ("read", "asked")][:1] == []
    assert outcomes.count("read") >= 0.95 * len(outcomes)
