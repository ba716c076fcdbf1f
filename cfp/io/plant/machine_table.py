"""The machines table: `Machine`, and any of `Count`, `Hours`, `Type`, `Today` and `Shared`."""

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
    unused = [t for n, t in enumerate(listing.titles) if t and n not in table.columns.values()]
    if unused := [title for title in unused if not header_words.is_remark(title)]:
        findings.skip(f"In the machines table, {quoted(unused)} was not used.")
    with naming(table.place):
        counts, hours = amounts(table, "count", decimal), amounts(table, "hours", decimal)
        scale = HOURS_IN[
            unit_named(listing.title(table.columns.get("hours", table.columns["machine"])))
            or "hours"
        ]
        for row, count, time in zip(listing.rows, counts, hours, strict=True):
            name, kind, today, shared = (
                row.at(table.columns.get(role)) for role in ("machine", "type", "today", "shared")
            )
            if count is not None and (count % 1 or count > MOST_MACHINES):
                place = listing.grid.place(row, table.columns["count"])
                raise InputError(
                    f"{place}: the count must be a whole number up to {MOST_MACHINES:,}, not "
                    f"{count:g}"
                )
            if time is not None and time > 1e12:
                raise InputError(
                    f"{listing.grid.place(row, table.columns['hours'])}: the hours must be at most "
                    "1e12"
                )
            machine = Machine(
                1 if count is None else int(count),
                None if time is None else time * scale,
                None if is_missing(today) else today,
                type=None if is_missing(kind) else kind,
            )
            with naming(listing.grid.place(row)):
                name = without_point(name)
                if _is_yes(shared):
                    found.shared.append(name)
                found.machines[name] = _joined(name, found.machines.get(name), machine)
    return found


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
