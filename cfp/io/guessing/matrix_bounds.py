"""Finds a matrix in a grid: its header, its labels, and the rows and columns that hold entries."""

from dataclasses import dataclass, field
from itertools import takewhile

from cfp.core.errors import InputError, quoted
from cfp.io.applying.matrix import spaced_out
from cfp.io.findings import Findings
from cfp.io.grid import Grid, Row, column_of, letters
from cfp.io.guessing import headers
from cfp.io.guessing.data_rows import data_rows, is_repeat
from cfp.io.tables.values import is_plain_mark, mark

_MAX_TITLE_ROWS = 30


@dataclass
class Frame:
    grid: Grid
    header: Row | None
    label_column: int | None
    rows: list[Row]
    columns: list[int] = field(default_factory=list)
    banner: str | None = None  # the side that a word above the columns names
    has_corner: bool = True
    findings: Findings = field(default_factory=Findings)

    @property
    def corner(self) -> str:
        return self.header.at(self.label_column) if self.header else ""

    def row_label(self, row: Row) -> str:
        return row.at(self.label_column)

    def column_label(self, column: int) -> str:
        return self.header.at(column) if self.header else ""


def frame_of(grid: Grid, findings: Findings, is_one_table: bool = False) -> Frame:
    rows = spaced_out(grid.rows)
    start, has_header = _first_row(rows)
    header, below = (rows[start], rows[start + 1 :]) if has_header else (None, rows[start:])
    if not below:
        raise InputError(f"{grid.place(rows[-1])}: the file ends here, with no rows of data")
    left = min(row.cells.index(row.first) for row in _tabular(below[:200]))
    if header and _ends_with_corner(header):
        left = header.cells.index(header.first)
    lacks_corner = bool(header and header.at(left) and _lacks_corner(header, below, left))
    if header and lacks_corner:
        header = header._replace(cells=["", *header.cells])
    if header and _is_running_number(header, below, left):
        left += 1
    last = _last_labels(header, below, left)
    is_first = last is None and _has_labels(header, below, left)
    frame = Frame(grid, header, left if is_first else last, [], findings=findings)
    frame.has_corner = not lacks_corner
    first = left + is_first
    if start and rows[start - 1].filled == 1 and not rows[start - 1].at(left):
        frame.banner = next(iter(headers.sides(rows[start - 1].first)), None)

    def is_data(row: Row) -> bool:
        return (
            any(row.cells[first:last]) if frame.label_column is not None else _all_marks(row, first)
        )

    def is_new_table(kept: list[Row], block: list[Row]) -> bool:
        if is_repeat(block[0], header):
            label = block[1].at(frame.label_column) if len(block) > 1 else ""
            return bool(label) and any(row.at(frame.label_column) == label for row in kept)
        strange = _strange_columns(block[0], first) - _strange_columns(kept[0], first)
        if strange and 2 * len(strange) >= block[0].filled - 1:
            return True
        return len(block) > 1 and _differs(frame, kept, block, slice(first, last))

    frame.rows = data_rows(
        grid,
        header,
        below,
        frame.label_column,
        is_data,
        None if is_one_table else is_new_table,
        findings,
    )
    if not frame.rows:
        raise InputError(f"{grid.place(below[-1])}: the file ends here, with no rows of data")
    _choose_columns(frame, first)
    _check_lengths(frame)
    _drop_unlabelled_totals(frame)
    _drop_unlabelled_columns(frame)
    gap = next((n for n, row in enumerate(frame.rows) if n and row.after_gap), None)
    if (
        gap
        and not is_one_table
        and not all(is_plain_mark(frame.rows[gap].at(n)) for n in frame.columns)
    ):
        findings.rival(
            f"The rows from {grid.place(frame.rows[gap])} on follow a gap. If they are another "
            f"table, set --rows {rows[0].number}..{frame.rows[gap - 1].number}."
        )
    elif gap and frame.label_column is None:
        findings.skip("Blank rows inside the matrix were skipped, not counted as rows.")
    return frame


def _differs(frame: Frame, kept: list[Row], block: list[Row], entries: slice) -> bool:
    """Whether rows after a gap are another table, although nothing in them is out of place."""
    if headers.is_total(block[0].first):
        return False
    if frame.label_column is not None:
        labels = set(column_of(kept, frame.label_column))
        again = sum(row.at(frame.label_column) in labels for row in block)
        if not frame.row_label(block[0]) or 2 * again >= len(block):
            return True
    above, below = (
        {text for row in rows[:50] for text in row.cells[entries]} for rows in (kept, block)
    )
    if (
        len(kept) > 1
        and all(map(is_plain_mark, above))
        and 2 * sum(map(is_plain_mark, below)) <= len(below)
    ):
        return True
    widths = [{row.width for row in rows[:50]} for rows in (kept, block)]
    if "0" in above and len(widths[0]) == 1 and widths[0].isdisjoint(widths[1]):
        return True
    # A small full table of numbers under a matrix of times.
    is_full = len(widths[1]) == 1 and all(
        all(row.cells[entries.start : row.width]) for row in block
    )
    return (
        is_full
        and "0" not in below
        and not all(map(is_plain_mark, below))
        and bool({"", "0"} & above)
    )


def _ends_with_corner(header: Row) -> bool:
    """As in "saw, mill, oven, Part"."""
    texts = [text for text in header.cells if text]
    side = headers.sides(texts[-1])
    is_corner = (
        headers.is_known(texts[-1])
        and not headers.is_total(texts[-1])
        and not headers.is_measure(texts[-1])
    )
    has_other = any(headers.is_known(text) for text in texts[:-1])
    return len(texts) > 2 and bool(side) and is_corner and not has_other and texts[-1][-1] != "s"


def _last_labels(header: Row | None, below: list[Row], left: int) -> int | None:
    """The last column, if it holds the labels and the first holds entries."""
    if header and _ends_with_corner(header) and mark(below[0].at(left)) is not None:
        return header.width - 1
    together = below[:2] + list(takewhile(lambda row: not row.after_gap, below[2:50]))
    sample = [row for row in together if row.filled > 1 and not headers.is_total(row.first)]
    if len(sample) < 2 or not all(mark(row.at(left)) is not None for row in sample):
        return None
    last = sample[0].width - 1
    if header and (
        not header.at(left)
        or headers.is_known(header.at(left))
        or headers.is_remark(header.at(last))
    ):
        return None
    labels = column_of(sample, last)
    is_last = all(row.width == last + 1 for row in sample) and len(set(labels)) == len(labels)
    return last if is_last and all(mark(label) is None for label in labels) else None


def _tabular(rows: list[Row]) -> list[Row]:
    """Without titles and notes that stand left of the table, as they do in Markdown."""
    is_indented = any(row.filled > 1 for row in rows) and not any(
        row.at(0) for row in rows if row.filled > 1
    )
    return [row for row in rows if len(row.cells) > 1] if is_indented else rows


def _all_marks(row: Row, first: int = 0) -> bool:
    return all(mark(text) is not None for text in set(row.cells[first:]))


def _strange_columns(row: Row, first: int) -> set[int]:
    return {n for n, text in enumerate(row.cells) if n >= first and mark(text) is None}


def _first_row(rows: list[Row]) -> tuple[int, bool]:
    """The first row under any titles, and whether it is a header."""
    head = rows[:_MAX_TITLE_ROWS]
    for number, row in enumerate(head):
        following = rows[number + 1 : number + 6]
        texts = [text for text in row.cells if text]
        is_wide = bool(following) and row.width >= 0.6 * max(other.width for other in following)
        if (
            len(texts) > 1
            and is_wide
            and (_ends_with_corner(row) or _is_header(row, texts, following))
        ):
            return number, True
        entries = texts if mark(texts[0]) is not None else texts[1:]
        if entries and all(map(is_plain_mark, entries)):
            break
    for number, row in enumerate(head):
        left = row.cells.index(row.first)
        has_last_label = row.filled > 2 and all(
            mark(t) is not None for t in row.cells[: row.width - 1]
        )
        if _all_marks(row) or has_last_label or (row.filled > 1 and _all_marks(row, left + 1)):
            return number, False
    return 0, rows[0].filled > 1


def _is_header(row: Row, texts: list[str], following: list[Row]) -> bool:
    left = min(other.cells.index(other.first) for other in _tabular(following))
    names = [text for text in row.cells[left + 1 :] if text]
    if not names or not _mostly_marks(following[0], left + 1):
        return False
    if 2 * sum(mark(name) is None for name in names) > len(names):
        return True
    # Numbers can be labels too, if they all differ and the corner is not an entry or a label.
    corner = row.at(left)
    labels = [other.at(left) for other in following]
    if len(set(names)) < len(names) or len(names) < 0.8 * (row.width - left - 1):
        return False
    counts_up = texts == list(map(str, range(1, len(texts) + 1)))
    if headers.sides(corner) or headers.is_known(corner):
        return True
    if counts_up and _lacks_corner(row, following, left):
        return True
    plain_below = all(is_plain_mark(t) for other in following[:2] for t in other.cells[left + 1 :])
    if plain_below and sum(not is_plain_mark(name) for name in names) >= max(len(names) - 2, 1):
        return len(names) > 2 or not corner
    return not corner and all(labels) and len(set(labels)) == len(labels) and len(texts) > 2


def _mostly_marks(row: Row, first: int) -> bool:
    texts = [text for text in row.cells[first:] if text]
    allowed = max(1, len(texts) // 2) if len(row.cells) > first + 1 else 0
    return sum(mark(text) is None for text in texts) <= allowed


def _lacks_corner(header: Row, below: list[Row], left: int) -> bool:
    """As in text aligned by spaces: the header is one cell short of every row."""
    one_short = all(len(row.cells) == len(header.cells) + 1 == row.width for row in below[:5])
    return one_short and not headers.sides(header.at(left))


def _is_running_number(header: Row, below: list[Row], left: int) -> bool:
    """A column such as "No" that only counts the rows, before the labels."""
    named = headers.sides(header.at(left + 1)) and not headers.sides(header.at(left))
    return bool(named) and below[0].at(left).isdigit() and mark(below[0].at(left + 1)) is None


def _has_labels(header: Row | None, below: list[Row], left: int) -> bool:
    sample = [row for row in below[:200] if row.filled > 1 and not headers.is_total(row.first)]
    if gaps := [n for n, row in enumerate(sample) if row.after_gap and n > 1]:
        sample = sample[: gaps[0]]
    texts = [row.at(left) for row in sample or below]
    if 2 * sum(mark(text) is None for text in texts) > len(texts):
        return True
    if header is not None:
        corner = header.at(left)
        if not corner or headers.sides(corner) or headers.is_known(corner):
            return True
    rest_is_plain = all(is_plain_mark(text) for row in sample[:5] for text in row.cells[left + 1 :])
    distinct = all(texts) and len(set(texts)) == len(texts) > 2
    return distinct and rest_is_plain and sum(not is_plain_mark(text) for text in texts) > 1


def _choose_columns(frame: Frame, first: int) -> None:
    rows = frame.rows
    header = frame.header
    width = max(row.width for row in rows)
    if header is None:
        frame.columns = [n for n in range(first, width) if n != frame.label_column]
        if any("0" in row.cells for row in rows[:20]):
            frame.columns = [n for n in frame.columns if any(row.at(n) for row in rows)]
        return
    ignored = []
    for column in range(first, max(width, header.width)):
        label = header.at(column)
        if column == frame.label_column:
            continue
        if label and (headers.is_total(label) or _is_remark(label, column, rows)):
            ignored.append(label)
        elif label or any(row.at(column) for row in rows):
            frame.columns.append(column)
    if ignored:
        frame.findings.tidy(f"Skipped columns of totals or remarks: {quoted(ignored)}.")


def _is_remark(label: str, column: int, rows: list[Row]) -> bool:
    if len(label) > 30 or not label[-1].isalpha() or not headers.is_remark(label):
        return False
    texts = [row.at(column) for row in rows if row.at(column)]
    return not texts or not all(map(is_plain_mark, texts))


def _check_lengths(frame: Frame) -> None:
    """Where zeros are written out, a short row has lost entries."""
    if not frame.columns or not any("0" in row.cells for row in frame.rows[:20]):
        return
    width = frame.columns[-1] + 1
    short = [row for row in frame.rows if len(row.cells) < width]
    entries = (row.cells[n] for row in frame.rows[:20] for n in frame.columns if n < len(row.cells))
    if short and all(entries):
        odd = short[0]
        if 2 * len(short) > len(frame.rows) and frame.header is None:
            odd = max(frame.rows, key=lambda row: row.width)
            width = len(short[0].cells)
        raise InputError(
            f"{frame.grid.place(odd)}: {odd.width} entries, where the matrix has {width} a row; "
            "the file is cut off or uneven"
        )


def _drop_unlabelled_columns(frame: Frame) -> None:
    """One missing label is a fault. Several, over numbers that are no marks, are workings."""
    blank = [n for n in frame.columns if frame.header and not frame.column_label(n)]
    are_marks = all(all(map(is_plain_mark, column_of(frame.rows, n))) for n in blank)
    if 1 < len(blank) <= len(frame.columns) - 2 and not are_marks:
        frame.columns = [n for n in frame.columns if n not in blank]
        names = ", ".join(map(letters, blank[:8]))
        frame.findings.skip(
            f"Skipped columns with no header: {names}. To keep one, give it a label."
        )


def _drop_unlabelled_totals(frame: Frame) -> None:
    """A last row or column with no label that counts the 0/1 entries beside it."""

    def counts(total: str, entries: list[str]) -> bool:
        plain = all(map(is_plain_mark, entries))
        return plain and (total or "0") == str(sum(bool(mark(text)) for text in entries))

    rows = frame.rows
    columns = frame.columns
    if len(rows) < 3 or len(columns) < 3:
        return
    last = rows[-1]
    end = columns[-1]
    if (
        not frame.row_label(last)
        and not all(is_plain_mark(last.at(n)) for n in columns[:-1])
        and all(counts(last.at(n), [row.at(n) for row in rows[:-1]]) for n in columns[:-1])
    ):
        frame.findings.tidy(f"Skipped {frame.grid.place(rows.pop())}, which holds the totals.")
    if (
        not frame.column_label(end)
        and not all(is_plain_mark(row.at(end)) for row in rows)
        and all(counts(row.at(end), [row.at(n) for n in columns[:-1]]) for row in rows)
    ):
        frame.findings.tidy(f"Skipped column {columns.pop() + 1}, which holds the totals.")
