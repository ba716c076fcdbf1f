"""Where a table's data ends, and which rows within it are not data."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import compress
from operator import attrgetter
from typing import TypeVar

from cfp.core.errors import counted
from cfp.io.findings import Findings
from cfp.io.grid import Grid, Row, column_of
from cfp.io.guessing.headers import is_total
from cfp.io.mapping import TableMapping
from cfp.io.tables.values import same

Mapped = TypeVar("Mapped", bound=TableMapping)
_RULE = "-=_*+`: "


def data_rows(
    grid: Grid,
    header: Row | None,
    below: list[Row],
    label_column: int | None,
    is_data: Callable[[Row], bool],
    is_new_table: Callable[[list[Row], list[Row]], bool] | None,
    findings: Findings,
) -> list[Row]:
    """Drop repeated headers, totals, notes and any further table, and warn of each.

    `is_data` tells a row that is data for certain from one that is only a label or a note.
    `is_new_table` is given the rows kept so far and a block of rows that follows a gap.
    """
    kept: list[Row] = []
    skipped: list[Row] = []
    has_gaps = False
    blocks = list(_blocks(below))
    labels = [""] if label_column is None else column_of(below, label_column)
    title = header.at(label_column) if header else ""
    # Only rows with such a label need a closer look, which in a long file saves most of the time.
    odd = {label for label in set(labels) if _is_odd(label, title)}
    for number, block in enumerate(blocks):
        if kept and is_new_table and (table := [row for row in block[:40] if row.filled > 1]):
            # Where every row stands alone, the rows after it are the rest of its table.
            following = table if len(block) > 1 else [b[0] for b in blocks[number : number + 20]]
            # Under a title of its own, the same header starts another table, not another page.
            titled = block[0].filled == 1 and not _is_prose(block[0].first)
            titled = titled and block[0].first != grid.rows[0].first
            if (titled and is_repeat(table[0], header)) or is_new_table(kept, following):
                while not is_data(kept[-1]) and kept[-1].after_gap and len(kept) > 1:
                    block = [kept.pop(), *block]
                findings.skip(
                    f"Another table from {grid.place(block[0])} on was not read. If it is more of "
                    f"the first, set --rows {grid.rows[0].number}..{grid.rows[-1].number}."
                )
                break
            has_gaps = has_gaps or any(map(is_data, block))
        is_last = bool(kept) and number == len(blocks) - 1
        if is_last and not has_gaps and not any(map(is_data, block)):
            skipped += block
        elif label_column is not None and (
            not odd or odd.isdisjoint(column_of(block, label_column))
        ):
            kept += block
        else:
            for row in block:
                is_aside = row.at(label_column) in odd and _is_aside(
                    row, label_column, header, is_data(row), row is block[-1]
                )
                (skipped if is_aside else kept).append(row)
    if skipped:
        examples = ", ".join(f"{grid.place(row)} ({row.first[:30]!r})" for row in skipped[:3])
        count = counted(len(skipped), "row")
        findings.tidy(f"Skipped {count} of totals, notes or repeated headers: {examples}.")
    return kept


def with_rows(
    table: Mapped, grid: Grid, header: Row | None, kept: list[Row], is_idle: Callable[[Row], bool]
) -> Mapped:
    """State which rows were kept. Those that are idle count for nothing, and need no mention."""
    first = (header or kept[0]).number
    start, stop = grid.span(first + bool(header), kept[-1].number)
    skipped: tuple[int, ...] = ()
    if stop - start > len(kept):
        numbers = set(map(attrgetter("number"), kept))
        gone = (row for row in grid.rows[start:stop] if row.number not in numbers)
        skipped = tuple(row.number for row in gone if not is_idle(row))
    last = "" if stop == len(grid.rows) else kept[-1].number
    return replace(
        table, rows=f"{first}..{last}", header=None if header else False, skip_rows=skipped
    )


def _is_odd(label: str, title: str) -> bool:
    if label[-1:].isdigit() and label[0].isalnum() and " " not in label:
        return label == title
    is_plain = label.strip(_RULE) and not is_total(label) and not _is_prose(label)
    return not is_plain or (len(label) <= len(title) + 4 and same(label, title))


def _is_aside(
    row: Row, label_column: int | None, header: Row | None, is_data: bool, is_last: bool
) -> bool:
    label = row.at(label_column) or row.first
    if is_total(label) and (not is_data or label.isalpha() or is_last):
        return True
    is_rule = len(row.first) > 2 and not "".join(row.cells).strip(_RULE)
    return is_rule or (not is_data and _is_prose(row.first)) or is_repeat(row, header)


def _blocks(rows: list[Row]) -> Iterator[list[Row]]:
    after_gaps = compress(range(1, len(rows)), map(attrgetter("after_gap"), rows[1:]))
    starts = [0, *after_gaps] if rows else []
    for start, end in zip(starts, [*starts[1:], len(rows)], strict=False):
        yield rows[start:end]


def is_repeat(row: Row, header: Row | None) -> bool:
    if header is None or row.filled != header.filled or not same(row.first, header.first):
        return False
    return all(map(same, row.cells, header.cells))


def _is_prose(text: str) -> bool:
    remark = len(text.split()) > 3 or ": " in text or text.endswith(":")
    return remark or text.startswith(("# ", "* ", "//", "(")) or text.casefold().startswith("page ")
