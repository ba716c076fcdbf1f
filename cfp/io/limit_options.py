"""The limits that flags or a project file's design amount to."""

from collections.abc import Collection, Mapping
from typing import Any

from cfp.core.errors import InputError
from cfp.core.limits import Limits
from cfp.core.options import options_of
from cfp.core.plant.plant import Plant
from cfp.io.design_options import CELLS

_KEYS = [each.key for each in options_of(Limits)]


def limit_keys(options: Mapping[str, Any], machines: Collection[str]) -> dict[str, Any]:
    """The arguments of `Limits` that are given."""
    given = {key: options[key] for key in _KEYS if options.get(key) not in (None, [])}
    if (cells := options.get("cells")) is not None:
        if {"min_cells", "max_cells"} & set(given):
            raise InputError("--cells sets both --min-cells and --max-cells; give it or them")
        cells = CELLS.checked(cells)
        given |= {"min_cells": cells, "max_cells": cells}
    if options.get("allow_residual"):
        given = {"min_machines": 0, "min_parts": 0} | given
    for name in {"together", "apart"} & set(given):
        given[name] = [_machines(text, machines) for text in given[name]]
    return given


def plant_limits(options: Mapping[str, Any], plant: Plant) -> Limits | None:
    """None if none is given."""
    copies = (name for machine in plant.machines.values() for name in machine.names)
    given = limit_keys(options, {*plant.machines, *copies})
    return Limits(**given) if given else None


def superseded(given: Collection[str]) -> set[str]:
    """The keys of a project's design that give way to these options."""
    keys = set(given)
    if keys & {"cells", "sweep_cells"}:
        return keys | {"cells", "min_cells", "max_cells"}
    return keys | {"cells"} if keys & {"min_cells", "max_cells"} else keys


def _machines(text: str, machines: Collection[str]) -> list[str]:
    """Split at commas, but keep together the pieces of a label that has commas itself."""
    pieces = text.split(",")
    labels = []
    while pieces:
        joined = (",".join(pieces[:count]).strip() for count in range(len(pieces), 0, -1))
        label = next((each for each in joined if each in machines), pieces[0].strip())
        labels.append(label)
        pieces = pieces[label.count(",") + 1 :]
    return labels
