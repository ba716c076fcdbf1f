"""Sets the places and the distances against each other, and against the machines."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

from cfp.core.errors import InputError, TooLargeError, quoted, unknown
from cfp.core.plant.floor_plan import MAX_PLACES, CostByPlace, Place
from cfp.core.plant.plant import Machine, Plant, fixed_copies, places_today
from cfp.io.findings import Findings
from cfp.io.plant.labels import spelt_as

Distances = Mapping[str, Mapping[str, float]]


def with_floor_plan(
    plant: Plant, places: Mapping[str, Place] | None, distances: Distances | None
) -> Plant:
    """Tables replace the plant's own. With no places, they are those that the distances name."""
    places = plant.places if places is None else places
    distances = plant.distances if distances is None else distances
    named = dict.fromkeys(name for origin, row in distances.items() for name in (origin, *row))
    places = _with_both_axes(places) or dict.fromkeys(named, Place())
    spelling = spelt_as(named, places)
    named = dict.fromkeys(spelling.values())
    distances = {
        spelling[origin]: {spelling[to]: distance for to, distance in row.items()}
        for origin, row in distances.items()
    }
    if len(places) > MAX_PLACES:
        raise TooLargeError(f"there are {len(places):,} places, and the limit is {MAX_PLACES}")
    for name in (name for name in named if name not in places):
        raise InputError(f"the distances name an {unknown('place', name, places)}")
    for name in (name for name, row in distances.items() if row.get(name)):
        raise InputError(f"the distance from {name!r} to itself must be 0")
    return replace(plant, places=places, distances=distances)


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


def with_places_as_spelt(plant: Plant) -> Plant:
    """A machine's place may differ from the floor plan's in case, spaces and leading zeros."""

    def spelt(place: str | None) -> str | None:
        return place and spelt_as([place], plant.places)[place]

    machines = dict(plant.machines)
    for name, machine in plant.machines.items() if plant.places else ():
        if not all(place in (None, *plant.places) for place in places_today(machine)):
            today = machine.today
            today = tuple(map(spelt, today)) if isinstance(today, tuple) else spelt(today)
            machines[name] = replace(machine, today=today)
    return replace(plant, machines=machines)


def check_machines(plant: Plant, shared: Collection[str], findings: Findings) -> None:
    """`shared` names the machines that are in no cell, and so may stand anywhere."""
    if not plant.places:
        return
    for name, machine in plant.machines.items():
        if name not in shared:
            for cause in _faults(machine, plant.places):
                raise InputError(f"the machine {name!r} {cause}")
    stray = [
        name
        for name, machine in plant.machines.items()
        if name in shared and plant.places.keys().isdisjoint(places_today(machine))
    ]
    if stray and (plant.distances or any(place.x is not None for place in plant.places.values())):
        findings.doubt(
            f"The shared {quoted(stray)} stands in none of the places, so the way there counts for "
            "no distance."
        )


def _faults(machine: Machine, places: Mapping[str, Place]) -> Iterator[str]:
    homes = places_today(machine)
    for home in (home for home in homes if home is not None and home not in places):
        yield f"stands in an {unknown('place', home, places)}"
    costs = machine.move_cost
    allowed = costs if isinstance(costs, CostByPlace) else places
    for name in (name for name in allowed if name not in places):
        yield f"has a move cost for an {unknown('place', name, places)}"
    if any(
        is_fixed and not home for home, is_fixed in zip(homes, fixed_copies(machine), strict=True)
    ):
        yield "is fixed, but has no place today"
    if None not in homes:
        return
    areas = [places[name].area for name in allowed]
    if not areas:
        yield "has no place today, and no move cost for any"
    elif None not in areas and (largest := max(filter(None, areas), default=0)) < (
        machine.area or 0
    ):
        yield (
            f"fits nowhere: it takes up {machine.area:,.10g} m², and the largest place that it may "
            f"go to has {largest:,.10g}"
        )
