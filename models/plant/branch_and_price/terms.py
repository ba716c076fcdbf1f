"""Rewards for three or more rows together, as the pricing kernels take them."""

from typing import NamedTuple

import numpy as np

from cfp.core.arrays import IntArray


class Terms(NamedTuple):
    """Row r is in the terms `of_row[first[r]:first[r + 1]]`."""

    members: IntArray  # by term: its rows, and then −1
    sizes: IntArray
    rewards: IntArray  # each over 0
    first: IntArray
    of_row: IntArray


def terms_of(members: IntArray, rewards: IntArray, rows: int) -> Terms:
    term, place = np.nonzero(members >= 0)
    row = members[term, place]
    order = np.argsort(row, kind="stable")
    first = np.searchsorted(row[order], np.arange(rows + 1))
    sizes = np.bincount(term, minlength=len(members)).astype(np.int64)
    return Terms(np.ascontiguousarray(members), sizes, rewards, first, term[order])


NO_TERMS = terms_of(np.zeros((0, 3), np.int64), np.zeros(0, np.int64), 0)
