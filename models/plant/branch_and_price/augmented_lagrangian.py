"""An LP solved roughly by the method of multipliers, one variable at a time.

Its duals move in small steps, which is what column generation wants, and it goes on from where it
is when columns come and go. It only proposes: nothing that is proven rests on its accuracy.
"""

from typing import NamedTuple

from cfp.core.jit.compiler import inner, kernel
from cfp.core.sparse import Array


class Columns(NamedTuple):
    """Column j has the entries from `starts[j]` on, and its `value` is from 0 to `most`."""

    starts: Array
    rows: Array
    entries: Array
    cost: Array
    most: Array
    ease: Array  # 1 over the sum of its entries' squares times their rows' stiffness
    value: Array


class Rows(NamedTuple):
    """A row's dual is its `stiffness` times the amount by which `strain` is out of its range.

    `strain` is the row's activity, plus its last dual over its stiffness.
    """

    least: Array
    most: Array
    stiffness: Array
    strain: Array
    dual: Array
    dual_sum: Array


@inner
def _dual_now(rows: Rows, row: int) -> float:
    strain = rows.strain[row]
    return float(rows.stiffness[row] * (strain - min(max(strain, rows.least[row]), rows.most[row])))


@kernel
def sweep(columns: Columns, rows: Rows, now: Array, sweeps: int) -> None:
    """Each sweep passes over the columns, and then moves the duals. `now` is room, by row."""
    for _ in range(sweeps):
        for row in range(len(now)):
            now[row] = _dual_now(rows, row)
        for column in range(len(columns.cost)):
            first = columns.starts[column]
            end = columns.starts[column + 1]
            slope = columns.cost[column]
            old = columns.value[column]
            for at in range(first, end):
                slope += columns.entries[at] * now[columns.rows[at]]
            new = min(max(old - slope * columns.ease[column], 0.0), columns.most[column])
            if new != old:
                columns.value[column] = new
                for at in range(first, end):
                    row = columns.rows[at]
                    rows.strain[row] += (new - old) * columns.entries[at]
                    now[row] = _dual_now(rows, row)
        for row in range(len(now)):
            rows.strain[row] += (now[row] - rows.dual[row]) / rows.stiffness[row]
            rows.dual[row] = now[row]
            rows.dual_sum[row] += now[row]
