"""What a design must respect."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from numbers import Integral
from typing import Any

import numpy as np

from cfp.core.errors import InputError
from cfp.core.sparse import Array


@dataclass(frozen=True)
class Limits:
    """Limits on the cells. A cell is any group that holds a machine or a part.

    `together` and `apart` are groups of machine labels: all in one cell; no two in one cell.
    """

    min_cells: int = 1
    max_cells: int | None = None
    min_machines: int = 1
    max_machines: int | None = None
    min_parts: int = 1
    together: Sequence[Sequence[str]] = ()
    apart: Sequence[Sequence[str]] = ()

    def __post_init__(self) -> None:
        least = {"min_cells": 1, "max_cells": 1, "min_machines": 0, "max_machines": 1}
        for name, floor in (*least.items(), ("min_parts", 0)):
            value = getattr(self, name)
            if value is not None or name.startswith("min"):
                object.__setattr__(self, name, whole_number(name, value, floor))
        for name in ("together", "apart"):
            object.__setattr__(self, name, tuple(_group(name, g) for g in getattr(self, name)))

    def to_dict(self) -> dict[str, Any]:
        groups = {name: list(map(list, getattr(self, name))) for name in ("together", "apart")}
        return asdict(self) | groups

    def __str__(self) -> str:
        return "; ".join(
            [
                f"cells: {_span(self.min_cells, self.max_cells, 1)}",
                f"machines per cell: {_span(self.min_machines, self.max_machines, 0)}",
                f"parts per cell: {_span(self.min_parts, None, 0)}",
                *(f"together: {', '.join(group)}" for group in self.together),
                *(f"apart: {', '.join(group)}" for group in self.apart),
            ]
        )


def whole_number(name: str, value: object, floor: int) -> int:
    value = int(value) if isinstance(value, float) and value.is_integer() else value
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < floor:
        raise InputError(f"{name} must be a whole number of {floor} or more, not {value!r}")
    return int(value)


def _group(name: str, group: object) -> tuple[str, ...]:
    if isinstance(group, str) or not isinstance(group, Iterable):
        raise InputError(f"{name} takes groups of labels, such as [('saw', 'mill')], not {group!r}")
    labels = tuple(map(str, group))
    if len(labels) < 2 or len(set(labels)) < len(labels):
        raise InputError(f"a group in {name} needs two or more different machines, not {labels}")
    return labels


def _span(least: int, most: int | None, floor: int) -> str:
    if most is None:
        return "any number" if least == floor else f"{least} or more"
    return str(least) if least == most else f"{least} to {most}"


def tied_units(count: int, groups: list[list[int]]) -> Array:
    """Number the items so that those linked through `groups` share a number."""
    unit_of = np.arange(count, dtype=np.int32)
    if not groups:
        return unit_of
    for group in groups:
        unit_of[np.isin(unit_of, unit_of[group])] = unit_of[group].min()
    return np.unique(unit_of, return_inverse=True)[1].astype(np.int32)
