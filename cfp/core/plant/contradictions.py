"""Why no layout can work, where that is plain before any search."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from cfp.core.errors import counted, quoted
from cfp.core.plant.investment import ROUNDING
from cfp.core.plant.places import NEW
from cfp.core.plant.specification import Specification
from cfp.core.plant.violations import short_of_hours

# To buy more would pass the limit on a plant's machines.
_MAX_ADVISED = 2_000


def contradictions(problem: Specification) -> Iterator[str]:
    yield from _shortages(problem)
    if problem.min_size > problem.max_size:
        yield f"a cell must have {problem.min_size} machines, and can have only {problem.max_size}"
        return
    if problem.places.matter:
        yield from _against_fixed(problem)
        yield from _against_relocate(problem)
    if problem.places.is_sited:
        yield from _against_room(problem)
        yield from _against_budget(problem)
    fewest = max(problem.limits.min_cells, -(-problem.fewest_machines // problem.max_size))
    if fewest > problem.cell_ceiling:
        yield (
            f"{counted(problem.fewest_machines, 'machine')} need at least "
            f"{counted(fewest, 'cell')} under these limits, and there can be at most "
            f"{problem.cell_ceiling}"
        )


def _shortages(problem: Specification) -> Iterator[str]:
    network = problem.network

    def shortage(machine: int) -> str:
        count = network.counts[machine]
        load = network.forced_load[machine]
        if load > 0 and network.hours[machine] > 0:
            return short_of_hours(network, machine, load, count)
        lack = "hours" if count else "copy"
        return f"there is work for {network.names[machine]!r}, but it has no {lack}"

    lacking = np.maximum(network.fewest - network.counts, 0)
    for machine in np.flatnonzero((lacking > 0) & ~problem.investment.is_for_sale)[: problem.buy]:
        yield f"{shortage(machine)}, and a further copy has no price"
    if (total := int(lacking.sum())) > problem.buy:
        advice = f". It would take {counted(total, 'purchase')} at least" * (total <= _MAX_ADVISED)
        yield "; ".join(map(shortage, np.flatnonzero(lacking)[:10].tolist())) + advice


def _against_fixed(problem: Specification) -> Iterator[str]:
    places = problem.places
    limits = problem.limits
    names = problem.network.names
    fixed = places.fixed
    held_by = "fixed or pinned" if problem.policy.pin else "fixed"
    for place in np.flatnonzero(fixed.sum(axis=0) > places.most[:NEW]):
        yield (
            f"{fixed[:, place].sum()} machines are {held_by} in {places.names[place]!r}, but "
            f"the limit is {limits.max_machines}"
        )
    if (held := int(fixed.any(axis=0).sum())) > problem.cell_ceiling:
        yield (
            f"machines are {held_by} in {held} places, and under these limits there can be at most "
            f"{counted(problem.cell_ceiling, 'cell')}"
        )
    for group in problem.apart:
        for place in np.flatnonzero(np.count_nonzero(fixed[group], axis=0) > 1):
            labels = [names[m] for m in group if fixed[m, place]]
            yield f"{quoted(labels)} must be apart, but are {held_by} in {places.names[place]!r}"
    for group in problem.together:
        needed = fixed[group].any(axis=0)
        free = problem.network.counts[group] - fixed[group].sum(axis=1)
        lacking = np.count_nonzero(needed & (fixed[group] == 0), axis=1)
        if np.maximum(lacking - free, 0).sum() > problem.buy:
            where = quoted(places.names[place] for place in np.flatnonzero(needed))
            labels = [names[m] for m in group]
            yield f"{quoted(labels)} must be together, but are {held_by} in {where}"


def _against_room(problem: Specification) -> Iterator[str]:
    places = problem.places
    names = problem.network.names
    counts = problem.network.counts
    for copy, pin in places.pinned.items():
        cost = problem.investment.move_cost[places.machine_of[copy], places.number[pin.to]]
        if cost == np.inf and places.copies[copy].home != pin.to:
            yield f"{pin.machine!r} is pinned in {pin.to!r}, for which it has no move cost"
    held = places.area @ places.fixed
    for place in np.flatnonzero(held > places.room[:NEW] * (1 + ROUNDING)):
        yield (
            f"the machines that are fixed or pinned in {places.names[place]!r} take up "
            f"{held[place]:,.10g} m², but there is room for {places.room[place]:,.10g}"
        )
    if places.allow_new:
        return
    fitting = problem.most_copies(len(places.names)).sum(axis=1)
    for machine in np.flatnonzero(fitting < counts):
        yield (
            f"there is room for {fitting[machine]} of the {counts[machine]} copies of "
            f"{names[machine]!r} in the places that it may go to"
        )
    needed = float(places.area @ counts)
    if needed > (room := float(places.room[:NEW].sum())) * (1 + ROUNDING):
        yield f"the machines take up {needed:,.10g} m², and all the places have {room:,.10g}"


def _against_budget(problem: Specification) -> Iterator[str]:
    budget = problem.policy.budget
    least = problem.least_investment
    if budget is not None and budget * (1 + ROUNDING) < least < np.inf:
        yield (
            f"what must be moved, installed or bought costs at least {least:,.12g}, but the budget "
            f"is {budget:,.12g}"
        )


def _against_relocate(problem: Specification) -> Iterator[str]:
    if (allowed := problem.policy.relocate) is None:
        return
    if (decided := problem.places.decided) > allowed:
        yield f"the pins take {counted(decided, 'relocation')}, but the limit is {allowed}"
    for demand, needed in _fewest_relocations(problem):
        if needed + decided > allowed:
            yield (
                f"{demand}, which{' with the pins' * bool(decided)} takes at least "
                f"{counted(needed + decided, 'relocation')}, but the limit is {allowed}"
            )


def _fewest_relocations(problem: Specification) -> Iterator[tuple[str, int]]:
    """For each limit by itself."""
    places = problem.places
    limits = problem.limits
    names = problem.network.names
    today = places.today
    newcomers = problem.buy + int(places.uninstalled.sum())
    count = int(today.any(axis=0).sum())
    now = f"today's floor has {counted(count, 'place')}"
    if limits.max_cells and count > limits.max_cells:
        sizes = np.sort(today.sum(axis=0)[today.any(axis=0) & ~places.fixed.any(axis=0)])
        emptied = int(sizes[: count - limits.max_cells].sum())
        yield f"{now} and there may be {counted(limits.max_cells, 'cell')}", emptied
    filling = (limits.min_cells - count) * int(places.least[NEW]) - newcomers
    yield f"{now} and there must be {limits.min_cells} cells", filling
    for group in problem.apart:
        leaving = int((today[group].sum(axis=0) - today[group].max(axis=0)).sum())
        yield f"{quoted(names[m] for m in group)} must be apart", leaving
    for pair in (pair for group in problem.together for pair in combinations(group, 2)):
        # A relocation can mend two places that have just one of the pair, and a purchase one.
        lopsided = int(np.count_nonzero((today[pair[0]] > 0) != (today[pair[1]] > 0)))
        yield (
            f"{quoted(names[m] for m in pair)} must be together",
            (lopsided - newcomers + 1) // 2,
        )
