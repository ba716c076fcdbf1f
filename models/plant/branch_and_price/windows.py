"""The windows of a plant's routes, which give the covering constraints of the master LP.

A *gap* g lies between two consecutive steps of a route, and a move there costs its volume v_g. A
*window* w is a run of consecutive steps. Unless one cell can do all of them, one of its gaps holds
a move. A *term* is a set of machines, and each window has terms T(w) such that any cell that can do
the window contains one of them. So with y_g for a move at g, and z_t for the cells that contain t,

    Σ_{g in w} y_g + Σ_{t in T(w)} z_t ≥ 1.

A *price* π_w ≥ 0 is the dual of that constraint.

Invariant: let the prices of the windows over each gap sum to no more than v_g. A design then moves
at least the sum of the prices, less, for each cell, the prices of the windows of each term that it
contains. An item with several routes counts only the least of their sums. Volumes are whole
numbers, rounded down. Leaving the hours aside can only lower the moves, and `hours` says how they
come in.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from cfp.core.arrays import Array, BoolArray, FloatArray, IntArray
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.segments import AbleMachines, RouteSegment, pieces_of
from cfp.models.plant.branch_and_price.elements import Elements
from cfp.models.plant.branch_and_price.hours import (
    MAX_TERMS,
    HourRows,
    HourWindow,
    Term,
    loads_by_volume,
)
from cfp.models.plant.branch_and_price.idle_hours import PARTS, IdleHours

# The most steps of a window, and machines of a term: as a rule, and where that leaves a gap.
LONGEST = 5
LONGEST_AT_NEED = 10
# All the volume over all gaps is about 2 to this power, which leaves room for any sum of duals.
TOTAL_BITS = 36
LARGEST_DUAL = 2 ** (TOTAL_BITS + 4)
StepRun = tuple[AbleMachines, ...]


class OutOfTime(Exception):
    """The windows could not be listed before the run was over."""


def whole_volumes(problem: PlantProblem) -> tuple[IntArray, Fraction]:
    """By item, and their scale. Rounding them down keeps a bound valid."""
    network = problem.network
    volumes: Array = network.routes.volume
    scale = Fraction(1)
    if problem.weights is not None:
        volumes = problem.weights.whole
        scale = Fraction(problem.weights.scale)
    shift = TOTAL_BITS - math.frexp(float(volumes @ network.longest))[1]
    return np.ldexp(volumes.astype(float), shift).astype(np.int64), scale * Fraction(2) ** shift


def as_bound(problem: PlantProblem, bound: int, scale: Fraction) -> Fraction:
    """Where no volume is split, the value is a whole number of steps."""
    if problem.weights is None:
        return bound / scale
    return Fraction(math.ceil(bound / scale * problem.weights.scale), problem.weights.scale)


class _Window(NamedTuple):
    gaps: range
    uses: list[int]
    terms: list[int]
    segment: int
    volume: int


class Windows:
    """`most_copies` is by machine, and a term has at most `degree` elements.

    Attributes
    ----------
    scale
        The whole numbers here are volumes times this.
    links
        Elements × elements. A piece of two steps, one of them on a single copy, moves unless its
        two machines share a cell. It needs no window, and its volume is here instead.
    capacity
        By gap: its volume.
    piece_of_segment
        By segment: its piece. The segments of one piece are alternative routes.
    segment, volume
        By window: its segment, and the least volume of its gaps.
    relief, covers
        Windows × the gaps and then the uses, and windows × terms.
    members
        By term: its elements, and then −1.
    loads, pooled, forced
        Pools × uses, pools × terms, and by pool its forced load.
    """

    def __init__(
        self,
        problem: PlantProblem,
        elements: Elements,
        most_copies: IntArray,
        degree: int,
        is_over: Callable[[], bool] = lambda: False,
    ) -> None:
        network = problem.network
        self.degree = degree
        self.most_copies = most_copies
        self._most_copies = most_copies.tolist()
        self._max_size = problem.max_size
        volumes, self.scale = whole_volumes(problem)
        self.links = np.zeros((len(elements), len(elements)), np.int64)
        self._numbers: dict[Term, int] = {}
        self._listed: list[_Window] = []
        loads = None
        if elements.with_hours:
            loads = loads_by_volume(network, most_copies) / float(self.scale)
        pieces = pieces_of(network, volumes, most_copies, loads)
        hours = HourRows(network, elements, most_copies, pieces)
        capacity: list[int] = []
        piece_of_segment: list[int] = []
        for number, (piece, volume) in enumerate(pieces.items()):
            for segment in piece if volume else ():
                steps = segment.steps
                gaps = [int(volume * weight) for weight in segment.move_weights]
                gaps = gaps or [volume] * (len(steps) - 1)
                if len(piece) == 1 and self._is_link(segment):
                    self.links[steps[0][0], steps[1][0]] += gaps[0] * (steps[0] != steps[1])
                    continue
                self._add_windows(steps, gaps, len(capacity), len(piece_of_segment), is_over)
                of_hours = hours.windows_of(segment, volume, len(piece) == 1)
                self._add_hours(of_hours, [*gaps, volume], len(capacity), len(piece_of_segment))
                capacity += gaps
                piece_of_segment.append(number)
        self.links += self.links.T
        self.capacity = np.array(capacity, np.int64)
        self.piece_of_segment = np.unique(np.array(piece_of_segment, int), return_inverse=True)[1]
        self._set_pools(hours)
        self._set_windows()

    def _set_pools(self, hours: HourRows) -> None:
        rows = list(map(hours.copies_in, hours.pools))
        numbers = [list(map(self._number_of, row)) for row in rows]
        self.pooled = _incidence(numbers, len(self._numbers))
        self.pooled.data[:] = [entry for row in rows for entry in row.values()]
        self.forced = np.array(list(map(hours.forced_load, hours.pools)), float)
        self._idle_hours, self._pool_by_copies = hours.idle_hours()
        uses = len(hours.load_of_use)
        places = np.array(hours.pool_of_use, int), np.arange(uses)
        self.loads = csr_array((np.array(hours.load_of_use, float), places), (len(rows), uses))

    def _set_windows(self) -> None:
        listed = self._listed
        gaps = len(self.capacity)
        relief = [[*each.gaps, *(gaps + use for use in each.uses)] for each in listed]
        self.relief = _incidence(relief, gaps + self.loads.shape[1])
        self.covers = _incidence([each.terms for each in listed], len(self._numbers))
        self.segment = np.array([each.segment for each in listed], np.int64)
        self.volume = np.array([each.volume for each in listed], np.int64)
        self.members = np.full((len(self._numbers), self.degree), -1, np.int64)
        for term, number in self._numbers.items():
            self.members[number, : len(term)] = term
        del self._numbers, self._listed

    def _is_link(self, segment: RouteSegment) -> bool:
        steps = segment.steps
        is_plain = len(steps) == 2 and len(steps[0]) == len(steps[1]) == 1 and not segment.loads
        return is_plain and min(self._most_copies[step[0]] for step in steps) <= 1

    def _add_windows(
        self,
        route: StepRun,
        volumes: list[int],
        first_gap: int,
        segment: int,
        is_over: Callable[[], bool],
    ) -> None:
        """Those of one segment, whose gaps have these `volumes`."""
        longest = max(LONGEST, self.degree)
        for first in range(len(route) - 1):
            if first % 1000 == 0 and is_over():
                raise OutOfTime
            for last in range(first + 1, min(first + longest, len(route))):
                if not volumes[last - 1]:
                    break
                steps = route[first : last + 1]
                if len(steps[0]) * len(steps[-1]) <= MAX_TERMS and not _is_implied(steps):
                    span = range(first_gap + first, first_gap + last)
                    terms = list(map(self._number_of, self._terms_of(steps)))
                    self._listed.append(_Window(span, [], terms, segment, min(volumes[first:last])))

    def _add_hours(
        self, windows: Iterable[HourWindow], volumes: list[int], first_gap: int, segment: int
    ) -> None:
        """`volumes` are those of the segment's gaps, and last its own."""
        for gap, uses, terms in windows:
            span = range(0) if gap is None else range(first_gap + gap, first_gap + gap + 1)
            if volume := volumes[-1 if gap is None else gap]:
                numbers = list(map(self._number_of, terms))
                self._listed.append(_Window(span, uses, numbers, segment, volume))

    def _number_of(self, term: Term) -> int:
        return self._numbers.setdefault(term, len(self._numbers))

    def _terms_of(self, steps: StepRun) -> Iterator[Term]:
        """A machine for each end, and as many as `degree` allows of those needed in between."""
        needed = dict.fromkeys(step[0] for step in steps[1:-1] if len(step) == 1)
        between = list(needed)[: self.degree - 2]
        sets = {frozenset((*ends, *between)) for ends in product(steps[0], steps[-1])}
        minimal = (each for each in sets if not any(other < each for other in sets))
        for term in sorted(tuple(sorted(each)) for each in minimal):
            if len(term) <= self._max_size and all(self._most_copies[m] for m in term):
                yield term

    def _limits(self, hour_prices: IntArray) -> IntArray:
        """By gap and then by use: the most that the prices of its windows may sum to."""
        by_use: FloatArray = np.minimum(self.loads.T @ hour_prices.astype(float), LARGEST_DUAL)
        return np.concatenate([self.capacity, by_use.astype(np.int64)])

    def within_limits(self, prices: Array, hour_prices: IntArray) -> IntArray:
        """Whole prices near these that keep the invariant. Each is cut by its worst excess."""
        limits = self._limits(hour_prices)
        prices = np.clip(np.nan_to_num(prices), 0, self._over_relief(np.minimum, limits))
        excess = np.maximum((self.relief.T @ prices) / limits.clip(1), 1) * (1 + 1e-12)
        whole: IntArray = (prices / self._over_relief(np.maximum, excess)).astype(np.int64)
        return whole

    def _over_relief(self, extreme: np.ufunc, by_column: Array) -> Array:
        relief = self.relief
        by_window: Array = extreme.reduceat(by_column[relief.indices], relief.indptr[:-1])
        return by_window

    def are_within_limits(self, prices: IntArray, hour_prices: IntArray) -> bool:
        is_each = ((prices >= 0) & (prices <= LARGEST_DUAL)).all()
        return bool(is_each and (self.relief.T @ prices <= self._limits(hour_prices)).all())

    def moves_without_cells(self, prices: IntArray, hour_prices: IntArray) -> int:
        """What a design moves at least if no cell contains any term."""
        by_segment = np.zeros(len(self.piece_of_segment), np.int64)
        np.add.at(by_segment, self.segment, prices)
        firsts = np.flatnonzero(np.diff(self.piece_of_segment, prepend=-1))
        least = int(np.minimum.reduceat(by_segment, firsts).sum()) if len(firsts) else 0
        return least + int(self.links.sum()) // 2 + int(math.fsum(self.forced * hour_prices))

    def idle_hours_at(self, hour_prices: IntArray) -> IdleHours:
        """A cell with n copies is in each pool of at most n or more."""
        by_pool = np.r_[hour_prices, 0][self._pool_by_copies]
        return self._idle_hours._replace(prices=by_pool[:, ::-1].cumsum(axis=1)[:, ::-1].copy())

    def idle_copies(self, sets: BoolArray) -> FloatArray:
        """Sets × pools."""
        counts, idle = self._idle_hours.in_cells(sets)
        line, fewer = np.nonzero(self._pool_by_copies >= 0)
        copies = np.zeros((len(sets), len(self.forced)))
        is_in_pool = counts[:, line] <= fewer + 1
        copies[:, self._pool_by_copies[line, fewer]] = idle[:, line] * is_in_pool / PARTS
        return copies

    def contained(self, sets: BoolArray) -> BoolArray:
        """Sets × terms."""
        padded = np.column_stack([sets, np.ones(len(sets), bool)])
        inside: BoolArray = padded[:, self.members[:, 0]]
        for place in range(1, self.degree):
            inside &= padded[:, self.members[:, place]]
        return inside


def _is_implied(steps: StepRun) -> bool:
    """Whether a cell that can do the other steps can do an end, so a shorter window will do."""

    def follows(end: AbleMachines, others: StepRun) -> bool:
        return any(
            other == end or (len(end) > len(other) and {*other} <= {*end}) for other in others
        )

    return follows(steps[0], steps[1:]) or follows(steps[-1], steps[:-1])


def _incidence(rows: list[list[int]], width: int) -> csr_array:
    starts = np.cumsum([0, *map(len, rows)])
    columns = np.fromiter((n for row in rows for n in row), np.int64, starts[-1])
    return csr_array((np.ones(len(columns), np.int64), columns, starts), (len(rows), width))
