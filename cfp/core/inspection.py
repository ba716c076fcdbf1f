"""How a file would be read."""

from dataclasses import asdict, dataclass, field
from typing import Any

from cfp.core.version import FORMAT_VERSION, VERSION


@dataclass(frozen=True)
class ColumnUse:
    """`number` counts from 1. `role` is None for a column that is not used."""

    number: int
    title: str
    role: str | None
    holds: str
    samples: list[str]


@dataclass
class Inspection:
    """`error` is why the file is refused. The rest is then what was seen before that."""

    source: str
    error: str | None = None
    read_as: str | None = None
    counts: dict[str, int] = field(default_factory=dict)
    columns: list[ColumnUse] = field(default_factory=list)
    machines: list[str] = field(default_factory=list)
    parts: list[str] = field(default_factory=list)
    # Each with its `part` and its `steps`, and each step with the machines that can do it.
    routes: list[dict[str, Any]] = field(default_factory=list)
    # What `cfp plant` takes besides.
    plant: list[str] = field(default_factory=list)
    set_aside: list[str] = field(default_factory=list)
    rivals: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    first_lines: list[str] = field(default_factory=list)

    def to_dict(self) -> dict[str, Any]:
        return {"format_version": FORMAT_VERSION, "version": VERSION, **asdict(self)}
