"""Random instances: planted cells, and parts with a range of machines."""

import numpy as np

from cfp.core.arrays import IntArray
from cfp.core.errors import InputError, TooLargeError
from cfp.core.matrix.instance import Coordinates, Instance
from cfp.core.matrix.solution import Solution
from cfp.core.options import whole_number

_MAX_ONES = 20_000_000
_MAX_NODES = 3_000_000


def planted(
    machines: int,
    parts: int,
    cells: int,
    *,
    within: float = 0.8,
    between: float = 0.02,
    seed: int = 0,
) -> tuple[Instance, Solution]:
    """A shuffled matrix with cells of near-equal size, as in Ribeiro Filho and Lorena (2000).

    Parameters
    ----------
    machines, parts, cells
        How many there are of each.
    within, between
        The shares of ones inside the cells and outside them, each to the nearest whole one.
    seed
        The random seed.

    Returns
    -------
    tuple
        The `Instance`, and the `Solution` that was planted in it.

    Examples
    --------
    >>> instance, design = cfp.instances.planted(6, 9, 3, within=1, between=0)
    >>> cfp.evaluate(instance, design).value
    1.0
    """
    random = _generator(machines, parts, seed)
    if whole_number("cells", cells, 1) > min(machines, parts):
        raise InputError(f"{cells} cells need at least {cells} machines and {cells} parts")
    if not (0 <= within <= 1 and 0 <= between <= 1):
        raise InputError(f"the densities must be from 0 to 1, not {within} and {between}")
    machine_cell = np.arange(machines) * cells // machines
    part_cell = np.arange(parts) * cells // parts
    sizes = np.bincount(machine_cell)[part_cell]
    first = np.searchsorted(machine_cell, part_cell)
    _check_ones(within * sizes.sum() + between * (machines - sizes).sum())

    def draw(room: IntArray, density: float) -> tuple[IntArray, IntArray]:
        """Distinct places among each part's `room`, without laying out all places."""
        ends = np.cumsum(room)
        places = random.choice(ends[-1], round(density * ends[-1]), replace=False, shuffle=False)
        owners = np.searchsorted(ends, places, side="right")
        return places - (ends - room)[owners], owners

    offsets, inner_parts = draw(sizes, within)
    others, outer_parts = draw(machines - sizes, between)
    outer_machines = others + sizes[outer_parts] * (others >= first[outer_parts])
    rows = np.r_[first[inner_parts] + offsets, outer_machines]
    row_at = random.permutation(machines)
    column_at = random.permutation(parts)
    ones = Coordinates(row_at[rows], column_at[np.r_[inner_parts, outer_parts]], (machines, parts))
    instance = Instance(ones, name=f"planted-{machines}x{parts}-{seed}")
    return instance, Solution(
        instance, machine_cell[np.argsort(row_at)], part_cell[np.argsort(column_at)]
    )


def random_matrix(
    machines: int, parts: int, *, min_visits: int = 1, max_visits: int = 4, seed: int = 0
) -> Instance:
    """A matrix in which each part's machines are drawn uniformly.

    Parameters
    ----------
    machines, parts
        How many there are of each.
    min_visits, max_visits
        The fewest and the most machines of a part. The second is the magazine limit. Durán et al.'s
        cases are 12 × 12 with 3 to 6 visits.
    seed
        The random seed.

    Returns
    -------
    Instance
        With no planted design.
    """
    random = _generator(machines, parts, seed)
    least = whole_number("min_visits", min_visits, 1)
    most = whole_number("max_visits", max_visits, 1)
    if not least <= most <= machines:
        raise InputError(f"{least} to {most} visits a part do not fit {machines} machines")
    _check_ones(parts * (least + most) / 2)
    visits = random.integers(least, most + 1, parts)
    rows = np.concatenate([random.choice(machines, count, replace=False) for count in visits])
    ones = Coordinates(rows, np.repeat(np.arange(parts), visits), (machines, parts))
    return Instance(ones, name=f"random-{machines}x{parts}-{seed}")


def _generator(machines: int, parts: int, seed: int) -> np.random.Generator:
    if max(whole_number("machines", machines, 1), whole_number("parts", parts, 1)) > _MAX_NODES:
        raise TooLargeError(f"the generators make up to {_MAX_NODES:,} machines or parts")
    return np.random.default_rng(whole_number("seed", seed, 0))


def _check_ones(ones: float) -> None:
    if ones > _MAX_ONES:
        raise TooLargeError(f"that is about {ones:,.0f} ones, over the limit of {_MAX_ONES:,}")
