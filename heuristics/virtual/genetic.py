"""`ga` for virtual cells: the genetic algorithm of Muangwai and Khanongnuch, section 3.2.

A chromosome has a bit for each machine type and cell, a cell or none for each job, and a bit for
each worker and cell. The paper has no decoder. Ours takes the jobs by falling work, gives each
operation to the cell's skilled worker with the most time left, and drops a job that does not fit.
Machines and workers that end up unused are left out of the plan.

Step 2(iii) mutates "at each gene", and the section on operators makes one exchange at the mutation
rate; `mutate` chooses.
"""

import numpy as np

from cfp.core.arrays import FloatArray, IntArray
from cfp.core.jit.arrays import copy
from cfp.core.jit.compiler import inner, kernel
from cfp.core.jit.draws import below, new_stream, uniform
from cfp.core.virtual.params import VirtualParams
from cfp.core.virtual.plan import Plan
from cfp.core.virtual.problem import VirtualRun
from cfp.heuristics.virtual.schedule import NONE, Encoding, ShopArrays, assess, outranks

# The roulette wheel needs a slot of some width for a plan that is worth nothing.
_MIN_FITNESS = 1e-9


def evolve(encoding: Encoding, run: VirtualRun, params: VirtualParams) -> None:
    floor = encoding.floor()
    cells = encoding.cells
    size = params.population
    lengths = [len(floor.copies) * cells, len(floor.gains), len(encoding.workers) * cells]
    ends = np.cumsum([0, *lengths])
    lowest = np.repeat([0, NONE, 0], lengths)
    beyond = np.repeat([2, cells, 2], lengths)
    population = np.random.default_rng(run.seed).integers(lowest, beyond, (size, ends[-1]))
    children = np.empty_like(population)
    fitness = np.zeros(size)
    stream = new_stream(run.seed)
    schedule = encoding.schedule(Plan(()))
    best = np.zeros_like(floor.goals)
    for _ in range(params.generations + 1):
        for number, chromosome in enumerate(population):
            if run.over:
                return
            fitness[number] = decode(floor, chromosome, ends, schedule)
            if outranks(floor.goals, best, floor.priority):
                best[:] = floor.goals
                run.offer(encoding.plan(schedule))
        wheel = np.cumsum(np.maximum(fitness, _MIN_FITNESS))
        _breed(population, wheel, children, ends, params.crossover, stream)
        mutate(children, ends, params.mutation, params.mutate == "gene", stream)
        population, children = children, population


@inner
def _staffed(
    floor: ShopArrays, chromosome: IntArray, ends: IntArray, schedule: IntArray, job: int
) -> bool:
    """Give a job's operations their workers, if its cell has the machines and the skills."""
    cell = chromosome[ends[1] + job]
    cells = len(floor.staff)
    for at in range(floor.first_operation[job], floor.first_operation[job + 1]):
        machine = floor.operations[at].machine
        chosen = NONE
        least = np.inf
        if not chromosome[machine * cells + cell]:
            return False
        for worker in range(len(floor.worker_hours)):
            newcomer = 1 - floor.in_cell[cell, worker]
            allowed = floor.staff[cell] + newcomer <= floor.max_workers
            allowed = allowed and chromosome[ends[2] + worker * cells + cell] == 1
            gone = floor.worker_hours[worker] + (floor.period - floor.available[worker])
            if allowed and floor.skills[worker, machine] and gone < least:
                chosen = worker
                least = gone
        if chosen == NONE:
            return False
        schedule[len(floor.gains) + at] = chosen
        floor.worker_hours[chosen] += floor.operations[at].time
        floor.staff[cell] += 1 - floor.in_cell[cell, chosen]
        floor.in_cell[cell, chosen] = 1
    return True


@kernel
def decode(floor: ShopArrays, chromosome: IntArray, ends: IntArray, schedule: IntArray) -> float:
    """Write a feasible schedule, and return its value."""
    for job in range(len(floor.gains)):
        schedule[job] = NONE
    value = assess(floor, schedule)[0]
    for job in range(len(floor.gains)):
        if chromosome[ends[1] + job] != NONE:
            if _staffed(floor, chromosome, ends, schedule, job):
                schedule[job] = chromosome[ends[1] + job]
            value, overtime, crowding = assess(floor, schedule)
            if overtime > 0 or crowding > 0:
                schedule[job] = NONE
                value = assess(floor, schedule)[0]
    return value


@inner
def _spin(wheel: FloatArray, stream: IntArray) -> int:
    mark = uniform(stream) * wheel[-1]
    number = 0
    while wheel[number] < mark:
        number += 1
    return number


@kernel
def _breed(
    parents: IntArray,
    wheel: FloatArray,
    children: IntArray,
    ends: IntArray,
    crossover: float,
    stream: IntArray,
) -> None:
    for number in range(len(children)):
        child = children[number]
        copy(parents[_spin(wheel, stream)], child)
        if number % 2 and uniform(stream) < crossover:
            sibling = children[number - 1]
            for section in range(3):
                cut = ends[section] + below(stream, ends[section + 1] - ends[section])
                for gene in range(cut, ends[section + 1]):
                    child[gene], sibling[gene] = sibling[gene], child[gene]


@kernel
def mutate(
    children: IntArray, ends: IntArray, chance: float, each_gene: bool, stream: IntArray
) -> None:
    """Swap genes within their section, with one chance for the section or one for each gene."""
    for child in children:
        for section in range(3):
            start = ends[section]
            length = ends[section + 1] - ends[section]
            for gene in range(length if each_gene else 1):
                if uniform(stream) < chance:
                    first = start + (gene if each_gene else below(stream, length))
                    second = start + below(stream, length)
                    child[first], child[second] = child[second], child[first]
