"""What a reader has found, before the options that apply to every layout make it an instance."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from cfp.core.errors import InputError, counted, quoted, unknown
from cfp.core.limits import Limits
from cfp.core.matrix.instance import Coordinates, Instance, Route, Source, set_source


@dataclass(frozen=True)
class Options:
    """The keywords of `cfp.read` that steer a reader."""

    layout: str | None = None
    sheet: str | int | None = None
    parts_in: str | None = None
    part_column: str | None = None
    machine_column: str | None = None
    volume_column: str | None = None
    sequence_column: str | None = None
    order_column: str | None = None
    route_separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None


@dataclass
class Draft:
    """`rows` and `columns` number the machine and the part of each operation."""

    description: str
    machines: Sequence[str]
    parts: Sequence[str]
    rows: Sequence[int]
    columns: Sequence[int]
    volumes: Sequence[float] | None = None
    routes: list[Route] | None = None
    warnings: list[str] = field(default_factory=list)
    objective: str = "efficacy"
    limits: Limits | None = None

    def instance(self, name: str, exclude: Iterable[object], drop_empty: bool) -> Instance:
        rows, columns = np.asarray(self.rows, np.int64), np.asarray(self.columns, np.int64)
        excluded = list(dict.fromkeys(map(str, exclude)))
        keep_machine = np.ones(len(self.machines), bool)
        for label in excluded:
            if label not in self.machines:
                raise InputError(f"--exclude: {unknown('machine', label, self.machines)}")
            keep_machine[self.machines.index(label)] = False
        rows, columns = rows[keep_machine[rows]], columns[keep_machine[rows]]
        keep_part = np.ones(len(self.parts), bool)
        warnings = list(self.warnings)
        for noun, labels, keep, used in (
            ("machine", self.machines, keep_machine, rows),
            ("part", self.parts, keep_part, columns),
        ):
            idle = np.flatnonzero(keep & (np.bincount(used, minlength=len(labels)) == 0))
            if idle.size:
                fate = "set aside" if drop_empty else "kept (--drop-empty sets them aside)"
                names = quoted(labels[number] for number in idle.tolist())
                warnings.append(f"{counted(idle.size, noun)} with no operation, {fate}: {names}.")
                keep[idle] = not drop_empty
            warnings += _lookalikes(noun, labels)
        machines = [label for label, kept in zip(self.machines, keep_machine, strict=True) if kept]
        parts = [label for label, kept in zip(self.parts, keep_part, strict=True) if kept]
        routes = self.routes
        if routes is not None and (excluded or drop_empty):
            kept_parts = set(parts)
            routes = [
                Route(part, [step for step in steps if step not in excluded], volume)
                for part, steps, volume in routes
                if part in kept_parts
            ]
        ones = np.cumsum(keep_machine)[rows] - 1, np.cumsum(keep_part)[columns] - 1
        instance = Instance(
            Coordinates(*ones, (len(machines), len(parts))),
            machines,
            parts,
            volumes=None if self.volumes is None else np.asarray(self.volumes)[keep_part],
            routes=routes,
            name=name,
        )
        description = self.description + (f"; without {quoted(excluded)}" if excluded else "")
        set_source(instance, Source(description, tuple(warnings), self.objective, self.limits))
        return instance


def numbers(count: int, first: int = 1) -> list[str]:
    """The labels of things that a file only numbers."""
    return list(map(str, range(first, first + count)))


def _lookalikes(noun: str, labels: Sequence[str]) -> list[str]:
    spellings = defaultdict(list)
    for label in labels:
        spellings["".join(label.casefold().split()).lstrip("0")].append(label)
    alike = [label for group in spellings.values() if len(group) > 1 for label in group]
    return [f"These {noun}s look alike but are kept apart: {quoted(alike)}."] if alike else []
