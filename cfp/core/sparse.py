"""A 0/1 matrix as the lists of its ones, in a form that kernels can take."""

from typing import Any, NamedTuple

import numpy as np

from cfp.core.arrays import IntArray


class Adjacency(NamedTuple):
    """The members of row r are `members[start[r]:start[r + 1]]`."""

    start: IntArray
    members: IntArray


def adjacency(rows: IntArray, members: IntArray, row_count: int) -> Adjacency:
    """Group `members` by `rows`, keeping their order within a row."""
    start = np.zeros(row_count + 1, np.int32)
    np.cumsum(np.bincount(rows, minlength=row_count), out=start[1:])
    # NumPy sorts 16-bit keys by radix, in linear time.
    keys = rows.astype(np.uint16) if row_count <= 1 << 16 else rows
    return Adjacency(start, members[np.argsort(keys, kind="stable")].astype(np.int32))


def members_of(lists: Adjacency, row: int) -> IntArray:
    return lists.members[lists.start[row] : lists.start[row + 1]]


def to_scipy(lists: Adjacency, column_count: int) -> Any:
    from scipy.sparse import csr_array

    ones = np.ones(len(lists.members), np.int32)
    shape = (len(lists.start) - 1, column_count)
    return csr_array((ones, lists.members, lists.start), shape=shape, copy=True)
