"""An LP solved roughly by an augmented Lagrangian, with coordinate descent on its variables.

For min c·x with least ≤ A x ≤ most and 0 ≤ x ≤ u, and with duals y and a penalty ρ_i for each row,

    L(x, y) = c·x + Σ_i ρ_i / 2 · dist(A_i x + y_i / ρ_i, [least_i, most_i])².

A sweep takes one step on each x_j, and then sets each y_i to the slope of its row's term. So the
duals move in small steps, which is what column generation wants, and the method goes on from where
it is when columns come and go. It only proposes: nothing that is proven rests on its accuracy.
"""

from typing import NamedTuple

from cfp.core.arrays import FloatArray, IntArray
from cfp.core.jit.compiler import inner, kernel


class Columns(NamedTuple):
    """Column j has the entries from `starts[j]` on, and its `value` is from 0 to `most`."""

    starts: IntArray
    rows: IntArray
    entries: FloatArray
    cost: FloatArray
    most: FloatArray
    step: FloatArray  # 1 over the sum of its entries' squares times their rows' penalties
    value: FloatArray


class Rows(NamedTuple):
    """A row's dual is its `penalty` times the distance of `shifted_activity` from its range.

    `shifted_activity` is the row's activity, plus its last dual over its penalty.
    """

    least: FloatArray
    most: FloatArray
    penalty: FloatArray
    shifted_activity: FloatArray
    dual: FloatArray
    dual_sum: FloatArray


@inner
def _dual_estimate(rows: Rows, row: int) -> float:
    shifted_activity = rows.shifted_activity[row]
    return float(
        rows.penalty[row]
        * (shifted_activity - min(max(shifted_activity, rows.least[row]), rows.most[row]))
    )


@kernel
def sweep(columns: Columns, rows: Rows, estimates: FloatArray, sweeps: int) -> None:
    """Each sweep passes over the columns, and then moves the duals. `estimates` is scratch."""
    for _ in range(sweeps):
        for row in range(len(estimates)):
            estimates[row] = _dual_estimate(rows, row)
        for column in range(len(columns.cost)):
            first = columns.starts[column]
            end = columns.starts[column + 1]
            slope = columns.cost[column]
            old = columns.value[column]
            for at in range(first, end):
                slope += columns.entries[at] * estimates[columns.rows[at]]
            new = min(max(old - slope * columns.step[column], 0.0), columns.most[column])
            if new != old:
                columns.value[column] = new
                for at in range(first, end):
                    row = columns.rows[at]
                    rows.shifted_activity[row] += (new - old) * columns.entries[at]
                    estimates[row] = _dual_estimate(rows, row)
        for row in range(len(estimates)):
            rows.shifted_activity[row] += (estimates[row] - rows.dual[row]) / rows.penalty[row]
            rows.dual[row] = estimates[row]
            rows.dual_sum[row] += estimates[row]
