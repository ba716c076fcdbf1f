"""The workers table: a row for each skill, a list of them, or a column for each machine."""

import math
from typing import NamedTuple

from cfp.core.errors import InputError
from cfp.io.applying.amounts import amounts_of
from cfp.io.applying.cell_lists import BETWEEN_CHOICES, split
from cfp.io.applying.side_rows import keyed, labels_of
from cfp.io.findings import Findings
from cfp.io.mapping import TableMapping
from cfp.io.tables.listing import Listing
from cfp.io.tables.time_units import HOURS_IN
from cfp.io.tables.values import is_missing, is_number, mark


class WorkerTable(NamedTuple):
    """`skills` name machines or types. They are None if the table has no column for them."""

    names: list[str]
    skills: dict[str, list[str]] | None
    hours: dict[str, float]


def read_workers(
    known: list[str], listing: Listing, table: TableMapping, _: Findings
) -> WorkerTable:
    """A `known` machine's name is never split, though it has a comma."""
    listing, roles = keyed(listing, table, "worker")
    names = labels_of(listing, roles["worker"])
    skills: dict[str, list[str]] = {name: [] for name in names}
    for index, (name, row) in enumerate(zip(names, listing.rows, strict=True)):
        for text in (row.at(n) for n in roles["machine"] if not is_missing(row.at(n))):
            skills[name] += split(text, BETWEEN_CHOICES, [each for each in known if each in text])
        for column in roles["entries"]:
            is_able = mark(text := row.at(column))
            if is_able is None and not is_number(text):
                place = listing.place(index, column)
                raise InputError(f"{place}: mark a skill with x or a level, not {text[:40]!r}")
            skills[name] += [listing.title(column)] * (is_able is not False)
    hours: dict[str, float] = {}
    for column in roles["hours"]:
        amounts = amounts_of(listing, column, table.decimal, "a worker's hours")
        amounts = amounts * HOURS_IN[table.time_unit or "hours"]
        for index, (name, amount) in enumerate(zip(names, amounts.tolist(), strict=True)):
            if not math.isnan(amount) and hours.setdefault(name, amount) != amount:
                raise InputError(
                    f"{listing.place(index, column)}: {name!r} has {hours[name]:,.10g} hours above"
                )
    return WorkerTable(
        list(skills), skills if roles["machine"] or roles["entries"] else None, hours
    )
