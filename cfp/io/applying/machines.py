"""The machines table."""

import re
from typing import NamedTuple

import numpy as np

from cfp.core.errors import InputError
from cfp.core.plant.plant import Machine, fixed_copies, places_today, with_copies_of
from cfp.core.plant.problem import MAX_MACHINES
from cfp.core.sparse import Array
from cfp.io.applying.amounts import amounts_of, decimal_of
from cfp.io.applying.side_rows import keyed
from cfp.io.mapping import TableMapping
from cfp.io.tables.listing import Listing
from cfp.io.tables.time_units import HOURS_IN, duration, is_duration
from cfp.io.tables.values import CROSSES, is_missing, is_number, mark, without_point
from cfp.io.text import naming


class MachineTable(NamedTuple):
    machines: dict[str, Machine]
    shared: list[str]


def read_machines(listing: Listing, table: TableMapping) -> MachineTable:
    """A machine may have a row for each place of its copies, and one for those that are fixed."""
    listing, roles = keyed(listing, table, "machine")
    found, counts = MachineTable({}, []), np.ones(len(listing.rows))
    if (column := roles.one("count")) is not None:
        counts = np.nan_to_num(amounts_of(listing, column, table.decimal, "the count"), nan=1)
    hours = _hours(listing, roles["hours"], table)
    for index, row in enumerate(listing.rows):
        texts = {role: " ".join(filter(None, map(row.at, each))) for role, each in roles.items()}
        name = without_point(texts["machine"])
        with naming(listing.place(index)):
            machine = _machine(texts, counts[index], float(hours[index]))
            is_shared, earlier = _is_yes(texts, "shared"), found.machines.get(name)
            found.machines[name] = _joined(name, earlier, machine)
            if earlier and is_shared != (name in found.shared):
                raise InputError(f"only some copies of {name!r} are shared; name them apart")
            if is_shared:
                found.shared.append(name)
    return found


def _hours(listing: Listing, columns: tuple[int, ...], table: TableMapping) -> Array:
    """The first column is a time, and any others multiply it. NaN is no limit."""
    if not columns:
        return np.full(len(listing.rows), np.nan)
    first, unit = columns[0], table.time_unit or "hours"
    texts, codes = listing.typed_codes(first)
    if any(map(is_duration, texts)):
        decimal, lengths = decimal_of(listing.grid, table.decimal, texts), []
        for text in texts:
            with naming(listing.place_of(text, first)):
                lengths.append(np.nan if is_missing(text) else duration(text, unit, decimal)[0])
        hours: Array = np.array(lengths)[codes]
    else:
        hours = amounts_of(listing, first, table.decimal, "the hours") * HOURS_IN[unit]
    for column in columns[1:]:
        factors = amounts_of(listing, column, table.decimal, "the number")
        for index in np.flatnonzero(np.isnan(factors) & ~np.isnan(hours))[:1]:
            raise InputError(f"{listing.place(index, column)}: the hours need a number here")
        hours = hours * factors
    return hours


def _machine(texts: dict[str, str], count: float, hours: float) -> Machine:
    if count % 1 or count > MAX_MACHINES:
        raise InputError(f"the count must be a whole number up to {MAX_MACHINES:,}, not {count:g}")
    if hours > 1e12:
        raise InputError("the hours must be at most 1e12")
    given = {role: text for role, text in texts.items() if not is_missing(text)}
    limit = None if np.isnan(hours) else hours
    is_fixed = _is_yes(texts, "fixed")
    return Machine(int(count), limit, given.get("today"), type=given.get("type"), fixed=is_fixed)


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
    rows = set(zip(places_today(earlier), fixed_copies(earlier), strict=True))
    has_places = None not in (earlier.today, machine.today)
    is_told_apart = machine.fixed not in fixed_copies(earlier) and bool(rows)
    is_told_apart |= has_places and (machine.today, machine.fixed) not in rows
    if not is_told_apart or (earlier.hours, earlier.type) != (machine.hours, machine.type):
        raise InputError(f"{name!r} is listed twice; give it a Count, or a name for each copy")
    return with_copies_of(earlier, [earlier, machine])
