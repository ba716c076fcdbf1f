"""Where a table's data ends, and which rows within it are not data."""

import re
from collections.abc import Callable, Iterator

from cfp.core.errors import counted
from cfp.io.grid import Grid, Row
from cfp.io.tables.header_words import is_known, is_total, same
from cfp.io.tables.values import is_missing, is_number


def data_rows(
    grid: Grid,
    header: Row | None,
    below: list[Row],
    label_column: int | None,
    is_data: Callable[[Row], bool],
    is_new_table: Callable[[list[Row], list[Row]], bool],
    warnings: list[str],
) -> list[Row]:
    """Drop repeated headers, totals, notes and any further table, and warn of each.

    `is_data` tells a row that is data for certain from one that is only a label or a note.
    `is_new_table` is given the rows kept so far and a block of rows that follows a gap.
    """
    kept: list[Row] = []
    skipped: list[Row] = []
    has_gaps = False
    blocks = list(_blocks(below))
    for number, block in enumerate(blocks):
        if kept and (table := [row for row in block if row.filled > 1]):
            # Where every row stands alone, the rows after it are the rest of its table.
            following = table if len(block) > 1 else [b[0] for b in blocks[number : number + 20]]
            # Under a title of its own, the same header starts another table, not another page.
            titled = block[0].filled == 1 and not _is_prose(block[0])
            titled = titled and block[0].first != grid.rows[0].first
            if (titled and is_repeat(table[0], header)) or is_new_table(kept, following):
                while not is_data(kept[-1]) and kept[-1].after_gap and len(kept) > 1:
                    block = [kept.pop(), *block]
                warnings.append(f"Another table from {grid.place(block[0])} on was not read.")
                break
            has_gaps = has_gaps or any(map(is_data, block))
        is_footer = bool(kept) and number == len(blocks) - 1 and not has_gaps
        is_footer = is_footer and not any(map(is_data, block))
        for row in block:
            label = row.at(label_column) or row.first
            total = is_total(label) and (not is_data(row) or label.isalpha() or row is block[-1])
            is_rule = not "".join(row.cells).strip("-=_*+`: ") and len(row.first) > 2
            note = is_footer or is_rule or (not is_data(row) and _is_prose(row))
            (skipped if total or note or is_repeat(row, header) else kept).append(row)
    if skipped:
        examples = ", ".join(f"{grid.place(row)} ({row.first[:30]!r})" for row in skipped[:3])
        count = counted(len(skipped), "row")
        warnings.append(f"Skipped {count} of totals, notes or repeated headers: {examples}.")
    return kept


class NewTableTest:
    """For a list: whether rows after a gap start with a header, rather than go on with the data."""

    def __init__(self, header: Row | None, part: int, machines: list[int]) -> None:
        self._header, self._part, self._machines = header, part, machines
        self._parts_seen, self._words_seen, self._rows_seen = set[str](), set[str](), 0

    def __call__(self, kept: list[Row], block: list[Row]) -> bool:
        for row in kept[self._rows_seen :]:
            self._parts_seen.add(row.at(self._part) or "-")
            self._words_seen |= self._machine_words(row)
        self._rows_seen, first = len(kept), block[0]
        if first.at(self._part) in self._parts_seen or is_total(first.first):
            return False
        if is_repeat(first, self._header):
            return False
        texts = [text for text in first.cells if text]
        if self._machine_words(first) and self._machine_words(first) <= self._words_seen:
            return False
        if 2 * sum(map(is_known, texts)) > len(texts) or all(map(is_known, texts[:2])):
            return True
        # Otherwise a header shows by a word over a column that holds numbers above or below it.
        for column, text in enumerate(first.cells):
            for rows, fewest in ((kept[:50], 5), (block[1:20], 5 if column == self._part else 1)):
                others = {row.at(column) for row in rows} - {""}
                is_word = bool(text) and not re.search(r"\d", text) and not is_missing(text)
                if is_word and len(others) >= fewest and all(map(is_number, others)):
                    return True
        return False

    def _machine_words(self, row: Row) -> set[str]:
        return {word for n in self._machines for word in re.findall(r"\w+", row.at(n))}


def _blocks(rows: list[Row]) -> Iterator[list[Row]]:
    starts = [number for number, row in enumerate(rows) if row.after_gap or not number]
    for start, end in zip(starts, [*starts[1:], len(rows)], strict=False):
        yield rows[start:end]


def is_repeat(row: Row, header: Row | None) -> bool:
    if header is None or row.filled != header.filled or not same(row.first, header.first):
        return False
    return all(map(same, row.cells, header.cells))


def _is_prose(row: Row) -> bool:
    text = row.first
    remark = len(text.split()) > 3 or ": " in text or text.endswith(":")
    return remark or text.startswith(("# ", "* ", "//", "(")) or text.casefold().startswith("page ")
