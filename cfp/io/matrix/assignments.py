"""Reads an assignment sheet, ours or one that a user has edited: kind, label and cell."""

from unicodedata import normalize

from cfp.core.errors import InputError
from cfp.core.matrix.instance import Instance
from cfp.core.matrix.solution import Solution, SolutionBuilder
from cfp.io.grid import PADDING, Grid, Row
from cfp.io.tables.values import is_missing, refuse_errors, same

_NAMES = (("kind", "type"), ("label", "name", "id"), ("cell",))


def find_header(grid: Grid) -> tuple[int, list[int]] | None:
    """The header's place among the rows, and its columns of kind, label and cell."""
    for number, row in enumerate(grid.rows[:50]):
        found = [
            [n for n, text in enumerate(row.cells) if any(same(text, name) for name in names)]
            for names in _NAMES
        ]
        if all(found):
            return number, [columns[0] for columns in found]
    return None


def read_assignments(instance: Instance, grid: Grid) -> Solution:
    header = find_header(grid)
    assert header is not None
    start, (kind_column, label_column, cell_column) = header
    placement = SolutionBuilder(instance)
    cells = dict[str, int]()
    spellings = {kind: _spellings(labels) for kind, labels in placement.numbers.items()}
    row: Row = grid.rows[start]
    for row in grid.rows[start + 1 :]:
        kind = row.at(kind_column).casefold()
        label = row.at(label_column)
        if kind not in spellings:
            # Notes, totals and repeated headers. A design that they leave short is still refused.
            if label in spellings["machine"] or label in spellings["part"]:
                raise InputError(f"{grid.place(row, kind_column)}: expected machine or part")
            continue
        refuse_errors(row.at(cell_column), grid.place(row, cell_column))
        if is_missing(cell := normalize("NFKC", row.at(cell_column)).casefold()):
            raise InputError(f"{grid.place(row, cell_column)}: {kind} {label!r} has no cell")
        guarded = grid.delimiter is not None and label[:1] == "'"
        label = label[1:] if guarded and label[1:] in spellings[kind] else label
        number = cells.setdefault(_plain_number(cell), len(cells))
        placement.put(kind, spellings[kind].get(label, label), number, grid.place(row))
    return placement.solution(f"{grid.place(row)}: the sheet")


def _spellings(labels: dict[str, int]) -> dict[str, str]:
    """Each label under its own text, and under what a spreadsheet makes of it if that is unique."""
    altered: dict[str, list[str]] = {}
    for label in labels:
        altered.setdefault(_plain_number(label.strip(PADDING)), []).append(label)
    unique = {text: found[0] for text, found in altered.items() if len(found) == 1}
    return unique | {label: label for label in labels}


def _plain_number(text: str) -> str:
    """007 and 7.0 as 7."""
    digits = text.removesuffix(".0").removesuffix(",0")
    return digits.lstrip("0") or "0" if digits.isdigit() else text
