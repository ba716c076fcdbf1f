"""Internal: the project file, which states a mapping and the design's options."""

import os
from dataclasses import dataclass, field
from typing import Any

from cfp.io.changes import Changes
from cfp.io.mapping import RoutingsMapping, TableMapping


@dataclass(frozen=True)
class Project:
    """`sides` are by name, and `design` has the options of `cfp plant` by their keywords.

    `app` is where a user of `cfp app` left off.
    """

    routings: RoutingsMapping | None = None
    sides: dict[str, TableMapping] = field(default_factory=dict)
    design: dict[str, Any] = field(default_factory=dict)
    app: dict[str, Any] = field(default_factory=dict)
    changes: Changes = field(default_factory=Changes)

    @property
    def has_plant_data(self) -> bool:
        """Whether it says more than a matrix has."""
        return bool(self.sides) or self.changes != Changes()

    @property
    def files(self) -> list[str]:
        tables = [*filter(None, [self.routings]), *self.sides.values()]
        return [str(each.file) for table in tables for each in (table, *table.join)]


def is_project(source: object) -> bool:
    return isinstance(source, str | os.PathLike) and os.fspath(source).lower().endswith(".toml")
