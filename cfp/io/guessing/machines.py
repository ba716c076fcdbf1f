"""Drafts the columns of a machines table."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from cfp.core.errors import InputError
from cfp.core.machine_columns import MACHINE_COLUMNS
from cfp.core.options import Area, Money
from cfp.io.applying.selection import Roles, roles_of
from cfp.io.findings import Findings
from cfp.io.guessing import headers
from cfp.io.guessing.floor_plan import area_columns, money_roles
from cfp.io.guessing.side_tables import Columns, Kind
from cfp.io.guessing.times import unit_named
from cfp.io.guessing.words import all_words, says, words
from cfp.io.mapping import TableMapping
from cfp.io.tables.listing import Listing
from cfp.io.tables.time_units import unit_of
from cfp.io.tables.units import Dimension, unit_in_header

# A header takes the first role of which it has a word. Earlier words are the plainer names.
_ROLES = {
    "shared": ("shared",),
    "hours": ("hours", "capacity", "minutes"),
    "type": ("type", "group"),
    "today": ("today", "department", "cell"),
    "count": ("count", "quantity", "available"),
}
_NO_ROLE = ("cost", "rate", "setup", "load", "worker", "shifts", "days", "weeks")
# For each period, the word for a number of them, and the period that this is for unless it says.
_PERIODS = {"shift": ("shifts", "day"), "day": ("days", None), "week": ("weeks", None)}


def _role(title: str) -> tuple[str, int] | None:
    found = words(title)
    for column in MACHINE_COLUMNS:
        if found == words(column.header) and not isinstance(column.kind, Area | Money):
            return column.key, 0
    if says(title, *_NO_ROLE):
        return None
    # Beside other words it means something else, as in "Fixed asset number".
    if [word for word in found if word not in ("is", "in", "place")] == ["fixed"]:
        return "fixed", 0
    for role, names in _ROLES.items():
        if role == "hours" and unit_named(title) and "available" in found:
            return role, len(names)
        if ranks := [rank for rank, name in enumerate(names) if name in found]:
            return role, ranks[0]
    return None


def _roles(listing: Listing, has_places: bool) -> dict[str, int]:
    """A bare "Area" may be a department's number, so it is a size only where that is of use."""
    sized = money_roles(listing)
    areas = [n for n in area_columns(listing) if n not in sized.values()][-1:]
    titles = ["" if n in (*sized.values(), *areas) else t for n, t in enumerate(listing.titles)]
    roles = _named_roles(titles) | sized
    for column in (
        n for n, title in enumerate(titles) if has_places and words(title) == ("place",)
    ):
        roles.setdefault("today", column)
    for column in areas:
        is_bare = (
            words(listing.title(column)) == all_words(listing.title(column)) == ("department",)
        )
        is_bare = is_bare and listing.contents(column).are_whole_numbers
        roles["today" if is_bare and not (has_places or "today" in roles) else "area"] = column
    return roles


def _named_roles(titles: Sequence[str]) -> dict[str, int]:
    roles: dict[str, int] = {}
    for (role, _), column in sorted(
        (f, n) for n, title in enumerate(titles) if (f := _role(title))
    ):
        roles.setdefault(role, column)
    # Beside a column that names its hours, a bare capacity is how many work at once.
    timed = [n for n, title in enumerate(titles) if unit_named(title) and says(title, "available")]
    if timed and "count" not in roles and not unit_named(titles[roles.get("hours", timed[0])]):
        roles |= {"count": roles["hours"], "hours": timed[0]}
    return roles


def _columns(listing: Listing, has_places: bool = False) -> Columns:
    titles = listing.titles
    if any((headers.part_score(title) or 0) >= headers.NAMED for title in titles):
        return {}
    roles = _roles(listing, has_places)
    scores = {
        n: headers.machine_score(title) or (words(title) == ("name",)) * headers.MENTIONED
        for n, title in enumerate(titles)
        if n not in roles.values()
    }
    named = [n for n in scores if scores[n] >= headers.MENTIONED]
    # Beside the machine's name, "Machines" over numbers counts them. So does a French "Nombre",
    # which is a name in Spanish.
    counts = [n for n in named if words(titles[n]) in (("machines",), ("name",))]
    counts = [n for n in counts if listing.contents(n).are_numbers]
    if counts and len(named) > len(counts) and "count" not in roles:
        roles["count"] = counts[0]
        named.remove(counts[0])
    if named:
        label = max(named, key=scores.__getitem__)
    elif "type" in roles and says(titles[roles["type"]], "machine"):
        # "Machine type" with a count is the label itself.
        label = roles.pop("type")
    else:
        return {}
    return {"machine": [label]} | {
        r: [n] for r, n in sorted(roles.items(), key=lambda pair: pair[1])
    }


def _is_evident(listing: Listing, columns: Columns, is_named: bool) -> bool:
    """A matrix with a row for each machine may have such a column too, among its many."""
    assert listing.header is not None
    repeats = not listing.contents(columns["machine"][0]).all_differ and "today" not in columns
    return is_named or (1 < len(columns) > listing.header.filled / 2 and not repeats)


def _completed(
    listing: Listing, table: TableMapping, findings: Findings, has_places: bool = False
) -> TableMapping:
    roles = roles_of(listing, table)
    first = listing.rows[0]
    unit = None
    # Where only its values showed the machines' column, the others still go by their headers.
    named = _roles(listing, has_places).items()
    table = table.with_columns(
        **{r: n for r, n in named if r not in roles and n not in roles.taken}
    )
    roles = roles_of(listing, table)
    if not first.at(roles.one("machine")) and not re.search(r"\d", "".join(first.cells)):
        findings.tidy(f"Skipped {listing.place(0)}, which holds the units.")
        unit = unit_of(first.at(roles.one("hours")).strip("()[]"))
        _refuse_other_units(listing, roles)
        table = replace(table, skip_rows=(first.number, *table.skip_rows))
    if (column := roles.one("type")) is not None and says(listing.title(column), "group"):
        findings.doubt(
            f"Machines of one {listing.name(column)} were taken to do each other's operations. If "
            "they cannot, rename that column."
        )
    if (column := roles.one("count")) is not None and says(listing.title(column), "capacity"):
        findings.doubt(
            f"{listing.name(column)} was taken for the number of copies. If it is their hours, say "
            "so in a project file."
        )
    if (column := roles.one("hours")) is None:
        return table
    table = replace(table, time_unit=table.time_unit or unit_named(listing.title(column)) or unit)
    if table.is_given("hours"):
        return table
    factors, period = _factors(listing, column)
    if period:
        findings.doubt(
            f"{listing.name(factors[-1])} is set against the whole demand, which must be for that "
            "period too."
        )
    return table.with_columns(hours=factors)


def _refuse_other_units(listing: Listing, roles: Roles) -> None:
    """A mapping has no key for them, so they would be lost with their row."""
    dimensions: dict[str, Dimension] = {"area": "area", "move_cost": "money", "price": "money"}
    for role, dimension in dimensions.items():
        text = listing.rows[0].at(roles.one(role))
        if (unit := unit_in_header(f"{role} {text}", dimension)) and unit.factor != 1:
            raise InputError(f"{listing.place(0, roles[role][0])}: put {text!r} in the header")


def _factors(listing: Listing, hours: int) -> tuple[list[int], str | None]:
    """As in hours a shift × shifts a day × days. Also gives the period that is then left."""

    def period_of(column: int) -> str | None:
        found = all_words(listing.title(column))
        return next((word for word in found if word in (*_PERIODS, "month")), None)

    factors = [hours]
    period = period_of(hours)
    while period in _PERIODS:
        plural, usual = _PERIODS[period]
        numbers = (n for n, title in enumerate(listing.titles) if says(title, plural))
        free = [n for n in numbers if n not in factors and listing.contents(n).are_numbers]
        if not free:
            break
        factors.append(free[0])
        period = period_of(free[0]) or usual
    return factors, period


MACHINES = Kind(
    "machines",
    "machines table",
    "machine",
    f"Machine, and any of {', '.join(column.header for column in MACHINE_COLUMNS)}",
    ("machines", "machine"),
    _columns,
    _is_evident,
    _completed,
)
MACHINES_IN_PLACES = MACHINES._replace(
    columns_of=partial(_columns, has_places=True), completed=partial(_completed, has_places=True)
)
