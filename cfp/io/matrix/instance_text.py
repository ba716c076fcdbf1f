"""An instance in the forms that the readers take back: classic text, or a labelled matrix."""

from typing import Any

from cfp.core.errors import InputError, TooLargeError
from cfp.core.matrix.instance import Instance, matrix_of
from cfp.core.sparse import members_of
from cfp.core.table import Table
from cfp.io.draft import numbers
from cfp.io.text import MAX_ENTRIES

_MAX_COLUMNS = 16_000


def classic_text(instance: Instance) -> str:
    height, width = instance.shape
    numbered = [*instance.machines, *instance.parts] == numbers(height) + numbers(width)
    if not numbered or instance.volumes is not None:
        raise InputError("the classic format has no labels and no volumes; write .csv or .xlsx")
    rows = (
        [row + 1, *(members_of(matrix_of(instance).by_machine, row) + 1).tolist()]
        for row in range(height)
    )
    return "".join(" ".join(map(str, row)) + "\n" for row in [[height, width], *rows])


def matrix_table(instance: Instance) -> Table:
    """Parts are in rows, as a sheet has more of those."""
    height, width = instance.shape
    if height * width > MAX_ENTRIES // 2 or height > _MAX_COLUMNS:
        raise TooLargeError(f"{height:,} × {width:,} is too large for a sheet; write .txt")
    rows: list[list[Any]] = [[part] + [None] * height for part in instance.parts]
    matrix = matrix_of(instance)
    for machine, part in zip(matrix.one_machine, matrix.one_part, strict=True):
        rows[part][machine + 1] = 1
    header = ["Part / Machine", *instance.machines]
    if instance.volumes is not None:
        header.append("Volume")
        rows = [[*row, volume] for row, volume in zip(rows, instance.volumes.tolist(), strict=True)]
    return Table("Matrix", header, rows)
