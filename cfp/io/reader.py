"""One source on its way to a draft: what is said of it, then what is guessed, then applied."""

import shlex
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from typing import Any

from cfp.core.errors import InputError, TooLargeError, reworded
from cfp.io.applying.routings import read_routings
from cfp.io.checking import shapes, unused
from cfp.io.checking.plausibility import Plausibility, with_advice
from cfp.io.checks import check_labels, check_list
from cfp.io.draft import Draft
from cfp.io.findings import Ambiguity, Findings
from cfp.io.guessing.lists import Needs
from cfp.io.guessing.routings import completed, guess_routings, with_sheet
from cfp.io.mapping import MACHINE_ROLES, TEXT_LAYOUTS, Place, RoutingsMapping
from cfp.io.options import PlantOptions, ReadOptions, said_of_routings
from cfp.io.project import Project, is_project
from cfp.io.tables.books import Book, Shelf
from cfp.io.tables.listing import Listing
from cfp.io.text import naming
from cfp.io.workbook import Workbook


class Reader:
    """`book` is the source. `open_book` opens any other file.

    A `project` that is given stands for a project file's, and names the source as its routings.
    """

    def __init__(
        self,
        book: Book,
        open_book: Callable[[Any, str], Book],
        options: ReadOptions,
        plant_options: PlantOptions,
        project: Project | None = None,
    ) -> None:
        self.source = book
        self.options = options
        self.plant_options = plant_options
        self.shelf = Shelf(open_book)
        self.project = project or Project()
        self.said = said_of_routings(options, plant_options)
        if book.path and is_project(book.path):
            from cfp.io.project.reading import read_project

            self.project = read_project(book)
        if self.project.routings is not None:
            self.said = self.project.routings.overridden_by(self.said)
        else:
            self.shelf[book.name] = book
            self.said = replace(self.said, file=book.name)

    @property
    def book(self) -> Book:
        """That of the routings."""
        return self.shelf[self.said.file]

    @property
    def is_stated(self) -> bool:
        return self.project.routings is not None

    def draft(self, needs: Needs, findings: Findings, taken: tuple[object, ...] = ()) -> Draft:
        """`taken` are the sheets that hold side tables."""
        book = self.book
        table = self.said
        with naming(book.name):
            if not self.is_stated:
                findings.guessed["routings"] = table
                with findings.guessing():
                    findings.guessed["routings"] = table = with_sheet(book, table, taken, findings)
            is_a_sheet = isinstance(book.content, Workbook) and table.sheet is not None
            with naming(f"sheet {table.sheet!r}" if is_a_sheet and not self.is_stated else ""):
                table, draft = self._read(table, needs, findings)
        if is_a_sheet:
            draft.description = f"sheet {table.sheet!r}, {draft.description}"
        draft.is_guessed = not self.is_stated and _leaves_routes_open(self.said, table)
        findings.warnings[:0] = *book.decoding_doubts, *self.project.app.get("doubts", ())
        self._check(draft, table, needs, findings)
        if isinstance(book.content, Workbook) and not self.is_stated:
            with findings.guessing():
                unused.check_hidden_sheets(book.content, (table.sheet, *taken), findings)
        return draft

    def _read(
        self, said: RoutingsMapping, needs: Needs, findings: Findings
    ) -> tuple[RoutingsMapping, Draft]:
        try:
            if self.is_stated:
                table = completed(said, self.shelf, findings)
            else:
                with findings.guessing():
                    table = guess_routings(self.book, said, needs, findings)
        except InputError as refusal:
            if listing := findings.listings.get("routings"):
                shapes.refuse_routes_in_records(listing)
            if listing and isinstance(refusal, Ambiguity):
                raise with_advice(refusal, listing, said, needs) from None
            raise
        findings.guessed["routings"] = table
        draft = read_routings(table, self.shelf, needs.times, findings)
        if table.layout in (None, "operations", "routes"):
            shapes.check_shape(findings.listings["routings"], table, findings)
            with nullcontext() if self.is_stated else findings.guessing():
                Plausibility(table, said, self.is_stated, needs, findings).check(draft)
        return table, draft

    def _check(
        self, draft: Draft, table: RoutingsMapping, needs: Needs, findings: Findings
    ) -> None:
        check_labels(draft, findings)
        if table.layout in TEXT_LAYOUTS:
            return
        listing = findings.listings["routings"]
        self.check_hidden_rows(table, listing, findings)
        if table.layout in (None, "operations", "routes"):
            check_list(draft, table, needs.times == "ignored", findings)
            if self.is_stated:
                unused.check_stated_routings(listing, table, needs, findings)
                if needs.times == "needed" and table.time_unit:
                    unused.check_stated_unit(listing, table, "time", findings)

    def check_hidden_rows(self, place: Place, listing: Listing, findings: Findings) -> None:
        book = self.shelf[place.file].content
        if isinstance(book, Workbook):
            for name, grid in book.sheets(place.sheet).items():
                if grid is listing.grid and book.hidden_rows(name):
                    unused.check_sheet(book, name, {row.number for row in listing.rows}, findings)

    def release(self, findings: Findings) -> None:
        """Let go of the tables. Nothing more can then be read."""
        for listing in findings.listings.values():
            listing.forget()
        findings.listings.clear()
        for book in self.shelf.values():
            book.release()

    @contextmanager
    def offering_a_project(self) -> Iterator[None]:
        """End a refusal with the way out that always works."""
        try:
            yield
        except InputError as error:
            has_tables = any(book.has_tables for book in self.shelf.values())
            if (
                self.is_stated
                or isinstance(error, TooLargeError | shapes.UnstatableShape)
                or not (has_tables and self.source.path)
            ):
                raise
            command = f"cfp inspect {shlex.quote(self.source.name)} --out plant.toml"
            message = (
                f"{str(error).rstrip('.')}. To say how to read it, draft a project file: {command}"
            )
            raise reworded(error, message) from None


def _leaves_routes_open(said: RoutingsMapping, table: RoutingsMapping) -> bool:
    """Whether `table` has more about what makes the routes than the user `said`."""
    if table.layout in TEXT_LAYOUTS:
        return False
    if table.layout == "matrix":
        return not said.parts_in
    if table.layout in ("chart", "flows"):
        return not said.layout
    guessed = {role for role, each in table.columns.items() if each and role not in said.columns}
    names_machines = not said.columns.keys().isdisjoint(MACHINE_ROLES)
    return not names_machines or not guessed.isdisjoint(("part", "order", "sequence"))
