"""Routes cut into pieces whose moves can be counted apart, but for the hours that they share.

A *segment* is some consecutive steps of a route. A *piece* is one segment, or for an item with
alternative routes all of those, of which it takes the cheapest.
"""

import math
from collections import defaultdict
from itertools import groupby, pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from cfp.core.arrays import Array, FloatArray, IntArray
from cfp.core.plant.network import Network

# The machines that can do it.
AbleMachines: TypeAlias = tuple[int, ...]


class RouteSegment(NamedTuple):
    """Consecutive steps, and the move weight of each gap between them; none if each is 1.

    `loads` are by step and by its machines; none if each is 0.
    """

    steps: tuple[AbleMachines, ...]
    move_weights: tuple[float, ...]
    loads: tuple[tuple[float, ...], ...] = ()

    def between(self, first: int, last: int) -> "RouteSegment":
        """The same, whichever way the steps run."""
        steps = self.steps[first : last + 1]
        move_weights = self.move_weights[first:last]
        loads = self.loads[first : last + 1]
        loads = loads if any(map(any, loads)) else ()
        backwards = RouteSegment(steps[::-1], move_weights[::-1], loads[::-1])
        return min(RouteSegment(steps, move_weights, loads), backwards)


Piece: TypeAlias = tuple[RouteSegment, ...]


def pieces_of(
    network: Network, weights: Array, most_copies: IntArray, loads: FloatArray | None = None
) -> dict[Piece, Any]:
    """Each piece with the sum of its items' `weights`. `most_copies` is by machine.

    A route is cut at each step that must use one particular copy, as what comes before such a step
    has no bearing on what follows. Equal pieces are merged, whichever way they run. With
    `loads`, which are by option and for a unit of weight, those must be equal too.
    """
    routes = network.routes
    pieces = defaultdict[Piece, Any](int)
    is_single = (most_copies == 1).tolist()
    machines = routes.machine.tolist()
    options = [tuple(sorted(machines[a:b])) for a, b in pairwise(routes.first_option.tolist())]
    move_weights = routes.move_weight.tolist()
    by_step = []
    if loads is not None:
        in_order = loads[np.lexsort((routes.machine, network.step_of_option))].tolist()
        by_step = [tuple(in_order[a:b]) for a, b in pairwise(routes.first_option.tolist())]
    segments = [
        _segment(options[a:b], move_weights[a : b - 1], by_step[a:b])
        for a, b in pairwise(routes.first_step.tolist())
    ]
    for (first, end), weight in zip(
        pairwise(routes.first_route.tolist()), weights.tolist(), strict=True
    ):
        if end - first > 1:
            pieces[tuple(sorted(set(segments[first:end])))] += weight
            continue
        steps = segments[first].steps
        inner = (
            n for n in range(1, len(steps) - 1) if len(steps[n]) == 1 and is_single[steps[n][0]]
        )
        for start, stop in pairwise([0, *inner, len(steps) - 1]):
            if stop > start:
                pieces[(segments[first].between(start, stop),)] += weight
    return pieces


def _segment(
    steps: list[AbleMachines], move_weights: list[float], loads: list[tuple[float, ...]]
) -> RouteSegment:
    """Two equal steps are as one, unless moving between them could be the cheapest.

    Invariant: a move between two steps on one machine does no better than some of the volume
    moving before both and the rest after both, so their loads add up. Steps with a choice might use
    two machines, so they keep only the lesser load.
    """
    loads = loads if any(map(any, loads)) else []
    if any(move_weight != 1 for move_weight in move_weights):
        return RouteSegment(tuple(steps), tuple(move_weights), tuple(loads))
    merged = []
    for step, run in groupby(range(len(loads)), steps.__getitem__):
        by_machine = zip(*(loads[n] for n in run), strict=True)
        merged.append(
            tuple(math.fsum(each) if len(step) == 1 else min(each) for each in by_machine)
        )
    return RouteSegment(tuple(step for step, _ in groupby(steps)), (), tuple(merged))
