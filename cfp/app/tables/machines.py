"""Edits of the machines. They are written as a machines table, and read like any other."""

from dataclasses import replace
from typing import Any, Literal, TypeAlias

from cfp.app.files import File, free_name
from cfp.app.tables.state import Tables, Unedited
from cfp.core.errors import InputError
from cfp.core.plant.plant import Machine, fixed_copies, places_today, with_copies_of
from cfp.core.plant.problem import MAX_MACHINES
from cfp.io.applying.machines import MachineTable
from cfp.io.grid import cell_text
from cfp.io.mapping import TableMapping
from cfp.io.plant.plant_workbook import machines_table
from cfp.report.workbook import tables_workbook

Field: TypeAlias = Literal["count", "hours", "type", "today", "fixed", "shared"]


def with_machine_edited(
    tables: Tables, listed: MachineTable, name: str, field: Field, value: str, copy: int | None
) -> Tables:
    """`copy` is the number of the one copy that a place or a mark is for."""
    machines, shared = dict(listed.machines), set(listed.shared)
    if field == "shared":
        shared = shared | {name} if value == "true" else shared - {name}
    else:
        machines[name] = _edited(name, machines[name], field, cell_text(value), copy)
    sheet, stated = machines_table(machines, shared), tables.stated
    if tables.unedited is None:
        file = free_name("machines-edited.xlsx", stated.files)
        tables = replace(tables, unedited=Unedited(stated.mappings.get("machines"), stated.options))
    else:
        file = str(stated.mappings["machines"].file)
    # The table now says which are shared.
    options = {key: each for key, each in stated.options.items() if key != "exclude"}
    tables = replace(tables, stated=replace(stated, options=options))
    table = TableMapping(file, sheet.title, rows="1..", decimal="point", time_unit="hours")
    table = table.with_columns(**{title.lower(): n for n, title in enumerate(sheet.header)})
    return tables.with_file(File(file, tables_workbook([sheet]))).with_table("machines", table)


def without_machine_edits(tables: Tables) -> Tables:
    if tables.unedited is None:
        return tables
    stated, edited = tables.stated, tables.stated.mappings["machines"].file
    files = {name: file for name, file in stated.files.items() if name != edited}
    stated = replace(stated, files=files, options=tables.unedited.options)
    return replace(tables, stated=stated, unedited=None).with_table(
        "machines", tables.unedited.table
    )


def _edited(name: str, machine: Machine, field: Field, text: str, copy: int | None) -> Machine:
    if field == "hours":
        return replace(machine, hours=_number(name, "the hours", text, 1e12) if text else None)
    if field == "type":
        return replace(machine, type=text or None)
    copies = [
        Machine(today=place, fixed=is_fixed)
        for place, is_fixed in zip(places_today(machine), fixed_copies(machine), strict=True)
    ]
    if field == "count":
        count = _number(name, "the copies", text or "1", MAX_MACHINES)
        if count % 1:
            raise InputError(f"{name}: the copies must be a whole number, not {text!r}")
        further = Machine(today=copies[-1].today) if copies else Machine()
        copies = [*copies, *[further] * int(count)][: int(count)]
        machine = replace(machine, names=())
    else:
        changed: dict[str, Any] = {field: text == "true" if field == "fixed" else text or None}
        for number in range(len(copies)) if copy is None else [copy]:
            copies[number] = replace(copies[number], **changed)
    # A table cannot give only some copies a place, so the others get their own department.
    if any(each.today for each in copies):
        copies = [replace(each, today=each.today or machine.type or name) for each in copies]
    return with_copies_of(machine, copies)


def _number(name: str, noun: str, text: str, most: float) -> float:
    try:
        number = float(text)
    except ValueError:
        number = -1
    if not 0 <= number <= most:
        raise InputError(f"{name}: {noun} must be a number from 0 to {most:,.0f}, not {text!r:.40}")
    return number
