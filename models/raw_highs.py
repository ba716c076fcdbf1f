"""highspy without Pyomo: solvers that use as many threads as the run may, and their columns."""

from typing import Any

import highspy
import numpy as np

from cfp.core.sparse import Array

DUAL_SIMPLEX, PRIMAL_SIMPLEX = 1, 4


def new_highs(threads: int) -> Any:
    release_threads()
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", threads)
    return highs


def release_threads() -> None:
    """HiGHS keeps its pool from one solver to the next, and fails if that wants another size."""
    highspy.Highs.resetGlobalScheduler(True)


def add_columns(highs: Any, costs: Array, starts: Array, rows: Array, values: Array) -> None:
    """Variables of 0 or more. Column n has the entries from `starts[n]` on."""
    bounds = np.zeros(len(costs)), np.full(len(costs), np.inf)
    starts, rows = starts.astype(np.int32), rows.astype(np.int32)
    highs.addCols(len(costs), costs, *bounds, len(rows), starts, rows, values)
