"""`roc`: King's (1980) rank order clustering, and cells from the sorted matrix.

Rows and columns are sorted lexicographically, as their binary weights would overflow. Gómez et al.
then apply cluster identification, which finds one cell in a connected matrix and makes no use of
the order. We also cut the sorted matrix into its best consecutive blocks, and keep the better.
"""

import numpy as np

from cfp.core.arrays import FloatArray, IntArray
from cfp.core.errors import TooLargeError
from cfp.core.jit.compiler import kernel
from cfp.core.matrix.problem import MatrixProblem
from cfp.core.matrix.run import MatrixRun
from cfp.core.matrix.solution import Solution
from cfp.core.params import NoParams
from cfp.heuristics.matrix.published import driving
from cfp.heuristics.matrix.published.cia import identified_clusters

_MAX_TABLE_ENTRIES = 40_000_000


def check_size(problem: MatrixProblem, method: str) -> None:
    driving.refuse_beyond(problem, method, 500, 5_000)
    height, width = problem.instance.shape
    if _layers(problem) * height * width > _MAX_TABLE_ENTRIES:
        raise TooLargeError(
            f"roc takes up to {_MAX_TABLE_ENTRIES:,} cells × machines × parts where the number of "
            "cells is limited: lower --max-cells, or use --method search"
        )


def roc(problem: MatrixProblem, run: MatrixRun, _: NoParams) -> None:
    counts = driving.count_range(problem)
    if not counts:
        run.note(driving.NO_ROOM)
        return
    clusters = identified_clusters(problem)
    run.offer(clusters)
    matrix = problem.instance.matrix.astype(np.uint8).toarray()
    rows, columns = rank_order(matrix)
    matrix = matrix[np.ix_(rows, columns)]

    def offer(row_cells: IntArray, column_cells: IntArray) -> None:
        cells = row_cells[np.argsort(rows)], column_cells[np.argsort(columns)]
        run.offer(Solution(problem.instance, *cells))

    offer(*(np.arange(length) * counts[0] // length for length in matrix.shape))
    while not run.over:
        value = problem.value(run.best or clusters)
        ratio = float(value)
        if cut := _best_cut(matrix * (1 + ratio) - ratio, _layers(problem), counts, run):
            offer(*cut)
        if problem.value(run.best or clusters) <= value:
            return


def rank_order(matrix: IntArray) -> tuple[IntArray, IntArray]:
    """The orders of rows and columns at which both read as falling binary numbers."""
    rows = np.arange(matrix.shape[0])
    columns = np.arange(matrix.shape[1])
    while True:
        rows = rows[_falling(matrix[np.ix_(rows, columns)])]
        order = _falling(matrix[np.ix_(rows, columns)].T)
        if (order == np.arange(len(order))).all():
            return rows, columns
        columns = columns[order]


def _falling(matrix: IntArray) -> IntArray:
    return np.lexsort(np.packbits(matrix == 0, axis=1).T[::-1])


def _layers(problem: MatrixProblem) -> int:
    """The table needs a layer for each number of blocks only if that number is limited."""
    return driving.count_range(problem).stop if "cells" in problem.demands() else 1


def _best_cut(
    scores: FloatArray, layers: int, counts: range, run: MatrixRun
) -> tuple[IntArray, IntArray] | None:
    """Dynamic programming: best[k, i, j] covers the first i rows and j columns with k blocks."""
    sums = np.pad(scores.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
    best = np.full((layers, *sums.shape), -np.inf)
    best[0, 0, 0] = 0
    step = int(layers > 1)
    for layer in range(step, layers):
        for row in range(1, len(sums)):
            if run.over:
                return None
            _end_blocks_at(sums, best[layer - step], best[layer, row], row)
    layer = step and counts[0] + int(best[counts[0] :, -1, -1].argmax())
    row, column = scores.shape
    row_cells = np.zeros(row, int)
    column_cells = np.zeros(column, int)
    while row:
        layer -= step
        totals = best[layer, :row, :column] + sums[:row, :column]
        totals = totals - sums[:row, column, None] - sums[row, :column]
        top, left = divmod(int(totals.argmax()), column)
        row_cells[top:row] = column_cells[left:column] = row
        row = top
        column = left
    return row_cells, column_cells


@kernel
def _end_blocks_at(sums: FloatArray, before: FloatArray, best: FloatArray, row: int) -> None:
    for top in range(row):
        lead = -np.inf
        for column in range(1, len(best)):
            left = column - 1
            lead = max(lead, before[top, left] - (sums[row, left] - sums[top, left]))
            best[column] = max(best[column], lead + sums[row, column] - sums[top, column])
