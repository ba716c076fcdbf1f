"""Joins the model's shares of each step into paths that change cell no more than they must."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from cfp.core.arrays import IntArray
from cfp.core.plant.design import Paths, PlantDesign
from cfp.core.plant.network import Network

# A smaller share is a solver's rounding.
NOISE = 1e-9


class Visit(NamedTuple):
    option: int
    cell: int


class _Path(NamedTuple):
    share: float
    visits: tuple[Visit, ...]


def joined(
    network: Network,
    copies: IntArray,
    shares: Sequence[Mapping[Visit, float]],
    onward: Mapping[int, Mapping[tuple[int, int], float]],
) -> PlantDesign:
    """`shares` are by step. After some steps, `onward` says how much goes from cell to cell."""
    first_step = network.routes.first_step.tolist()
    routes = []
    found = []
    for route in range(len(network.item_of_route)):
        paths = [_Path(sum(shares[first_step[route]].values()), ())]
        for step in range(first_step[route], first_step[route + 1]):
            paths = _extended(paths, dict(shares[step]), dict(onward.get(step - 1, {})))
        routes += [route] * len(paths)
        found += paths
    visits = np.array([visit for path in found for visit in path.visits], np.int64).reshape(-1, 2)
    items = network.item_of_route[np.array(routes, np.int64)]
    share = np.array([path.share for path in found])
    share /= np.bincount(items, share)[items]
    return PlantDesign(copies, Paths(np.array(routes, np.int64), *visits.T.copy()), share)


def _extended(
    paths: list[_Path], room: dict[Visit, float], onward: dict[tuple[int, int], float]
) -> list[_Path]:
    """First as much as can goes `onward`, or else stays in its cell. The rest goes anywhere."""
    longer = []
    left = [path.share for path in paths]
    for is_first in (True, False):
        for number, path in enumerate(paths):
            for visit in room:
                way = path.visits[-1].cell if path.visits else -1, visit.cell
                share = min(left[number], room[visit])
                if is_first:
                    share = min(share, onward[way] if onward else way[0] == way[1])
                if share > NOISE:
                    if onward:
                        onward[way] -= share
                    longer.append(_Path(share, (*path.visits, visit)))
                    left[number] -= share
                    room[visit] -= share
    return longer
