"""Finds a from-to chart: a table whose rows and columns have the same labels."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import takewhile

from cfp.io.findings import Findings, describe_columns
from cfp.io.grid import Row
from cfp.io.guessing import headers
from cfp.io.guessing.header_row import Block
from cfp.io.guessing.matrix_bounds import Frame
from cfp.io.guessing.words import says, words
from cfp.io.mapping import RoutingsMapping
from cfp.io.tables.values import is_plain_mark, mark

_MAX_ROWS_ABOVE = 100
_MAX_COLUMNS_BEFORE = 10


def find_chart(block: Block) -> Frame | None:
    """The first that is no chart of distances."""
    for number, header in enumerate(block.head(_MAX_ROWS_ABOVE)):
        above = [text for row in block.head(number)[-1:] for text in row.cells[:3]]
        below = block.head(number + 2 * len(header.cells) + 3)[number + 1 :]
        if len(header.cells) > 2 * len(below) + 20:
            continue  # A chart is about square.
        for label in range(min(len(header.cells) - 2, _MAX_COLUMNS_BEFORE)):
            if any(says(text, "distance") for text in (*above, header.at(label))):
                break
            is_likely = any(row.at(label) in header.cells[label + 1 :] for row in below[:3])
            if is_likely and _is_chart(frame := _frame_at(block, header, label, below)):
                return frame
    return None


def _frame_at(block: Block, header: Row, label: int, below: list[Row]) -> Frame:
    """It ends at a blank label, or at a total or a note that the other side does not have."""
    across = list(takewhile(header.at, range(label + 1, len(header.cells))))
    titles = set(map(header.at, across))
    rows = list(takewhile(lambda row: row.at(label) in titles or not row.after_gap, below))
    rows = list(takewhile(lambda row: row.at(label), rows))
    shared = titles.intersection(row.at(label) for row in rows)

    def is_aside(text: str, entries: Iterable[str]) -> bool:
        return headers.is_total(text) or not (text in shared or any(map(mark, entries)))

    while rows and is_aside(rows[-1].at(label), map(rows[-1].at, across)):
        rows.pop()
    while across and is_aside(header.at(across[-1]), (row.at(across[-1]) for row in rows)):
        across.pop()
    return Frame(block.grid, header, label, rows, across)


def _is_chart(frame: Frame) -> bool:
    """Goods in has only a row and dispatch only a column. Marks alone are rather a matrix."""
    across = {frame.column_label(n): n for n in frame.columns}
    down = {frame.row_label(row): row for row in frame.rows}
    shared = across.keys() & down.keys()
    size = max(len(frame.columns), len(frame.rows))
    if len(shared) < max(2, min(0.8 * size, size - 1)) or len(headers.sides(frame.corner)) == 2:
        return False
    # One bad cell is a fault to report. More are the machines of routes, which recur by chance.
    entries = [row.at(across[name]) for row in frame.rows[:200] for name in shared]
    if sum(mark(text) is None for text in entries) > 1 + len(entries) // 20:
        return False
    if {"from", "to"} <= set(words(frame.corner)):
        return True
    # Machines and parts may both be numbered from 1, but nothing flows from a machine to itself.
    stays = any(mark(down[name].at(across[name])) for name in shared)
    is_by_chance = all(mark(name) is not None for name in shared) and (stays or len(shared) < 5)
    return not is_by_chance and any(mark(text) and not is_plain_mark(text) for text in entries)


def guess_chart(frame: Frame, said: RoutingsMapping, findings: Findings) -> RoutingsMapping:
    assert frame.header is not None
    describe_columns(frame.header, frame.rows, findings)
    first, last = frame.header.number, frame.rows[-1].number
    others = (row for row in frame.grid.rows if not first <= row.number <= last)
    has_others = any(row.filled > 1 and not headers.is_total(row.first) for row in others)
    if not said.rows and (has_others or any(r.width > frame.columns[-1] + 1 for r in frame.rows)):
        say = findings.skip if has_others else findings.tidy
        say(f"Only the from-to chart in rows {first}..{last} was read, and nothing around it.")
    table = replace(said, layout="chart", rows=f"{first}..{last}", columns={})
    return table.with_columns(label=frame.label_column, entries=frame.columns)
