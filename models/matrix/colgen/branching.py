"""Strong branching on a pair of rows: they share a cell in one child, and do not in the other."""

import numpy as np

from cfp.core.arrays import BoolArray
from cfp.core.matrix.run import MatrixRun
from cfp.models.matrix.colgen.pricer import Relaxation
from cfp.models.matrix.colgen.table import IncidenceTable
from cfp.models.partitions import cells_in_common

_PAIRS_PROBED = 8
# The first ranks the pairs that the LP is sure of by weight. Only those over the second are probed.
_MIN_DOUBT = 1e-6
_REAL_DOUBT = 0.01
# A half that loses nothing must not hide what the other half loses.
_MIN_LOSS = 1e-3


def undecided_pairs(table: IncidenceTable) -> BoolArray:
    fit = table.sizes[:, None] + table.sizes <= table.max_size
    return np.triu(fit & ~table.conflicts, 1)


def branching_pair(table: IncidenceTable, relaxed: Relaxation, run: MatrixRun) -> tuple[int, int]:
    """Of the heavy pairs that the LP is least sure about, the one whose halves it loses most on."""
    sets = relaxed.sets
    value_without = relaxed.value_without
    together = cells_in_common(sets, relaxed.shares)
    doubt = together * (1 - together)
    branching_weight = np.sqrt(table.loads + 1.0)
    promise = np.where(
        undecided_pairs(table),
        (doubt + _MIN_DOUBT) * np.outer(branching_weight, branching_weight),
        -np.inf,
    )
    ranked = np.argsort(-promise, axis=None, kind="stable")[:_PAIRS_PROBED]
    pairs = [divmod(int(at), len(branching_weight)) for at in ranked]
    doubtful = [pair for pair in pairs if doubt[pair] > _REAL_DOUBT and promise[pair] > 0]
    if value_without is None or len(doubtful) < 2:
        return pairs[0]
    value = value_without(np.zeros(len(sets), bool))

    def loss(pair: tuple[int, int]) -> float:
        if run.over:
            return 0.0
        first = sets[:, pair[0]]
        second = sets[:, pair[1]]
        halves = value_without(first & second), value_without(first ^ second)
        return max(value - halves[0], _MIN_LOSS) * max(value - halves[1], _MIN_LOSS)

    return max(doubtful, key=loss)
