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
from cfp.core.sparse import Array
from cfp.models.matrix.colgen.ones import Ones, worth
from cfp.models.matrix.colgen.prices import Duals
from cfp.models.matrix.colgen.scoring import Scoring
from cfp.models.matrix.colgen.table import Table

_MOST_SLOPES = 20_000_000


class SizeTables(NamedTuple):
    """Only the classes that can pay at this size are in the rows' lists."""

    start: Array
    classes: Array
    counts: Array
    slopes: Array  # α, at a class's `place` + T
    place: Array  # by class; it moves on by `stride` for each one in the set
    stride: Array
    beta: Array
    first: Array  # α(0, T)
    alone: Array  # by row: the bonus for its own pairs, less its dual
    afar: Array  # by row: its ones' slopes, if the set has none of their classes
    neighbours: Array  # by row: the others, largest bonus first
    bonus: Array  # by row, for each of its neighbours


def fits(scoring: Scoring, duals: Duals) -> bool:
    """Whether the slopes fit in memory, and any sum of hopes in 64 bits.

    Neither α nor β is over a class's gain for a one, and it has fewer pairs than degree².
    """
    table, degrees = scoring.table, scoring.table.degrees
    size = float((scoring.per_one.astype(float) * table.copies) @ (degrees * (degrees + 3)))
    size += float(scoring.linear.penalty) * table.max_size * (table.copies.max() + table.min_copies)
    size *= duals.scale
    size += np.abs(duals.copies.astype(float)) @ table.copies + abs(duals.cell)
    size += np.abs(duals.rows.astype(float)).sum() + duals.overflow * table.max_size
    return bool(size < 2**59 and _slope_count(table) <= _MOST_SLOPES)


def _slope_count(table: Table) -> int:
    return int(((np.minimum(table.degrees, table.max_size) + 1) ** 2).sum())


def new_tables(table: Table) -> SizeTables:
    rows = len(table.sizes)
    return SizeTables(
        np.zeros(rows + 1, np.int64),
        *np.zeros((2, len(table.ones.rows)), np.int64),
        np.zeros(_slope_count(table), np.int64),
        *np.zeros((4, len(table.copies)), np.int64),
        *np.zeros((2, rows), np.int64),
        *np.zeros((2, rows, rows), np.int64),
    )


def fill(ones: Ones, tables: SizeTables, size: int) -> None:
    _fill(ones, tables, size)
    tables.neighbours[:] = np.argsort(-tables.bonus, axis=1)
    tables.bonus[:] = np.take_along_axis(tables.bonus, tables.neighbours, axis=1)


@inner
def _fill_slopes(ones: Ones, tables: SizeTables, kind: int, size: int) -> None:
    most, none = tables.stride[kind] - 1, worth(ones, kind, size, 0)
    first, beta = worth(ones, kind, size, 1) - none, 0
    for inside in range(2, most + 1):
        excess = worth(ones, kind, size, inside) - none - inside * first
        beta = max(beta, -(-2 * excess // (inside * (inside - 1))))
    tables.beta[kind], tables.first[kind] = beta, first
    for inside in range(most + 1):
        at = tables.place[kind] + inside * (most + 1)
        now, slope = worth(ones, kind, size, inside), 0
        for more in range(1, most - inside + 1):
            excess = worth(ones, kind, size, inside + more) - now - beta * (more * (more - 1) // 2)
            if excess > slope * more:
                slope = -(-excess // more)
            tables.slopes[at + more] = slope


@kernel
def _fill(ones: Ones, tables: SizeTables, size: int) -> None:
    rows, used = len(ones.duals), 0
    for row in range(rows):
        tables.alone[row], tables.afar[row] = -ones.duals[row], 0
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
            kind, count = ones.row_class[at], ones.row_count[at]
            if tables.stride[kind]:
                tables.classes[kept], tables.counts[kept] = kind, count
                tables.afar[row] += count * tables.first[kind]
                kept += 1
        tables.start[row + 1] = kept
