"""Drafts the columns of a places table and of the distances, and a machine's area and costs."""

import re

from cfp.core.errors import InputError, quoted
from cfp.io.applying.selection import roles_of
from cfp.io.findings import Findings
from cfp.io.guessing import headers
from cfp.io.guessing.side_tables import Columns, Kind
from cfp.io.guessing.words import says, words
from cfp.io.mapping import TableMapping
from cfp.io.tables.listing import Listing
from cfp.io.tables.units import Dimension, is_amount, unit_in_header, unit_of
from cfp.io.tables.values import bare, is_missing
from cfp.io.vocabulary import folded

# These go by the header as it is written. In the vocabulary an area is a department, and a price is
# any cost.
_AREA = re.compile(r"\barea\b|footprint|\bspace\b|floorspace|flache|surface|superficie")
_MONEY = re.compile(r"cost|kosten|cout|custo")
_MOVING = re.compile(r"\bmov|relocat|install|rigging|umzug|verlager|deplace|traslad")
_PRICE = re.compile(r"price|preis|\bprix\b|precio|\bpreco\b|prezzo|purchase cost")
_RATE = re.compile(r"\bper\b|hour|/ ?h\b|stunde")
_AXIS = re.compile(r"(?:(?:pos|position|coord|coordinate|centre|center) ?)?([xy])(?:pos|coord)?\b")
_PLACE_WORDS = ("place", "places", "department", "cell", "hall", "bay", "zone", "site", "name")


def _written(title: str) -> str:
    return folded(re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", title))


def _holds(listing: Listing, column: int, dimension: Dimension) -> bool:
    """A column of words is something else, but one bad cell among numbers is an error to tell."""
    texts = [text for text in listing.contents(column).distinct if not is_missing(text)]
    return not texts or any(is_amount(text, dimension) or text[:1] == "{" for text in texts)


def area_columns(listing: Listing) -> list[int]:
    def is_named(title: str) -> bool:
        has_unit = unit_in_header(title, "area") or unit_of(title, "area")
        return bool(_AREA.search(_written(title)) or has_unit)

    titles = enumerate(listing.titles)
    return [n for n, title in titles if is_named(title) and _holds(listing, n, "area")]


def money_roles(listing: Listing) -> dict[str, int]:
    """The columns of a machines table that hold its move costs and its prices."""
    roles: dict[str, int] = {}
    for column, title in enumerate(map(_written, listing.titles)):
        role = None
        if _MOVING.search(title) and (_MONEY.search(title) or _PRICE.search(title)):
            role = "move_cost"
        elif _PRICE.search(title) and not _RATE.search(title):
            role = "price"
        if role and _holds(listing, column, "money"):
            roles.setdefault(role, column)
    return roles


def _place_measures(listing: Listing) -> Columns:
    found: Columns = {}
    for column, title in enumerate(listing.titles):
        if axis := _AXIS.match(_written(title)):
            found.setdefault(axis[1], [column])
    # Of two columns called Area, the first has the names.
    return found | ({"area": areas[-1:]} if (areas := area_columns(listing)) else {})


def _place_columns(listing: Listing) -> Columns:
    measures = _place_measures(listing)
    free = [n for n in range(len(listing.titles)) if [n] not in measures.values()]
    named = (n for word in _PLACE_WORDS for n in free if says(listing.title(n), word))
    label = next(named, free[0] if free and measures else None)
    return {} if label is None else {"place": [label]} | measures


def _is_places(listing: Listing, columns: Columns, is_named: bool) -> bool:
    """Machines may have coordinates too."""
    if any((headers.machine_score(title) or 0) >= headers.NAMED for title in listing.titles):
        return False
    is_called_place = words(listing.title(columns["place"][0])) == ("place",)
    return is_named or (is_called_place and len(columns) > 1)


def _completed_places(listing: Listing, table: TableMapping, findings: Findings) -> TableMapping:
    roles = roles_of(listing, table)
    measures = _place_measures(listing).items()
    table = table.with_columns(
        **{role: n for role, n in measures if role not in roles and roles.taken.isdisjoint(n)}
    )
    _say_unused(listing, table, findings)
    return table


def _say_unused(listing: Listing, table: TableMapping, findings: Findings) -> None:
    taken = roles_of(listing, table).taken
    free = [n for n in range(listing.width) if n not in taken and listing.contents(n).are_numbers]
    if free:
        findings.skip(f"{listing.names(free)} was not used. A project file can give it a role.")


PLACES = Kind(
    "places",
    "places table",
    "place",
    "Place, and any of X, Y and Area",
    ("places", "place"),
    _place_columns,
    _is_places,
    _completed_places,
)


def _distance_columns(listing: Listing) -> Columns:
    titles = listing.titles
    ends = {end: [n for n, t in enumerate(titles) if says(t, end)] for end in ("from", "to")}
    if ends["from"] and ends["to"] and ends["from"][0] != ends["to"][0]:
        return {end: columns[:1] for end, columns in ends.items()}
    labels = set(map(bare, listing.contents(0).distinct))
    shared = labels & set(map(bare, titles[1:]))
    is_corner = not titles[0] or says(titles[0], "from", "to")
    return {"from": [0]} if len(titles) > 1 and (shared or is_corner) else {}


def _is_distances(listing: Listing, columns: Columns, is_named: bool) -> bool:
    """Flows come in the same two shapes, so only a name can tell."""
    titles = list(filter(None, listing.titles))
    is_list = "to" in columns and len(titles) == 3
    return is_named or (is_list and any(says(title, "distance") for title in titles))


def _completed_distances(listing: Listing, table: TableMapping, findings: Findings) -> TableMapping:
    roles = roles_of(listing, table)
    if not roles["to"] or roles["distance"]:
        return table
    free = [n for n, title in enumerate(listing.titles) if title and n not in roles.taken]
    named = [
        n for n in free if says(listing.title(n), "distance") or unit_of(listing.title(n), "length")
    ]
    found = named or [n for n in free if _holds(listing, n, "length")]
    if len(found) != 1:
        raise InputError(f"the distances need {DISTANCES.needs}; it has {quoted(listing.titles)}")
    if not named:
        findings.doubt(
            f"No header names the distance, so it was taken from {listing.name(found[0])}."
        )
    table = table.with_columns(distance=found)
    _say_unused(listing, table, findings)
    return table


DISTANCES = Kind(
    "distances",
    "table of distances",
    "from",
    "From, To and Distance, or the places along the top and down the side",
    ("distance",),
    _distance_columns,
    _is_distances,
    _completed_distances,
)
