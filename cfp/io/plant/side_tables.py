"""A plant's tables besides its routings, from files, sheets or frames."""

from collections.abc import Callable, Collection
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from cfp.core.errors import InputError
from cfp.io.applying.selection import listing_of, roles_of
from cfp.io.checking import unused
from cfp.io.findings import Findings
from cfp.io.guessing import side_tables
from cfp.io.guessing.demand import BOM, DEMAND
from cfp.io.guessing.floor_plan import DISTANCES, PLACES
from cfp.io.guessing.machines import MACHINES, MACHINES_IN_PLACES
from cfp.io.guessing.side_tables import Found, Kind
from cfp.io.mapping import TableMapping
from cfp.io.options import is_off, said_of_side
from cfp.io.reader import Reader
from cfp.io.tables.listing import Listing
from cfp.io.tables.values import is_missing, same, without_point
from cfp.io.text import naming
from cfp.io.workbook import Workbook

Read = TypeVar("Read")


class SideTables:
    """They are found before the routings are read, and read after, as each tells of the other."""

    def __init__(self, reader: Reader, findings: Findings, has_places: bool = False) -> None:
        """`has_places` says that the plant comes with a floor plan of its own."""
        self._reader = reader
        self._findings = findings
        self._found = dict[str, Found]()
        self._sought = list[Kind]()
        self.descriptions: list[str] = []
        with findings.guessing():
            for kind in (PLACES, DISTANCES):
                self._find(kind)
            self.machines = MACHINES_IN_PLACES if self._found or has_places else MACHINES
            for kind in (self.machines, DEMAND, BOM):
                self._find(kind)
        if reader.plant_options.demand_column and "demand" not in self:
            raise InputError(
                "--demand-column needs a demand table. For a column of the routings, set "
                "--volume-column"
            )

    def add(self, kind: Kind, given: object) -> None:
        """One that no plant has."""
        with self._findings.guessing():
            self._find_given(kind, given)

    def __contains__(self, name: str) -> bool:
        return name in self._found

    @property
    def sheets(self) -> tuple[object, ...]:
        """Those of the routings' own workbook that hold side tables."""
        tables = (found.table for found in self._found.values())
        return tuple(table.sheet for table in tables if table.file == self._reader.said.file)

    def origin(self, *names: str) -> str:
        """The file and sheet of the first of these tables that is there, or else the routings'."""
        tables = [self._found[name].table for name in names if name in self]
        shelf = self._reader.shelf
        return shelf[tables[0].file].origin(tables[0]) if tables else self._reader.book.name

    def known_machines(self) -> frozenset[str]:
        if "machines" not in self:
            return frozenset()
        _, listing, columns = self._found["machines"]
        named = columns.get("machine") or range(listing.width)
        return frozenset(without_point(text) for n in named for text in listing.values(n) if text)

    def have_hours(self) -> bool:
        if "machines" not in self:
            return False
        _, listing, columns = self._found["machines"]
        return any(not all(map(is_missing, listing.values(n))) for n in columns.get("hours", ()))

    def read(
        self,
        kind: Kind,
        labels: Collection[str],
        apply: Callable[[Listing, TableMapping, Findings], Read],
    ) -> Read | None:
        """`labels` are the routings' machines or parts."""
        reader = self._reader
        findings = self._findings
        noted = Findings()
        if kind.name not in self:
            if kind in self._sought and isinstance(sheets := reader.book.content, Workbook):
                used = (*self.sheets, findings.guessed["routings"].sheet)
                with findings.guessing():
                    unused.check_other_sheets(sheets, used, kind, labels, findings)
            return None
        table, listing, _ = found = self._found[kind.name]
        book = reader.shelf[table.file]
        with naming(book.origin(table)):
            if not table.is_given("columns"):
                with noted.guessing():
                    table = side_tables.guess_side(kind, found, labels, noted)
                findings.guessed[kind.name] = table
                listing = listing_of(table, reader.shelf, noted)
            result = apply(listing, table, noted)
        is_a_sheet = book is reader.book and table.sheet is not None
        # Reports show these words, and a folder means nothing to their readers.
        place = Path(book.name).name + book.origin(table).removeprefix(book.name)
        place = f"sheet {table.sheet!r}" if is_a_sheet else place
        noted.warnings[:0] = book.decoding_doubts if book is not reader.book else ()
        findings.absorb(noted, f"{'S' + place[1:] if is_a_sheet else place}: ")
        reader.check_hidden_rows(table, listing, findings)
        if kind is self.machines:
            with nullcontext() if table.is_given("columns") else findings.guessing():
                unused.check_machine_columns(listing, table, findings)
            unused.check_stated_unit(listing, table, "hours", findings)
        names = (listing.name(n) for each in roles_of(listing, table).values() for n in each)
        self.descriptions.append(f"{kind.name} from {place} ({', '.join(names)})")
        return result

    def _find(self, kind: Kind) -> None:
        self._find_given(kind, getattr(self._reader.plant_options, kind.name))

    def _find_given(self, kind: Kind, given: object) -> None:
        reader = self._reader
        said = said_of_side(kind.name, reader.options, reader.plant_options)
        if given is not None and not is_off(given):
            self._add(kind, replace(said, file=reader.shelf.put(given, kind.noun)))
        elif given is None and kind.name in reader.project.sides:
            self._add_stated(kind, reader.project.sides[kind.name].overridden_by(said))
        elif given is None and kind is not BOM and not reader.is_stated:
            self._add_sheet(kind, said)

    def _keep(self, kind: Kind, found: Found) -> None:
        self._found[kind.name] = found
        self._findings.guessed[kind.name] = found.table
        self._findings.listings[kind.name] = found.listing

    def _add(self, kind: Kind, said: TableMapping) -> None:
        book = self._reader.shelf[said.file]
        self._findings.guessed[kind.name] = said
        with naming(book.origin(said)):
            self._keep(kind, side_tables.in_file(kind, book, said))

    def _add_stated(self, kind: Kind, table: TableMapping) -> None:
        with naming(self._reader.shelf[table.file].origin(table)):
            listing = listing_of(table, self._reader.shelf, self._findings)
            columns = {role: list(each) for role, each in roles_of(listing, table).items()}
        self._keep(kind, Found(table, listing, columns))

    def _add_sheet(self, kind: Kind, said: TableMapping) -> None:
        book = self._reader.book
        asked = self._reader.said.sheet
        if not isinstance(book.content, Workbook):
            return
        with naming(book.name):
            sheets = book.content.sheets()
            taken = [*self.sheets, *(() if asked is None else book.content.sheets(asked))]
            others = {name: grid for name, grid in sheets.items() if name not in taken}
            others = others if len(others) > (asked is None) else {}
            name = side_tables.sheet_of(kind, others)
        if name:
            self._add(kind, replace(said, file=self._reader.said.file, sheet=name, encoding=None))
        elif titled := next((name for name in others if same(name, kind.name)), None):
            self._findings.skip(
                f"Sheet {titled!r} was not read as a {kind.noun}, which needs {kind.needs}."
            )
        elif kind.name in ("machines", "demand"):
            self._sought.append(kind)
