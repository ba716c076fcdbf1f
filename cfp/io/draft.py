"""What a reader has found, before it is made into an instance or a plant."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cfp.core.arrays import BoolArray, FloatArray, IntArray
from cfp.core.errors import InputError, unknown
from cfp.core.limits import Limits
from cfp.io.mapping import Revisits


class Log(NamedTuple):
    """`done` has, by entry, the share of its order that it completed; NaN where nothing says.

    `revisits` overrules that. It `is_settled` if the user or the step numbers gave it.
    """

    done: FloatArray
    revisits: Revisits | None
    is_settled: bool


class Routings(NamedTuple):
    """A part has orders, an order has alternative routes, and a route has steps.

    An entry is one machine that can do one step. Entries are in the order of their routes and
    steps, and those with the same `step` are alternatives.
    """

    order_part: IntArray
    order_names: Sequence[str]
    order_volumes: FloatArray | None
    route_order: IntArray
    route: IntArray
    step: IntArray
    machine: IntArray
    hours: FloatArray | None = None  # for one unit
    hours_once: FloatArray | None = None  # for the whole order, whatever its volume
    hours_by_lot: FloatArray | None = None  # for each lot, where the routings give no lot size
    log: Log | None = None
    unit_loads: FloatArray | None = None  # NaN where none is given

    @classmethod
    def one_a_part(cls, routes: Mapping[int, Sequence[Mapping[int, float]]]) -> "Routings":
        """From each part's steps, each with the time on every machine that can do it."""
        steps = [(route, step) for route, each in enumerate(routes.values()) for step in each]
        entries = [
            (route, n, *pair) for n, (route, step) in enumerate(steps) for pair in step.items()
        ]
        table = np.array(entries, float).reshape(-1, 4)
        route, step, machine = table[:, :3].T.astype(np.int64)
        names = [""] * len(routes)
        orders = np.arange(len(routes))
        return cls(np.array(list(routes)), names, None, orders, route, step, machine, table[:, 3])

    @property
    def choices(self) -> int:
        """The number of steps that more than one machine can do."""
        return int(np.count_nonzero(np.bincount(self.step) > 1))


@dataclass
class Draft:
    """`rows` and `columns` number the machine and the part of each operation."""

    description: str
    machines: Sequence[str]
    parts: Sequence[str]
    rows: Sequence[int] | IntArray
    columns: Sequence[int] | IntArray
    volumes: Sequence[float] | FloatArray | None = None
    routings: Routings | None = None
    objective: str = "efficacy"
    limits: Limits | None = None
    times: str = ""  # where they came from; without it, those of the routings have no unit yet
    is_guessed: bool = False

    @classmethod
    def of_routings(
        cls, description: str, machines: Sequence[str], parts: Sequence[str], routings: Routings
    ) -> "Draft":
        owners = routings.order_part[routings.route_order[routings.route]]
        return cls(description, machines, parts, routings.machine, owners, routings=routings)


def numbers(count: int, first: int = 1) -> list[str]:
    """The labels of things that a file only numbers."""
    return list(map(str, range(first, first + count)))


def machines_kept(draft: Draft, exclude: Sequence[str]) -> BoolArray:
    for label in exclude:
        if label not in draft.machines:
            raise InputError(f"--exclude: {unknown('machine', label, draft.machines)}")
    return np.array([label not in exclude for label in draft.machines], bool)
