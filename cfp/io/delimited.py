"""CSV, TSV, Markdown and their kin: find the delimiter, and split the text into a grid."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import chain, islice, pairwise, repeat
from operator import add, attrgetter
from typing import Any

from cfp.core.errors import InputError, TooLargeError
from cfp.io.grid import PADDING, Grid
from cfp.io.text import MAX_ENTRIES

# The comma comes last, as it also appears in routes and as a decimal mark.
_DELIMITERS = ("\t", ";", "|", ",")
_SAMPLE_ROWS = 60
_MAX_REMEMBERED = 60_000
_PIECE = 1 << 20
_END = "end"
_MARKDOWN_RULE = re.compile(r"^(?=.*(--|:-|-:)) *\|? *:?-+:? *(\| *:?-+:? *)+\|? *$", re.MULTILINE)


def split(
    text: str, has_header: Callable[[Grid], bool], strict: bool = True, delimiter: str | None = None
) -> Grid:
    """`has_header` recognises a header; unless a delimiter is given, one that yields it is taken.

    Unless `strict`, broken quoting ends the grid early instead of being an error.
    """
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(?=\n)', text, re.IGNORECASE):
        text = text[declared.end() :]
        delimiter = declared[1]
    elif delimiter is None:
        delimiter = _delimiter(text, has_header)
    is_markdown = bool(_MARKDOWN_RULE.search(text[:20_000]))
    delimiter = "|" if is_markdown else delimiter
    if text.count(delimiter) > MAX_ENTRIES * (4 if delimiter == " " else 1):
        raise TooLargeError(f"the file has more than the limit of {MAX_ENTRIES:,} cells")
    if is_markdown:
        return Grid.of(_markdown_rows(text), delimiter)
    if delimiter == " " or not strict:
        return Grid.of(_lenient_rows(text, delimiter), delimiter)
    return _strict_grid(text, delimiter)


def _delimiter(text: str, has_header: Callable[[Grid], bool]) -> str:
    head = text[:2_000_000]

    def merit(delimiter: str) -> tuple[bool, bool, bool]:
        rows = (row for row in _lenient_rows(head, delimiter) if any(row[1]))
        sample = Grid.of(islice(rows, _SAMPLE_ROWS), delimiter)
        data = [row for row in sample.rows if not row.first.startswith("#")] or sample.rows
        # A stray delimiter at the end of each line does not count.
        share = sum(row.width > 1 or len(row.cells) > 2 for row in data) / max(len(data), 1)
        return share > 0 and has_header(sample), share > 0.6, share > 0.25

    merits = {delimiter: merit(delimiter) for delimiter in _DELIMITERS if delimiter in head}
    best = max(merits, key=merits.__getitem__, default=None)
    if best is None or not any(merits[best]):
        return " "
    # Commas within the routes of a table that is aligned by spaces.
    return " " if not merits[best][0] and merit(" ")[0] else best


class _Trimmed(dict[str, str]):
    """Each text trimmed. Equal cells share one string, which is most of a long export's memory."""

    def __missing__(self, text: str) -> str:
        if len(self) > _MAX_REMEMBERED:
            self.clear()
        trimmed = self[text] = text.strip(PADDING)
        return trimmed


def _lines(text: str) -> Iterator[str]:
    """In pieces, as a StringIO takes four bytes a character."""
    ends = [0]
    while ends[-1] < len(text):
        ends.append(text.find("\n", ends[-1] + _PIECE) + 1 or len(text))
    return chain.from_iterable(io.StringIO(text[start:end]) for start, end in pairwise(ends))


def _records(reader: Any) -> Iterator[tuple[int, Sequence[str]]]:
    """Each with the line where it starts. No Python runs for a row, as a file may have millions."""
    starts = map(partial(add, 1), map(attrgetter("line_num"), repeat(reader)))
    cells = map(tuple, map(partial(map, _Trimmed().__getitem__), reader))
    return zip(starts, cells, strict=False)


def _strict_grid(text: str, delimiter: str) -> Grid:
    # A line after the end shows whether a quote was left open, as that would swallow it.
    reader = csv.reader(chain(_lines(text), [_END]), delimiter=delimiter, skipinitialspace=True)
    try:
        grid = Grid.of(_records(reader), delimiter)
    except csv.Error:
        line = max((number for number, _ in _lenient_rows(text, delimiter)), default=0) + 1
        raise InputError(f"line {line}: a cell is far too long; is a quote open?") from None
    if (last := grid.rows.pop()).number < reader.line_num:
        raise InputError(f"line {last.number}: a quote opens here and is never closed")
    return grid


def _lenient_rows(text: str, delimiter: str) -> Iterator[tuple[int, Sequence[str]]]:
    if delimiter == " ":
        trimmed = _Trimmed().__getitem__
        for number, line in enumerate(_lines(text), 1):
            words = [] if line.lstrip().startswith("# ") else line.split()
            yield number, tuple(map(trimmed, words))
        return
    with suppress(csv.Error):
        yield from _records(csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True))


def _markdown_rows(text: str) -> Iterator[tuple[int, Sequence[str]]]:
    """Markdown has no quotes, a rule under each header, and emphasis that is no part of a name."""
    for number, line in enumerate(_lines(text), 1):
        if not _MARKDOWN_RULE.fullmatch(line.rstrip("\n")):
            cells = (
                cell.strip(PADDING).replace(r"\|", "|") for cell in re.split(r"(?<!\\)\|", line)
            )
            yield number, [re.sub(r"^(\*\*|__|`)(.+)\1$", r"\2", cell) for cell in cells]
