"""What column generation needs for any problem whose cells are sets of rows."""

from typing import NamedTuple

import numpy as np

from cfp.core.arrays import Array, BoolArray, FloatArray, IntArray


class CardinalityCut(NamedTuple):
    """A cut on the cells' sizes, by mixed-integer rounding: Σ_S max(|S| − remainder, 0) λ_S ≤ most.

    Without it, an LP takes a fraction more full cells than `members` things can fill. A cell's
    coefficient in it is called its overflow.
    """

    members: int
    max_size: int

    @property
    def remainder(self) -> int:
        """The size of the last cell if all others are full. Size beyond it is a cell's overflow."""
        return self.members % self.max_size or self.max_size

    @property
    def most(self) -> int:
        """Of all cells together. Full cells overflow the most."""
        return self.members // self.max_size * (self.max_size - self.remainder)

    def of(self, sizes: IntArray) -> IntArray:
        overflow: IntArray = np.maximum(sizes - self.remainder, 0)
        return overflow


def cells_in_common(sets: BoolArray, shares: FloatArray) -> FloatArray:
    """Rows × rows: how many cells of an LP's solution have both. Branching makes these whole."""
    together: FloatArray = (sets.T * shares) @ sets
    return together


def summed(rows: IntArray, group_of: IntArray) -> IntArray:
    sums = np.zeros((group_of.max() + 1, *rows.shape[1:]), rows.dtype)
    np.add.at(sums, group_of, rows)
    return sums


def admitted(members: BoolArray, row_of: IntArray, conflicts: BoolArray, sizes: range) -> BoolArray:
    """Of some sets of members, those that split no row and are allowed, as sets of rows."""
    sets = members.take(np.unique(row_of, return_index=True)[1], axis=1)
    size = members.sum(axis=1, dtype=np.int16)
    allowed = (sizes.start <= size) & (size < sizes.stop)
    allowed &= (sets.take(row_of, axis=1) == members).all(axis=1)
    for row in np.flatnonzero(conflicts.any(axis=1)):
        allowed &= ~(sets[:, row] & sets[:, conflicts[row]].any(axis=1))
    kept: BoolArray = sets[allowed]
    return kept


def unseen(rows: Array, wanted: BoolArray, known: set[bytes]) -> list[int]:
    """The wanted rows that are not known yet. They are known from now on."""
    new = []
    for number in np.flatnonzero(wanted).tolist():
        if (key := rows[number].tobytes()) not in known:
            known.add(key)
            new.append(number)
    return new


def rounded_partition(sets: BoolArray, shares: FloatArray) -> BoolArray:
    """Take the sets of an LP solution by falling share, each without the rows already taken."""
    distinct, which = np.unique(sets, axis=0, return_inverse=True)
    free = np.ones(sets.shape[1], bool)
    partition = []
    for members in distinct[np.argsort(-np.bincount(which.ravel(), shares), kind="stable")]:
        if (members & free).any():
            partition.append(members & free)
            free &= ~members
    return np.array([*partition, *np.eye(len(free), dtype=bool)[free]])
