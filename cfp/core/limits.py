"""What a design must respect."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cfp.core.arrays import IntArray
from cfp.core.errors import OptionError
from cfp.core.options import Several, Whole, check_options, option, options_to_json


def _groups(key: str, groups: Any) -> tuple[tuple[str, ...], ...]:
    return tuple(_group(key, group) for group in groups)


def _group(key: str, group: object) -> tuple[str, ...]:
    if isinstance(group, str) or not isinstance(group, Iterable):
        raise OptionError(
            key, f"{{option}} takes groups of labels, such as [('saw', 'mill')], not {group!r}"
        )
    labels = tuple(map(str, group))
    if len(labels) < 2 or len(set(labels)) < len(labels):
        raise OptionError(
            key, f"a group in {{option}} needs two or more different machines, not {labels}"
        )
    return labels


@dataclass(frozen=True)
class Limits:
    """Limits on the cells. A cell is any group that holds a machine or a part.

    Parameters
    ----------
    min_cells, max_cells
        The fewest and the most cells. None is no limit.
    min_machines, max_machines
        The fewest and the most machines in each cell. In a plant, each copy counts.
    min_parts
        The fewest parts in each cell of a matrix. With this and `min_machines` at 0, a cell may
        lack parts or machines.
    together
        Groups of machine labels, each of which must be in one cell.
    apart
        Groups of machine labels, no two of which may be in one cell.

    Examples
    --------
    >>> print(cfp.Limits(max_machines=8, apart=[("paint", "weld")]))
    cells: any number; machines per cell: 1 to 8; parts per cell: 1 or more; apart: paint, weld
    """

    min_cells: int = option(Whole(1), 1, help="At least this many cells.")
    max_cells: int | None = option(Whole(1), help="At most this many cells.")
    min_machines: int = option(
        Whole(0),
        1,
        help="In each cell; 1 by default.",
        label="Smallest cell",
        hint="The fewest machines in one cell.",
        usual="1",
        is_advanced=True,
    )
    max_machines: int | None = option(
        Whole(1),
        help="In each cell.",
        label="Largest cell",
        hint="The most machines in one cell.",
        usual="any",
    )
    min_parts: int = option(Whole(0), 1, help="In each cell; 1 by default.")
    together: Sequence[Sequence[str]] = option(
        Several(_groups, list), (), help="Machines in one cell. Repeatable.", metavar="A,B"
    )
    apart: Sequence[Sequence[str]] = option(
        Several(_groups, list), (), help="No two in one cell. Repeatable.", metavar="A,B"
    )

    def __post_init__(self) -> None:
        check_options(self)

    def to_dict(self) -> dict[str, Any]:
        """The limits as they stand in a result's JSON."""
        return options_to_json(self)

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


def _span(least: int, most: int | None, floor: int) -> str:
    if most is None:
        return "any number" if least == floor else f"{least} or more"
    return str(least) if least == most else f"{least} to {most}"


def tied_units(count: int, groups: list[list[int]]) -> IntArray:
    """Number the items so that those linked through `groups` share a number."""
    unit_of = np.arange(count, dtype=np.int32)
    if not groups:
        return unit_of
    for group in groups:
        unit_of[np.isin(unit_of, unit_of[group])] = unit_of[group].min()
    return np.unique(unit_of, return_inverse=True)[1].astype(np.int32)
