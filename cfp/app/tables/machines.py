"""Edits of the machines. They are written as a machines table, and read like any other."""

from dataclasses import replace

from cfp.app.files import File, free_name
from cfp.app.forms import value_of
from cfp.app.tables.state import Tables, Unedited
from cfp.core.errors import InputError, unknown
from cfp.core.machine_columns import MACHINE_COLUMNS, MachineColumn
from cfp.core.plant.plant import Machine, traits_of_copies, with_copies_of
from cfp.io.applying.machines import MachineTable
from cfp.io.grid import cell_text
from cfp.io.mapping import TableMapping
from cfp.io.plant.plant_workbook import machines_table
from cfp.report.workbook import tables_workbook

_COLUMNS = {column.key: column for column in MACHINE_COLUMNS}


def with_machine_edited(
    tables: Tables, listed: MachineTable, name: str, field: str, value: str, copy: int | None
) -> Tables:
    """`copy` is the number of the one copy that a place or a mark is for."""
    if field not in _COLUMNS:
        raise InputError(unknown("column", field, _COLUMNS))
    machines = dict(listed.machines)
    shared = set(listed.shared)
    if field == "shared":
        shared = shared | {name} if value == "true" else shared - {name}
    else:
        machines[name] = _edited(name, machines[name], _COLUMNS[field], cell_text(value), copy)
    sheet = machines_table(machines, shared, listed.currency)
    stated = tables.stated
    if tables.unedited is None:
        file = free_name("machines-edited.xlsx", stated.files)
        tables = replace(tables, unedited=Unedited(stated.mappings.get("machines"), stated.options))
    else:
        file = str(stated.mappings["machines"].file)
    # The table now says which are shared.
    options = {key: each for key, each in stated.options.items() if key != "exclude"}
    tables = replace(tables, stated=replace(stated, options=options))
    table = TableMapping(file, sheet.title, rows="1..", decimal="point", time_unit="hours")
    table = table.with_columns(**{role: n for n, role in enumerate(["machine", *_COLUMNS])})
    return tables.with_file(File(file, tables_workbook([sheet]))).with_table("machines", table)


def without_machine_edits(tables: Tables) -> Tables:
    if tables.unedited is None:
        return tables
    stated = tables.stated
    edited = tables.stated.mappings["machines"].file
    files = {name: file for name, file in stated.files.items() if name != edited}
    stated = replace(stated, files=files, options=tables.unedited.options)
    return replace(tables, stated=stated, unedited=None).with_table(
        "machines", tables.unedited.table
    )


def _edited(
    name: str, machine: Machine, column: MachineColumn, text: str, copy: int | None
) -> Machine:
    value = getattr(Machine(), column.key)
    if text:
        value = value_of(column.kind, text, f"{name}: the {column.label.lower()}")
    copies = [Machine(**traits) for traits in traits_of_copies(machine)]
    if column.key == "count":
        further = Machine(today=copies[-1].today) if copies else Machine()
        copies = [*copies, *[further] * value][:value]
        machine = replace(machine, names=())
    elif column.is_by_copy:
        for number in range(len(copies)) if copy is None else [copy]:
            copies[number] = replace(copies[number], **{column.key: value})
    else:
        return replace(machine, **{column.key: value})
    # A table cannot give only some copies a place, so the others get their own department.
    if any(each.today for each in copies):
        copies = [replace(each, today=each.today or machine.type or name) for each in copies]
    return with_copies_of(machine, copies)
