"""Smaller MIPs that keep near a given point."""

from dataclasses import replace

import numpy as np
import scipy.sparse

from cfp.core.arrays import FloatArray, IntArray
from cfp.models.mip.matrix_form import Mip


def holding(mip: Mip, point: FloatArray, columns: IntArray) -> Mip:
    """Fix some columns at a point's values. One that is out of bounds leaves its bounds crossed."""
    lower = mip.lower.copy()
    upper = mip.upper.copy()
    values = np.rint(point[columns])
    lower[columns] = np.maximum(lower[columns], values)
    upper[columns] = np.minimum(upper[columns], values)
    return replace(mip, lower=lower, upper=upper)


def nearest(mip: Mip, point: FloatArray, columns: IntArray) -> Mip:
    """Maximise the columns that are positive in a point, less those that are 0."""
    agreement = np.zeros(len(point))
    agreement[columns] = np.where(point[columns] > 0.5, 1, -1)
    return replace(mip, maximise=True, cost=agreement, offset=0)


def renumbered(mip: Mip, point: FloatArray, orbits: IntArray, is_strict: bool) -> Mip:
    """Keep a point's grouping under any numbering of the cells. New columns follow the old ones.

    `orbits` are the columns x[i, k], by member and cell. Binaries P[g, k] form a permutation, and
    say that the point's cell g becomes cell k. With d[i] for a member that may leave its group,

        minimise Σ d[i],    where    x[i, k] + d[i] ≥ Σ_g point[i, g] P[g, k].

    If it `is_strict`, no member may.
    """
    members, cells = orbits.shape
    by_cell = scipy.sparse.eye_array(cells)
    across = np.ones((1, cells))
    x = scipy.sparse.eye_array(len(point), format="csr")[orbits.ravel()]
    d = scipy.sparse.kron(scipy.sparse.eye_array(members), across.T)
    blocks = [
        [mip.matrix, None, None],
        [x, -scipy.sparse.kron(np.rint(point[orbits]), by_cell), d],
        [None, scipy.sparse.kron(by_cell, across), None],
        [None, scipy.sparse.kron(across, by_cell), None],
    ]
    return Mip(
        maximise=False,
        cost=np.r_[np.zeros(len(point) + cells**2), np.ones(members)],
        offset=0,
        matrix=scipy.sparse.block_array(blocks, format="csc"),
        row_lower=np.r_[mip.row_lower, np.zeros(orbits.size), np.ones(2 * cells)],
        row_upper=np.r_[mip.row_upper, np.full(orbits.size, np.inf), np.ones(2 * cells)],
        lower=np.r_[mip.lower, np.zeros(cells**2 + members)],
        upper=np.r_[mip.upper, np.ones(cells**2), np.full(members, 0 if is_strict else np.inf)],
        is_whole=np.r_[mip.is_whole, np.ones(cells**2 + members, bool)],
    )
