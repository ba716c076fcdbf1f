"""From a reader's tables, or a plant's JSON, to a plant."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from cfp.core.doubts import by_harm
from cfp.core.errors import InputError
from cfp.core.plant.plant import Plant
from cfp.io import json_file
from cfp.io.applying.demand import DemandTable, read_bom, read_demand
from cfp.io.applying.machines import read_machines
from cfp.io.checking.unused import time_advice
from cfp.io.findings import Findings
from cfp.io.guessing.demand import BOM, DEMAND
from cfp.io.guessing.lists import Needs
from cfp.io.guessing.machines import MACHINES
from cfp.io.mapping import Place, RoutingsMapping, said_keys
from cfp.io.plant import checks
from cfp.io.plant.bom import Bill
from cfp.io.plant.demand import Demand
from cfp.io.plant.machines import with_machines
from cfp.io.plant.plants import bookings_of, plant_of
from cfp.io.plant.side_tables import SideTables
from cfp.io.reader import Reader
from cfp.io.text import naming

Given = Plant | Mapping[str, Any]


def plant_from(
    reader: Reader, exclude: Sequence[str], findings: Findings, given: Given | None = None
) -> Plant:
    """`given` is a plant, or its JSON's content, in place of the reader's routings."""
    book = reader.book
    said = reader.said
    design = reader.project.design
    exclude = list(exclude or design.get("exclude", ()))
    hours = reader.plant_options.hours
    hours = design.get("hours") if hours is None else hours
    sides = SideTables(reader, findings)
    draft = None
    is_limited = hours is not None or sides.have_hours()
    with naming(book.name):
        is_given_whole = given is not None or book.is_json
    if is_given_whole:
        with naming(book.name):
            plant, shared = _as_given(
                json_file.parse(book.text(Place(encoding=said.encoding)))
                if given is None
                else given,
                said,
            )
        findings.guessed["routings"] = replace(said, layout="json")
        exclude += shared
        machines = list(plant.machines)
        products = [p.product or p.name for p in plant.parts]
    else:
        is_timed = is_limited or bool(reader.plant_options.time_column)
        needs = Needs(
            "needed" if is_timed else "optional", sides.known_machines(), "demand" in sides
        )
        draft = reader.draft(needs, findings, sides.sheets)
        machines = list(draft.machines)
        products = list(draft.parts)
    table = findings.guessed["routings"]
    assert isinstance(table, RoutingsMapping)
    listed = sides.read(MACHINES, machines, lambda rows, mapping, _: read_machines(rows, mapping))
    links = sides.read(BOM, products, lambda rows, mapping, _: read_bom(rows, mapping))
    parents = [parent for parent, _ in links or ()]
    orders: DemandTable | None = sides.read(DEMAND, [*products, *parents], read_demand)
    with naming(book.name):
        bill = None if links is None else Bill(links, products, findings)
        demand = Demand(orders, bill, findings)
        if draft is None:
            plant = demand.for_plant(plant)
        else:
            plant = plant_of(draft, table, demand, needs.times == "needed", findings)
        plant = demand.with_unit_loads(plant)
        log = None if draft is None else bookings_of(draft)
        plant = with_machines(plant, listed, hours, exclude, log, findings)
        plant = bill.with_links(plant) if bill else plant
    if is_limited and table.columns.get("time") != ():
        checks.check_hours(plant, time_advice(findings.listings.get("routings"), table), findings)
    if draft is not None:
        checks.check_moves(plant, bill is not None, findings)
    if listed:
        checks.check_places(listed.machines, findings)
    read_as = "; ".join([plant.read_as, *sides.descriptions])
    warnings = by_harm([*plant.warnings, *findings.warnings])
    is_guessed = plant.is_guessed if draft is None else draft.is_guessed
    return replace(plant, read_as=read_as, warnings=warnings, is_guessed=is_guessed)


def _as_given(given: Given, said: RoutingsMapping) -> tuple[Plant, list[str]]:
    """The plant, and the machines that its JSON marks as shared."""
    from cfp.io.plant.plant_json import plant_from_dict

    if said_keys(replace(said, layout=None if said.layout == "json" else said.layout)).keys() - {
        "file",
        "decimal",
        "encoding",
    }:
        raise InputError(
            "a plant's JSON has no columns, and its times are in hours; drop those options"
        )
    return (given, []) if isinstance(given, Plant) else plant_from_dict(given)
