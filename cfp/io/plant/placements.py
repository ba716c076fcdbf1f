"""A placement from whatever a user hands over: a result, its JSON, its cells, or a table."""

import math
import os
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from pydantic import BaseModel

from cfp.core.arrays import IntArray
from cfp.core.errors import InputError, counted, quoted, unknown
from cfp.core.limits import Limits
from cfp.core.machine_columns import MAX_MACHINES
from cfp.core.plant.plant import Part, Plant, copies_of
from cfp.core.plant.policy import NO_POLICY, Policy, policy_of
from cfp.core.plant.result import Flow, PlantCell, PlantResult, Visit
from cfp.core.version import VERSION
from cfp.io import delimited, json_file
from cfp.io.grid import Grid
from cfp.io.plant.sheet_places import places_on_a_sheet
from cfp.io.schema import Amount, Count, Name, Strict, validated
from cfp.io.tables.values import natural
from cfp.io.text import decode, naming
from cfp.io.workbook import Content, Workbook, content_of


class Placement(NamedTuple):
    """`copies` is machines × cells, and `names` the named copies in each cell.

    `places` has those that were given, by cell, with None for a new one. `notes` say how it was
    read, and the rest is what was saved with it.
    """

    copies: IntArray
    names: list[list[str]]
    flows: list[Flow] | None = None
    limits: Limits | None = None
    buy: int | None = None
    value: float | None = None
    is_for_other_data: bool = False
    certificate: dict[str, Any] | None = None
    policy: Policy = NO_POLICY
    places: Mapping[int, str | None] = {}
    notes: tuple[str, ...] = ()


class _Visit(Strict):
    machine: Name
    cell: Count


class _Flow(Strict):
    part: Name
    volume: Amount
    route: Count = 1
    steps: list[_Visit]


class _Cell(BaseModel):
    machines: dict[Name, Count] | list[Name]
    names: list[Name] | None = None
    place: Name | None = None


class _Source(BaseModel):
    fingerprint: str | None = None


class _Design(BaseModel):
    version: str | None = None
    plant: _Source | None = None
    cells: list[_Cell]
    flows: list[_Flow] | None = None
    limits: dict[str, Any] | None = None
    buy: Count | None = None
    value: float | None = None
    certificate: dict[str, Any] | None = None


def as_placement(plant: Plant, given: Any) -> Placement:
    if isinstance(given, str | os.PathLike):
        with naming(given):
            return _read(plant, content_of(given))
    if isinstance(given, PlantResult):
        given = given.to_dict()
    if isinstance(given, Mapping):
        return _from_json(plant, given)
    if not isinstance(given, Iterable):
        raise InputError(f"expected cells, a result or a file, not {type(given).__name__}")
    return _from_json(plant, {"cells": list(map(_as_cell, given))})


def _as_cell(cell: Any) -> Mapping[str, Any]:
    if isinstance(cell, Mapping) and isinstance(cell.get("machines"), Mapping | list):
        return cell
    if not isinstance(cell, PlantCell):
        return {"machines": cell}
    place = {} if cell.place is None else {"place": cell.place}
    return {"machines": cell.machines, "names": list(cell.names), **place}


def _read(plant: Plant, content: Content) -> Placement:
    if isinstance(content, Workbook):
        for name, grid in content.sheets().items():
            if _header(grid):
                with naming(f"sheet {name!r}"):
                    return _from_table(plant, grid)
        raise InputError("no sheet has the columns Machine and Cell")
    text = decode(content).content
    if text.lstrip().startswith("{"):
        return _from_json(plant, json_file.parse(text))
    return _from_table(plant, delimited.split(text, lambda sample: bool(_header(sample))))


def _header(grid: Grid) -> tuple[int, dict[str, int]] | None:
    for number, row in enumerate(grid.rows[:10]):
        columns = {title.casefold(): column for column, title in enumerate(row.cells)}
        if {"machine", "cell"} <= columns.keys() and "part" not in columns:
            return number, columns
    return None


def _from_table(plant: Plant, grid: Grid) -> Placement:
    if (header := _header(grid)) is None:
        raise InputError("expected a result's JSON, or a table with the columns Machine and Cell")
    known = _kinds(plant)
    cells = dict[str, Counter[str]]()
    claims = Counter[tuple[str, str]]()
    for row in grid.rows[header[0] + 1 :]:
        name, cell, count = (row.at(header[1].get(title)) for title in ("machine", "cell", "count"))
        # Our CSV puts an apostrophe before what a spreadsheet would take for a formula.
        name = name[1:] if name not in known and name.startswith("'") else name
        with naming(grid.place(row)):
            if name not in known:
                raise InputError(unknown("machine", name, known))
            if not cell:
                raise InputError(f"{name!r} has no cell")
            if count and not (count.isascii() and count.isdigit() and len(count) < 7):
                raise InputError(f"the count must be a whole number, not {count[:40]!r}")
        cells.setdefault(cell, Counter())[name] += int(count or 1)
        if place := row.at(header[1].get("place")):
            claims[cell, place] += 1
    labels = sorted(cells, key=natural)
    placement = _placed(plant, [cells[cell] for cell in labels])
    # The sheets that we save number their cells, whatever the places are called.
    is_numbered = {"today", "bought"} <= header[1].keys()
    places, notes = places_on_a_sheet(plant, labels, claims, is_numbered)
    return placement._replace(places=places, notes=notes)


def _kinds(plant: Plant) -> dict[str, str]:
    """By a machine's name or a copy's own. A type that is no machine stands for one of its own."""
    types = {m.type: kind for kind, m in reversed(list(plant.machines.items())) if m.type}
    own = {name: kind for kind, machine in plant.machines.items() for name in machine.names}
    return types | own | {kind: kind for kind in plant.machines}


def _members(plant: Plant, cell: _Cell) -> Counter[str]:
    """A saved cell may count as copies of a type what are now machines of their own."""
    members = Counter(cell.machines)
    for name in cell.names or ():
        kind = plant.machines[name].type if name in plant.machines else None
        if kind and kind not in plant.machines and members[kind]:
            members.update({kind: -1, name: 1})
    return members


def _placed(plant: Plant, cells: list[Counter[str]]) -> Placement:
    kinds = _kinds(plant)
    number = {name: n for n, name in enumerate(plant.machines)}
    if not 0 < sum(cell.total() for cell in cells) <= MAX_MACHINES or len(cells) > MAX_MACHINES:
        raise InputError(f"cells: expected from 1 to {MAX_MACHINES:,} machines in them")
    copies = np.zeros((len(number), len(cells)), np.int64)
    for place, cell in enumerate(cells):
        for name, count in cell.items():
            if name not in kinds:
                raise InputError(f"cells.{place}.machines: {unknown('machine', name, kinds)}")
            copies[number[kinds[name]], place] += count
    return Placement(copies, [list(cell.elements()) for cell in cells])


def _from_json(plant: Plant, data: Mapping[str, Any]) -> Placement:
    json_file.check_version(data)
    given = validated(_Design, data)
    placement = _placed(plant, [_members(plant, cell) for cell in given.cells])
    try:
        with naming("limits"):
            limits = None if given.limits is None else Limits(**given.limits)
    except TypeError:
        raise InputError("limits: expected an object with the fields of cfp.Limits") from None
    names = [cell.names or own for cell, own in zip(given.cells, placement.names, strict=True)]
    placement = Placement(placement.copies, names, None, limits, given.buy, given.value)
    policy = policy_of(data)
    placement = placement._replace(certificate=given.certificate, policy=policy)
    saved_for = given.plant and given.plant.fingerprint
    is_for_other_data = saved_for not in (None, plant.fingerprint)
    places = _places(plant, given, is_for_other_data)
    placement = placement._replace(places=places, is_for_other_data=is_for_other_data)
    if given.flows is None:
        return placement
    if is_for_other_data:
        return placement._replace(notes=(_why_routed_afresh(plant, given),))
    return placement._replace(flows=_flows(plant, given))


def _places(plant: Plant, given: _Design, is_for_other_data: bool) -> dict[int, str | None]:
    places = {n: c.place for n, c in enumerate(given.cells) if "place" in c.model_fields_set}
    if is_for_other_data:
        # Its other places may be those of a floor that is no longer today's.
        known = {*plant.places, *(copy.home for copy in copies_of(plant))}
        places = {cell: place for cell, place in places.items() if place in known}
    first_in: dict[str | None, int] = {}
    for cell, place in places.items():
        if place is not None and first_in.setdefault(place, cell) != cell:
            raise InputError(f"cells.{cell}.place: {place!r} already has a cell")
    return places


def _why_routed_afresh(plant: Plant, given: _Design) -> str:
    volumes = dict.fromkeys((part.name for part in plant.parts), 0.0)
    try:
        for flow in _flows(plant, given, checks_volumes=False):
            volumes[flow.part] += flow.volume
        is_same = all(math.isclose(volumes[p.name], p.volume, rel_tol=1e-6) for p in plant.parts)
        changed = "hours, unit loads or places" if is_same else "volumes"
    except InputError:
        changed = "routes"
    text = f"The saved flows are for other {changed} than these, so the work was routed afresh."
    if given.version in (None, VERSION) or changed != "routes":
        return text
    return (
        f"{text} If the tables are the same, their reading has changed since cfp {given.version}."
    )


def _flows(plant: Plant, given: _Design, checks_volumes: bool = True) -> list[Flow]:
    parts = {part.name: part for part in plant.parts}
    flows = []
    for number, flow in enumerate(given.flows or ()):
        flows.append(_flow(parts, len(given.cells), flow, f"flows.{number}"))
        if checks_volumes and flow.volume and not parts[flow.part].volume:
            raise InputError(f"flows.{number}.volume: {flow.part!r} has no volume")
    return flows


def _flow(parts: Mapping[str, Part], cells: int, flow: _Flow, place: str) -> Flow:
    if flow.part not in parts:
        raise InputError(f"{place}.part: {unknown('part', flow.part, parts)}")
    routes = parts[flow.part].routes
    if not 1 <= flow.route <= len(routes):
        raise InputError(
            f"{place}.route: {flow.part!r} has {counted(len(routes), 'route')}, counted from 1"
        )
    if len(flow.steps) != len(route := routes[flow.route - 1]):
        raise InputError(
            f"{place}.steps: the route has {counted(len(route), 'operation')}, not "
            f"{len(flow.steps)}"
        )
    for number, (step, able) in enumerate(zip(flow.steps, route, strict=True)):
        if step.machine not in able:
            raise InputError(
                f"{place}.steps.{number}: {step.machine!r} cannot do it; {quoted(able)} can"
            )
        if not 1 <= step.cell <= cells:
            raise InputError(f"{place}.steps.{number}: there is no cell {step.cell}")
    return Flow(
        flow.part, flow.volume, flow.route, tuple(Visit(s.machine, s.cell) for s in flow.steps)
    )


def is_placement(path: str) -> bool:
    """Whether a file is a plant's design rather than a matrix's or a virtual shop's."""
    try:
        if isinstance(content := content_of(path), Workbook):
            names = {name.casefold() for name in content.names}
            grids = (
                [] if names & {"assignments", "who does what"} else list(content.sheets().values())
            )
        elif (text := decode(content).content).lstrip().startswith("{"):
            cells = json_file.parse(text).get("cells")
            first = cells[0] if isinstance(cells, list) and cells else None
            return (
                isinstance(first, dict)
                and isinstance(first.get("machines"), dict)
                and "operations" not in first
            )
        else:
            grids = [delimited.split(text, lambda sample: bool(_header(sample)), strict=False)]
    except InputError:
        return False
    return any(
        (header := _header(grid)) and not {"job", "kind"} & header[1].keys() for grid in grids
    )
