"""CSV, TSV and their kin: find the delimiter, and split the text into a grid."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice

from cfp.core.errors import InputError, TooLargeError
from cfp.io.grid import PADDING, Grid
from cfp.io.text import MOST_CELLS

# The comma comes last, as it also appears in routes and as a decimal mark.
_DELIMITERS = ("\t", ";", "|", ",")
_SAMPLE_ROWS = 60


def split(text: str, has_header: Callable[[Grid], bool], strict: bool = True) -> Grid:
    """`has_header` recognises a header; a delimiter that yields one is preferred.

    Unless `strict`, broken quoting ends the grid early instead of being an error.
    """
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(?=\n)', text, re.IGNORECASE):
        text, delimiter = text[declared.end() :], declared[1]
    else:
        delimiter = _delimiter(text, has_header)
    if text.count(delimiter) > MOST_CELLS * (4 if delimiter == " " else 1):
        raise TooLargeError(f"the file has more than the limit of {MOST_CELLS:,} cells")
    return Grid.of(_rows(text, delimiter, strict), delimiter)


def _delimiter(text: str, has_header: Callable[[Grid], bool]) -> str:
    head = text[:2_000_000]

    def merit(delimiter: str) -> tuple[bool, bool, bool]:
        rows = (row for row in _rows(head, delimiter, strict=False) if any(row[1]))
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


def _rows(text: str, delimiter: str, strict: bool) -> Iterator[tuple[int, list[str]]]:
    if delimiter == " ":
        for number, line in enumerate(text.split("\n"), 1):
            words = [] if line.lstrip().startswith("# ") else line.split()
            yield number, words
        return
    # A line after the end shows whether a quote was left open.
    lines = io.StringIO(text + "\n\n")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if strict and cells and cells[-1].endswith("\n\n") and lines.tell() > len(text) + 1:
                raise InputError(f"line {number}: a quote opens here and is never closed")
            yield number, [cell.strip(PADDING) for cell in cells]
            number = reader.line_num + 1
    except csv.Error:
        if strict:
            raise InputError(f"line {number}: a cell is far too long; is a quote open?") from None
