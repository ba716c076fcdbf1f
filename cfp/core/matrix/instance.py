"""Which parts visit which machines."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from cfp.core.arrays import FloatArray
from cfp.core.errors import InputError, quoted, unknown
from cfp.core.limits import Limits
from cfp.core.matrix.matrix import Matrix
from cfp.core.sparse import to_scipy
from cfp.core.weights import LARGEST_TOTAL


class Route(NamedTuple):
    """The way that one order of a part takes.

    Parameters
    ----------
    part
        Its label.
    machines
        Those that it visits, in order.
    volume
        By default the part's.
    """

    part: str
    machines: Sequence[str]
    volume: float | None = None


@dataclass(frozen=True)
class Source:
    """How a file was read, and the defaults that it brings."""

    description: str = ""
    warnings: tuple[str, ...] = ()
    objective: str = "efficacy"
    limits: Limits | None = None
    routings_file: str = ""  # its name, if it gives routes
    is_guessed: bool = False


class Coordinates(NamedTuple):
    """A matrix given by the places of its ones, which may repeat."""

    rows: Any
    columns: Any
    shape: tuple[int, int]


class Instance:
    """A machine-part matrix with labels, stored sparsely.

    Parameters
    ----------
    matrix
        An array, a SciPy sparse matrix or a DataFrame with machines in rows. Any positive entry is
        an operation.
    machines, parts
        Their labels. By default a DataFrame's own, or else numbers.
    volumes
        A number for each part, in order or by label.
    routes
        A mapping from each part to its machines in order, or a list of `Route`.
    name
        What reports call it.

    Examples
    --------
    >>> cfp.Instance([[1, 1, 0], [0, 1, 1]], ["saw", "mill"], ["a", "b", "c"]).ones
    4
    """

    def __init__(
        self,
        matrix: Any,
        machines: Iterable[object] | None = None,
        parts: Iterable[object] | None = None,
        *,
        volumes: Iterable[float] | Mapping[str, float] | None = None,
        routes: Iterable[Route] | Mapping[str, Sequence[str]] | None = None,
        name: str = "",
    ) -> None:
        if hasattr(matrix, "iloc") and hasattr(matrix, "columns"):
            machines = matrix.index if machines is None else machines
            parts = matrix.columns if parts is None else parts
            matrix = matrix.fillna(0).to_numpy()
        rows, columns, (height, width) = _coordinates(matrix)
        places = np.sort(np.asarray(rows, np.int64) * width + np.asarray(columns, np.int64))
        if not len(places):
            raise InputError("the matrix has no operation: no part visits any machine")
        places = places[np.r_[True, places[1:] != places[:-1]]]
        self.name = name
        self.machines = _labels("machine", machines, height)
        self.parts = _labels("part", parts, width)
        self._matrix = Matrix(places, self.machines, self.parts)
        self._source = Source()
        self.volumes: FloatArray | None = None
        if volumes is not None:
            self.volumes = self._matrix.volumes = self._checked_volumes(volumes)
            if self._matrix.total_volume > LARGEST_TOTAL:
                raise InputError("the volumes add up to more than 8e12; give them in larger units")
        self.routes = None if routes is None else self._checked_routes(routes)

    @property
    def shape(self) -> tuple[int, int]:
        """(machines, parts)"""
        return len(self.machines), len(self.parts)

    @property
    def ones(self) -> int:
        """The number of machine-part pairs with an operation."""
        return len(self._matrix.one_part)

    @property
    def matrix(self) -> Any:
        """A copy of the 0/1 matrix, as a SciPy sparse array."""
        return to_scipy(self._matrix.by_machine, len(self.parts))

    @property
    def read_as(self) -> str:
        """How the file was read, in words. Empty where there was no file."""
        return self._source.description

    @property
    def warnings(self) -> tuple[str, ...]:
        """What the reader set aside or found odd, the most harmful first."""
        return self._source.warnings

    @property
    def is_guessed(self) -> bool:
        """Whether the reader worked out what the table means, so that a proof is "as read"."""
        return self._source.is_guessed

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the labels, the ones and the volumes."""
        usual = self._matrix.usual_weights
        volumes = None if self.volumes is None else (usual.whole / usual.scale).tolist()
        digest = hashlib.sha256(json.dumps([self.machines, self.parts, volumes]).encode())
        for array in self._matrix.by_machine:
            digest.update(array.astype("<i4").tobytes())
        return digest.hexdigest()

    def __repr__(self) -> str:
        height, width = self.shape
        return f"<Instance {self.name!r}: {height} machines × {width} parts, {self.ones} ones>"

    def _checked_volumes(self, volumes: Any) -> FloatArray:
        if hasattr(volumes, "items") and not isinstance(volumes, Mapping):
            by_label = {str(label): volume for label, volume in volumes.items()}
            volumes = by_label if set(by_label) >= set(self.parts) else volumes
        if isinstance(volumes, Mapping):
            by_label = {str(label): volume for label, volume in volumes.items()}
            if missing := [part for part in self.parts if part not in by_label]:
                raise InputError(f"volumes: none given for part {quoted(missing)}")
            volumes = [by_label[part] for part in self.parts]
        try:
            values = np.array(list(volumes), float)
        except (TypeError, ValueError):
            raise InputError("volumes must be numbers, one a part") from None
        if values.shape != (len(self.parts),):
            raise InputError(f"{values.size} volumes for {len(self.parts)} parts")
        if (bad := np.flatnonzero(~np.isfinite(values) | (values < 0))).size:
            part = self.parts[bad[0]]
            raise InputError(f"part {part!r} has volume {values[bad[0]]:g}; it must be 0 or more")
        return values

    def _checked_routes(self, routes: Any) -> tuple[Route, ...]:
        checked = []
        known = set(self.machines)
        for part, machines, *volume in routes.items() if isinstance(routes, Mapping) else routes:
            route = Route(str(part), tuple(map(str, machines)), *volume)
            if route.part not in self._matrix.part_number:
                raise InputError(f"routes: {unknown('part', route.part, self.parts)}")
            if not known.issuperset(route.machines):
                machine = next(each for each in route.machines if each not in known)
                raise InputError(f"routes: {unknown('machine', machine, self.machines)}")
            checked.append(route)
        return tuple(checked)


# Instance is public, and what it shows must stay. These reach what it does not show.


def matrix_of(instance: Instance) -> Matrix:
    return instance._matrix  # noqa: SLF001


def source_of(instance: Instance) -> Source:
    return instance._source  # noqa: SLF001


def set_source(instance: Instance, source: Source) -> None:
    instance._source = source  # noqa: SLF001


def as_instance(data: Any) -> Instance:
    return data if isinstance(data, Instance) else Instance(data)


def _coordinates(matrix: Any) -> Coordinates:
    if isinstance(matrix, Coordinates):
        return matrix
    if isinstance(matrix, str) or hasattr(matrix, "__fspath__"):
        raise InputError(f"expected a matrix, got {str(matrix)!r}; open files with cfp.read")
    try:
        sparse = hasattr(matrix, "tocoo")
        matrix = matrix.tocoo() if sparse else np.asarray(matrix)
        if not sparse and matrix.dtype.kind not in "biuf":
            matrix = matrix.astype(float)
    except (TypeError, ValueError):
        raise InputError("the matrix must be a rectangle of numbers") from None
    if matrix.ndim != 2:
        raise InputError(f"the matrix must have 2 dimensions, not {matrix.ndim}")
    rows, columns = (matrix.row, matrix.col) if sparse else np.nonzero(matrix)
    values = matrix.data if sparse else matrix[rows, columns]
    if (bad := np.flatnonzero(~np.isfinite(values) | (values < 0))).size:
        place = f"row {rows[bad[0]] + 1}, column {columns[bad[0]] + 1}"
        raise InputError(f"the matrix has {values[bad[0]]} in {place}; entries must be 0 or more")
    return Coordinates(rows[values != 0], columns[values != 0], matrix.shape)


def _labels(kind: str, given: Iterable[object] | None, count: int) -> tuple[str, ...]:
    labels = tuple(map(str, range(1, count + 1) if given is None else given))
    if len(labels) != count:
        raise InputError(f"{len(labels)} {kind} labels for a matrix with {count} {kind}s")
    if len(set(labels)) < count:
        repeated = [label for label, times in Counter(labels).items() if times > 1]
        raise InputError(f"{kind} labels must differ; repeated: {quoted(repeated)}")
    return labels
