"""The places table and the distances."""

import math
from collections.abc import Collection, Iterator

from cfp.core.errors import InputError, unknown
from cfp.core.plant.floor_plan import Place
from cfp.io.applying.measures import MeasureReader, Measures
from cfp.io.applying.selection import Roles, require
from cfp.io.applying.side_rows import keyed, labels_of
from cfp.io.findings import Findings
from cfp.io.mapping import TableMapping
from cfp.io.tables.listing import Listing
from cfp.io.tables.values import bare, same, without_point

_CONVERTED = "Its figures were converted to metres, which the handling cost must be for too."


def read_places(listing: Listing, table: TableMapping, findings: Findings) -> dict[str, Place]:
    listing, roles = keyed(listing, table, "place")
    reader = MeasureReader(listing, table.decimal)
    columns: dict[str, Measures] = {}
    for role in filter(roles.__getitem__, Place._fields):
        if role == "area":
            columns[role] = reader.read(roles[role][0], "area", "an area")
        else:
            columns[role] = reader.read(
                roles[role][0], "length", role.upper(), may_be_negative=True
            )
    if any(each.is_converted for each in columns.values()):
        findings.tidy(_CONVERTED)
    places: dict[str, Place] = {}
    for index, name in enumerate(map(without_point, labels_of(listing, roles["place"]))):
        if name in places:
            raise InputError(f"{listing.place(index)}: the place {name!r} is listed twice")
        values = {role: float(each.values[index]) for role, each in columns.items()}
        places[name] = Place(**{role: v for role, v in values.items() if not math.isnan(v)})
    return places


def read_distances(
    places: Collection[str], listing: Listing, table: TableMapping, findings: Findings
) -> dict[str, dict[str, float]]:
    """A list, or with no column for `to`, a chart whose other headers are places.

    If there are `places`, it may name no others.
    """
    is_a_list = bool(table.columns.get("to"))
    listing, roles = keyed(listing, table, *(("from", "to") if is_a_list else ("from",)))
    if is_a_list:
        require(roles, table, "distance")
    spelling = _Spelling(places)
    labels = enumerate(labels_of(listing, roles["from"]))
    origins = [spelling.of(label, listing.place(index)) for index, label in labels]
    distances: dict[str, dict[str, float]] = {origin: {} for origin in origins}
    for column, targets, measures in (_listed if is_a_list else _charted)(listing, table, roles):
        if measures.is_converted:
            findings.tidy(_CONVERTED)
        for index, distance in enumerate(measures.values.tolist()):
            place = listing.place(index, column)
            origin, to = origins[index], spelling.of(targets[index], place)
            if math.isnan(distance):
                if is_a_list:
                    raise InputError(f"{place}: the distance is missing")
            elif distances[origin].setdefault(to, distance) != distance:
                raise InputError(f"{place}: a second distance from {origin!r} to {to!r}")
            elif origin == to and distance:
                raise InputError(f"{place}: the distance from {origin!r} to itself must be 0")
    if not any(distances.values()):
        raise InputError("it has no distances")
    return distances


class _Spelling:
    """Names that differ only in case, spaces and leading zeros are one place."""

    def __init__(self, places: Collection[str]) -> None:
        self._places = places
        self._by_bare = {bare(name): name for name in places}

    def of(self, label: str, where: str) -> str:
        if label in self._places:
            return label
        if self._places and bare(label) not in self._by_bare:
            raise InputError(f"{where}: {unknown('place', label, self._places)}")
        return self._by_bare.setdefault(bare(label), without_point(label))


def _listed(
    listing: Listing, table: TableMapping, roles: Roles
) -> Iterator[tuple[int, list[str], Measures]]:
    """A column of distances, with the place that each of its rows leads to."""
    column = roles["distance"][0]
    measures = MeasureReader(listing, table.decimal).read(column, "length", "a distance")
    yield column, labels_of(listing, roles["to"]), measures


def _charted(
    listing: Listing, table: TableMapping, roles: Roles
) -> Iterator[tuple[int, list[str], Measures]]:
    """Likewise. A unit may stand in the corner."""
    reader = MeasureReader(listing, table.decimal)
    corner = f"distance {listing.title(roles['from'][0])}"
    for column in range(max(roles["from"]) + 1, listing.width):
        title = listing.title(column)
        if not title and any(listing.values(column)):
            raise InputError(f"{listing.name(column)} of the chart has no place as its header")
        if title and not same(title, "total"):
            measures = reader.read(column, "length", "a distance", title=corner)
            yield column, [title] * len(listing.rows), measures
