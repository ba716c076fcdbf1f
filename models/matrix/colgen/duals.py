"""Whole-number duals, the Lagrangian bound that they give, and the dense pricing problem at them.

A cell's reduced cost, signed so that a higher one is a better column, is

    c(C) = score(C) − Σ_{i in C} u_i − Σ_c a_c(C) v_c − o · overflow(C).

Invariant: a design's score is the sum of its cells' reduced costs, plus Σ u + Σ copies · v, plus o
times its overflow, whatever the duals are. So if no cell has c(C) > c̄, no design with K cells
scores more than Σ u + Σ copies · v + o · most overflow + K c̄.

Floating point only proposes duals. All that a bound rests on is computed in integers.
"""

from typing import NamedTuple

import numpy as np

from cfp.core.arrays import BoolArray, FloatArray, IntArray
from cfp.core.jit.compiler import inner, outlined
from cfp.core.matrix.objectives.objective import Linear
from cfp.models.matrix.colgen.scoring import Scoring
from cfp.models.matrix.colgen.table import IncidenceTable

# Rows are padded to a multiple of this, so that the kernels' loops are whole vector operations.
_LANES = 32
_MAX_COMPLETION_BOUNDS = 4_000_000
# A magnitude is summed in floats, so it keeps a margin from the largest 32-bit number.
_NARROW = 2**31 - 2**20
# Keeps the rounding of a float from spreading more than the whole of a dual.
_JUST_UNDER_ONE = 1 - 1e-12
IMPOSSIBLE = -(2**62)


class Duals(NamedTuple):
    """Prices in units of 1 / `scale` of the score: by row, by copy of a class, and of a cell.

    A cell also pays for each unit of its overflow, at a price that is never negative.
    """

    scale: int
    rows: IntArray
    copies: IntArray
    cell: int
    overflow: int


class DensePricing(NamedTuple):
    """Rows are in the order of the search, and classes are multiplied by their copies."""

    weights: IntArray  # rows × classes
    base: IntArray  # by class: minus its dual
    # By places left, row r and class: the most that so many rows from r on can add, net of their
    # duals.
    completion_bounds: IntArray
    duals: IntArray  # by row
    credit: IntArray  # by row r: what the negative duals from r on can add
    sizes: IntArray
    size_left: IntArray  # by row r: the total size from r on
    conflicts: BoolArray
    copies: IntArray
    padded_copies: IntArray  # padded like the weights
    log_copies: IntArray  # their log₂, rounded up
    overflow: int  # its dual
    remainder: int
    min_size: int
    max_size: int
    min_copies: int
    has_conflicts: bool


def rounded(scoring: Scoring, vector: FloatArray) -> Duals:
    """Scale an LP's duals and round them up."""
    table = scoring.table
    rows, (cell, overflow), copies = np.split(vector, [len(table.sizes), table.first_class])
    size = scoring.magnitude(1, copies) + 1
    total = size + np.abs(rows).sum() + abs(cell) * table.problem.most_cells
    total += abs(overflow) * len(table.row_of)
    if not table.is_small:
        # Only the search by size can price it, and that needs room to spare.
        total = 4 * (total + scoring.max_gain_bound + 2 * table.max_size * np.abs(rows).max())
    if total >= 2**60:
        raise ArithmeticError("the duals are too large for 64-bit integers")
    # Rounding may cost a quarter of a unit of score in all. 32 bits are twice as quick.
    fine = 4 * (len(rows) + int(table.copies.sum()) + table.problem.most_cells)
    scale = int(min(max(fine, 2**30 // size), 2**60 // total))

    def up(values: FloatArray) -> IntArray:
        return np.asarray(np.ceil(values * scale), np.int64)

    return Duals(scale, up(rows), up(copies), int(up(cell)), max(0, int(up(overflow))))


def dual_total(table: IncidenceTable, duals: Duals) -> int:
    members = int(duals.rows.sum()) + int(duals.copies @ table.copies)
    return members + duals.overflow * table.overflow.most


def score_bound(table: IncidenceTable, duals: Duals, max_reduced_cost: int) -> int:
    """The bound on scale × score, given that no cell is worth more than its duals + most_profit."""
    problem = table.problem
    cells = problem.most_cells if max_reduced_cost > 0 else problem.fewest_cells
    return dual_total(table, duals) + cells * max_reduced_cost


def closing_reduced_cost(table: IncidenceTable, duals: Duals, linear: Linear) -> int:
    """The largest reduced cost of a cell at which the bound still falls short of the target."""
    slack = linear.target * duals.scale - 1 - dual_total(table, duals)
    return slack // (table.problem.most_cells if slack > 0 else table.problem.fewest_cells)


def dense_pricing(scoring: Scoring, duals: Duals, exact: bool = True) -> DensePricing:
    """The dense view, with the rows in `table.order`. Only an `exact` one has completion bounds."""
    table = scoring.table
    order = scoring.table.order
    scaled = scoring.weights[order] * (duals.scale * table.copies)
    row_duals = duals.rows[order]
    size = scoring.magnitude(duals.scale, duals.copies)
    kind = np.int32 if size < _NARROW else np.int64
    width = -(-len(table.copies) // _LANES) * _LANES

    def padded(values: IntArray) -> IntArray:
        wide = np.zeros((*values.shape[:-1], width), kind)
        wide[..., : values.shape[-1]] = values
        return wide

    completion_bounds: IntArray = scaled[None, :0]
    if exact:
        completion_bounds = _completion_bounds(scaled, row_duals, table.max_size)
    return DensePricing(
        weights=padded(scaled),
        base=padded(-duals.copies * table.copies),
        completion_bounds=padded(completion_bounds),
        duals=row_duals,
        credit=_suffix_sums(np.maximum(-row_duals, 0)),
        sizes=table.sizes[order],
        size_left=_suffix_sums(table.sizes[order]),
        conflicts=table.ordered_conflicts,
        copies=table.copies,
        padded_copies=padded(table.copies),
        log_copies=padded(np.frexp(table.copies - 1)[1]),
        overflow=duals.overflow,
        remainder=table.overflow.remainder,
        min_size=table.min_size,
        max_size=table.max_size,
        min_copies=table.min_copies,
        has_conflicts=bool(table.conflicts.any()),
    )


def _completion_bounds(weights: IntArray, duals: IntArray, max_size: int) -> IntArray:
    """The last layer is for any number of rows. Those before it are for 0, 1, 2 and so on."""
    gains = np.maximum(weights, 0)
    # A row's dual is spread over its gains. Any shares that sum to no more than it are valid.
    spread = np.clip(duals / np.maximum(gains.sum(axis=1), 1), 0, 1) * _JUST_UNDER_ONE
    net = gains - (gains * spread[:, None]).astype(np.int64)
    layers = [np.zeros((len(net) + 1, net.shape[1]), np.int64)]
    if max_size >= len(net):
        return _suffix_sums(net)[None]
    for _ in range(min(max_size, _MAX_COMPLETION_BOUNDS // net.size)):
        layers.append(layers[0].copy())
        layers[-1][:-1] = np.maximum.accumulate((net + layers[-2][1:])[::-1])[::-1]
    return np.stack([*layers, _suffix_sums(net)])


def _suffix_sums(values: IntArray) -> IntArray:
    sums = np.zeros((len(values) + 1, *values.shape[1:]), np.int64)
    sums[:-1] = np.cumsum(values[::-1], axis=0)[::-1]
    return sums


@inner
def positive_sum(first: IntArray, second: IntArray) -> int:
    """Σ max(0, first + second), kept in the arrays' own width so that it vectorises."""
    narrow = first.dtype.type
    total = narrow(0)
    for at in range(len(first)):
        total = narrow(total + max(narrow(first[at] + second[at]), narrow(0)))
    return int(total)


@inner
def overflow_cost(prices: DensePricing, size: int) -> int:
    return prices.overflow * max(0, size - prices.remainder)


@inner
def may_top_up(
    prices: DensePricing, first: IntArray, second: IntArray, needed: int, lead: int
) -> bool:
    """False only if `top_up` would lose all of the `lead`. Unlike that, it vectorises."""
    narrow = first.dtype.type
    copies = prices.padded_copies
    halvings = prices.log_copies
    none = narrow(np.iinfo(first.dtype).min)
    paying = narrow(0)
    best = none
    for at in range(len(first)):
        worth = narrow(first[at] + second[at])
        paying = narrow(paying + (copies[at] if worth >= 0 else narrow(0)))
        best = max(best, narrow(worth >> halvings[at]) if worth < 0 else none)
    # No copy that does not pay is worth more than best + 1.
    return bool(paying >= needed or best + 1 > -lead // (needed - paying))


@outlined
def top_up(copies: IntArray, first: IntArray, second: IntArray, needed: int) -> int:
    """What a cell loses by taking its least bad copies until it has `needed`: 0 or less.

    A class is worth first + second. Its share a copy is rounded up, which keeps bounds valid.
    """
    spare = -needed
    for at in range(len(copies)):
        spare += copies[at] * (first[at] + second[at] >= 0)
    if spare >= 0:
        return 0
    loss = 0
    ceiling = 1
    while spare < 0:
        best = IMPOSSIBLE
        count = 0
        for at in range(len(copies)):
            worth = first[at] + second[at]
            if worth < 0:
                each = worth if copies[at] == 1 else -(-worth // copies[at])
                if best < each < ceiling:
                    best = each
                    count = copies[at]
                elif each == best:
                    count += copies[at]
        if count == 0:
            return IMPOSSIBLE
        loss += best * min(count, -spare)
        spare += count
        ceiling = best
    return loss
