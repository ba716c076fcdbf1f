"""Where heuristic pricing starts from: near the sets in use, and then from afar."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cfp.core.arrays import BoolArray
from cfp.models.matrix.colgen.table import IncidenceTable

# Rows that one round starts from, each by itself.
_MAX_SINGLES = 100
_SHORT = 3
_LONG = 30
_MAX_FAR_ROUNDS = 8
_FAR_STARTS_A_ROW = 8
# Searching from afar pays only where exact pricing is slow, or is likely to be.
_FAR_ROUNDS_A_SECOND = 50
_MANY_ROWS = 32


class Round(NamedTuple):
    """The arguments of a tabu search."""

    starts: BoolArray
    patience: int
    swaps: bool = False


def rounds(
    table: IncidenceTable, used: BoolArray, random: np.random.Generator, exact_seconds: float
) -> Iterator[Round]:
    """Ever longer searches, given the sets in use and how long exact pricing takes."""
    rows = len(table.order)
    singles = random.permutation(rows)[:_MAX_SINGLES, None] == np.arange(rows)
    near = np.concatenate([used[:, table.order], singles])
    yield Round(random.permutation(near), _SHORT)
    yield Round(random.permutation(near), _LONG)

    far_rounds = int(_FAR_ROUNDS_A_SECOND * exact_seconds) + (rows > _MANY_ROWS)
    largest = min(table.max_size, 2 * int(used.sum(axis=1).max(initial=2)), rows)
    count = _FAR_STARTS_A_ROW * min(rows, _MAX_SINGLES)
    for attempt in range(min(far_rounds, _MAX_FAR_ROUNDS)):
        sizes = random.integers(1, largest + 1, size=(count, 1))
        far = random.random((count, rows)).argsort(axis=1) < sizes
        if table.conflicts.any():
            far &= ~(far @ np.triu(table.ordered_conflicts))
        yield Round(far, _LONG, swaps=attempt % 4 < 3)
