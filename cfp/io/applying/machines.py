"""The machines table."""

import math
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from cfp.core.arrays import FloatArray
from cfp.core.errors import InputError, quoted
from cfp.core.machine_columns import BY_COPY, MACHINE_COLUMNS, MachineColumn
from cfp.core.options import Area, Money, Real, Switch, Whole
from cfp.core.plant.floor_plan import CostByPlace
from cfp.core.plant.plant import Machine, common_traits, traits_of_copies, with_copies_of
from cfp.io import json_file
from cfp.io.applying.amounts import amounts_of, decimal_of
from cfp.io.applying.measures import MeasureReader, Measures
from cfp.io.applying.selection import Roles
from cfp.io.applying.side_rows import keyed
from cfp.io.findings import Findings
from cfp.io.mapping import TableMapping
from cfp.io.tables.listing import Listing
from cfp.io.tables.time_units import HOURS_IN, duration, is_duration
from cfp.io.tables.values import CROSSES, is_missing, is_number, mark, without_point
from cfp.io.text import naming


class MachineTable(NamedTuple):
    """`shared` names machines or types. `rows` say where each machine is first written."""

    machines: dict[str, Machine]
    shared: list[str]
    currency: str = ""
    rows: Mapping[str, str] = {}

    def is_shared(self, name: str) -> bool:
        return name in self.shared or self.machines[name].type in self.shared


def read_machines(listing: Listing, table: TableMapping, findings: Findings) -> MachineTable:
    """A machine may have a row for each place of its copies, and one for those that are fixed."""
    listing, roles = keyed(listing, table, "machine")
    measures = _measures(listing, roles, table)
    if "area" in measures and measures["area"].is_converted:
        findings.tidy("Its areas were converted to square metres, which a bare area is in too.")
    currencies = sorted({each for column in measures.values() for each in column.currencies})
    if len(currencies) > 1:
        raise InputError(f"its costs are in {quoted(currencies)}; give them all in one currency")
    rows: dict[str, str] = {}
    found = MachineTable({}, [], "".join(currencies), rows)
    numbers = _numbers(listing, roles, table) | {key: each.values for key, each in measures.items()}
    for index, row in enumerate(listing.rows):
        texts = {role: " ".join(filter(None, map(row.at, each))) for role, each in roles.items()}
        name = without_point(texts["machine"])
        rows.setdefault(name, listing.place(index))
        with naming(listing.place(index)):
            given = _values(texts, {key: float(each[index]) for key, each in numbers.items()})
            is_shared = given.pop("shared")
            machine = Machine(**given)
            earlier = found.machines.get(name)
            found.machines[name] = _joined(name, earlier, machine)
            if earlier and is_shared != (name in found.shared):
                raise InputError(f"only some copies of {name!r} are shared; name them apart")
            if is_shared:
                found.shared.append(name)
    return found


def _numbers(listing: Listing, roles: Roles, table: TableMapping) -> dict[str, FloatArray]:
    """For each column of numbers that the table has: by row, with NaN for a blank."""
    numbers = {}
    for column in MACHINE_COLUMNS:
        key = column.key
        if key == "hours" and roles[key]:
            numbers[key] = _hours(listing, roles[key], table)
        elif isinstance(column.kind, Area | Money):
            continue
        elif isinstance(column.kind, Whole | Real) and roles[key]:
            numbers[key] = amounts_of(listing, roles[key][0], table.decimal, _noun(column))
    return numbers


def _measures(listing: Listing, roles: Roles, table: TableMapping) -> dict[str, Measures]:
    """Likewise, for those that may have a unit."""
    reader = MeasureReader(listing, table.decimal)
    return {
        column.key: reader.read(
            roles[column.key][0],
            "area" if isinstance(column.kind, Area) else "money",
            _noun(column),
        )
        for column in MACHINE_COLUMNS
        if isinstance(column.kind, Area | Money) and roles[column.key]
    }


def _hours(listing: Listing, columns: tuple[int, ...], table: TableMapping) -> FloatArray:
    """The first column is a time, and any others multiply it. NaN is no limit."""
    first = columns[0]
    unit = table.time_unit or "hours"
    texts, codes = listing.typed_codes(first)
    if any(map(is_duration, texts)):
        decimal = decimal_of(listing.grid, table.decimal, texts)
        lengths = []
        for text in texts:
            with naming(listing.place_of(text, first)):
                lengths.append(np.nan if is_missing(text) else duration(text, unit, decimal)[0])
        hours: FloatArray = np.array(lengths)[codes]
    else:
        hours = amounts_of(listing, first, table.decimal, "the hours") * HOURS_IN[unit]
    for column in columns[1:]:
        factors = amounts_of(listing, column, table.decimal, "the number")
        for index in np.flatnonzero(np.isnan(factors) & ~np.isnan(hours))[:1]:
            raise InputError(f"{listing.place(index, column)}: the hours need a number here")
        hours = hours * factors
    return hours


def _values(texts: dict[str, str], numbers: dict[str, float]) -> dict[str, Any]:
    """One row's, by column. A blank is left out."""
    values: dict[str, Any] = {}
    for column in MACHINE_COLUMNS:
        key = column.key
        if isinstance(column.kind, Switch):
            values[key] = _is_yes(texts, key)
        elif isinstance(column.kind, Money) and texts.get(key, "").startswith("{"):
            values[key] = _by_place(column, texts[key])
        elif key in numbers:
            if not math.isnan(numbers[key]):
                values[key] = column.kind.checked(_noun(column), numbers[key])
        elif not is_missing(texts.get(key, "")):
            values[key] = column.kind.checked(_noun(column), texts[key])
    return values


def _by_place(column: MachineColumn, text: str) -> CostByPlace:
    """As in the plant's JSON."""
    if column.key != "move_cost":
        raise InputError(f"{_noun(column)} is one number, and not {text[:40]!r}")
    costs = json_file.parse(text).items()
    return CostByPlace({place: column.kind.checked(_noun(column), cost) for place, cost in costs})


def _noun(column: MachineColumn) -> str:
    return f"the {column.header.lower()}"


def _is_yes(texts: dict[str, str], role: str) -> bool:
    text = texts.get(role, "")
    answer = text.casefold() == role or mark(text)
    # It could be a cost, or how many of the copies are fixed.
    is_amount = role == "fixed" and is_number(text) and not re.fullmatch(r"[01]([.,]0*)?", text)
    if answer is None or text in CROSSES or is_amount:
        raise InputError(f"{role.capitalize()} must be yes, no or blank, not {text[:40]!r}")
    return answer


def _joined(name: str, earlier: Machine | None, machine: Machine) -> Machine:
    if earlier is None:
        return machine
    rows = traits_of_copies(earlier)
    own = {column.key: getattr(machine, column.key) for column in BY_COPY}
    # A blank place could be any, so it tells no copies apart.
    has_places = None not in (earlier.today, machine.today)
    if not has_places:
        rows = [row | {"today": own["today"]} for row in rows]
    is_told_apart = own not in rows and (has_places or bool(rows))
    if not is_told_apart or common_traits(earlier) != common_traits(machine):
        raise InputError(f"{name!r} is listed twice; give it a Count, or a name for each copy")
    return with_copies_of(earlier, [earlier, machine])
