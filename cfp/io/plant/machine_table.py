"""The machines table: `Machine`, and any of `Count`, `Hours`, `Type`, `Today` and `Shared`."""

import re
from dataclasses import replace
from typing import NamedTuple

from cfp.core.errors import InputError, quoted
from cfp.core.plant.plant import Machine, places_today, with_places
from cfp.core.plant.problem import MOST_MACHINES
from cfp.io.findings import Findings
from cfp.io.plant.side_tables import Columns, Kind, SideTable, amounts
from cfp.io.tables import header_words
from cfp.io.tables.listing import Listing
from cfp.io.tables.time_units import HOURS_IN, unit_named
from cfp.io.tables.values import CROSSES, is_missing, mark, without_point
from cfp.io.text import naming

# A header takes the first role of which it has a word. Earlier words are the plainer names.
_ROLES = {
    "shared": ("shared",),
    "hours": ("hours", "hrs", "capacity", "minutes", "stunden", "kapazitat"),
    "type": ("type", "kind", "typ", "group", "family", "class"),
    "today": ("today", "current", "department", "dept", "cell", "area", "location", "abteilung"),
    "count": ("count", "copies", "quantity", "qty", "units", "anzahl", "available", "of"),
}
_NO_ROLE = (
    "cost",
    "price",
    "rate",
    "setup",
    "used",
    "load",
    "busy",
    "operators",
    "workers",
    "shifts",
)


class MachineTable(NamedTuple):
    machines: dict[str, Machine]
    shared: list[str]


def _role(title: str) -> tuple[str, int] | None:
    found = header_words.words(title)
    if header_words.says(title, *_NO_ROLE) or (
        "of" in found and found[0] not in ("number", "no", "num")
    ):
        return None
    for role, names in _ROLES.items():
        if role == "hours" and unit_named(title) and "available" in found:
            return role, len(names)
        if ranks := [rank for rank, name in enumerate(names) if name in found]:
            return role, ranks[0]
    return None


def _columns(listing: Listing) -> Columns:
    titles = listing.titles
    if any((header_words.part_score(title) or 0) >= header_words.NAMED for title in titles):
        return {}
    columns: Columns = {}
    ranked = sorted((found, n) for n, title in enumerate(titles) if (found := _role(title)))
    for (role, _), column in ranked:
        columns.setdefault(role, column)
    scores = {
        n: header_words.machine_score(title)
        or header_words.same(title, "name") * header_words.MENTIONED
        for n, title in enumerate(titles)
        if n not in columns.values()
    }
    label = max(scores, key=scores.__getitem__, default=None)
    if label is not None and scores[label] >= header_words.MENTIONED:
        return {"machine": label} | dict(sorted(columns.items(), key=lambda pair: pair[1]))
    # "Machine type" with a count is the label itself.
    if "type" in columns and header_words.says(titles[columns["type"]], "machine"):
        return {"machine": columns.pop("type")} | columns
    return {}


def _is_evident(listing: Listing, columns: Columns) -> bool:
    """A matrix with a row for each machine may have such a column too, among its many."""
    assert listing.header is not None
    return len(columns) > 1 and listing.header.filled < 2 * len(columns)


MACHINES = Kind(
    "machines table",
    "Machine, and any of Count, Hours, Type, Today and Shared",
    ("machines", "machine", "resources", "workcenters", "workcentres", "equipment", "maschinen"),
    _columns,
    _is_evident,
)


def read_machines(table: SideTable, decimal: str | None, findings: Findings) -> MachineTable:
    """A machine may have a row for each place where some of its copies stand today."""
    listing, found = table.listing, MachineTable({}, [])
    titles = {role: listing.title(column) for role, column in table.columns.items()}
    _say_doubts(listing, titles, findings)
    scale = HOURS_IN[unit_named(titles.get("hours", "")) or "hours"]
    with naming(table.origin):
        counts, hours = amounts(table, "count", decimal), amounts(table, "hours", decimal)
        for row, count, time in zip(listing.rows, counts, hours, strict=True):
            texts = {role: row.at(column) for role, column in table.columns.items()}
            name = without_point(texts["machine"])
            with naming(listing.grid.place(row)):
                machine = _machine(texts, count, None if time is None else time * scale)
                is_shared, earlier = _is_yes(texts.get("shared", "")), found.machines.get(name)
                found.machines[name] = _joined(name, earlier, machine)
                if earlier and is_shared != (name in found.shared):
                    raise InputError(f"only some copies of {name!r} are shared; name them apart")
                if is_shared:
                    found.shared.append(name)
    return found


def _say_doubts(listing: Listing, titles: dict[str, str], findings: Findings) -> None:
    others = (title for title in listing.titles if title and title not in titles.values())
    if unused := [title for title in others if not header_words.is_remark(title)]:
        findings.skip(f"In the machines table, {quoted(unused)} was not used.")
    if header_words.says(titles.get("type", ""), "group", "family", "class"):
        findings.doubt(
            f"Machines of one {titles['type']!r} were taken to do each other's operations. If they "
            "cannot, rename that column."
        )
    if re.search(r"day|daily|week|month|shift", titles.get("hours", ""), re.IGNORECASE):
        findings.doubt(
            f"{titles['hours']!r} is set against the whole demand, which must be for that period "
            "too."
        )


def _machine(texts: dict[str, str], count: float | None, hours: float | None) -> Machine:
    if count is not None and (count % 1 or count > MOST_MACHINES):
        raise InputError(f"the count must be a whole number up to {MOST_MACHINES:,}, not {count:g}")
    if hours is not None and hours > 1e12:
        raise InputError("the hours must be at most 1e12")
    given = {role: text for role, text in texts.items() if not is_missing(text)}
    return Machine(
        1 if count is None else int(count), hours, given.get("today"), type=given.get("type")
    )


def _is_yes(text: str) -> bool:
    answer = text.casefold() == "shared" or mark(text)
    if answer is None or text in CROSSES:
        raise InputError(f"Shared must be yes, no or blank, not {text[:40]!r}")
    return answer


def _joined(name: str, earlier: Machine | None, machine: Machine) -> Machine:
    if earlier is None:
        return machine
    is_elsewhere = machine.today is not None and machine.today not in places_today(earlier)
    if (
        not is_elsewhere
        or earlier.today is None
        or (earlier.hours, earlier.type) != (machine.hours, machine.type)
    ):
        raise InputError(f"{name!r} is listed twice; give it a Count, or a name for each copy")
    places = places_today(earlier) + places_today(machine)
    return with_places(replace(earlier, count=len(places)), places)
