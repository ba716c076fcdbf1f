"""The windows of a plant's routes, in whole numbers.

A window is a run of consecutive steps. Unless some cell can do all of them, it holds a move. A
*term* is a set of machines. Each window has terms, and any cell that can do it contains one.

Invariant: give each window a price of 0 or more, so that the prices over a gap between two steps
sum to no more than the volume there. A design then moves at least the sum of the prices, less, for
each cell, the prices of the windows of each term that it contains. An item with several routes
counts only the least of their sums. Hours are left aside, which can only lower the moves.
"""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import product

import numpy as np
from scipy.sparse import csr_array

from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.segments import AbleMachines, pieces_of
from cfp.core.sparse import Array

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


def whole_volumes(problem: PlantProblem) -> tuple[Array, Fraction]:
    """By item, and their scale. Rounding them down keeps a bound valid."""
    network = problem.network
    volumes = network.routes.volume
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

    A piece of two steps, one of them on a single copy, is paid in full for certain. It has no
    window, and is in `links` instead.
    """

    def __init__(
        self,
        problem: PlantProblem,
        most_copies: Array,
        degree: int,
        is_over: Callable[[], bool] = lambda: False,
    ) -> None:
        self.degree = degree
        self.machines = len(most_copies)
        self.most_copies = most_copies
        self._most_copies = most_copies.tolist()
        self._max_size = problem.max_size
        volumes, self.scale = whole_volumes(problem)
        self.links = np.zeros((self.machines,) * 2, np.int64)
        self._numbers: dict[Term, int] = {}
        self._spans: list[tuple[int, int, int]] = []
        self._terms: list[list[int]] = []
        capacity = list[int]()
        piece_of_run = list[int]()
        for number, (piece, volume) in enumerate(
            pieces_of(problem.network, volumes, most_copies).items()
        ):
            for steps, move_weights in piece if volume else ():
                gaps = [int(volume * move_weight) for move_weight in move_weights] or [volume] * (
                    len(steps) - 1
                )
                if len(piece) == 1 and self._is_link(steps):
                    self.links[steps[0][0], steps[1][0]] += gaps[0] * (steps[0] != steps[1])
                    continue
                self._add_windows(steps, gaps, len(capacity), len(piece_of_run), is_over)
                capacity += gaps
                piece_of_run.append(number)
        self.links += self.links.T
        # By gap between two steps, its volume; and by run, the number of its piece.
        self.capacity = np.array(capacity, np.int64)
        self.piece_of_run = np.unique(np.array(piece_of_run, np.int64), return_inverse=True)[1]
        first, end, self.run = np.array(self._spans, np.int64).reshape(-1, 3).T
        self.gaps = _incidence(
            [range(a, b) for a, b in zip(first, end, strict=True)], len(capacity)
        )
        self.volume = self._over_gaps(np.minimum, self.capacity)
        self.covers = _incidence(self._terms, len(self._numbers))
        # By term, its machines, and then −1.
        self.members = np.full((len(self._numbers), degree), -1, np.int64)
        for term, number in self._numbers.items():
            self.members[number, : len(term)] = term
        del self._numbers, self._spans, self._terms

    def _is_link(self, run: StepRun) -> bool:
        is_plain = len(run) == 2 and len(run[0]) == len(run[1]) == 1
        return is_plain and min(self._most_copies[step[0]] for step in run) <= 1

    def _add_windows(
        self, run: StepRun, volumes: list[int], gap: int, number: int, is_over: Callable[[], bool]
    ) -> None:
        for first in range(len(run) - 1):
            if first % 1000 == 0 and is_over():
                raise OutOfTime
            for last in range(first + 1, min(first + max(LONGEST, self.degree), len(run))):
                if not volumes[last - 1]:
                    break
                steps = run[first : last + 1]
                if len(steps[0]) * len(steps[-1]) <= _MAX_TERMS and not _is_implied(steps):
                    self._spans.append((gap + first, gap + last, number))
                    terms = self._terms_of(steps)
                    self._terms.append(
                        [self._numbers.setdefault(t, len(self._numbers)) for t in terms]
                    )

    def _terms_of(self, steps: StepRun) -> Iterator[Term]:
        """A machine for each end, and as many as `degree` allows of those needed in between."""
        needed = dict.fromkeys(step[0] for step in steps[1:-1] if len(step) == 1)
        between = list(needed)[: self.degree - 2]
        sets = {frozenset((*ends, *between)) for ends in product(steps[0], steps[-1])}
        for term in sorted(tuple(sorted(each)) for each in sets if not any(o < each for o in sets)):
            if len(term) <= self._max_size and all(self._most_copies[m] for m in term):
                yield term

    def within_volumes(self, prices: Array) -> Array:
        """Whole prices near these that keep the invariant."""
        prices = np.clip(np.nan_to_num(prices), 0, self.volume)
        excess = np.maximum((self.gaps.T @ prices) / self.capacity.clip(1), 1) * (1 + 1e-12)
        worst = self._over_gaps(np.maximum, excess)
        whole: Array = (prices / worst).astype(np.int64)
        return whole

    def _over_gaps(self, extreme: np.ufunc, by_gap: Array) -> Array:
        by_window: Array = extreme.reduceat(by_gap[self.gaps.indices], self.gaps.indptr[:-1])
        return by_window

    def are_within_volumes(self, prices: Array) -> bool:
        is_each = ((prices >= 0) & (prices <= self.volume)).all()
        return bool(is_each and (self.gaps.T @ prices <= self.capacity).all())

    def paid(self, prices: Array) -> int:
        """What a design moves at least if no cell contains any term."""
        by_run = np.zeros(len(self.piece_of_run), np.int64)
        np.add.at(by_run, self.run, prices)
        firsts = np.flatnonzero(np.diff(self.piece_of_run, prepend=-1))
        least = int(np.minimum.reduceat(by_run, firsts).sum()) if len(firsts) else 0
        return least + int(self.links.sum()) // 2

    def contained(self, sets: Array) -> Array:
        """Sets × terms."""
        padded = np.column_stack([sets, np.ones(len(sets), bool)])
        inside: Array = padded[:, self.members[:, 0]]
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
