"""highspy without Pyomo: solvers that use as many threads as the run may, and their columns."""

from typing import Any

import highspy
import numpy as np

from cfp.core.arrays import Array, FloatArray, IntArray

DUAL_SIMPLEX = 1
PRIMAL_SIMPLEX = 4


def new_highs(threads: int) -> Any:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", threads)
    return highs


def run_highs(highs: Any) -> None:
    """A thread keeps HiGHS's pool from one solver to the next, and one that wants another size
    fails. So ours neither inherits the pool of a user's solver nor leaves its own behind."""
    highspy.Highs.resetGlobalScheduler(True)
    try:
        highs.run()
    finally:
        highspy.Highs.resetGlobalScheduler(True)


def add_columns(
    highs: Any, costs: FloatArray, starts: IntArray, rows: IntArray, values: Array
) -> None:
    """Variables of 0 or more. Column n has the entries from `starts[n]` on."""
    bounds = np.zeros(len(costs)), np.full(len(costs), np.inf)
    starts = starts.astype(np.int32)
    rows = rows.astype(np.int32)
    highs.addCols(len(costs), costs, *bounds, len(rows), starts, rows, values)
