"""Reads a virtual-cell plan: a result's JSON, or a user's own in that form."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from pydantic import BaseModel

from cfp.core.errors import InputError, unknown
from cfp.core.virtual.plan import Operation, Plan, VirtualCell, cell_for
from cfp.core.virtual.result import VirtualResult
from cfp.core.virtual.shop import Shop
from cfp.io import json_file
from cfp.io.schema import Count, Name, Strict, validated
from cfp.io.text import decode, naming
from cfp.io.workbook import Workbook, content_of


class _Operation(Strict):
    job: Name
    machine: Name
    worker: Name


class _Cell(Strict):
    """What is left out is taken as the least that the operations need."""

    jobs: list[Name] | None = None
    workers: list[Name] | None = None
    machines: dict[Name, Count] | None = None
    operations: list[_Operation]


class _Plan(BaseModel):
    cells: list[_Cell]


def as_plan(shop: Shop, given: Any) -> Plan:
    if isinstance(given, str | os.PathLike):
        with naming(given):
            if isinstance(data := content_of(given), Workbook):
                raise InputError(
                    "a plan is read from JSON, as `cfp virtual --out plan.json` writes"
                )
            return as_plan(shop, json_file.parse(decode(data).content))
    if isinstance(given, Plan | VirtualResult):
        given = {"cells": [cell.to_dict() for cell in given.cells]}
    if not isinstance(given, Mapping):
        raise InputError(f"expected a plan, its JSON or its file, not {type(given).__name__}")
    json_file.check_version(given)
    cells = validated(_Plan, given).cells
    return Plan(tuple(_cell(shop, cell, f"cells.{number}") for number, cell in enumerate(cells)))


def is_plan(path: str) -> bool:
    """Whether a file is a virtual shop's plan rather than another problem's design."""
    try:
        content = content_of(path)
        data = {} if isinstance(content, Workbook) else json_file.parse(decode(content).content)
    except InputError:
        return False
    cells = data.get("cells")
    first = cells[0] if isinstance(cells, list) and cells else None
    return "unscheduled" in data or (isinstance(first, dict) and "operations" in first)


def _cell(shop: Shop, cell: _Cell, place: str) -> VirtualCell:
    operations = [Operation(each.job, each.machine, each.worker) for each in cell.operations]
    for kind, known in (("job", shop.jobs), ("machine", shop.machines), ("worker", shop.workers)):
        named = [(f"{kind}s", name) for name in getattr(cell, f"{kind}s") or ()]
        named += [(f"operations.{n}.{kind}", getattr(o, kind)) for n, o in enumerate(operations)]
        for field, name in named:
            if name not in known:
                raise InputError(f"{place}.{field}: {unknown(kind, name, known)}")
    jobs = dict.fromkeys(each.job for each in operations) if cell.jobs is None else cell.jobs
    least = cell_for(shop, jobs, operations, cell.workers)
    return least if cell.machines is None else replace(least, machines=cell.machines)
