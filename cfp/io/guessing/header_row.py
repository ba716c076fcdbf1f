"""Where a list starts, and whether it has a header."""

import re
from collections.abc import Callable
from typing import NamedTuple

from cfp.io.grid import Grid, Row
from cfp.io.guessing import headers
from cfp.io.mapping import TableMapping
from cfp.io.tables.listing import Listing, listing_at
from cfp.io.tables.values import is_number, mark, same

_MAX_TITLE_ROWS = 50
_SAMPLED_ROWS = 2000
MAX_COLUMNS = 400


class Block(NamedTuple):
    """The slice of a grid's rows in which a table is looked for."""

    grid: Grid
    start: int
    stop: int

    @classmethod
    def whole(cls, grid: Grid) -> "Block":
        return cls(grid, 0, len(grid.rows))

    def head(self, count: int) -> list[Row]:
        return self.grid.rows[self.start : min(self.start + count, self.stop)]

    def listing(self, skipped: int, has_header: bool) -> Listing:
        return listing_at(self.grid, self.start + skipped, self.stop, has_header)

    def sample(self, skipped: int) -> Listing:
        """The start of the table under a header, which costs little to try."""
        header, *rows = self.head(skipped + _SAMPLED_ROWS)[skipped:]
        return Listing(self.grid, header, rows)


def find_listing(block: Block, said: TableMapping) -> Listing | None:
    """The table under the first row that names a part column and a machine or step column."""
    matrix_rows = 0
    found = None
    for number, row in enumerate(block.head(_MAX_TITLE_ROWS)):
        # Split at spaces, any title could pass for a header.
        sound = block.grid.delimiter != " " or all(map(headers.is_known, row.cells))
        score = header_score(row, said) if sound and 1 < row.filled <= MAX_COLUMNS else 0
        # A row of vague words may be a title, but only a plain header further down shows that.
        if score >= (headers.LOOSE if found is None else headers.NAMED):
            found = number
            break
        if score and found is None:
            found = number
        entries = [text for text in row.cells[:MAX_COLUMNS] if text][1:]
        matrix_rows += len(entries) > 1 and all(mark(text) is not None for text in entries)
        if matrix_rows > 1:
            break
    return None if found is None else block.listing(found, True)


def assumed_listing(block: Block) -> Listing:
    """The table from the first full row on, whatever its words."""
    rows = block.head(5000)
    usual = sorted(row.filled for row in rows[:50])[len(rows[:50]) // 2]

    def is_full(row: Row) -> bool:
        is_title = usual > 2 and len({*row.cells} - {""}) == 1
        return row.filled >= max(min(usual, 2), 0.6 * usual) and not is_title

    start = next((n for n, row in enumerate(rows) if is_full(row)), 0)
    return block.listing(start, _is_header(rows[start], rows[start + 1 :]))


def _is_header(first: Row, rest: list[Row]) -> bool:
    """A header's cells do not recur below it, and are not written like those there."""
    texts = [(n, text) for n, text in enumerate(first.cells[:MAX_COLUMNS]) if text]
    recurring = [text for n, text in texts if any(row.at(n) == text for row in rest)]
    has_number = any(is_number(text) for _, text in texts)
    if any(headers.is_known(text) for _, text in texts) and not (recurring and has_number):
        return True
    coded = [(n, _shape_of(text)) for n, text in texts if re.search(r"\d", text)]
    alike = sum(any(_shape_of(row.at(n)) == form for row in rest[:20]) for n, form in coded)
    return not recurring and 2 * alike <= len(coded) and not (alike and has_number)


def _shape_of(text: str) -> str:
    return re.sub(r"[^\W\d]+", "a", re.sub(r"\d+", "9", text))


def header_score(row: Row, said: TableMapping) -> float:
    """How well a row names a part column and a machine column: the lesser of the two."""
    has_numbers = any(map(is_number, row.cells))

    def columns(role: str, score: Callable[[str], float | None]) -> dict[int, float]:
        # "A" may be a column's letter, and then a cell of the data that reads so is no header.
        wanted = [str(n) for n in said.columns.get(role, ()) if len(str(n)) > 2 or not has_numbers]
        cells = list(enumerate(row.cells))
        named = {n: headers.PLAIN for n, text in cells if any(same(text, w) for w in wanted)}
        return named or {n: s for n, text in cells if len(text) < 60 and (s := score(text))}

    # A line such as "Part list:, all machines" is a title.
    if row.first.endswith(":"):
        return 0
    parts = columns("part", headers.part_score)
    machines = columns("machine", headers.machine_score)
    for stem, numbered in headers.numbered_columns(row.cells).items():
        machines[numbered[0]] = headers.MENTIONED if headers.stem_kind(stem) != "other" else 1
    pairs = ((a, b) for a in parts for b in machines if a != b)
    return max((min(parts[a], machines[b]) for a, b in pairs), default=0)
