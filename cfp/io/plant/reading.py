"""From a reader's tables, or a plant's JSON, to a plant."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

from cfp.core.doubts import by_harm
from cfp.core.errors import InputError
from cfp.core.plant.floor_plan import Place as FloorPlace
from cfp.core.plant.plant import Plant, places_today
from cfp.io import json_file
from cfp.io.applying.demand import DemandTable, read_bom, read_demand
from cfp.io.applying.floor_plan import read_distances, read_places
from cfp.io.applying.machines import MachineTable, read_machines
from cfp.io.applying.routings import Times, read_routings
from cfp.io.changes import Changes
from cfp.io.checking.unused import time_advice
from cfp.io.draft import Draft
from cfp.io.findings import Findings
from cfp.io.guessing.demand import BOM, DEMAND
from cfp.io.guessing.floor_plan import DISTANCES, PLACES
from cfp.io.guessing.lists import Needs
from cfp.io.mapping import Place, RoutingsMapping, said_keys
from cfp.io.plant import checks
from cfp.io.plant.bom import Bill
from cfp.io.plant.changed import (
    Inventory,
    changed_machines,
    changed_places,
    departments_of,
    on_todays_floor,
)
from cfp.io.plant.demand import Demand
from cfp.io.plant.floor_plan import Distances, all_places, in_places, places_named
from cfp.io.plant.machines import all_machines, with_machines
from cfp.io.plant.plants import bookings_of, plant_of
from cfp.io.plant.side_tables import SideTables
from cfp.io.reader import Reader
from cfp.io.text import naming

Given = Plant | Mapping[str, Any]


class Routed(NamedTuple):
    """A `plant` whose routes still name machines as the routings do, and all that its tables say.

    There is a `draft` unless the plant was given whole. `table` is the routings' mapping.
    """

    plant: Plant
    machines: MachineTable
    draft: Draft | None
    table: RoutingsMapping
    bill: Bill | None
    has_machines_table: bool


def plant_from(
    reader: Reader,
    exclude: Sequence[str],
    findings: Findings,
    given: Given | None = None,
    on_inventory: Callable[[Inventory], object] = lambda _: None,
) -> Plant:
    """`given` is a plant, or its JSON's content, in place of the reader's routings.

    The inventory is told before any check of it, so that a fault can be mended where it stands.
    """
    changes = reader.project.changes
    hours = reader.plant_options.hours
    hours = reader.project.design.get("hours") if hours is None else hours
    given, sides = tables_of(reader, findings, given)
    is_limited = hours is not None or sides.have_hours() or changes.give_hours
    is_timed = is_limited or bool(reader.plant_options.time_column)
    plant, described, draft, table, bill, has_machines_table = routed(
        reader, sides, exclude, findings, given, "needed" if is_timed else "optional"
    )
    distances = plant.distances
    described, places, inventory = _changed(
        described, dict(plant.places), distances, changes, findings
    )
    on_inventory(inventory)
    with naming(sides.origin("places", "distances")):
        plant = replace(plant, places=all_places(places, distances))
    with naming(sides.origin("machines")):
        placed = in_places(described.machines, plant.places, described.shared, described.rows)
    described = described._replace(machines=placed)
    with naming(reader.book.name):
        pools = has_machines_table or bool(changes.machines)
        log = None if draft is None else bookings_of(draft)
        plant = with_machines(plant, described, hours, pools, log, findings)
        plant = bill.with_links(plant) if bill else plant
    if is_limited and table.columns.get("time") != ():
        checks.check_hours(plant, time_advice(findings.listings.get("routings"), table), findings)
    if draft is not None:
        checks.check_moves(plant, bill is not None, findings)
    if pools:
        checks.check_places(described.machines, findings)
    read_as = "; ".join([plant.read_as, *sides.descriptions, *changes.descriptions])
    warnings = by_harm([*plant.warnings, *findings.warnings])
    is_guessed = plant.is_guessed if draft is None else draft.is_guessed
    return replace(plant, read_as=read_as, warnings=warnings, is_guessed=is_guessed)


def tables_of(
    reader: Reader, findings: Findings, given: Given | None
) -> tuple[Given | None, SideTables]:
    """The plant that is given, if only as the reader's JSON, and the side tables."""
    book = reader.book
    with naming(book.name):
        if given is None and book.is_json:
            given = json_file.parse(book.text(Place(encoding=reader.said.encoding)))
    return given, SideTables(reader, findings, _has_places(given))


def routed(
    reader: Reader,
    sides: SideTables,
    exclude: Sequence[str],
    findings: Findings,
    given: Given | None,
    times: Times,
    has_setups: bool = True,
) -> Routed:
    """Unless it `has_setups`, the hours are the run times alone."""
    book = reader.book
    exclude = list(exclude or reader.project.design.get("exclude", ()))
    draft = None
    if given is not None:
        with naming(book.name):
            plant, shared = _as_given(given, reader.said)
        findings.guessed["routings"] = replace(reader.said, layout="json")
        exclude += shared
        machines = list(plant.machines)
        products = [p.product or p.name for p in plant.parts]
    else:
        needs = Needs(times, sides.known_machines(), "demand" in sides)
        draft = reader.draft(needs, findings, sides.sheets)
        machines = list(draft.machines)
        products = list(draft.parts)
    table = findings.guessed["routings"]
    assert isinstance(table, RoutingsMapping)
    if draft is not None and table.columns.get("setup") and not has_setups:
        runs = replace(table, columns=table.columns | {"setup": ()})
        draft.routings = read_routings(runs, reader.shelf, times, Findings()).routings
    listed = sides.read(sides.machines, machines, read_machines)
    links = sides.read(BOM, products, lambda rows, mapping, _: read_bom(rows, mapping))
    parents = [parent for parent, _ in links or ()]
    orders: DemandTable | None = sides.read(DEMAND, [*products, *parents], read_demand)
    places, distances = _floor_plan(sides, None if given is None else plant, listed)
    with naming(book.name):
        bill = None if links is None else Bill(links, products, findings)
        demand = Demand(orders, bill, findings)
        if draft is None:
            plant = demand.for_plant(plant)
        else:
            plant = plant_of(draft, table, demand, times == "needed", findings)
        plant = replace(demand.with_unit_loads(plant), places=places, distances=distances)
        described = all_machines(plant, listed, exclude, findings)
    return Routed(plant, described, draft, table, bill, bool(listed))


def _floor_plan(
    sides: SideTables, own: Plant | None, listed: MachineTable | None
) -> tuple[dict[str, FloorPlace], Distances]:
    """A table replaces the plant's `own` places or distances."""
    machines = listed.machines.values() if listed else ()
    homes = [place for machine in machines for place in places_today(machine) if place]
    places = sides.read(PLACES, homes, read_places) or (own.places if own else {})
    distances = sides.read(DISTANCES, (), partial(read_distances, places))
    return dict(places), distances or (own.distances if own else {})


def _changed(
    table: MachineTable,
    places: dict[str, FloorPlace],
    distances: Distances,
    changes: Changes,
    findings: Findings,
) -> tuple[MachineTable, dict[str, FloorPlace], Inventory]:
    table = changed_machines(table, changes.machines, findings)
    table = table._replace(currency=changes.currency or table.currency)
    places = places or places_named(distances)
    homes = chain.from_iterable(departments_of(table.machines).values())
    known = changed_places(places or dict.fromkeys(map(str, homes), FloorPlace()), changes.places)
    shared = frozenset(filter(table.is_shared, table.machines))
    inventory = Inventory(table.machines, shared, known, table.currency)
    if changes.places and not places:
        table, places = on_todays_floor(table, changes.places)
    return table, changed_places(places, changes.places), inventory


def _has_places(given: Given | None) -> bool:
    if isinstance(given, Plant):
        return bool(given.places)
    return bool(given and (given.get("places") or given.get("distances")))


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
    if not isinstance(given, Plant):
        return plant_from_dict(given)
    machines = {**given.machines, **given.shared_on_floor}
    parts = [part.with_shared_steps_in_routes() for part in given.parts]
    whole = replace(given, machines=machines, parts=parts, shared_on_floor={})
    return whole, list(given.shared_on_floor)
