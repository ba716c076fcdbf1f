"""`read_plant`: routings, with a machines table and a demand table from files or sheets."""

import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from numbers import Real
from typing import Any, NamedTuple

from cfp.core.collecting import without_collecting
from cfp.core.errors import InputError, unknown
from cfp.core.plant.plant import Plant
from cfp.io import json_file
from cfp.io.draft import READING_KEYWORDS, Options, TimeOptions
from cfp.io.findings import Findings
from cfp.io.layouts import read_draft
from cfp.io.plant import side_tables
from cfp.io.plant.demand import DEMAND, demanded, read_demand
from cfp.io.plant.floor import with_floor
from cfp.io.plant.machine_table import MACHINES, MachineTable, read_machines
from cfp.io.plant.plants import Demand, plant_of
from cfp.io.plant.side_tables import Kind, SideTable
from cfp.io.tables import header_words
from cfp.io.tables.time_units import HOURS_IN
from cfp.io.text import decode, naming
from cfp.io.workbook import Content, Workbook
from cfp.reading import content_named, is_json, labels_of, name_of

File = str | os.PathLike[str]


class PlantOptions(NamedTuple):
    """The keywords of `read_plant` that `read` does not have."""

    machines: File | None = None
    demand: File | None = None
    hours: float | None = None
    time_column: str | None = None
    time_unit: str | None = None


def read_plant(
    source: Plant | Mapping[str, Any] | File,
    machines: File | None = None,
    demand: File | None = None,
    *,
    hours: float | None = None,
    time_column: str | int | None = None,
    time_unit: str | None = None,
    exclude: Iterable[str] = (),
    **reading: Any,
) -> Plant:
    """A plant from any file that gives routes, its JSON or that JSON's content, or "demo-plant".

    `machines` and `demand` are the files of those tables; without them, a workbook's own sheets are
    used. `hours` are what a copy has if the table gives it none. `reading` is as for `cfp.read`.
    """
    reading.pop("drop_empty", None)
    for name, value in reading.items():
        if name not in READING_KEYWORDS:
            raise TypeError(f"read_plant() got an unexpected keyword argument {name!r}")
        reading[name] = str(value) if name.endswith("_column") and value is not None else value
    column = None if time_column is None else str(time_column)
    asked, options = PlantOptions(machines, demand, hours, column, time_unit), Options(**reading)
    exclude = labels_of(exclude)
    if isinstance(source, Plant) and asked == PlantOptions() and not exclude:
        return source
    if isinstance(source, Plant | Mapping):
        return plant_from(source, "", asked, options, exclude, Findings())
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a plant, its JSON or its file, not {type(source).__name__}")
    with naming(source):
        content = content_named(source)
    return plant_from(content, source, asked, options, exclude, Findings())


def is_plant_json(content: Content) -> bool:
    """A virtual shop has machines too, but jobs where a plant has parts."""
    if isinstance(content, Workbook) or not is_json(content):
        return False
    try:
        fields = json_file.parse(decode(content).content)
    except InputError:
        return False
    return "parts" in fields and "jobs" not in fields


def plant_from(
    given: Plant | Mapping[str, Any] | Content,
    source: File,
    asked: PlantOptions,
    options: Options,
    exclude: Sequence[str],
    findings: Findings,
) -> Plant:
    """`source` is the file's name, if there is a file."""
    _check(asked)
    tables = {
        kind: side_tables.from_file(kind, path, options.encoding, findings)
        for kind, path in ((MACHINES, asked.machines), (DEMAND, asked.demand))
        if path is not None
    }
    if isinstance(given, Workbook):
        with naming(source):
            options, sheets = _sheets(given, options, set(tables), findings)
        tables |= {kind: table._replace(book=str(source)) for kind, table in sheets.items()}
    floor, demand = None, None
    if MACHINES in tables:
        floor = read_machines(tables[MACHINES], options.decimal, findings)
    if DEMAND in tables:
        demand = partial(demanded, read_demand(tables[DEMAND], options.decimal, findings), findings)
    with naming(source) if source else nullcontext(), without_collecting():
        if isinstance(given, Plant | Mapping) or is_json(given):
            plant, shared = _as_given(given, asked, options, demand)
            exclude, is_log = [*exclude, *shared], False
        else:
            plant, is_log = _from_routings(given, asked, options, floor, demand, findings)
        plant = with_floor(plant, floor, asked.hours, exclude, is_log, findings)
    if (floor or asked.hours is not None) and asked.time_column != "none":
        _say_if_hours_limit_nothing(plant, findings)
    sides = "".join(
        f"; {kind.sheet_words[0]} from {table.description}" for kind, table in tables.items()
    )
    name = name_of(source) if source else plant.name
    warnings = (*plant.warnings, *findings.warnings)
    return replace(plant, name=name, read_as=plant.read_as + sides, warnings=warnings)


def _check(asked: PlantOptions) -> None:
    hours = asked.hours
    if hours is not None and (
        isinstance(hours, bool) or not isinstance(hours, Real) or not 0 <= hours <= 1e12
    ):
        raise InputError(f"--hours must be a number from 0 to 1e12, not {hours!r}")
    if asked.time_unit not in (None, *HOURS_IN):
        raise InputError(unknown("--time-unit", asked.time_unit, HOURS_IN))


def _sheets(
    book: Workbook, options: Options, given: set[Kind], findings: Findings
) -> tuple[Options, dict[Kind, SideTable]]:
    """The tables among the sheets, unless a file gave them; and the sheet that is then left."""
    sheets, tables = book.sheets(), {}
    asked = None if options.sheet is None else next(iter(book.sheets(options.sheet)))
    for kind in (MACHINES, DEMAND):
        others = {name: grid for name, grid in sheets.items() if name != asked and len(sheets) > 1}
        if kind in given:
            continue
        titled = (name for name in others if header_words.same(name, kind.sheet_words[0]))
        if name := side_tables.sheet_of(kind, others):
            tables[kind] = side_tables.from_sheet(kind, sheets.pop(name), name, findings)
        elif name := next(titled, None):
            findings.skip(
                f"Sheet {name!r} was not read as a {kind.noun}, which needs {kind.needs}."
            )
    if asked is None and len(sheets) == 1:
        options = replace(options, sheet=next(iter(sheets)))
    return options, tables


def _from_routings(
    content: Content,
    asked: PlantOptions,
    options: Options,
    floor: MachineTable | None,
    demand: Demand | None,
    findings: Findings,
) -> tuple[Plant, bool]:
    """The plant, and whether the file is a log."""
    listed = floor.machines if floor else {}
    limits = (asked.hours, asked.time_column, *(machine.hours for machine in listed.values()))
    times = TimeOptions(
        asked.time_column, asked.time_unit, any(each is not None for each in limits)
    )
    options = replace(
        options, times=times, known_machines=frozenset(listed), has_demand=demand is not None
    )
    draft = read_draft(content, options, findings)
    return plant_of(draft, times, demand, findings), bool(draft.routings and draft.routings.is_log)


def _as_given(
    given: Plant | Mapping[str, Any] | Content,
    asked: PlantOptions,
    options: Options,
    demand: Demand | None,
) -> tuple[Plant, list[str]]:
    """The plant, and the machines that its JSON marks as shared."""
    from cfp.io.plant.plant_json import plant_from_dict

    if (
        asked.time_column
        or asked.time_unit
        or replace(options, decimal=None, encoding=None) != Options()
    ):
        raise InputError(
            "a plant's JSON has no columns, and its times are in hours; drop those options"
        )
    if isinstance(given, bytes):
        given = json_file.parse(decode(given, options.encoding).content)
    assert not isinstance(given, Workbook)
    plant, shared = (given, []) if isinstance(given, Plant) else plant_from_dict(given)
    if demand is None:
        return plant, shared
    volumes = demand(
        [part.product or part.name for part in plant.parts], [part.volume for part in plant.parts]
    )
    parts = [replace(p, volume=v) for p, v in zip(plant.parts, volumes, strict=True)]
    return replace(plant, parts=parts), shared


def _say_if_hours_limit_nothing(plant: Plant, findings: Findings) -> None:
    steps = (step for part in plant.parts for route in part.routes for step in route)
    is_limited = any(machine.hours is not None for machine in plant.machines.values())
    if is_limited and not any(any(step.values()) for step in steps):
        findings.doubt(
            "The machines have hours, but no operation has a time, so they limit nothing. If the "
            "routings have times, set --time-column."
        )
