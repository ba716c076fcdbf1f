"""Whether a block of entries is a matrix of machines and parts, or just some table of numbers."""

from collections.abc import Callable, Iterable

from cfp.core.errors import InputError, quoted
from cfp.io.applying.matrix import numbered_routes, operations
from cfp.io.findings import Findings
from cfp.io.grid import Grid, Row, column_of
from cfp.io.guessing import headers
from cfp.io.guessing.matrix_bounds import Frame, frame_of
from cfp.io.guessing.step_columns import fill_from_the_left
from cfp.io.tables.listing import Listing
from cfp.io.tables.values import is_plain_mark, mark

_IF_MEANT = "If it is meant as a matrix, set --layout matrix"


def is_plain_matrix(grid: Grid) -> bool:
    """Whether a sheet is a cell-formation matrix for certain."""
    try:
        frame = frame_of(grid, Findings())
    except InputError:
        return False
    marks = {row.at(column) for row in frame.rows[:50] for column in frame.columns[:500]}
    plain = sum(map(is_plain_mark, marks)) >= max(len(marks) - 1, 2)
    has_sides = len(headers.sides(frame.corner)) == 2
    return len(frame.columns) > 1 and (
        has_sides or (plain and 2 * len(_attributes(frame)) < len(frame.columns))
    )


def _attributes(frame: Frame) -> list[int]:
    return [n for n in frame.columns[:500] if headers.is_attribute(frame.column_label(n))]


def set_aside_attributes(frame: Frame) -> None:
    """A column such as "Weight" is no machine. Where most are like that, the table is no matrix."""
    attributes = _attributes(frame)
    measured = [n for n in attributes if not all(map(is_plain_mark, column_of(frame.rows, n)))]
    if not measured:
        return
    names = quoted(map(frame.column_label, attributes))
    if 2 * len(attributes) >= len(frame.columns):
        raise InputError(
            f"this looks like a table of other data, with the columns {names}. {_IF_MEANT}"
        )
    frame.columns = [n for n in frame.columns if n not in measured]
    names = quoted(map(frame.column_label, measured))
    frame.findings.skip(
        f"Skipped columns that hold no operations: {names}. To keep them, set --layout matrix."
    )


def weigh_matrix(frame: Frame, parts_in: str | None) -> None:
    """Marks are evidence enough. Other numbers need gaps between them, and labels that fit."""
    _check_sides_differ(frame)
    if all(map(is_plain_mark, set().union(*map(_entries_of(frame), frame.rows)))):
        return
    down, across, texts = operations(Listing(frame.grid, frame.header, frame.rows), frame.columns)
    machines, parts = (across, down) if parts_in == "rows" else (down, across)
    has_routes = numbered_routes(machines, parts, texts) is not None
    rows = [[row.at(n) for n in frame.columns] for row in frame.rows[:2000]]
    is_bare = frame.header is None and frame.label_column is None
    if frame.grid.delimiter == " " and len({len(row.cells) for row in frame.rows}) > 1:
        raise InputError(
            "the lines are numbers, but differ in length, so they are no matrix. If each is a "
            f"part and then its route, set --layout routes. {_IF_MEANT}"
        )
    if doubt := _doubt(frame, rows, is_bare, has_routes):
        frame.findings.rival(
            f"This was read as a matrix, with a visit at each number over 0. {doubt} {_IF_MEANT}."
        )


def _entries_of(frame: Frame) -> Callable[[Row], Iterable[str]]:
    first = frame.columns[0]
    last = frame.columns[-1]
    if last - first + 1 == len(frame.columns):
        return lambda row: row.cells[first : last + 1]
    return lambda row: map(row.at, frame.columns)


def _doubt(frame: Frame, rows: list[list[str]], is_bare: bool, has_routes: bool) -> str | None:
    are_whole = [
        all(text.isdecimal() or not text for text in column) for column in zip(*rows, strict=True)
    ]
    if is_bare and len(are_whole) in (2, 3) and all(are_whole[:2]) and len(rows) > len(are_whole):
        return (
            "It looks more like a list of pairs. If it is a from-to list, set --layout flows; "
            "if each line is a part and a machine, set --layout operations."
        )
    if all(are_whole) and fill_from_the_left(rows):
        first = "" if frame.label_column is not None else " a part and then"
        return f"If each row is{first} the machines of a route in order, set --layout routes."
    if all(mark(text) for row in rows for text in row):
        return "But then every part visits every machine."
    if odd := _odd_columns(frame, rows):
        return f"But the others hold marks, and {quoted(odd)} may be no machine or part at all."
    if is_bare and not has_routes:
        return "But it has no labels, and could be any table of numbers."
    return None


def _odd_columns(frame: Frame, rows: list[list[str]]) -> list[str]:
    """A few columns full of numbers among many of marks."""
    columns = list(zip(*rows, strict=True))
    odd = [n for n, column in enumerate(columns) if not all(map(is_plain_mark, column))]
    if 2 * len(odd) >= len(columns) or not all(mark(text) for n in odd for text in columns[n]):
        return []
    return [frame.column_label(frame.columns[n]) or f"column {frame.columns[n] + 1}" for n in odd]


def _check_sides_differ(frame: Frame) -> None:
    across = [frame.column_label(n) for n in frame.columns]
    down = [frame.row_label(row) for row in frame.rows]
    if across == down and not all(text.isdecimal() or not text for text in across):
        frame.findings.doubt(
            "The rows and the columns have the same labels. If this is a from-to chart, set "
            "--layout chart."
        )
