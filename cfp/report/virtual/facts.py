"""A virtual plan as a planner reads it: who does what, the loads, the sharing, what is left out."""

from collections.abc import Mapping

from cfp.core.errors import counted
from cfp.core.numbers import plain
from cfp.core.table import Table
from cfp.core.virtual.plan import goals_of, loads, shared_machines, shared_workers, timed_operations
from cfp.core.virtual.result import VirtualResult
from cfp.report import wording
from cfp.report.wording import listed, number, run_facts


def verdict(result: VirtualResult) -> str:
    if result.status == "feasible" and result.gap == 0 and result.shop.priority:
        return "No plan does more work; one with less sharing may exist."
    return wording.verdict(result, "plan", "does better")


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
        ("Goals", "work, then machines, then workers" if shop.priority else "weighted"),
        ("Value", number(result.value)),
        *run_facts(result),
        ("Work", f"{plain(work):,} of {float(due):,.10g}, in {counted(len(plan.jobs), 'job')}"),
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
    return Table("Who does what", ["Cell", "Worker", "Job", "Machine", "Time", "Setup"], rows)


def tables(result: VirtualResult) -> list[Table]:
    shop = result.shop
    cells = [
        [place, ", ".join(cell.jobs), ", ".join(cell.workers), _machines(cell.machines)]
        for place, cell in enumerate(result.cells, 1)
    ]
    no_room = "other jobs use the hours or the room in the cells, or it gains less than it costs"
    if result.status != "optimal":
        no_room = "this plan leaves it out; nothing here proves that it cannot be added"
    left_out = [
        [job, plain(shop.jobs[job].work), shop.obstacle(job) or no_room]
        for job in result.unscheduled
    ]
    return [
        Table("Cells", ["Cell", "Jobs", "Workers", "Machines"], cells),
        operations(result),
        load_table(result, "worker"),
        load_table(result, "machine"),
        Table("Jobs left out", ["Job", "Work", "Why"], left_out),
    ]


def _machines(counts: Mapping[str, int]) -> str:
    return ", ".join(name if count == 1 else f"{count} × {name}" for name, count in counts.items())


def load_table(result: VirtualResult, by: str) -> Table:
    shop = result.shop
    hours = loads(result.shop, result.cells, by)
    rows = []
    for name, count in (
        dict.fromkeys(shop.workers, 1) if by == "worker" else shop.machines
    ).items():
        cells = [str(n) for n, c in enumerate(result.cells, 1) if name in getattr(c, f"{by}s")]
        available = count * shop.period
        share = float(hours[name] / available) if available else None
        rows.append([name, ", ".join(cells), plain(hours[name]), plain(available), share])
    header = [by.capitalize(), "Cells", "Load", "Available", "Used"]
    return Table(f"{by.capitalize()} loads", header, rows, ["", "", "", "", ".0%"])
