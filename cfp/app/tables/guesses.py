"""Has the reader guess: which file is which table at first, and later one table at a time."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from cfp.app.files import File, shelf_of
from cfp.app.tables.reading import Reading, read_with
from cfp.app.tables.state import Doubt, Stated, Tables
from cfp.app.words import TABLES
from cfp.core.collecting import without_collecting
from cfp.core.errors import InputError, quoted
from cfp.io.applying.routings import read_routings
from cfp.io.findings import Findings
from cfp.io.guessing import headers, side_tables
from cfp.io.guessing.demand import BOM, DEMAND
from cfp.io.guessing.floor_plan import DISTANCES, PLACES
from cfp.io.guessing.lists import Needs
from cfp.io.guessing.machines import MACHINES, MACHINES_IN_PLACES
from cfp.io.guessing.routings import guess_routings
from cfp.io.guessing.side_tables import Kind, SheetAmbiguity
from cfp.io.guessing.times import names_a_time
from cfp.io.guessing.words import says
from cfp.io.mapping import MACHINE_ROLES, RoutingsMapping, TableMapping
from cfp.io.options import PlantOptions
from cfp.io.reader import Reader
from cfp.io.tables.listing import Listing
from cfp.io.text import naming
from cfp.io.workbook import Workbook

_KINDS = {kind.name: kind for kind in (MACHINES, DEMAND, BOM, PLACES, DISTANCES)}


def first_guess(files: Mapping[str, File]) -> tuple[Tables, Reading | None]:
    """As `cfp plant` guesses. Unless it refuses, the same read gives the plant."""
    main, sides = _shared_out(files)
    shelf = shelf_of(files)
    questions = []
    reading = None
    while reading is None:
        findings = Findings()
        reader = Reader(shelf[main], lambda name, _: shelf[name], {}, PlantOptions(**sides))
        try:
            reading = read_with(reader, findings)
        except SheetAmbiguity as error:
            if error.kind.name in sides:
                reading = Reading(None, error=str(error))
            sides[error.kind.name] = "none"
            questions.append(_which_sheet(error))
    tables = Tables(Stated(files, {}))
    for name in findings.guessed:
        tables = _with_guess(tables, name, findings)
    doubted = (text for text in findings.warnings if text in findings.of_the_guess)
    doubts = (Doubt(_table_of(text, findings), text) for text in doubted)
    tables = replace(tables, doubts=(*questions, *doubts))
    routings = findings.guessed.get("routings")
    first_sheet = files[main].sheets[0]
    if routings is None or (routings.sheet is None and first_sheet is not None):
        tables = guessed_again(tables, "routings", RoutingsMapping(file=main, sheet=first_sheet))
    return replace(tables, refusal=reading.error), None if reading.error else reading


def side_table_in(file: File) -> str | None:
    """The name of the side table that the file plainly is."""
    return next((name for name, kind in _KINDS.items() if _is(kind, file)), None)


def guessed_again(tables: Tables, name: str, said: TableMapping) -> Tables:
    """`said` is the table's place, and for the routings perhaps their layout."""
    findings = Findings(guessed={name: said})
    refusal = None
    book = tables.stated.files[str(said.file)].book
    try:
        with naming(book.origin(said)), without_collecting():
            if not isinstance(said, RoutingsMapping):
                findings.guessed[name] = _side(tables.stated, _KINDS[name], said, findings)
            elif book.is_json:
                findings.guessed[name] = RoutingsMapping(file=said.file, layout="json")
            else:
                needs = Needs("optional", has_demand="demand" in tables.stated.mappings)
                findings.guessed[name] = guess_routings(book, said, needs, findings)
    except InputError as error:
        refusal = str(error)
    tables = _with_guess(tables.without_doubts(name), name, findings)
    doubts = (Doubt(name, text) for text in findings.warnings)
    return replace(tables, doubts=(*tables.doubts, *doubts), refusal=refusal)


def roles_in_join(listing: Listing, roles: Mapping[str, list[int]]) -> dict[str, int]:
    """What the headers of the last joined table say more plainly than ours, with the column."""
    titles = {n: listing.title(n) for n in range(listing.joined[-1].first, listing.width)}
    own = (listing.title(n) for role in MACHINE_ROLES for n in roles.get(role, ()))
    to_beat = max([headers.MENTIONED, *(headers.machine_score(title) or 0 for title in own)])
    suits: dict[str, Callable[[str], bool]] = {
        "machine": lambda title: (headers.machine_score(title) or 0) > to_beat,
        "time": lambda title: names_a_time(title) and not says(title, "setup"),
        "volume": lambda title: headers.volume_rank(title) == 1,
    }
    found = {role: [n for n in titles if suits[role](titles[n])] for role in suits}
    return {
        role: columns[0]
        for role, columns in found.items()
        if len(columns) == 1 and (role == "machine" or not roles.get(role))
    }


def _side(stated: Stated, kind: Kind, said: TableMapping, findings: Findings) -> TableMapping:
    shelf = shelf_of(stated.files)
    labels = list[str]()
    if kind is MACHINES and not stated.mappings.keys().isdisjoint(("places", "distances")):
        kind = MACHINES_IN_PLACES
    found = side_tables.in_file(kind, shelf[said.file], said)
    findings.guessed[kind.name] = found.table
    findings.listings[kind.name] = found.listing
    with suppress(InputError):
        draft = read_routings(stated.routings, shelf, "ignored", Findings())
        labels = list(
            {"machines": draft.machines, "demand": draft.parts, "bom": draft.parts}.get(
                kind.name, ()
            )
        )
    return side_tables.guess_side(kind, found, labels, findings)


def _with_guess(tables: Tables, name: str, findings: Findings) -> Tables:
    table = findings.guessed[name]
    listing = findings.listings.get(name)
    if table.rows is None and listing and (listing.header or listing.rows):
        first = listing.header or listing.rows[0]
        table = replace(table, rows=f"{first.number}..", header=None if listing.header else False)
    reasons = {key: why for key, why in tables.reasons.items() if key[0] != name}
    for role in table.columns:
        if name == "routings":
            reasons[name, role] = findings.reasons.get(role, "guessed")
        else:
            is_key = role == _KINDS[name].key
            reasons[name, role] = "by its header or its names" if is_key else "by its header"
    return replace(tables.with_table(name, table), reasons=reasons)


def _which_sheet(error: SheetAmbiguity) -> Doubt:
    name = error.kind.name
    return Doubt(
        name,
        f"Which sheet has the {error.kind.noun}? It could be {quoted(error.sheets)}. None is used "
        f"until you choose one under “{TABLES[name]}”.",
    )


def _table_of(warning: str, findings: Findings) -> str:
    """A side table's warnings begin with its place."""
    for name in findings.guessed.keys() & _KINDS.keys():
        table = findings.guessed[name]
        if warning.startswith((f"{table.file}: ", f"Sheet {table.sheet!r}: ")):
            return name
    return "routings"


def _shared_out(files: Mapping[str, File]) -> tuple[str, dict[str, Any]]:
    """The routings are in the longest file that is plainly no side table."""
    rest = dict(files)
    sides = {}
    for kind in _KINDS.values():
        name = next((name for name in rest if len(rest) > 1 and _is(kind, rest[name])), None)
        if name is not None:
            sides[kind.name] = rest.pop(name).name
    return max(rest, key=lambda name: _length(rest[name]) if len(rest) > 1 else 0), sides


def _is(kind: Kind, file: File) -> bool:
    """A file's name counts only if its labels do not repeat, as they do in a table to be joined."""
    try:
        _, listing, columns = side_tables.in_file(kind, file.brief.book, TableMapping())
    except InputError:
        return False
    if len(file.sheets) > 1 or not columns:
        return False
    is_a_list = kind is not MACHINES or listing.contents(columns[kind.key][0]).all_differ
    name = PurePath(file.name).stem if is_a_list else ""
    return side_tables.sheet_of(kind, {name: listing.grid}) is not None


def _length(file: File) -> float:
    with suppress(InputError):
        if isinstance(content := file.book.content, Workbook):
            return max(len(grid.rows) for grid in content.sheets().values())
        return math.inf if file.book.is_json else file.data.count(b"\n")
    return 0
