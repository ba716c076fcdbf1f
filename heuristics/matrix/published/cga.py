"""`cga`: the constructive genetic algorithm of Ribeiro Filho and Lorena, section 2.

A schema gives each machine and each part a symbol: a median, assigned to its nearest median, or
not assigned yet. The paper leaves open the sizes, when to stop, and how machine clusters pair with
part clusters. Here they are paired by an optimal assignment, the best structure is the one with
the best efficacy, and a population that dies out is drawn again. As the two halves evolve
independently, the best machine half so far is also tried with the best part half.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from cfp.core.arrays import FloatArray, IntArray
from cfp.core.jit.arrays import copy
from cfp.core.jit.compiler import inner, kernel, outlined
from cfp.core.jit.draws import below, new_stream
from cfp.core.matrix.problem import MatrixProblem
from cfp.core.matrix.run import MatrixRun
from cfp.core.matrix.solution import Solution
from cfp.core.params import real, whole
from cfp.heuristics.matrix.published import driving

ASSIGNED, MEDIAN, OPEN = 0, 1, 2  # the paper's 0, 1 and #
# The distances are 32-bit floats, and a smaller gain is their rounding.
_MIN_GAIN = 1e-6


@dataclass(frozen=True)
class CgaParams:
    """`epsilon` is the step of α, `deviation` the paper's d, `zeros` the share assigned at first.

    Each generation makes `offspring`, with a base from the best `elite` share of the population.
    """

    epsilon: float = real(0.01)
    deviation: float = real(0.1, least=1e-6)
    zeros: float = real(0.2)
    population: int = whole(60, most=10_000)
    offspring: int = whole(30, most=10_000)
    elite: float = real(0.5)
    generations: int = whole(300)


class _Side(NamedTuple):
    """The machines or the parts. They evolve independently, as halves of one schema."""

    distances: FloatArray
    medians: IntArray
    cluster: IntArray  # by member
    farthest: FloatArray  # by cluster
    trial: IntArray


class _Schema(NamedTuple):
    key: float  # the paper's Δ: the population is kept in its order
    rank: float  # the paper's δ: the schema dies when α reaches it
    halves: tuple[IntArray, ...]


def check_size(problem: MatrixProblem, method: str) -> None:
    driving.refuse_beyond(problem, method, 1_000, 3_000)


def cga(problem: MatrixProblem, run: MatrixRun, params: CgaParams) -> None:
    distances = [driving.jaccard_distances(problem, of_parts) for of_parts in (False, True)]
    for cells in driving.cell_counts(problem, run):
        _Evolution(problem, run, params, cells, distances).evolve()


def _new_side(distances: FloatArray, cells: int) -> _Side:
    members = np.zeros(len(distances), int)
    return _Side(distances, np.zeros(cells, int), members, np.zeros(cells), members.astype(np.int8))


class _Evolution:
    def __init__(
        self,
        problem: MatrixProblem,
        run: MatrixRun,
        params: CgaParams,
        cells: int,
        distances: list[FloatArray],
    ) -> None:
        self.problem = problem
        self.run = run
        self.params = params
        self.cells = cells
        self.random = np.random.default_rng([run.seed, cells])
        self.stream = new_stream(run.seed, cells)
        self.sides = [_new_side(each, cells) for each in distances]
        self.seen: set[bytes] = set()
        self.closest = [(np.inf, side.cluster) for side in self.sides]
        structure = self._drawn(1.0)
        self.g_max = self._fg(structure)[1]
        self._try(structure)

    def evolve(self) -> None:
        params = self.params
        population = list[_Schema]()
        for generation in range(params.generations):
            if not population:
                while len(population) < params.population and not self.run.over:
                    population.append(self._ranked(self._drawn(params.zeros)))
            population.sort(key=lambda schema: schema.key)
            size = len(population)
            for _ in range(params.offspring):
                if self.run.over:
                    return
                base = population[self.random.integers(max(1, int(params.elite * size)))].halves
                guide = population[self.random.integers(size)].halves
                self._try(base)
                child = tuple(np.empty_like(half) for half in base)
                for halves in zip(base, guide, child, strict=True):
                    recombine(*halves, self.stream)
                if any((half == OPEN).any() for half in child):
                    population.append(self._ranked(child))
                else:
                    self._try(child)
            alpha = (generation + 1) * params.epsilon
            population = [schema for schema in population if schema.rank > alpha]

    def _drawn(self, zeros: float) -> tuple[IntArray, ...]:
        halves = tuple(np.full(len(side.cluster), OPEN, np.int8) for side in self.sides)
        for half in halves:
            half[: self.cells + round(zeros * len(half))] = ASSIGNED
            half[: self.cells] = MEDIAN
            self.random.shuffle(half)
        return halves

    def _fg(self, halves: tuple[IntArray, ...]) -> tuple[float, float]:
        g = sum(map(allocate, self.sides, halves))
        return g - sum(side.farthest.sum() for side in self.sides), g

    def _ranked(self, halves: tuple[IntArray, ...]) -> _Schema:
        (f, g) = self._fg(halves)
        d = self.params.deviation
        labelled = sum(np.count_nonzero(half != OPEN) for half in halves)
        key = (1 + ((g - f) / g if g else 0)) / labelled
        rank = (d * self.g_max - (g - f)) / (d * (self.g_max - g)) if g < self.g_max else -1.0
        return _Schema(key, rank, halves)

    def _try(self, halves: tuple[IntArray, ...]) -> None:
        """Complete a schema, mutate it, pair its clusters, and offer the design."""
        for number, (side, half) in enumerate(zip(self.sides, halves, strict=True)):
            total = _mutate(side, (half == MEDIAN).astype(np.int8))
            if total < self.closest[number][0]:
                self.closest[number] = total, side.cluster.copy()
        self._offer(*(side.cluster for side in self.sides))
        self._offer(*(clusters for _, clusters in self.closest))

    def _offer(self, machines: IntArray, parts: IntArray) -> None:
        if (key := machines.tobytes() + parts.tobytes()) in self.seen:
            return
        self.seen.add(key)
        instance = self.problem.instance
        cells = self.cells
        blocks = (
            machines[self.problem.matrix.one_machine] * cells + parts[self.problem.matrix.one_part]
        )
        ones = np.bincount(blocks, minlength=cells * cells).reshape(cells, cells)
        voids = np.outer(np.bincount(machines), np.bincount(parts)) - ones
        ratio = float(self.run.value or 0)
        partner = linear_sum_assignment(ones - ratio * voids, maximize=True)[1]
        self.run.offer(Solution(instance, partner[machines], parts))


@kernel
def allocate(side: _Side, half: IntArray) -> float:
    """Put each assigned member with its nearest median. Returns the sum of their distances."""
    count = 0
    for member in range(len(half)):
        if half[member] == MEDIAN:
            side.medians[count] = member
            side.cluster[member] = count
            side.farthest[count] = 0
            count += 1
    total = 0.0
    for member in range(len(half)):
        if half[member] == ASSIGNED:
            nearest = 0
            distances = side.distances[member]
            for cluster in range(1, count):
                if distances[side.medians[cluster]] < distances[side.medians[nearest]]:
                    nearest = cluster
            distance = distances[side.medians[nearest]]
            side.cluster[member] = nearest
            total = total + distance
            side.farthest[nearest] = max(side.farthest[nearest], distance)
    return total


@inner
def _centre(side: _Side, cluster: int) -> int:
    centre = side.medians[cluster]
    least = np.inf
    for member in range(len(side.cluster)):
        if side.cluster[member] == cluster:
            total = 0.0
            for other in range(len(side.cluster)):
                total += side.distances[member, other] * (side.cluster[other] == cluster)
            if total < least:
                centre = member
                least = total
    return int(centre)


@kernel
def _mutate(side: _Side, structure: IntArray) -> float:
    """Move each median to its cluster's centre and reallocate, while the distances fall."""
    total = allocate(side, structure)
    while True:
        for member in range(len(structure)):
            side.trial[member] = ASSIGNED
        for cluster in range(len(side.medians)):
            side.trial[_centre(side, cluster)] = MEDIAN
        after = allocate(side, side.trial)
        if after > total - _MIN_GAIN:
            break
        total = after
        copy(side.trial, structure)
    return allocate(side, structure)


@outlined
def _relabel_one(child: IntArray, old: int, new: int, stream: IntArray) -> bool:
    found = 0
    chosen = -1
    for member in range(len(child)):
        if child[member] == old:
            found += 1
            chosen = member if below(stream, found) == 0 else chosen
    if chosen >= 0:
        child[chosen] = new
    return chosen >= 0


@kernel
def recombine(base: IntArray, guide: IntArray, child: IntArray, stream: IntArray) -> None:
    """The paper's rules in their order. The last two trade a median for another, keeping k."""
    for member in range(len(base)):
        learns = base[member] == OPEN and guide[member] == ASSIGNED
        child[member] = ASSIGNED if learns else base[member]
    for member in range(len(base)):
        if guide[member] == MEDIAN and child[member] != MEDIAN:
            _relabel_one(child, MEDIAN, ASSIGNED, stream)
            child[member] = MEDIAN
    for member in range(len(base)):
        yields = base[member] == MEDIAN == child[member] and guide[member] == ASSIGNED
        if yields and _relabel_one(child, ASSIGNED, MEDIAN, stream):
            child[member] = ASSIGNED
