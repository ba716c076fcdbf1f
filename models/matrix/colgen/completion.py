"""From groups of rows to whole designs, by giving each copy its best cell."""

from collections.abc import Iterator

import numpy as np

from cfp.core.arrays import BoolArray, IntArray
from cfp.core.matrix.solution import Solution
from cfp.models.matrix.colgen.scoring import Scoring


def completions(scoring: Scoring, sets: BoolArray) -> Iterator[Solution]:
    """Designs for a partition of the rows, among them the best that the limits allow."""
    table = scoring.table
    problem = scoring.table.problem
    sets = sets[sets.any(axis=1)]
    scores = scoring.of(sets)[:, table.class_of]
    # Cells with no rows all score nothing, so it matters only whether there is one.
    fewest_bare = max(0, problem.fewest_cells - len(sets))
    for bare in sorted({fewest_bare, max(1, fewest_bare)}):
        if len(sets) + bare > problem.most_cells or (bare and table.min_size):
            continue
        needs = np.repeat([table.min_copies, max(1, table.min_copies)], [len(sets), bare])
        if needs.sum() <= len(table.class_of):
            all_scores = np.vstack([scores, np.zeros((bare, scores.shape[1]), np.int64)])
            yield table.solution(sets.argmax(axis=0), _assigned(all_scores, needs))


def _assigned(scores: IntArray, needs: IntArray) -> IntArray:
    cell_of: IntArray = scores.argmax(axis=0)
    if (np.bincount(cell_of, minlength=len(needs)) < needs).any():
        from scipy.optimize import linear_sum_assignment

        places = np.repeat(np.arange(len(needs)), needs)
        filled, copies = linear_sum_assignment((scores.max(axis=0) - scores)[places])
        cell_of[copies] = places[filled]
    return cell_of
