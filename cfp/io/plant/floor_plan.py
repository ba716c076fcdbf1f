"""Sets the places and the distances against each other, and against the machines."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

from cfp.core.errors import InputError, TooLargeError, quoted, unknown
from cfp.core.plant.floor_plan import MAX_PLACES, CostByPlace, Place
from cfp.core.plant.plant import Machine, Plant, fixed_copies, places_today
from cfp.io.findings import Findings
from cfp.io.plant.labels import spelt_as
from cfp.io.text import naming

Distances = Mapping[str, Mapping[str, float]]


def places_named(distances: Distances) -> dict[str, Place]:
    return {name: Place() for origin, row in distances.items() for name in (origin, *row)}


def all_places(places: Mapping[str, Place], distances: Distances) -> dict[str, Place]:
    """With none given, they are those that the distances name."""
    named = places_named(distances)
    places = _with_both_axes(places) or named
    if len(places) > MAX_PLACES:
        raise TooLargeError(f"there are {len(places):,} places, and the limit is {MAX_PLACES}")
    for name in (name for name in named if name not in places):
        raise InputError(f"the distances name an {unknown('place', name, places)}")
    for name in (name for name, row in distances.items() if row.get(name)):
        raise InputError(f"the distance from {name!r} to itself must be 0")
    return places


def _with_both_axes(places: Mapping[str, Place]) -> dict[str, Place]:
    """With only one axis, the places lie along a line."""
    has_x = any(place.x is not None for place in places.values())
    has_y = any(place.y is not None for place in places.values())
    completed = dict(places)
    for name, place in places.items():
        if (place.x is None) == (place.y is None):
            continue
        if has_x and has_y:
            raise InputError(f"the place {name!r} has no {'X' if place.x is None else 'Y'}")
        completed[name] = place._replace(x=place.x or 0.0, y=place.y or 0.0)
    return completed


def in_places(
    machines: Mapping[str, Machine],
    places: Mapping[str, Place],
    shared: Collection[str],
    rows: Mapping[str, str] = {},
) -> dict[str, Machine]:
    """Checked, and with their places spelt as these are. `rows` say where each is written.

    `shared` names the machines or types that are in no cell, and so may stand anywhere.
    """
    if not places:
        return dict(machines)
    machines = {name: _as_spelt(machine, places) for name, machine in machines.items()}
    taken = defaultdict[str | None, float](float)
    for machine in machines.values():
        for place in places_today(machine):
            taken[place] += machine.area or 0
    rooms = {
        name: max(place.area, taken[name])
        for name, place in places.items()
        if place.area is not None
    }
    for name, machine in machines.items():
        if name not in shared and machine.type not in shared:
            for cause in _faults(machine, places, rooms):
                with naming(rows.get(name, "")):
                    raise InputError(f"the machine {name!r} {cause}")
    return machines


def _as_spelt(machine: Machine, places: Collection[str]) -> Machine:
    """Its places may differ from these in case, spaces and leading zeros."""

    def spelt(place: str | None) -> str | None:
        return place if not place or place in places else spelt_as([place], places)[place]

    today = machine.today
    return replace(
        machine, today=tuple(map(spelt, today)) if isinstance(today, tuple) else spelt(today)
    )


def _faults(machine: Machine, places: Collection[str], rooms: Mapping[str, float]) -> Iterator[str]:
    """`rooms` are for the places that have an area."""
    homes = places_today(machine)
    for home in (home for home in homes if home is not None and home not in places):
        yield f"stands in an {unknown('place', home, places)}"
    allowed = machine.move_cost if isinstance(machine.move_cost, CostByPlace) else places
    for name in (name for name in allowed if name not in places):
        yield f"has a move cost for an {unknown('place', name, places)}"
    if (None, True) in zip(homes, fixed_copies(machine), strict=True):
        yield "is fixed, but has no place today"
    if None not in homes:
        return
    if not allowed:
        yield "has no place today, and no move cost for any"
    elif (largest := max(rooms.get(name, math.inf) for name in allowed)) < (machine.area or 0):
        yield (
            f"fits nowhere: it takes up {machine.area:,.10g} m², and the largest place that it may "
            f"go to has {largest:,.10g}"
        )


def say_what_has_no_distance(plant: Plant, findings: Findings) -> None:
    on_floor = plant.shared_on_floor
    placed = {*on_floor, *(machine.type for machine in on_floor.values())}
    stray = [name for name in plant.shared if name not in placed]
    if stray and (plant.distances or any(place.x is not None for place in plant.places.values())):
        findings.doubt(
            f"The shared {quoted(stray)} stands in none of the places, so the way there counts for "
            "no distance."
        )
