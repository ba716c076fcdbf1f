"""The sparse pricing problem: the table at some duals, as the lists of its ones."""

from typing import NamedTuple

from cfp.core.arrays import Array
from cfp.core.jit.compiler import inner
from cfp.models.matrix.colgen.duals import Duals
from cfp.models.matrix.colgen.scoring import Scoring


class SparsePricing(NamedTuple):
    """Rows are in the table's `order`, and every price is for the whole of a class."""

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
