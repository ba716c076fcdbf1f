"""A design from whatever a user hands over: an object, a result's JSON, text or a sheet."""

import os
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from cfp.core.errors import InputError
from cfp.core.limits import Limits
from cfp.core.matrix.instance import Instance
from cfp.core.matrix.objectives import OBJECTIVES
from cfp.core.matrix.result import Result
from cfp.core.matrix.solution import Solution
from cfp.io import delimited, json_file
from cfp.io.matrix.assignments import find_header, read_assignments
from cfp.io.matrix.cell_text import read_cell_text
from cfp.io.text import decode, naming
from cfp.io.workbook import Content, Workbook, content_of


class GivenDesign(NamedTuple):
    """A design, and what was saved with it."""

    solution: Solution
    objective: str | None = None
    limits: Limits | None = None
    certificate: Mapping[str, Any] | None = None
    fingerprint: str | None = None


def as_design(instance: Instance, given: Any) -> GivenDesign:
    if isinstance(given, str | os.PathLike):
        with naming(given):
            return _read(instance, content_of(given))
    if isinstance(given, Result):
        given = given.to_dict()
    if isinstance(given, Mapping):
        return _from_json(instance, given)
    if isinstance(given, Solution):
        if given.instance is instance:
            return GivenDesign(given)
        given = given.cells
    if not isinstance(given, Iterable):
        raise InputError(f"expected a design, a result or a file, not {type(given).__name__}")
    return GivenDesign(Solution.from_cells(instance, given))


def _read(instance: Instance, data: Content) -> GivenDesign:
    if isinstance(data, Workbook):
        for name, grid in data.sheets().items():
            if find_header(grid):
                with naming(f"sheet {name!r}"):
                    return GivenDesign(read_assignments(instance, grid))
        raise InputError("no sheet has the columns Kind, Label and Cell")
    text = decode(data).content
    if text.lstrip().startswith("{"):
        return _from_json(instance, json_file.parse(text))
    if "cell" in text[:5000].casefold():
        grid = delimited.split(text, lambda sample: find_header(sample) is not None, strict=False)
        if find_header(grid):
            return GivenDesign(read_assignments(instance, grid))
    return GivenDesign(read_cell_text(instance, text))


def _from_json(instance: Instance, data: Mapping[str, Any]) -> GivenDesign:
    json_file.check_version(data)
    if not isinstance(data.get("cells"), list) or not data["cells"]:
        raise InputError("cells: expected a list of cells, and there is none")
    objective, limits, certificate = map(data.get, ("objective", "limits", "certificate"))
    if objective is not None and objective not in OBJECTIVES:
        raise InputError(f"objective: expected {' or '.join(OBJECTIVES)}, not {objective!r}")
    if not isinstance(certificate, Mapping | None):
        raise InputError("certificate: expected an object")
    try:
        with naming("limits"):
            limits = None if limits is None else Limits(**limits)
    except TypeError:
        raise InputError("limits: expected an object with the fields of cfp.Limits") from None
    about = data.get("instance")
    fingerprint = about.get("fingerprint") if isinstance(about, Mapping) else None
    solution = Solution.from_cells(instance, data["cells"])
    return GivenDesign(solution, objective, limits, certificate, fingerprint)
