"""Tables that stand beside the one to read, past a blank column."""

from collections.abc import Sequence
from itertools import groupby

from cfp.io.findings import Findings
from cfp.io.grid import Grid, Row, column_of, letters
from cfp.io.guessing import headers
from cfp.io.guessing.header_row import header_score
from cfp.io.mapping import RoutingsMapping
from cfp.io.tables.listing import Listing
from cfp.io.tables.values import mark, same


def _spans(rows: Sequence[Row]) -> list[range]:
    """The runs of columns that have something in them."""
    used = sorted({n for row in rows[:200] for n, text in enumerate(row.cells) if text})
    runs = (list(run) for _, run in groupby(enumerate(used), lambda pair: pair[1] - pair[0]))
    return [range(run[0][1], run[-1][1] + 1) for run in runs]


def columns_beside(listing: Listing, said: RoutingsMapping, findings: Findings) -> set[int]:
    """Those that are a table of their own, and not more about each row."""
    if listing.header is None:
        return set()
    header = listing.header
    rows = listing.rows[:200]
    spans = _spans([header, *rows])
    named = [str(column) for columns in said.columns.values() for column in columns]

    def score(span: range) -> float:
        cells = header.cells[span.start : span.stop]
        return header_score(header._replace(cells=cells), said) if any(cells) else 0

    def rows_used(span: range) -> list[bool]:
        return [any(row.cells[span.start : span.stop]) for row in rows]

    def names_in(span: range) -> set[str]:
        spellings = (text for n in span for text in (header.at(n), str(n + 1), letters(n)))
        return {name for text in spellings for name in named if same(text, name)}

    if len(spans) < 2:
        return set()
    main = max(spans, key=lambda span: (len(names_in(span)), score(span), sum(rows_used(span))))
    beside = set()
    for span in (span for span in spans if span != main and len(span) > 1):
        key = header.at(span.start)
        has_key = (
            max(headers.part_score(key) or 0, headers.machine_score(key) or 0) > headers.MENTIONED
        )
        is_own = (has_key and score(main)) or rows_used(span) != rows_used(main)
        if is_own and names_in(span) <= names_in(main) and (score(main) or not named):
            beside |= set(span)
    if beside:
        _say_beside(beside, findings)
    return beside


def without_table_beside(grid: Grid, findings: Findings) -> Grid:
    """Words past a blank column cannot be a matrix's entries."""
    spans = _spans(grid.rows[:50])
    wide = next((n for n, span in enumerate(spans) if len(span) > 2), len(spans))
    for span in spans[wide + 1 :]:
        words = [text for text in column_of(grid.rows[:50], span.start) if mark(text) is None]
        if len(span) > 1 and len(words) > 2:
            beside = set(range(span.start, max(len(row.cells) for row in grid.rows)))
            _say_beside(beside, findings)
            return grid.without_columns(beside)
    return grid


def _say_beside(columns: set[int], findings: Findings) -> None:
    findings.skip(
        f"Another table beside this one, from column {letters(min(columns))} on, was not read."
    )
