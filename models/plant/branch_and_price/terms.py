"""Rewards for three or more rows together, as the pricing kernels take them."""

from typing import NamedTuple

import numpy as np

from cfp.core.arrays import IntArray


class Terms(NamedTuple):
    """Row r is in the terms `of_row[first[r]:first[r + 1]]`.

    It has a link or a term in common with the rows `linked[r, :degrees[r]]`.
    """

    members: IntArray  # by term: its rows, and then −1
    sizes: IntArray
    rewards: IntArray  # each over 0
    first: IntArray
    of_row: IntArray
    linked: IntArray
    degrees: IntArray


def terms_of(members: IntArray, rewards: IntArray, links: IntArray) -> Terms:
    rows = len(links)
    term, place = np.nonzero(members >= 0)
    row = members[term, place]
    order = np.argsort(row, kind="stable")
    first = np.searchsorted(row[order], np.arange(rows + 1))
    sizes = np.bincount(term, minlength=len(members)).astype(np.int64)
    # The last row and column take the members that are −1.
    is_linked = np.zeros((rows + 1, rows + 1), bool)
    is_linked[members[:, :, None], members[:, None, :]] = True
    is_linked = (is_linked[:-1, :-1] | (links != 0)) & ~np.eye(rows, dtype=bool)
    linked = np.argsort(~is_linked, axis=1, kind="stable")
    members = np.ascontiguousarray(members)
    return Terms(members, sizes, rewards, first, term[order], linked, is_linked.sum(axis=1))


NO_TERMS = terms_of(np.zeros((0, 3), np.int64), np.zeros(0, np.int64), np.zeros((0, 0), np.int64))
