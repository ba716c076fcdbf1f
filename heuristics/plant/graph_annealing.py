"""Annealing for graph partitioning, on a from-to chart between copies whose work is given.

That is the whole problem where nothing can be chosen, and elsewhere a quick way to regroup.
"""

from cfp.core.arrays import FloatArray, IntArray, RecordArray
from cfp.core.jit.compiler import inner, kernel
from cfp.core.plant.paths import Slots
from cfp.heuristics.plant.cooling import allowance
from cfp.heuristics.plant.floor import Floor, breaches, keep, new_cell, propose, undo


@inner
def _gain(floor: Floor, chart: FloatArray, pull: FloatArray) -> float:
    """What the last proposal brings inside. `pull` is by cell and copy, from before it."""
    gain = 0.0
    for at in range(floor.totals[0].changes):
        copy = floor.changes[at].copy
        old = floor.changes[at].cell
        new = new_cell(floor, at)
        gain += pull[new, copy] - pull[old, copy]
        for earlier in range(at):
            left = floor.changes[earlier].cell
            joined = new_cell(floor, earlier)
            closer = int(joined == new) - int(left == new) - int(joined == old) + int(left == old)
            gain += closer * chart[copy, floor.changes[earlier].copy]
    return gain


@kernel
def anneal_graph(
    floor: Floor,
    slots: Slots,
    chart: FloatArray,
    pull: FloatArray,
    schedule: RecordArray,
    best: IntArray,
    steps: int,
) -> None:
    """Take up to `steps` steps, keeping in `best` the best placement within the limits."""
    state = schedule[0]
    state.breaches = breaches(floor, slots)
    for _ in range(min(steps, state.steps_left)):
        if state.breaches == 0 and state.energy < state.best:
            state.best = state.energy
            keep(floor, best)
        propose(floor, slots, False)
        new_breaches = breaches(floor, slots)
        gain = _gain(floor, chart, pull)
        if -gain > allowance(state, floor.stream, new_breaches):
            undo(floor, slots)
            continue
        state.energy = state.energy - gain
        state.breaches = new_breaches
        for at in range(floor.totals[0].changes):
            links = chart[floor.changes[at].copy]
            old = floor.changes[at].cell
            new = new_cell(floor, at)
            for other in range(len(links)):
                pull[old, other] -= links[other]
                pull[new, other] += links[other]
