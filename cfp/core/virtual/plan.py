"""A plan for the period, and the hours that follow from it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from cfp.core.virtual.shop import Shop, periods_for


class Operation(NamedTuple):
    """One job's work on one machine type.

    Parameters
    ----------
    job, machine, worker
        The names of the job, the type, and who does it.
    """

    job: str
    machine: str
    worker: str


@dataclass(frozen=True)
class VirtualCell:
    """One virtual cell.

    Parameters
    ----------
    jobs, workers
        Their names.
    machines
        The number of each type.
    operations
        An `Operation` for each job and machine type that it visits.
    """

    jobs: tuple[str, ...]
    workers: tuple[str, ...]
    machines: Mapping[str, int]
    operations: tuple[Operation, ...]

    def to_dict(self) -> dict[str, Any]:
        return {
            "jobs": list(self.jobs),
            "workers": list(self.workers),
            "machines": dict(self.machines),
            "operations": [operation._asdict() for operation in self.operations],
        }


@dataclass(frozen=True)
class Plan:
    """A plan for one period.

    Parameters
    ----------
    cells
        Each is a `VirtualCell`. A job in none is not done.
    """

    cells: tuple[VirtualCell, ...]

    @property
    def jobs(self) -> set[str]:
        return {job for cell in self.cells for job in cell.jobs}


def timed_operations(shop: Shop, cell: VirtualCell) -> list[tuple[Operation, Fraction]]:
    """Each operation with its time and setup.

    A worker sets a machine type up in full once for each family, and in part for each further job.
    """
    factor = shop.setup_factor(len(cell.workers))
    timed = []
    prepared: set[tuple[str, str, str]] = set()
    for operation in cell.operations:
        job, machine, worker = operation
        batch = shop.jobs[job].family, machine, worker
        setup = shop.setup(job, machine) * (factor if batch in prepared else 1)
        prepared.add(batch)
        timed.append((operation, shop.jobs[job].times.get(machine, 0) + setup))
    return timed


def loads(shop: Shop, cells: Iterable[VirtualCell], by: str) -> dict[str, Fraction]:
    """The hours of each "worker" or each "machine" type in some cells."""
    hours: dict[str, Fraction] = defaultdict(Fraction)
    for cell in cells:
        for operation, time in timed_operations(shop, cell):
            hours[getattr(operation, by)] += time
    return hours


def shared_machines(shop: Shop, plan: Plan) -> dict[str, int]:
    """By type, how many more machines the cells count on than the shop has."""
    needed = sum((Counter(cell.machines) for cell in plan.cells), Counter[str]())
    return dict(needed - Counter(shop.machines))


def shared_workers(plan: Plan) -> dict[str, int]:
    """By worker, the number of cells beyond the first."""
    cells = Counter(worker for cell in plan.cells for worker in cell.workers)
    return {worker: count - 1 for worker, count in cells.items() if count > 1}


def cell_for(
    shop: Shop,
    jobs: Iterable[str],
    operations: Iterable[Operation],
    workers: Iterable[str] | None = None,
) -> VirtualCell:
    """A cell with the fewest machines, and unless given the fewest workers, for its operations."""
    operations = tuple(operations)
    busy = {operation.worker for operation in operations} if workers is None else set(workers)
    staff = tuple(worker for worker in shop.workers if worker in busy)
    hours = loads(shop, [VirtualCell((), staff, {}, operations)], "machine")
    machines = {m: periods_for(hours[m], shop.period) for m in shop.machines if hours.get(m)}
    return VirtualCell(tuple(jobs), staff, machines, operations)


def in_order(shop: Shop, cells: Iterable[VirtualCell]) -> Plan:
    """The cells that have a job, in the order of their first."""
    place = {job: number for number, job in enumerate(shop.jobs)}
    busy = (cell for cell in cells if cell.jobs)
    return Plan(tuple(sorted(busy, key=lambda cell: min(map(place.__getitem__, cell.jobs)))))


class Goals(NamedTuple):
    """The processing time scheduled, and the weighted sharing of machines and of workers."""

    work: Fraction = Fraction(0)
    machines: Fraction = Fraction(0)
    workers: Fraction = Fraction(0)


def goals_of(shop: Shop, plan: Plan) -> Goals:
    work = (shop.jobs[job].work for job in plan.jobs)
    machines = (shop.machine_weights[m] * n for m, n in shared_machines(shop, plan).items())
    workers = (shop.worker_weights[w] * n for w, n in shared_workers(plan).items())
    return Goals(*(sum(terms, Fraction(0)) for terms in (work, machines, workers)))
