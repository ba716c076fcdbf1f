"""`cfp inspect`: read a file as far as it goes, and keep what was seen on the way."""

from collections.abc import Sequence
from contextlib import nullcontext, suppress
from dataclasses import replace
from itertools import groupby
from pathlib import Path

import numpy as np

from cfp.core.collecting import without_collecting
from cfp.core.doubts import by_harm
from cfp.core.errors import InputError
from cfp.core.inspection import ColumnUse, Inspection
from cfp.core.matrix.instance import Instance
from cfp.core.plant.plant import Plant
from cfp.io import atomic
from cfp.io.draft import Draft
from cfp.io.findings import Findings
from cfp.io.guessing.lists import Needs
from cfp.io.guessing.workers import with_crew_roles
from cfp.io.mapping import Place, RoutingsMapping, TableMapping
from cfp.io.matrix.instances import instance_of
from cfp.io.options import PlantOptions, ReadOptions
from cfp.io.plant.reading import plant_from
from cfp.io.reader import Reader
from cfp.io.subjects import subject_of
from cfp.io.text import naming
from cfp.io.workbook import Workbook
from cfp.reading import reader_of, shop_in
from cfp.report.plant.inputs import plant_lines

_SAMPLES = 12
_ROUTES = 3
_FIRST_LINES = 5
# Reading a longer file a second time, as a plant, waits for an option of a plant's.
_MAX_ROUTES_UNASKED = 20_000


class Inspector:
    """Reads a source as an instance and as a plant, and can save the mapping as a project."""

    def __init__(self, source: str, exclude: Sequence[str], drop_empty: bool) -> None:
        self.seen = Inspection(source)
        self._findings = Findings()
        self._reader: Reader | None = None
        self._plant_doubts: list[str] = []
        self._exclude = list(exclude)
        self._drop_empty = drop_empty
        self._plant_error: str | None = None

    def inspect(self, options: ReadOptions, tables: PlantOptions, will_draft: bool) -> Inspection:
        seen = self.seen
        findings = self._findings
        try:
            self._reader = reader = reader_of(seen.source, options, tables)
            with without_collecting(), nullcontext() if will_draft else reader.offering_a_project():
                self._read(reader, will_draft)
        except InputError as error:
            seen.error = str(error)
            if self._reader and not findings.columns:
                seen.first_lines = _first_lines(self._reader)
        seen.columns = [
            ColumnUse(n, title, findings.roles.get(n - 1), holds, some)
            for n, title, holds, some in findings.columns
        ]
        seen.set_aside = findings.set_aside
        seen.rivals = findings.rivals
        seen.warnings = list(by_harm(findings.warnings))
        return seen

    def save_project(self, path: Path) -> Path | None:
        """Gives the file that was written, or None if there is nothing to draft."""
        from cfp.io.project.drafting import project_text

        reader = self._reader
        findings = replace(self._findings)
        if reader is None or "routings" not in findings.guessed:
            return None
        if any(
            book.path and book.path.resolve() == path.resolve()
            for book in (reader.source, *reader.shelf.values())
        ):
            raise InputError(f"{path}: --out would overwrite the input")
        findings.warnings = [*findings.warnings, *self._plant_doubts]
        said = {
            "hours": reader.plant_options.hours,
            "exclude": self._exclude or None,
            "drop_empty": self._drop_empty or None,
        }
        design = reader.project.design | {k: v for k, v in said.items() if v is not None}
        error = self.seen.error or self._plant_error
        changes = reader.project.changes
        if not reader.is_stated:
            findings.guessed = findings.guessed | _with_crew(findings)
        return atomic.save(
            path, project_text(findings, reader.shelf, changes, design, error, path.parent)
        )

    def _read(self, reader: Reader, will_draft: bool) -> None:
        seen = self.seen
        subject = subject_of(reader.book)
        if subject == "shop":
            _describe_shop(seen, reader)
            return
        is_asked = subject == "plant" or bool(reader.plant_options or reader.project.has_plant_data)
        if subject == "plant":
            seen.read_as = "a plant for `cfp plant`"
        else:
            try:
                self._read_instance(reader)
            except InputError:
                if will_draft:
                    # The side tables belong in the draft all the same.
                    self._read_plant(reader, is_asked=False)
                raise
        routes = seen.counts.get("routes", 0)
        if is_asked or 0 < routes <= (np.inf if will_draft else _MAX_ROUTES_UNASKED):
            self._read_plant(reader, is_asked)
        return

    def _read_instance(self, reader: Reader) -> None:
        draft = reader.draft(Needs(), self._findings)
        design = reader.project.design
        exclude = self._exclude or design.get("exclude", [])
        drop_empty = self._drop_empty or design.get("drop_empty", False)
        with naming(reader.source.name):
            _describe_draft(
                self.seen, draft, instance_of(draft, self._findings, "", exclude, drop_empty)
            )

    def _read_plant(self, reader: Reader, is_asked: bool) -> None:
        """What is said of the plant alone is a warning only if the user asked about a plant."""
        seen = self.seen
        findings = self._findings
        noted = Findings()
        try:
            _describe_plant(seen, plant_from(reader, self._exclude, noted))
        except InputError as error:
            if is_asked:
                raise
            seen.plant = [f"It would be refused: {error}"]
            self._plant_error = str(error)
        finally:
            _merge(findings, noted)
        new = [text for text in noted.warnings if text not in findings.warnings]
        (findings.warnings if is_asked else seen.plant).extend(new)
        self._plant_doubts = [] if is_asked else new


def _merge(findings: Findings, plant: Findings) -> None:
    """A plant's mapping has more than an instance's, but no volumes beside a demand table."""
    own = findings.guessed.get("routings")
    theirs = plant.guessed.get("routings")
    findings.roles |= plant.roles
    findings.reasons |= plant.reasons
    findings.listings |= plant.listings
    findings.guessed |= plant.guessed
    if own and theirs and own.sheet == theirs.sheet and own.columns:
        if not theirs.columns:
            findings.guessed["routings"] = own
        elif "volume" in own.columns and "volume" not in theirs.columns:
            findings.reasons["volume"] = "for `cfp solve`; a plant's come from its demand table"
            columns = theirs.columns | {"volume": own.columns["volume"]}
            findings.guessed["routings"] = replace(theirs, columns=columns, decimal=own.decimal)


def _with_crew(findings: Findings) -> dict[str, TableMapping]:
    """A draft serves `cfp virtual` too."""
    table = findings.guessed["routings"]
    listing = findings.listings.get("routings")
    assert isinstance(table, RoutingsMapping)
    with suppress(InputError):
        if listing and table.layout in ("operations", "routes"):
            return {"routings": with_crew_roles(listing, table, findings)}
    return {}


def _describe_shop(seen: Inspection, reader: Reader) -> None:
    shop = shop_in(reader.book)
    seen.read_as = "a shop for `cfp virtual`"
    seen.machines = list(shop.machines)[:_SAMPLES]
    seen.counts = {
        "machines": len(shop.machines),
        "jobs": len(shop.jobs),
        "workers": len(shop.workers),
    }


def _describe_draft(seen: Inspection, draft: Draft, instance: Instance) -> None:
    seen.read_as = instance.read_as
    seen.machines = list(instance.machines[:_SAMPLES])
    seen.parts = list(instance.parts[:_SAMPLES])
    seen.counts = {"machines": instance.shape[0], "parts": instance.shape[1], "ones": instance.ones}
    if (routings := draft.routings) is None:
        return
    seen.counts |= {"routes": len(routings.route_order), "choices of machine": routings.choices}
    for route, order in enumerate(routings.route_order[:_ROUTES].tolist()):
        entries = np.flatnonzero(routings.route == route)
        steps = groupby(entries, routings.step.__getitem__)
        seen.routes.append(
            {
                "part": draft.parts[routings.order_part[order]],
                "steps": [[draft.machines[routings.machine[n]] for n in step] for _, step in steps],
            }
        )


def _describe_plant(seen: Inspection, plant: Plant) -> None:
    if not seen.counts:
        seen.counts = {"machines": len(plant.machines), "parts": len(plant.parts)}
        seen.machines = list(plant.machines)[:_SAMPLES]
        seen.parts = [part.name for part in plant.parts[:_SAMPLES]]
    seen.plant = plant_lines(plant)


def _first_lines(reader: Reader) -> list[str]:
    """Of a workbook, the first row of each sheet."""
    try:
        if isinstance(content := reader.book.content, Workbook):
            firsts = ((name, grid.rows[0].cells) for name, grid in content.sheets().items())
            return [f"{name}: {', '.join(filter(None, cells))}"[:200] for name, cells in firsts]
        lines = reader.book.text(Place(encoding=reader.said.encoding)).split("\n", 200)[:200]
    except InputError:
        return []
    return [line[:200] for line in lines if line.strip()][:_FIRST_LINES]
