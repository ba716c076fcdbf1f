"""Random plants with a planted design."""

from collections import Counter

import numpy as np

from cfp.core.errors import InputError, TooLargeError
from cfp.core.machine_columns import MAX_MACHINES
from cfp.core.options import whole_number
from cfp.core.plant.plant import Machine, Part, Plant
from cfp.core.plant.specification import MAX_OPTIONS

_HOURS = 1_800.0
_STEPS = (3, 7)
# The share of the machines that are a further copy of a machine in another cell.
_COPIES = 0.2


def planted_plant(
    machines: int = 30,
    parts: int = 200,
    cells: int | None = None,
    *,
    alternatives: float = 1 / 3,
    strays: float = 0.1,
    load: float = 0.85,
    seed: int = 0,
) -> tuple[Plant, list[dict[str, int]]]:
    """A plant in which each part has a home cell. Today's halls are drawn at random.

    Parameters
    ----------
    machines, parts
        How many there are of each. Every copy counts as a machine.
    cells
        By default, one for ten machines.
    alternatives
        The share of the operations that one more machine can do, anywhere in the plant.
    strays
        The share of a part's operations that leave its home cell.
    load
        The share of each machine's hours that the planted routes use.
    seed
        The random seed.

    Returns
    -------
    tuple
        The `Plant`, and the cells that were planted in it.
    """
    random = np.random.default_rng(whole_number("seed", seed, 0))
    machines = whole_number("machines", machines, 2)
    parts = whole_number("parts", parts, 1)
    cells = whole_number("cells", max(2, -(-machines // 10)) if cells is None else cells, 1)
    if machines > MAX_MACHINES or parts * _STEPS[1] > MAX_OPTIONS:
        raise TooLargeError(
            f"the generator makes up to {MAX_MACHINES:,} machines and "
            f"{MAX_OPTIONS // _STEPS[1]:,} parts"
        )
    if cells > machines or not (0 <= alternatives <= 1 and 0 <= strays <= 1 and 0 < load <= 1):
        raise InputError(
            "there must be a machine for each cell, and the shares must be from 0 to 1"
        )
    cell_of = np.arange(machines) * cells // machines
    kinds = machines - int(_COPIES * machines)
    kind_of = random.permutation(
        np.r_[np.arange(kinds), random.integers(kinds, size=machines - kinds)]
    )
    members = [np.flatnonzero(cell_of == cell) for cell in range(cells)]
    routes = []
    for home in random.integers(cells, size=parts):
        length = int(random.integers(_STEPS[0], _STEPS[1] + 1))
        copies = random.choice(members[home], length, replace=length > len(members[home]))
        routes.append(
            np.where(random.random(length) < strays, random.integers(machines, size=length), copies)
        )
    volumes = np.ceil(random.lognormal(4, 1, parts))
    times = [random.uniform(0.5, 1.5, len(route)) for route in routes]
    work = np.bincount(
        np.concatenate(routes), np.concatenate(list(map(np.multiply, times, volumes))), machines
    )
    pace = load * _HOURS / np.where(work > 0, work, 1)
    names = [f"M{kind + 1:0{len(str(kinds))}}" for kind in range(kinds)]

    def step(copy: int, time: float) -> dict[str, float]:
        # A little less, so that rounding cannot overload a machine.
        hours = float(f"{0.999 * time * pace[copy]:.4g}")
        other = {names[random.integers(kinds)]: hours} if random.random() < alternatives else {}
        return dict(sorted((other | {names[kind_of[copy]]: hours}).items()))

    made = [
        Part(f"P{number + 1}", float(volume), [list(map(step, route, time))])
        for number, (volume, route, time) in enumerate(zip(volumes, routes, times, strict=True))
    ]
    today = random.permutation(kinds) * cells // kinds
    counts = np.bincount(kind_of).tolist()
    floor = {
        name: Machine(counts[n], _HOURS, f"Hall {today[n] + 1}") for n, name in enumerate(names)
    }
    planted = [dict(Counter(names[kind] for kind in sorted(kind_of[copies]))) for copies in members]
    return Plant(floor, made, f"plant-{machines}x{parts}-{seed}"), planted
