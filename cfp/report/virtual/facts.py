"""A virtual plan as a supervisor reads it: who does what, the loads, and what is left out."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from cfp.core.errors import counted
from cfp.core.numbers import plain
from cfp.core.table import ROUNDED, Table, amount
from cfp.core.virtual.plan import (
    VirtualCell,
    goals_of,
    loads,
    shared_machines,
    shared_workers,
    timed_operations,
)
from cfp.core.virtual.result import VirtualResult
from cfp.report import wording
from cfp.report.virtual.shortages import reasons, shortages
from cfp.report.wording import listed, number, run_facts


class Person(NamedTuple):
    """A worker in one cell. `used` is the share of their hours in all cells; `jobs` are by type."""

    name: str
    hours: float
    available: float
    used: float
    other_cells: list[int]
    jobs: dict[str, list[str]]


def verdict(result: VirtualResult) -> str:
    if result.status == "feasible" and result.gap == 0 and result.shop.priority:
        return "No plan does more work; one with less sharing may exist."
    return wording.verdict(result, "plan", "does better", has_doubts=bool(result.shop.read_as))


def headline(result: VirtualResult) -> str:
    """What gets done, and what is short."""
    shop = result.shop
    done = len(result.plan.jobs)
    cells = counted(len(result.cells), "cell")
    if done == len(shop.jobs):
        return f"Every job is done: {done:,} in {cells}."
    share = goals_of(shop, result.plan).work / sum(job.work for job in shop.jobs.values())
    jobs = counted(len(shop.jobs), "job")
    sentences = [
        f"This plan does {done:,} of the {jobs} in {cells}, with {int(100 * share)}% of the work."
    ]
    if impossible := len(shop.jobs) - len(shop.possible_jobs):
        sentences.append(f"{counted(impossible, 'job')} could not be done even alone.")
    if short := list(dict.fromkeys(each.what for each in shortages(shop))):
        sentences.append(f"For all the work, the shop is short of {' and '.join(short)}.")
    elif done < len(shop.possible_jobs):
        sentences.append(
            "People, skills and machines have the hours for more, but this plan does not fit it in "
            "as whole operations with their setups, within the limits on cells."
        )
    return " ".join(sentences)


def summary(result: VirtualResult) -> list[tuple[str, str]]:
    shop = result.shop
    plan = result.plan
    sizes = (("job", shop.jobs), ("machine type", shop.machines), ("worker", shop.workers))
    size = ", ".join(counted(len(things), noun) for noun, things in sizes)
    work = goals_of(shop, plan).work
    due = sum(job.work for job in shop.jobs.values())
    machines = [f"{m} ({n} more than the shop has)" for m, n in shared_machines(shop, plan).items()]
    workers = [f"{w} (in {n + 1} cells)" for w, n in shared_workers(plan).items()]
    return [
        ("Shop", f"{shop.name or 'shop'}: {size}, period {plain(shop.period):,}"),
        *[("Read as", shop.read_as)] * bool(shop.read_as),
        *(("Assumed", text) for text in shop.assumptions),
        ("Goals", "work, then machines, then workers" if shop.priority else "weighted"),
        ("Value", number(result.value)),
        *run_facts(result),
        (
            "Work",
            f"{amount(float(work))} of {amount(float(due))}, in {counted(len(plan.jobs), 'job')}",
        ),
        ("Shared machines", listed(machines, 30)),
        ("Shared workers", listed(workers, 30)),
    ]


def operations(result: VirtualResult) -> Table:
    shop = result.shop
    rows = []
    for place, cell in enumerate(result.cells, 1):
        timed = sorted(timed_operations(shop, cell), key=lambda pair: pair[0].worker)
        for (job, machine, worker), hours in timed:
            time = shop.jobs[job].times.get(machine, 0 * hours)
            rows.append([place, worker, job, machine, plain(time), plain(hours - time)])
    return Table(
        "Who does what",
        ["Cell", "Worker", "Job", "Machine", "Time", "Setup"],
        rows,
        ["", "", "", "", ROUNDED, ROUNDED],
    )


def tables(result: VirtualResult) -> list[Table]:
    cells = [
        [place, ", ".join(cell.jobs), ", ".join(cell.workers), machines_of(cell.machines)]
        for place, cell in enumerate(result.cells, 1)
    ]
    return [
        Table("Cells", ["Cell", "Jobs", "Workers", "Machines"], cells),
        shortage_table(result),
        left_out(result),
        operations(result),
        load_table(result, "worker"),
        load_table(result, "machine"),
    ]


def shortage_table(result: VirtualResult) -> Table:
    found = shortages(result.shop) if result.unscheduled else []
    return Table("What is short", ["Short of", "Why"], [list(each) for each in found])


def left_out(result: VirtualResult) -> Table:
    jobs = result.shop.jobs
    rows = [[job, plain(jobs[job].work), why] for job, why in reasons(result).items()]
    return Table("Jobs left out", ["Job", "Work", "Why"], rows, ["", ROUNDED, ""])


def people_of(result: VirtualResult, cell: VirtualCell) -> list[Person]:
    shop = result.shop
    here = loads(shop, [cell], "worker")
    in_all = loads(shop, result.cells, "worker")
    people = []
    for worker in cell.workers:
        jobs = defaultdict[str, list[str]](list)
        for operation in (each for each in cell.operations if each.worker == worker):
            jobs[operation.machine].append(operation.job)
        others = [n for n, c in enumerate(result.cells, 1) if c is not cell and worker in c.workers]
        hours = shop.hours_of(worker)
        used = float(in_all[worker] / hours) if hours else 0.0
        people.append(Person(worker, float(here[worker]), float(hours), used, others, dict(jobs)))
    return people


def machines_of(counts: Mapping[str, int]) -> str:
    return ", ".join(name if count == 1 else f"{count} × {name}" for name, count in counts.items())


def load_table(result: VirtualResult, by: str) -> Table:
    shop = result.shop
    hours = loads(result.shop, result.cells, by)
    rows = []
    for name, count in (
        dict.fromkeys(shop.workers, 1) if by == "worker" else shop.machines
    ).items():
        cells = [str(n) for n, c in enumerate(result.cells, 1) if name in getattr(c, f"{by}s")]
        available = shop.hours_of(name) if by == "worker" else count * shop.period
        share = float(hours[name] / available) if available else None
        rows.append([name, ", ".join(cells), plain(hours[name]), plain(available), share])
    header = [by.capitalize(), "Cells", "Load", "Available", "Used"]
    return Table(f"{by.capitalize()} loads", header, rows, ["", "", ROUNDED, ROUNDED, ".0%"])
