"""Drafts the workers table, and the routings' columns of the worker and the family."""

from dataclasses import replace

from cfp.core.errors import InputError
from cfp.io.applying.selection import roles_of
from cfp.io.findings import Ambiguity, Findings
from cfp.io.guessing import headers
from cfp.io.guessing.side_tables import Columns, Kind
from cfp.io.guessing.times import unit_named
from cfp.io.guessing.words import says, words
from cfp.io.mapping import RoutingsMapping, TableMapping
from cfp.io.tables.listing import Listing
from cfp.io.tables.values import is_number, mark

_NAMING = {"id", "name", "number"}


def with_crew_roles(
    listing: Listing, table: RoutingsMapping, findings: Findings
) -> RoutingsMapping:
    """Only a plain header counts: a group may as well be of machines, and a time a worker's."""
    taken = roles_of(listing, table).taken
    for role, word, beside in (("worker", "worker", set()), ("family", "group", {"part", "parts"})):
        named = [n for n in _named(listing, word, beside) if n not in taken]
        if role in table.columns or not named:
            continue
        # A name and a number for the same people are no rivals.
        if len({len(listing.codes(n)[0]) for n in named}) > 1:
            raise Ambiguity.among(listing, named, role)
        table = table.with_columns(**{role: named[0]})
        findings.reasons[role] = "by its header"
    return table


def _named(listing: Listing, word: str, beside: set[str]) -> list[int]:
    allowed = {word, *beside, *_NAMING}
    return [n for n, t in enumerate(listing.titles) if says(t, word) and set(words(t)) <= allowed]


def _worker_columns(listing: Listing) -> Columns:
    names = [n for n, title in enumerate(listing.titles) if words(title) == ("name",)]
    people = _named(listing, "worker", set()) or names
    return {"worker": people[:1]} if people else {}


def _completed(listing: Listing, table: TableMapping, findings: Findings) -> TableMapping:
    def free() -> dict[int, str]:
        taken = roles_of(listing, table).taken
        return {n: title for n, title in enumerate(listing.titles) if title and n not in taken}

    def holds_marks(column: int) -> bool:
        return all(mark(text) is not None or is_number(text) for text in listing.values(column))

    hours = [n for n, title in free().items() if says(title, "hours", "minutes", "capacity")]
    if hours and "hours" not in table.columns:
        if len(hours) > 1:
            raise InputError(f"the hours could be in {listing.names(hours)}; keep one of them")
        unit = unit_named(listing.title(hours[0]))
        table = replace(table.with_columns(hours=hours), time_unit=unit)
    if table.columns.keys().isdisjoint(("machine", "entries")):
        lists = [
            n
            for n, title in free().items()
            if says(title, "skill", "machine", "machines", "resource", "type")
            and not holds_marks(n)
        ]
        marks = [n for n, t in free().items() if holds_marks(n) and not says(t, "worker", "id")]
        table = table.with_columns(**({"machine": lists} if lists else {"entries": marks or None}))
    if unused := [n for n, title in free().items() if not headers.is_remark(title)]:
        findings.skip(f"{listing.names(unused)} was not used.")
    return table


WORKERS = Kind(
    "workers",
    "workers table",
    "worker",
    "a worker, and their skills or hours",
    ("worker", "skill"),
    _worker_columns,
    lambda _listing, _columns, is_named: is_named,
    _completed,
)
