"""The sparse pricing problem: the table at some duals, as the lists of its ones."""

from typing import NamedTuple

from cfp.core.arrays import BoolArray, IntArray
from cfp.core.jit.compiler import inner
from cfp.models.matrix.colgen.duals import Duals
from cfp.models.matrix.colgen.scoring import Scoring


class SparsePricing(NamedTuple):
    """Rows are in the table's `order`, and every price is for the whole of a class."""

    row_start: IntArray
    row_class: IntArray
    row_count: IntArray
    class_start: IntArray
    class_row: IntArray
    class_count: IntArray
    degree: IntArray  # by class, as are the next four
    gain: IntArray  # for a one inside
    cost: IntArray  # for each machine of the cell
    base: IntArray  # minus its dual
    copies: IntArray
    duals: IntArray  # by row
    sizes: IntArray
    conflicts: BoolArray


def sparse_pricing(scoring: Scoring, duals: Duals) -> SparsePricing:
    table = scoring.table
    return SparsePricing(
        *table.by_row,
        *table.by_class,
        table.degrees,
        table.copies * scoring.per_one * duals.scale,
        table.copies * (scoring.linear.penalty * duals.scale),
        -duals.copies * table.copies,
        table.copies,
        duals.rows[table.order],
        table.sizes[table.order],
        table.ordered_conflicts,
    )


@inner
def margin(ones: SparsePricing, kind: int, size: int, inside: int) -> int:
    """What the class `kind` would add to a cell of this size that holds so many of its ones."""
    return int(ones.gain[kind] * inside - ones.cost[kind] * size + ones.base[kind])


@inner
def worth(ones: SparsePricing, kind: int, size: int, inside: int) -> int:
    return max(0, margin(ones, kind, size, inside))
