"""The LP over cells and windows at one node, which proposes claims and shows where to branch."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.sparse import block_array, csc_array, csr_array, eye_array, hstack, vstack

from cfp.core.sparse import Array
from cfp.models.plant.branch_and_price.augmented_lagrangian import Columns, Rows, sweep
from cfp.models.plant.branch_and_price.dual_solution import (
    LARGEST_DUAL,
    DualSolution,
    MasterConstraints,
)
from cfp.models.plant.branch_and_price.sites import Cells, joined, no_cells
from cfp.models.plant.branch_and_price.windows import Windows

# A row's stiffness, as a share of the volume that it bears on.
_WINDOW = 0.05
_TERM = 0.015
_RULE = 0.015
_LASTING_ROUNDS = 30


class MasterState(NamedTuple):
    """Where an LP stands, for another to go on from. `shares` are of `cells`."""

    windows: Windows
    cells: Cells
    shares: Array
    values: Array
    duals: Array

    def cells_only(self) -> "MasterState":
        return self._replace(values=np.zeros(0), duals=np.zeros(0))


class RestrictedMaster:
    """Its rows are the windows, the pieces, the terms, the purchases, the cells and the rules.

    Its columns are the moves at each gap, the cells with each term, the shares of the runs, the
    purchases, and then the cells.
    """

    def __init__(
        self, windows: Windows, constraints: MasterConstraints, start: MasterState | None
    ) -> None:
        self.windows = windows
        self.constraints = constraints
        self._build()
        self.cells = no_cells(windows.machines)
        self.shares = np.zeros(0)
        self._columns = csc_array((len(self._least), 0))
        self._costs = np.zeros(0)
        self._idle = np.zeros(0, np.int64)
        self._known = set[tuple[bytes, int]]()
        self._values = np.zeros(self._fixed.shape[1])
        self._duals = np.zeros(len(self._least))
        if start is not None:
            self._go_on_from(start)

    def _build(self) -> None:
        windows = self.windows
        constraints = self.constraints
        count = self.windows.machines
        width = len(windows.volume)
        terms = len(windows.members)
        runs = np.bincount(windows.piece_of_run)
        # Only a piece with several runs has shares, and a row that sums them.
        shared = np.flatnonzero(runs[windows.piece_of_run] > 1)
        piece = np.unique(windows.piece_of_run[shared], return_inverse=True)[1]
        pieces = int(piece.max(initial=-1)) + 1
        is_shared = np.isin(windows.run, shared)
        of_window = _ones(
            np.flatnonzero(is_shared),
            np.searchsorted(shared, windows.run[is_shared]),
            (width, len(shared)),
        )
        of_piece = _ones(piece, np.arange(len(shared)), (pieces, len(shared)))
        purchases = vstack(
            [
                np.ones((1, count)),
                csr_array((1, count)),
                -eye_array(constraints.ranges.shape[1], count),
            ]
        )
        self._fixed = block_array(
            [
                [windows.gaps, windows.covers, -of_window, None],
                [None, None, of_piece, None],
                [None, eye_array(terms), None, None],
                [None, None, None, purchases],
            ],
            format="csc",
            dtype=float,
        )
        self._first_term = width + pieces
        self._first_rule = width + pieces + terms + 2
        self._fixed_costs = np.r_[windows.capacity, np.zeros(terms + len(shared) + count)]
        self._fixed_most = np.r_[
            np.full(len(self._fixed_costs) - count, np.inf), constraints.may_buy
        ]
        least = np.where(constraints.may_buy > 0, -np.inf, constraints.ranges[0, :count])
        self._least = np.r_[
            ~is_shared,
            np.ones(pieces),
            np.zeros(terms),
            -np.inf,
            constraints.cells[0],
            least,
            -np.inf,
            constraints.ranges[0, count + 1 :],
        ]
        self._most = np.r_[
            np.full(width, np.inf),
            np.ones(pieces),
            np.zeros(terms),
            constraints.spare,
            constraints.cells[1],
            constraints.ranges[1],
        ]
        by_term = windows.covers.T @ windows.volume.astype(float)
        strength = windows.links.sum(axis=1) / 2
        term, place = np.nonzero(windows.members >= 0)
        sizes = np.bincount(term, minlength=terms)
        strength += np.bincount(windows.members[term, place], (by_term / sizes**2)[term], count)
        usual = max(float(strength.mean()), 1)
        strength += usual / 10
        by_pair = [min(strength[rule.first], strength[rule.second]) for rule in constraints.pairs]
        by_piece = np.zeros(pieces)
        by_piece[piece[np.searchsorted(shared, windows.run[is_shared])]] = windows.volume[is_shared]
        by_size = usual / constraints.sizes[1] ** 2
        by_site = np.r_[np.full(constraints.sites.anchored, usual), by_size, by_size]
        by_rule = np.r_[strength, by_size, by_site[: constraints.sites.ranges.shape[1]], by_pair]
        self._stiffness = np.r_[
            _WINDOW * np.r_[windows.volume, np.maximum(by_piece, 1)],
            _TERM * by_term,
            _RULE * np.r_[usual, usual / 10, by_rule],
        ]

    def _go_on_from(self, start: MasterState) -> None:
        """From other windows, only the cells carry over."""
        self.add(start.cells)
        self.shares[:] = start.shares
        if start.windows is self.windows and len(start.values):
            self._values = start.values.copy()
            self._duals[: len(start.duals)] = start.duals
            np.minimum(self._values, self._fixed_most, out=self._values)

    def state(self) -> MasterState:
        return MasterState(
            self.windows, self.cells, self.shares.copy(), self._values.copy(), self._duals.copy()
        )

    @property
    def purchases(self) -> Array:
        return self._values[len(self._values) - self.windows.machines :]

    def rewards(self) -> Array:
        """By cell, at the duals of the moment."""
        terms = slice(self._first_term, self._first_rule - 2)
        rewards: Array = -self._costs - self._columns[terms].T @ self._duals[terms]
        return rewards

    def branching_weight(self) -> Array:
        """By pair of machines, about how much it matters whether they share a cell."""
        links = self.windows.links.astype(float)
        members = self.windows.members
        by_term = self._duals[self._first_term : self._first_rule - 2]
        for first, second in combinations(members.T, 2):
            np.add.at(links, (first, second), by_term.clip(0) * (second >= 0))
            np.add.at(links, (second, first), by_term.clip(0) * (second >= 0))
        roots = np.sqrt(links.sum(axis=1) + 1)
        branching_weight: Array = np.outer(roots, roots) + links
        return branching_weight

    def add(self, cells: Cells, is_lasting: bool = False) -> None:
        """Cells that were hard to find are `lasting`: they are kept for longer with no share."""
        is_wanted = self.constraints.sites.are_allowed(cells)
        for number, key in enumerate(_keys(cells)):
            is_wanted[number] &= key not in self._known
            self._known.add(key)
        cells = cells.chosen(is_wanted)
        if not len(sets := cells.sets):
            return
        blocks = [
            csr_array((len(sets), self._first_term)),
            -csr_array(self.windows.contained(sets), dtype=float),
            csr_array(
                np.column_stack(
                    [np.zeros(len(sets)), np.ones(len(sets)), self.constraints.entries(cells)]
                )
            ),
        ]
        self._columns = hstack([self._columns, hstack(blocks, "csr").T], "csc")
        inside = ((sets @ self.windows.links.astype(float)) * sets).sum(axis=1) / 2
        self.cells = joined([self.cells, cells])
        self._costs = np.r_[self._costs, -inside]
        self.shares = np.r_[self.shares, np.zeros(len(sets))]
        self._idle = np.r_[self._idle, np.full(len(sets), -_LASTING_ROUNDS * is_lasting)]

    def drop_idle(self, rounds: int) -> None:
        """The cells that have had no share for so many calls."""
        self._idle = np.where(self.shares > 0, np.minimum(self._idle, 0), self._idle + 1)
        kept = np.flatnonzero(self._idle < rounds)
        self.cells = self.cells.chosen(kept)
        self.shares = self.shares[kept]
        self._idle = self._idle[kept]
        self._columns = self._columns[:, kept]
        self._costs = self._costs[kept]
        self._known = set(_keys(self.cells))

    def advance(self, work: int, firmness: float) -> Array:
        """Sweep over about `work` entries, and give the mean of the duals on the way."""
        matrix = hstack([self._fixed, self._columns], "csc")
        stiffness = self._stiffness * firmness
        values = np.r_[self._values, self.shares]
        curvature = np.maximum(matrix.power(2).T @ stiffness, 1e-300)
        columns = Columns(
            matrix.indptr.astype(np.uint32),
            matrix.indices.astype(np.uint32),
            matrix.data,
            np.r_[self._fixed_costs, self._costs],
            np.r_[self._fixed_most, np.full(len(self.shares), np.inf)],
            1 / curvature,
            values,
        )
        strain = matrix @ values + self._duals / stiffness
        total = np.zeros(len(stiffness))
        sweeps = min(max(work // max(matrix.nnz, 1), 5), 200)
        sweep(
            columns,
            Rows(self._least, self._most, stiffness, strain, self._duals, total),
            np.empty(len(total)),
            sweeps,
        )
        self._values, self.shares = np.split(values, [len(self._values)])
        return total / sweeps

    def dual_solution(self, duals: Array) -> DualSolution:
        whole = np.ceil(
            np.clip(np.nan_to_num(duals[self._first_rule - 1 :]), -LARGEST_DUAL, LARGEST_DUAL)
        ).astype(np.int64)
        prices = self.windows.within_volumes(-duals[: len(self.windows.volume)])
        reduced_cost = int(whole[0])
        by_rule = whole[1:]
        overflows = self.constraints.overflow_rows
        by_rule[overflows] = by_rule[overflows].clip(0)
        return DualSolution(self.windows, self.constraints, prices, by_rule, reduced_cost)


def _keys(cells: Cells) -> Iterator[tuple[bytes, int]]:
    return zip(map(bytes, np.packbits(cells.sets, axis=1)), cells.sites.tolist(), strict=True)


def _ones(rows: Array, columns: Array, shape: tuple[int, int]) -> csr_array:
    return csr_array((np.ones(len(rows)), (rows, columns)), shape)
