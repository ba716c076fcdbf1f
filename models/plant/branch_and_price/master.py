"""The restricted master LP at one node, over the cells that have been generated so far.

Its variables, all 0 or more, are the move y_g at each gap, the use u of a pool by a step, the cells
z_t that contain each term, the share r_q of each alternative route, the open purchases b_m, and the
cells λ_S.

    minimise    Σ_g v_g y_g − Σ_S links(S) λ_S            (plus all links, a constant)
    windows     Σ_{g in w} y_g + Σ_{t in T(w)} z_t + Σ_{u in w} u ≥ 1   (or r_q, on an alternative)
    pools       Σ_j load_j u_jc − Σ_t H_ct z_t ≤ −forced_c
    pieces      Σ_{q of the piece} r_q = 1
    terms       z_t − Σ_{S ⊇ t} λ_S = 0
    purchases   Σ_m b_m ≤ those still open
    cells       fewest ≤ Σ_S λ_S ≤ most
    constraints least_i ≤ Σ_S a_i(S) λ_S − b_i ≤ most_i    (b only in the machines' rows)

It has far too many rows for the simplex method, and is solved roughly by an augmented Lagrangian.
So it only proposes duals and shows where to branch: `dual_solution` says why a bound is valid.
"""

from collections.abc import Iterator
from itertools import accumulate, combinations
from typing import NamedTuple

import numpy as np
from scipy.sparse import block_array, csc_array, csr_array, eye_array, hstack, vstack

from cfp.core.arrays import FloatArray, IntArray
from cfp.models.plant.branch_and_price.augmented_lagrangian import Columns, Rows, sweep
from cfp.models.plant.branch_and_price.constraints import MasterConstraints
from cfp.models.plant.branch_and_price.dual_solution import DualSolution
from cfp.models.plant.branch_and_price.sites import Cells, joined, no_cells
from cfp.models.plant.branch_and_price.windows import LARGEST_DUAL, Windows

# A row's penalty parameter, as a share of the volume that it bears on.
_WINDOW_PENALTY = 0.05
_TERM_PENALTY = 0.015
_CONSTRAINT_PENALTY = 0.015

_POOL_PENALTY = 0.015
# A cell that was hard to find is kept for so many more rounds with no share.
_LASTING_ROUNDS = 30
_MIN_SWEEPS = 5
_MAX_SWEEPS = 200


class MasterState(NamedTuple):
    """Where a master stands, for another to go on from.

    `shares` is λ, of `cells`. `values` are the other variables, and `duals` are by row.
    """

    windows: Windows
    cells: Cells
    shares: FloatArray
    values: FloatArray
    duals: FloatArray

    def cells_only(self) -> "MasterState":
        return self._replace(values=np.zeros(0), duals=np.zeros(0))


class _RowBlocks(NamedTuple):
    """Where each group of rows lies, in the order of the formulation."""

    windows: slice
    pools: slice
    pieces: slice
    terms: slice
    purchases: slice
    cells: slice
    constraints: slice


class _Alternatives:
    """The segments that are one of several routes of their piece. Only those have a share r_q."""

    def __init__(self, windows: Windows) -> None:
        routes_of_piece = np.bincount(windows.piece_of_segment)
        segments = np.flatnonzero(routes_of_piece[windows.piece_of_segment] > 1)
        self.count = len(segments)
        # By alternative.
        self.piece = np.unique(windows.piece_of_segment[segments], return_inverse=True)[1]
        self.pieces = int(self.piece.max(initial=-1)) + 1
        # By window, whether it lies on an alternative; and for each that does, on which.
        self.has_window = np.isin(windows.segment, segments)
        self.of_window = np.searchsorted(segments, windows.segment[self.has_window])


class RestrictedMaster:
    """`shares` is λ, of `cells`. The other variables are called fixed, as they never come or go."""

    def __init__(
        self, windows: Windows, constraints: MasterConstraints, start: MasterState | None
    ) -> None:
        self.windows = windows
        self.constraints = constraints
        self._machines = len(constraints.bought)
        alternatives = _Alternatives(windows)
        self._rows = self._row_blocks(alternatives)
        self._fixed = self._fixed_columns(alternatives)
        self._least, self._most = self._row_ranges(alternatives)
        self._penalties = self._row_penalties(alternatives)
        height, width = self._fixed.shape
        # Only the moves cost anything, and they come first. Only the purchases have a limit.
        self._fixed_costs = np.r_[windows.capacity, np.zeros(width - len(windows.capacity))]
        self._fixed_most = np.r_[np.full(width - self._machines, np.inf), constraints.may_buy]
        self._values = np.zeros(width)
        self._duals = np.zeros(height)
        self.cells = no_cells(len(constraints.elements))
        self.shares = np.zeros(0)
        self._columns = csc_array((height, 0))
        self._costs = np.zeros(0)
        self._idle_rounds = np.zeros(0, np.int64)
        self._known: set[tuple[bytes, int]] = set()
        if start is not None:
            self._go_on_from(start)

    def _row_blocks(self, alternatives: _Alternatives) -> _RowBlocks:
        windows = self.windows
        heights = (
            len(windows.volume),
            len(windows.forced),
            alternatives.pieces,
            len(windows.members),
            1,
            1,
        )
        ends = list(accumulate((*heights, len(self.constraints.most))))
        return _RowBlocks(*map(slice, [0, *ends], ends))

    def _fixed_columns(self, alternatives: _Alternatives) -> csc_array:
        """Those of y, u, z, r and b."""
        windows = self.windows
        routes_in_windows = _ones(
            np.flatnonzero(alternatives.has_window),
            alternatives.of_window,
            (len(windows.volume), alternatives.count),
        )
        routes_in_pieces = _ones(
            alternatives.piece,
            np.arange(alternatives.count),
            (alternatives.pieces, alternatives.count),
        )
        # In the rows of the purchases, the cells and the constraints.
        purchases = vstack(
            [
                np.ones((1, self._machines)),
                csr_array((1, self._machines)),
                -eye_array(len(self.constraints.most), self._machines),
            ]
        )
        no_gaps = csr_array((len(windows.forced), len(windows.capacity)))
        blocks = [
            [windows.relief, windows.covers, -routes_in_windows, None],
            [hstack([no_gaps, windows.loads]), -windows.pooled, None, None],
            [None, None, routes_in_pieces, None],
            [None, eye_array(len(windows.members)), None, None],
            [None, None, None, purchases],
        ]
        return block_array(blocks, format="csc", dtype=float)

    def _row_ranges(self, alternatives: _Alternatives) -> tuple[FloatArray, FloatArray]:
        rows = self._rows
        constraints = self.constraints
        least = np.full(rows.constraints.stop, -np.inf)
        most = np.full(rows.constraints.stop, np.inf)
        least[rows.windows] = ~alternatives.has_window
        most[rows.pools] = -self.windows.forced
        least[rows.pieces] = most[rows.pieces] = 1
        least[rows.terms] = most[rows.terms] = 0
        most[rows.purchases] = constraints.spare
        least[rows.cells] = constraints.cell_counts[0]
        most[rows.cells] = constraints.cell_counts[-1]
        least[rows.constraints] = constraints.least
        most[rows.constraints] = constraints.most
        # These have no lower side: the machines that may yet be bought, and the cardinality cut.
        one_sided = np.r_[
            np.flatnonzero(constraints.may_buy * ~constraints.elements.is_counted), self._machines
        ]
        least[rows.constraints.start + one_sided] = -np.inf
        return least, most

    def _row_penalties(self, alternatives: _Alternatives) -> FloatArray:
        """In proportion to the volume that each row bears on, and so to its likely dual."""
        windows = self.windows
        constraints = self.constraints
        rows = self._rows
        by_piece = np.zeros(alternatives.pieces)
        on_alternatives = windows.volume[alternatives.has_window]
        by_piece[alternatives.piece[alternatives.of_window]] = on_alternatives
        by_pool = self._volume_by_pool()
        by_term = windows.covers.T @ windows.volume.astype(float) + abs(windows.pooled).T @ by_pool
        by_element = self._volume_by_element(by_term)
        usual = max(float(by_element[: self._machines].mean()), 1)
        by_element += usual / 10
        by_machine = by_element[: self._machines]
        by_overflow = usual / constraints.set_sizes[-1] ** 2
        by_site = np.r_[np.full(constraints.sites.anchored, usual), by_overflow, by_overflow]
        by_site = by_site[: len(constraints.sites.most)]
        by_pair = [
            min(by_element[each.first], by_element[each.second]) for each in constraints.pairs
        ]
        by_constraint = np.r_[by_machine, by_overflow, by_site, by_pair]
        penalties = np.empty(rows.constraints.stop)
        penalties[rows.windows] = _WINDOW_PENALTY * windows.volume
        penalties[rows.pools] = _POOL_PENALTY * by_pool
        penalties[rows.pieces] = _WINDOW_PENALTY * np.maximum(by_piece, 1)
        penalties[rows.terms] = _TERM_PENALTY * by_term
        penalties[rows.purchases] = _CONSTRAINT_PENALTY * usual
        penalties[rows.cells] = _CONSTRAINT_PENALTY * usual / 10
        penalties[rows.constraints] = _CONSTRAINT_PENALTY * by_constraint
        return penalties

    def _volume_by_pool(self) -> FloatArray:
        """The volume that one of its copies handles, which is about the price of its hours."""
        windows = self.windows
        uses = windows.relief[:, len(windows.capacity) :]
        by_use = uses.T @ windows.volume.astype(float)
        work = np.maximum(windows.loads.sum(axis=1), 1)
        volume: FloatArray = (windows.loads > 0) @ by_use / work + 1
        return volume

    def _volume_by_element(self, by_term: FloatArray) -> FloatArray:
        """Half of its links, and a share of each of its terms."""
        windows = self.windows
        term, position = np.nonzero(windows.members >= 0)
        sizes = np.bincount(term, minlength=len(by_term))
        shares = (by_term / sizes**2)[term]
        in_terms = np.bincount(windows.members[term, position], shares, len(windows.links))
        volume: FloatArray = windows.links.sum(axis=1) / 2 + in_terms
        return volume

    def _go_on_from(self, start: MasterState) -> None:
        """From other windows, only the cells carry over."""
        self.add(start.cells)
        self.shares[:] = start.shares
        if start.windows is self.windows and len(start.values):
            self._values = np.minimum(start.values, self._fixed_most)
            self._duals[: len(start.duals)] = start.duals

    def state(self) -> MasterState:
        return MasterState(
            self.windows, self.cells, self.shares.copy(), self._values.copy(), self._duals.copy()
        )

    @property
    def purchases(self) -> FloatArray:
        """b, by machine."""
        return self._values[len(self._values) - self._machines :]

    def rewards(self) -> FloatArray:
        """By cell: its links and its terms, at the duals of the moment."""
        terms = self._rows.terms
        rewards: FloatArray = -self._costs - self._columns[terms].T @ self._duals[terms]
        return rewards

    def branching_weight(self) -> FloatArray:
        """By pair of elements, about how much it matters whether they share a cell."""
        links = self.windows.links.astype(float)
        by_term = self._duals[self._rows.terms].clip(0)
        for first, second in combinations(self.windows.members.T, 2):
            np.add.at(links, (first, second), by_term * (second >= 0))
            np.add.at(links, (second, first), by_term * (second >= 0))
        roots = np.sqrt(links.sum(axis=1) + 1)
        weights: FloatArray = np.outer(roots, roots) + links
        return weights

    def add(self, cells: Cells, is_lasting: bool = False) -> None:
        """Add the new ones as columns. Those that are `lasting` are kept for longer when idle."""
        is_wanted = self.constraints.sites.are_allowed(cells)
        for number, key in enumerate(_keys(cells)):
            is_wanted[number] &= key not in self._known
            self._known.add(key)
        cells = cells.chosen(is_wanted)
        sets = cells.sets
        count = len(sets)
        if not count:
            return
        # In the rows of the purchases, the cells and the constraints.
        last_rows = [np.zeros(count), np.ones(count), self.constraints.entries(cells)]
        blocks = [
            csr_array((count, self._rows.pools.start)),
            csr_array(self.windows.idle_copies(sets)),
            csr_array((count, self._rows.terms.start - self._rows.pools.stop)),
            -csr_array(self.windows.contained(sets), dtype=float),
            csr_array(np.column_stack(last_rows)),
        ]
        self._columns = hstack([self._columns, hstack(blocks, "csr").T], "csc")
        links_inside = ((sets @ self.windows.links.astype(float)) * sets).sum(axis=1) / 2
        self._costs = np.r_[self._costs, -links_inside]
        self.cells = joined([self.cells, cells])
        self.shares = np.r_[self.shares, np.zeros(count)]
        idle_rounds = np.full(count, -_LASTING_ROUNDS * is_lasting)
        self._idle_rounds = np.r_[self._idle_rounds, idle_rounds]

    def drop_idle(self, rounds: int) -> None:
        """Drop the cells that have had no share for so many calls."""
        idle = self._idle_rounds
        idle = np.where(self.shares > 0, np.minimum(idle, 0), idle + 1)
        kept = np.flatnonzero(idle < rounds)
        self.cells = self.cells.chosen(kept)
        self.shares = self.shares[kept]
        self._idle_rounds = idle[kept]
        self._columns = self._columns[:, kept]
        self._costs = self._costs[kept]
        self._known = set(_keys(self.cells))

    def advance(self, work: int, penalty_factor: float) -> FloatArray:
        """Sweep over about `work` entries, and give the mean of the duals on the way."""
        matrix = hstack([self._fixed, self._columns], "csc")
        penalties = self._penalties * penalty_factor
        values = np.r_[self._values, self.shares]
        curvature = np.maximum(matrix.power(2).T @ penalties, 1e-300)
        columns = Columns(
            starts=matrix.indptr.astype(np.uint32),
            rows=matrix.indices.astype(np.uint32),
            entries=matrix.data,
            cost=np.r_[self._fixed_costs, self._costs],
            most=np.r_[self._fixed_most, np.full(len(self.shares), np.inf)],
            step=1 / curvature,
            value=values,
        )
        rows = Rows(
            least=self._least,
            most=self._most,
            penalty=penalties,
            shifted_activity=matrix @ values + self._duals / penalties,
            dual=self._duals,
            dual_sum=np.zeros(len(penalties)),
        )
        sweeps = min(max(work // max(matrix.nnz, 1), _MIN_SWEEPS), _MAX_SWEEPS)
        sweep(columns, rows, np.empty(len(penalties)), sweeps)
        self._values, self.shares = np.split(values, [len(self._values)])
        return rows.dual_sum / sweeps

    def dual_solution(self, duals: FloatArray) -> DualSolution:
        """These duals as whole numbers of the signs that a bound needs.

        The dual of the number of cells is what the LP expects of the greatest reduced cost.
        """
        rows = self._rows
        by_constraint = _rounded_up(duals[rows.constraints])
        overflow_rows = self.constraints.overflow_rows
        by_constraint[overflow_rows] = by_constraint[overflow_rows].clip(0)
        hour_prices = _rounded_up(duals[rows.pools]).clip(0)
        prices = self.windows.within_limits(-duals[rows.windows], hour_prices)
        reduced_cost = _rounded_up(duals[rows.cells]).item()
        return DualSolution(
            self.windows, self.constraints, prices, hour_prices, by_constraint, reduced_cost
        )


def _rounded_up(duals: FloatArray) -> IntArray:
    whole: IntArray = np.ceil(np.nan_to_num(duals).clip(-LARGEST_DUAL, LARGEST_DUAL)).astype(
        np.int64
    )
    return whole


def _keys(cells: Cells) -> Iterator[tuple[bytes, int]]:
    return zip(map(bytes, np.packbits(cells.sets, axis=1)), cells.sites.tolist(), strict=True)


def _ones(rows: IntArray, columns: IntArray, shape: tuple[int, int]) -> csr_array:
    return csr_array((np.ones(len(rows)), (rows, columns)), shape)
