"""What a shop is short of: people, skills or machines. First for all its jobs, then for each."""

from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

from cfp.core.table import amount
from cfp.core.virtual.plan import loads
from cfp.core.virtual.result import VirtualResult
from cfp.core.virtual.shop import Shop, fits
from cfp.report.wording import listed


class Shortage(NamedTuple):
    """`what` is "people", "skills" or "machines"."""

    what: str
    text: str


def due_by_type(shop: Shop) -> dict[str, Fraction]:
    """The run times of all jobs. Setups depend on the plan, and only add to them."""
    due = defaultdict[str, Fraction](Fraction)
    for job in shop.jobs.values():
        for machine, time in job.times.items():
            due[machine] += time
    return due


def shortages(shop: Shop) -> list[Shortage]:
    """Each holds for any plan that would do every job."""
    due = due_by_type(shop)
    work = sum(due.values(), Fraction(0))
    hours = sum(map(shop.hours_of, shop.workers), Fraction(0))
    found = []
    if not fits(work, hours):
        found.append(Shortage("people", f"The jobs take {_lack(work, hours, 'the workers have')}."))
    types = _least_served(shop, due)
    able = {worker for machine in types for worker in shop.skilled[machine]}
    needed = sum((due[machine] for machine in types), Fraction(0))
    theirs = sum(map(shop.hours_of, able), Fraction(0))
    if not fits(needed, theirs) and needed - theirs > work - hours:
        lack = _lack(needed, theirs, "those who can do it have")
        found.append(Shortage("skills", f"The work on {listed(types, 6)} takes {lack}."))
    for machine, time in due.items():
        available = shop.period * shop.machines[machine]
        if not (shop.buy_machines or fits(time, available)):
            lack = _lack(time, available, "its machines have")
            found.append(Shortage("machines", f"The work on {machine} takes {lack}."))
    return found


def _lack(needed: Fraction, available: Fraction, who: str) -> str:
    return f"{amount(float(needed))}, and {who} {amount(float(available))}"


def _least_served(shop: Shop, due: dict[str, Fraction]) -> list[str]:
    """The types whose work most exceeds the hours of those who can do it: a minimum cut."""
    # Loading it takes a tenth of a short run, and every command imports this module.
    import networkx as nx

    graph = nx.DiGraph()
    for machine, time in due.items():
        graph.add_edge("work", ("type", machine), capacity=time)
        graph.add_edges_from((("type", machine), ("worker", w)) for w in shop.skilled[machine])
    for worker in shop.workers:
        graph.add_edge(("worker", worker), "done", capacity=shop.hours_of(worker))
    unserved = nx.minimum_cut(graph, "work", "done")[1][0]
    return [machine for machine in due if ("type", machine) in unserved]


def reasons(result: VirtualResult) -> dict[str, str]:
    """For each job that is left out, what it lacks beside this plan's."""
    shop = result.shop
    busy = loads(shop, result.cells, "worker")
    used = loads(shop, result.cells, "machine")
    free = {worker: shop.hours_of(worker) - busy[worker] for worker in shop.workers}

    def reason(job: str) -> str:
        times = shop.jobs[job].times
        for machine, time in times.items():
            if not shop.buy_machines and not fits(
                used[machine] + time, shop.period * shop.machines[machine]
            ):
                return f"machines: {machine} has no time left for it"
        for machine, time in times.items():
            if time > max(free.values()):
                return f"people: nobody has time left for its operation on {machine}"
            if time > max(free[worker] for worker in shop.skilled[machine]):
                return f"skills: nobody who can run {machine} has time left for it"
        if shop.jobs[job].work > sum(free.values()):
            return "people: the workers have too little time left"
        if result.status == "optimal":
            return "no cell has the room and the time for it, or it gains less than it costs"
        return "this plan leaves it out; nothing here proves that it cannot be added"

    return {job: shop.obstacle(job) or reason(job) for job in result.unscheduled}
