"""The windows of a plant's routes, which give the covering constraints of the master LP.

A *gap* g lies between two consecutive steps of a route, and a move there costs its volume v_g. A
*window* w is a run of consecutive steps. Unless one cell can do all of them, one of its gaps holds
a move. A *term* is a set of machines, and each window has terms T(w) such that any cell that can do
the window contains one of them. So with y_g for a move at g, and z_t for the cells that contain t,

    Σ_{g in w} y_g + Σ_{t in T(w)} z_t ≥ 1.

A *price* π_w ≥ 0 is the dual of that constraint.

Invariant: let the prices of the windows over each gap sum to no more than v_g. A design then moves
at least the sum of the prices, less, for each cell, the prices of the windows of each term that it
contains. An item with several routes counts only the least of their sums. Hours are left aside,
which can only lower the moves. Volumes are whole numbers, rounded down.
"""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import product

import numpy as np
from scipy.sparse import csr_array

from cfp.core.arrays import Array, BoolArray, IntArray
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.segments import AbleMachines, pieces_of

# The most steps of a window, and machines of a term: as a rule, and where that leaves a gap.
LONGEST = 5
LONGEST_AT_NEED = 10
# A window with more terms is left out: a cell would hold several, and be paid for each.
_MAX_TERMS = 16
# All the volume over all gaps is about 2 to this power, which leaves room for any sum of duals.
TOTAL_BITS = 36
Term = tuple[int, ...]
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


class Windows:
    """`most_copies` is by machine, and a term has at most `degree` machines.

    Attributes
    ----------
    scale
        The whole numbers here are volumes times this.
    links
        Machines × machines. A piece of two steps, one of them on a single copy, moves unless its
        two machines share a cell. It needs no window, and its volume is here instead.
    capacity
        By gap: its volume.
    piece_of_segment
        By segment: its piece. The segments of one piece are alternative routes.
    segment, volume
        By window: its segment, and the least volume of its gaps.
    gaps, covers
        Windows × gaps, and windows × terms.
    members
        By term: its machines, and then −1.
    """

    def __init__(
        self,
        problem: PlantProblem,
        most_copies: IntArray,
        degree: int,
        is_over: Callable[[], bool] = lambda: False,
    ) -> None:
        self.degree = degree
        self.machines = len(most_copies)
        self.most_copies = most_copies
        self._most_copies = most_copies.tolist()
        self._max_size = problem.max_size
        volumes, self.scale = whole_volumes(problem)
        self.links = np.zeros((self.machines, self.machines), np.int64)
        self._numbers: dict[Term, int] = {}
        # By window: its first gap, the gap after its last, and its segment.
        self._spans: list[tuple[int, int, int]] = []
        self._terms: list[list[int]] = []
        capacity: list[int] = []
        piece_of_segment: list[int] = []
        pieces = pieces_of(problem.network, volumes, most_copies)
        for number, (piece, volume) in enumerate(pieces.items()):
            for steps, move_weights in piece if volume else ():
                gaps = [int(volume * weight) for weight in move_weights]
                gaps = gaps or [volume] * (len(steps) - 1)
                if len(piece) == 1 and self._is_link(steps):
                    self.links[steps[0][0], steps[1][0]] += gaps[0] * (steps[0] != steps[1])
                    continue
                self._add_windows(steps, gaps, len(capacity), len(piece_of_segment), is_over)
                capacity += gaps
                piece_of_segment.append(number)
        self.links += self.links.T
        self.capacity = np.array(capacity, np.int64)
        self.piece_of_segment = np.unique(np.array(piece_of_segment, int), return_inverse=True)[1]
        firsts, ends, self.segment = np.array(self._spans, np.int64).reshape(-1, 3).T
        self.gaps = _incidence(list(map(range, firsts, ends)), len(capacity))
        self.volume = self._over_gaps(np.minimum, self.capacity)
        self.covers = _incidence(self._terms, len(self._numbers))
        self.members = np.full((len(self._numbers), degree), -1, np.int64)
        for term, number in self._numbers.items():
            self.members[number, : len(term)] = term
        del self._numbers, self._spans, self._terms

    def _is_link(self, steps: StepRun) -> bool:
        is_plain = len(steps) == 2 and len(steps[0]) == len(steps[1]) == 1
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
                if len(steps[0]) * len(steps[-1]) <= _MAX_TERMS and not _is_implied(steps):
                    self._spans.append((first_gap + first, first_gap + last, segment))
                    self._terms.append(list(map(self._number_of, self._terms_of(steps))))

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

    def within_volumes(self, prices: Array) -> IntArray:
        """Whole prices near these that keep the invariant: each is scaled down by its worst gap."""
        prices = np.clip(np.nan_to_num(prices), 0, self.volume)
        excess = np.maximum((self.gaps.T @ prices) / self.capacity.clip(1), 1) * (1 + 1e-12)
        worst = self._over_gaps(np.maximum, excess)
        whole: IntArray = (prices / worst).astype(np.int64)
        return whole

    def _over_gaps(self, extreme: np.ufunc, by_gap: Array) -> Array:
        by_window: Array = extreme.reduceat(by_gap[self.gaps.indices], self.gaps.indptr[:-1])
        return by_window

    def are_within_volumes(self, prices: IntArray) -> bool:
        is_each = ((prices >= 0) & (prices <= self.volume)).all()
        return bool(is_each and (self.gaps.T @ prices <= self.capacity).all())

    def moves_without_cells(self, prices: IntArray) -> int:
        """What a design moves at least if no cell contains any term."""
        by_segment = np.zeros(len(self.piece_of_segment), np.int64)
        np.add.at(by_segment, self.segment, prices)
        firsts = np.flatnonzero(np.diff(self.piece_of_segment, prepend=-1))
        least = int(np.minimum.reduceat(by_segment, firsts).sum()) if len(firsts) else 0
        return least + int(self.links.sum()) // 2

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


def _incidence(rows: list[range] | list[list[int]], width: int) -> csr_array:
    starts = np.cumsum([0, *map(len, rows)])
    columns = np.fromiter((n for row in rows for n in row), np.int64, starts[-1])
    return csr_array((np.ones(len(columns), np.int64), columns, starts), (len(rows), width))
