"""What bounds the cells of one size: for each class a slope, and for each pair of rows a bonus.

In a cell of s machines, a class with c of its ones inside is worth g(c), which is 0 until it pays
and linear from there.

Invariant: for any β ≥ 0, let α(c, T) be the least with g(c + t) − g(c) ≤ α t + β t (t − 1) / 2 for
every t up to T. As t (t − 1) / 2 counts pairs of ones, rows that join a set add no more than their
ones times α, plus β for each pair of their ones in one class. β is the least that keeps α(0, T) at
g(1) − g(0).
"""

from typing import NamedTuple

import numpy as np

from cfp.core.jit.compiler import inner, kernel
from cfp.core.matrix.objectives.objective import Linear
from cfp.core.sparse import Array
from cfp.models.matrix.colgen.prices import Duals
from cfp.models.matrix.colgen.table import Table

_MOST_SLOPES = 20_000_000


class Ones(NamedTuple):
    """The table's entries, with the rows in its `order`; all are for the whole of a class."""

    row_start: Array
    row_class: Array
    row_count: Array
    class_start: Array
    class_row: Array
    class_count: Array
    degree: Array  # by class, as are the next four
    gain: Array  # for a one inside
    cost: Array  # for each machine of the cell
    base: Array  # minus its dual
    copies: Array
    duals: Array  # by row
    sizes: Array
    conflicts: Array


class SizeTables(NamedTuple):
    """Only the classes that can pay at this size are in the rows' lists."""

    start: Array
    classes: Array
    counts: Array
    slopes: Array  # α, at a class's `place` + T
    place: Array  # by class; it moves on by `stride` for each one in the set
    stride: Array
    beta: Array
    alone: Array  # by row: the bonus for its own pairs, less its dual
    bonus: Array  # rows × rows
    neighbours: Array  # by row: the others, largest bonus first


def fits(table: Table, linear: Linear, duals: Duals) -> bool:
    """Whether the slopes fit in memory, and the bonuses of a cell's pairs in 64 bits."""
    gains = float(linear.reward + linear.penalty) * float(table.loads.sum())
    costs = float(linear.penalty) * table.max_size * int(table.copies.sum())
    size = duals.scale * (gains + costs) + np.abs(duals.copies.astype(float)) @ table.copies
    size += (
        np.abs(duals.rows.astype(float)).sum() + abs(duals.cell) + duals.overflow * table.max_size
    )
    return bool(
        8 * size * (table.max_size + 2) ** 2 < 2**62 and _slope_count(table) <= _MOST_SLOPES
    )


def _slope_count(table: Table) -> int:
    return int(((np.minimum(table.ones.sum(axis=0), table.max_size) + 1) ** 2).sum())


def ones_of(table: Table, linear: Linear, duals: Duals) -> Ones:
    order, lists = table.order, []
    for matrix in (table.ones[order], table.ones[order].T):
        major, minor = np.nonzero(matrix)
        starts = np.searchsorted(major, np.arange(len(matrix) + 1))
        lists.append((starts, np.ascontiguousarray(minor), matrix[major, minor]))
    return Ones(
        *lists[0],
        *lists[1],
        table.ones.sum(axis=0),
        table.copies * table.gains * ((linear.reward + linear.penalty) * duals.scale),
        table.copies * (linear.penalty * duals.scale),
        -duals.copies * table.copies,
        table.copies,
        duals.rows[order],
        table.sizes[order],
        np.ascontiguousarray(table.conflicts[np.ix_(order, order)]),
    )


def new_tables(table: Table, ones: Ones) -> SizeTables:
    rows = len(table.sizes)
    classes, counts = np.zeros((2, len(ones.row_class)), np.int64)
    place, stride, beta = np.zeros((3, len(table.copies)), np.int64)
    bonus, neighbours = np.zeros((2, rows, rows), np.int64)
    slopes, alone = np.zeros(_slope_count(table), np.int64), np.zeros(rows, np.int64)
    return SizeTables(
        np.zeros(rows + 1, np.int64),
        classes,
        counts,
        slopes,
        place,
        stride,
        beta,
        alone,
        bonus,
        neighbours,
    )


def fill(ones: Ones, tables: SizeTables, size: int) -> None:
    _fill(ones, tables, size)
    tables.neighbours[:] = np.argsort(-tables.bonus, axis=1)


@inner
def worth(ones: Ones, kind: int, size: int, inside: int) -> int:
    """g, for the class `kind`."""
    return max(0, int(ones.gain[kind] * inside - ones.cost[kind] * size + ones.base[kind]))


@inner
def _fill_slopes(ones: Ones, tables: SizeTables, kind: int, size: int) -> None:
    most, none = tables.stride[kind] - 1, worth(ones, kind, size, 0)
    first, beta = worth(ones, kind, size, 1) - none, 0
    for inside in range(2, most + 1):
        excess = worth(ones, kind, size, inside) - none - inside * first
        beta = max(beta, -(-2 * excess // (inside * (inside - 1))))
    tables.beta[kind] = beta
    for inside in range(most + 1):
        at, now, slope = (
            tables.place[kind] + inside * (most + 1),
            worth(ones, kind, size, inside),
            0,
        )
        for more in range(1, most - inside + 1):
            excess = worth(ones, kind, size, inside + more) - now - beta * (more * (more - 1) // 2)
            if excess > slope * more:
                slope = -(-excess // more)
            tables.slopes[at + more] = slope


@kernel
def _fill(ones: Ones, tables: SizeTables, size: int) -> None:
    rows, used = len(ones.duals), 0
    for row in range(rows):
        tables.alone[row] = -ones.duals[row]
        for other in range(rows):
            tables.bonus[row, other] = 0
    for kind in range(len(ones.degree)):
        most = min(ones.degree[kind], size)
        can_gain = worth(ones, kind, size, most) > worth(ones, kind, size, 0)
        tables.place[kind], tables.stride[kind] = used, (most + 1) * can_gain
        if not can_gain:
            continue
        used += (most + 1) ** 2
        _fill_slopes(ones, tables, kind, size)
        beta, first = tables.beta[kind], ones.class_start[kind]
        for at in range(first, ones.class_start[kind + 1] if beta else first):
            row, count = ones.class_row[at], ones.class_count[at]
            tables.alone[row] += beta * (count * (count - 1) // 2)
            for earlier in range(first, at):
                other = ones.class_row[earlier]
                tables.bonus[row, other] += beta * count * ones.class_count[earlier]
                tables.bonus[other, row] = tables.bonus[row, other]
    for row in range(rows):
        kept = tables.start[row]
        for at in range(ones.row_start[row], ones.row_start[row + 1]):
            tables.classes[kept], tables.counts[kept] = ones.row_class[at], ones.row_count[at]
            kept += tables.stride[ones.row_class[at]] > 0
        tables.start[row + 1] = kept
