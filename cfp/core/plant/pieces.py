"""Routes cut into pieces whose moves can be counted apart, if hours are left aside."""

from collections import defaultdict
from itertools import groupby, pairwise
from typing import Any, TypeAlias

from cfp.core.plant.network import Network
from cfp.core.sparse import Array

# A step has the machines that can do it. A piece has one run of steps, or alternative ones.
Step: TypeAlias = tuple[int, ...]
Run: TypeAlias = tuple[Step, ...]
Piece: TypeAlias = tuple[Run, ...]


def pieces_of(network: Network, weights: Array, most_copies: Array) -> dict[Piece, Any]:
    """Each piece with the sum of its items' `weights`. `most_copies` is by machine.

    A route is cut at each step that must use one particular copy, as what comes before such a step
    has no bearing on what follows. Equal pieces are merged, whichever way they run.
    """
    routes, pieces = network.routes, defaultdict[Piece, Any](int)
    is_single, machines = (most_copies == 1).tolist(), routes.machine.tolist()
    options = [tuple(sorted(machines[a:b])) for a, b in pairwise(routes.first_option.tolist())]
    runs = [
        tuple(step for step, _ in groupby(options[a:b]))
        for a, b in pairwise(routes.first_step.tolist())
    ]
    for (first, end), weight in zip(
        pairwise(routes.first_route.tolist()), weights.tolist(), strict=True
    ):
        if end - first > 1:
            pieces[tuple(sorted(set(runs[first:end])))] += weight
            continue
        run = runs[first]
        inner = (n for n in range(1, len(run) - 1) if len(run[n]) == 1 and is_single[run[n][0]])
        for start, stop in pairwise([0, *inner, len(run) - 1]):
            if stop > start:
                pieces[(min(part := run[start : stop + 1], part[::-1]),)] += weight
    return pieces
