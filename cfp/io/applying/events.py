"""Logs that give an operation two rows: one when it starts, and one when it is complete."""

from collections import defaultdict, deque

import numpy as np

from cfp.core.arrays import IntArray
from cfp.io.applying.routes import RowPositions
from cfp.io.tables.listing import Listing


def paired(
    listing: Listing, column: int, words: tuple[str, ...], places: RowPositions, machines: IntArray
) -> tuple[RowPositions, IntArray]:
    """One row for each operation, and by row the one that completes it, or -1.

    `words` are those for a start and for a completion. Rows with any other are no operations.
    """
    texts, codes = listing.codes(column)
    kinds = {word.casefold(): kind for kind, word in enumerate(words)}
    kind = np.array([kinds.get(text.casefold(), -1) for text in texts])[codes]
    rows = places.rows[kind[places.rows] >= 0]
    running = defaultdict[tuple[int, int], deque[int]](deque)
    kept = []
    ends = np.full(len(kind), -1)
    columns = (each.tolist() for each in (rows, kind[rows], places.route[rows], machines[rows]))
    for row, is_end, route, machine in zip(*columns, strict=True):
        if is_end and running.get((route, machine)):
            ends[running[route, machine].popleft()] = row
            continue
        kept.append(row)
        if not is_end:
            running[route, machine].append(row)
    return places._replace(rows=np.array(kept, np.int64)), ends
