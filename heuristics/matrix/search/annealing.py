"""The annealing loop: cycles of random length and heat, resumable at any step.

While the machine groups break a limit, steps only reduce the violation. Once it is zero the chain
keeps it so, and no penalty needs tuning.
"""

import math

from cfp.core.arrays import IntArray
from cfp.core.jit.compiler import inner, kernel, pasted
from cfp.core.jit.draws import below, uniform
from cfp.heuristics.matrix.search.chain import NONE, Chain, load, store, undo, violation
from cfp.heuristics.matrix.search.followers import follow_parts
from cfp.heuristics.matrix.search.proposals import offender, propose
from cfp.heuristics.matrix.search.response import respond

# Temperatures are in units of `heat`, which follows the weight of a machine's row.
_FROZEN = 0.02
_COLD = 0.12
_WARM = 0.2
_FIRST_SWEEPS = 2
MAX_PASSES = 4
_CHANCE_TO_START_FROM_BEST = 0.8
_STEPS_BETWEEN_FULL_RESPONSES = 16  # for each unit
# A change of λ this large can change the best cell of parts far from the last move.
_RATIO_JUMP = 0.01


@inner
def _value(chain: Chain) -> float:
    totals = chain.totals[0]
    if totals.is_ratio:
        return float(totals.inside / (totals.ones + totals.area - totals.inside))
    return _score(chain)


@inner
def _score(chain: Chain) -> float:
    totals = chain.totals[0]
    return float((1 + totals.ratio) * totals.inside - totals.ratio * totals.area)


@inner
def _between(chain: Chain, low: float, high: float) -> float:
    """A draw that is uniform on a log scale."""
    return low * math.exp(uniform(chain.stream) * math.log(high / low))


@inner
def _begin_cycle(chain: Chain, optima: IntArray) -> bool:
    """Set the next cycle's schedule. True if it should start from the best design."""
    totals = chain.totals[0]
    if totals.placed and len(optima):
        for unit in range(len(chain.units)):
            optima[totals.cycles % len(optima), unit] = chain.units[unit].cell
    totals.cycles += 1
    sweeps = _FIRST_SWEEPS * _between(chain, 1.0, 1.0 + totals.cycles)
    steps = int(sweeps * len(chain.units))
    top = _COLD if totals.cycles == 1 else _between(chain, _WARM, totals.hottest)
    totals.temperature = top * totals.heat
    totals.cooling = (_between(chain, _FROZEN, _COLD) / top) ** (1 / steps)
    totals.cycle_end = totals.steps + steps
    return bool(totals.has_best and uniform(chain.stream) < _CHANCE_TO_START_FROM_BEST)


@pasted
def _settle(chain: Chain, everywhere: bool) -> bool:
    """Let the parts follow the machines, and by chance the machines the parts, in turns."""
    totals = chain.totals[0]
    since = 0
    passes = MAX_PASSES if uniform(chain.stream) < totals.follow_chance else 1
    feasible = True
    while passes:
        feasible = respond(chain, everywhere and since == 0, since)
        responded = totals.journal_length
        passes = passes - 1
        if feasible and passes:
            follow_parts(chain, since)
        since = responded
        passes = passes * (totals.journal_length > responded)
    return feasible


@pasted
def _step(chain: Chain, best: IntArray) -> None:
    totals = chain.totals[0]
    totals.steps += 1
    totals.work += 16
    totals.temperature *= totals.cooling
    totals.journal_length = 0
    totals.pinned = NONE
    old_violation = violation(chain)
    old_score = _score(chain)
    everywhere = old_violation == 0 and (not totals.placed or totals.steps >= totals.full_response)
    if not everywhere:
        propose(chain, offender(chain) if old_violation else below(chain.stream, len(chain.units)))
    if old_violation:
        if violation(chain) > old_violation and below(chain.stream, 50):
            undo(chain)
        return
    if everywhere:
        totals.full_response = totals.steps + _STEPS_BETWEEN_FULL_RESPONSES * len(chain.units)
    accepted = violation(chain) == 0 and _settle(chain, everywhere)
    change = _score(chain) - old_score
    if accepted and totals.placed and change < 0:
        accepted = change > totals.temperature * math.log(uniform(chain.stream))
    if not accepted:
        undo(chain)
        return
    totals.placed = 1
    value = _value(chain)
    if value > totals.best_value:
        totals.best_value = value
        totals.has_best = 1
        store(chain, best)
        if totals.is_ratio:
            if abs(value - totals.ratio) > _RATIO_JUMP:
                totals.full_response = 0
            totals.ratio = value


@kernel
def advance(chain: Chain, best: IntArray, optima: IntArray, work: int, last_step: int) -> None:
    """Anneal for about `work` operations, or up to step `last_step`.

    `best` holds the best design so far, or before there is one the groups to start from.
    `optima` collects the machine groups at the end of each cycle.
    """
    totals = chain.totals[0]
    totals.work = 0
    while totals.work < work and totals.steps < last_step:
        if totals.steps >= totals.cycle_end and (_begin_cycle(chain, optima) or totals.steps == 0):
            load(chain, best)
            totals.placed = totals.has_best
        _step(chain, best)
