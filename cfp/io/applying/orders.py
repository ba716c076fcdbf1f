"""The part and the order that each row of a list belongs to, and each order's volume."""

from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from cfp.core.arrays import FloatArray, IntArray
from cfp.core.errors import InputError
from cfp.io.applying.amounts import HOW_TO_SKIP, sums_of
from cfp.io.applying.selection import Roles
from cfp.io.mapping import RoutingsMapping
from cfp.io.tables.codes import combined, continued
from cfp.io.tables.listing import Listing, remembered


class Orders(NamedTuple):
    """An order is a part with a name from the order column. Without one, a part has one order."""

    part_names: list[str]
    parts: IntArray  # by order
    names: list[str]
    of_row: IntArray
    first_row: IntArray


class Varies(InputError):
    """A column's value changes within an order."""


@remembered
def with_parts(
    listing: Listing, part: tuple[int, ...], machines: tuple[int, ...]
) -> tuple[Listing, list[int]]:
    """From the first row with a part on, less those that are blank there and at the machines.

    Also gives the rows before that, which name machines of no part.
    """
    labels, codes = listing.labels(part)
    if "" not in labels:
        return listing, []
    is_kept = codes != labels.index("")
    leading = []
    if not is_kept.any():
        raise InputError(f"{listing.place(0, part[0])}: the part is missing")
    first = int(is_kept.argmax())
    for index in np.flatnonzero(~is_kept).tolist():
        if any(map(listing.rows[index].at, machines)):
            is_kept[index] = index > first
            leading += [index] * (index < first)
    if is_kept.all():
        return listing, []
    return listing.with_rows(list(compress(listing.rows, is_kept.tolist()))), leading


@remembered
def orders_of(listing: Listing, part: tuple[int, ...], order: tuple[int, ...]) -> Orders:
    """A blank part continues the part above, and a blank order that of the same part above."""
    part_names, parts = listing.labels(part)
    if "" in part_names:
        blank = part_names.index("")
        parts = continued(parts, parts != blank)
        part_names = part_names[:blank] + part_names[blank + 1 :]
        parts = parts - (parts > blank)
    names, codes = listing.labels(order) if order else ([""], np.zeros_like(parts))
    if order and "" in names:
        codes = continued(codes, (codes != names.index("")) | np.r_[True, parts[1:] != parts[:-1]])
    of_row, first = combined(parts, codes)
    names = np.array(names, object)[codes[first]].tolist()
    return Orders(part_names, parts[first], names, of_row, first)


def volumes_of(
    listing: Listing, roles: Roles, table: RoutingsMapping, steps: IntArray | None = None
) -> FloatArray:
    """By order, counted once however many rows repeat it. `steps` has a code for each row."""
    orders = orders_of(listing, roles["part"], roles["order"])
    columns = roles["volume"]
    amounts = sums_of(listing, columns, table.decimal, "a volume")
    given = np.flatnonzero(~np.isnan(amounts))

    def place(row: int) -> str:
        part = orders.part_names[orders.parts[orders.of_row[row]]]
        return f"{listing.place(row, columns[0])}: part {part!r}"

    if table.volume_for == "row" and steps is not None:
        volumes = _most_at_a_step(amounts[given], orders.of_row[given], steps[given], orders.parts)
    else:
        is_by_part = table.volume_for == "part"
        owner = orders.parts[orders.of_row] if is_by_part else orders.of_row
        volumes = np.full(owner.max() + 1, np.nan)
        # Where an owner comes up several times, the last assignment stands: its first row's.
        volumes[owner[given[::-1]]] = amounts[given[::-1]]
        for row in given[amounts[given] != volumes[owner[given]]][:1]:
            may_be_orders = not (roles["order"] or table.is_given("order"))
            raise Varies(
                f"{place(row)} has {amounts[row]:g} here and {volumes[owner[row]]:g} above; "
                + "if these are separate orders, set --order-column; " * may_be_orders
                + 'if each row reports what was done, say volume_for = "row" in a project file'
            )
        if is_by_part:
            volumes = (volumes / np.bincount(orders.parts))[orders.parts]
    for order in np.flatnonzero(np.isnan(volumes))[:1]:
        raise InputError(f"{place(orders.first_row[order])} has no volume ({HOW_TO_SKIP})")
    return volumes


def _most_at_a_step(
    amounts: FloatArray, orders: IntArray, steps: IntArray, all_orders: Sequence[int] | IntArray
) -> FloatArray:
    """Rows report pieces as they are done. The order's volume is the most that any step did."""
    volumes = np.full(len(all_orders), np.nan)
    step, first = combined(orders, steps)
    np.fmax.at(volumes, orders[first], np.bincount(step, amounts, len(first)))
    return volumes
