"""Decides which layout a grid has."""

import re
from collections.abc import Sequence
from itertools import groupby

from cfp.core.errors import InputError
from cfp.io.draft import Draft, Options
from cfp.io.findings import Findings
from cfp.io.grid import Grid, Row, column_of, letters
from cfp.io.tables import header_words
from cfp.io.tables.contents import describe_columns
from cfp.io.tables.list_columns import list_columns
from cfp.io.tables.list_layout import read_list
from cfp.io.tables.listing import Listing, advice, assumed_listing, find_listing, header_score
from cfp.io.tables.matrix_evidence import is_plain_matrix
from cfp.io.tables.matrix_layout import read_matrix
from cfp.io.tables.values import mark


def read_table(grid: Grid, options: Options, findings: Findings) -> Draft:
    grid = _asked_rows(grid, options.rows) if options.rows else grid
    if not grid.rows:
        raise InputError(
            "the file has no data" + (f" in --rows {options.rows}" if options.rows else "")
        )
    if options.layout != "matrix" and (draft := _as_list(grid, options, findings)):
        return draft
    try:
        draft = read_matrix(_without_table_beside(grid, findings), options, findings)
        if options.layout is None and min(len(draft.machines), len(draft.parts)) < 2:
            _refuse_one_line(grid, draft)
    except InputError as error:
        if options.layout == "matrix" or is_plain_matrix(grid):
            raise
        listing = assumed_listing(grid)
        describe_columns(listing.header, listing.rows, findings)
        findings.roles.clear()
        raise InputError(f"{error}. {advice(listing)}") from None
    return draft


def _asked_rows(grid: Grid, text: str) -> Grid:
    ends = re.fullmatch(r"([0-9]{0,9})\.\.([0-9]{0,9})", text.strip())
    if not ends:
        raise InputError(
            f"--rows takes the table's first and last row, such as 3..40, not {text!r}"
        )
    return grid.between(int(ends[1] or 1), float(ends[2] or "inf"))


def _as_list(grid: Grid, options: Options, findings: Findings) -> Draft | None:
    listing = find_listing(grid, options)
    if listing is None and (options.layout or options.machine_column or options.part_column):
        listing = assumed_listing(grid)
    if listing is None:
        return None
    describe_columns(listing.header, listing.rows, findings)
    # What is said of a list must not be left behind if it turns out to be a matrix.
    said = Findings()
    if not (options.machine_column or options.part_column) and (
        beside := _columns_beside(listing, options)
    ):
        _say_beside(beside, said)
        listing = find_listing(grid.without_columns(beside), options)
        if listing is None:
            return None
    columns = list_columns(listing, options, said)
    if columns is None:
        return None
    findings.absorb(said)
    return read_list(listing, columns, options, findings)


def _spans(rows: Sequence[Row]) -> list[range]:
    """The runs of columns that have something in them."""
    used = sorted({n for row in rows[:200] for n, text in enumerate(row.cells) if text})
    runs = (list(run) for _, run in groupby(enumerate(used), lambda pair: pair[1] - pair[0]))
    return [range(run[0][1], run[-1][1] + 1) for run in runs]


def _columns_beside(listing: Listing, options: Options) -> set[int]:
    """Those past a blank column that are a table of their own, and not more about each row."""
    if listing.header is None:
        return set()
    header, rows = listing.header, listing.rows[:200]
    spans = _spans([header, *rows])

    def score(span: range) -> float:
        cells = header.cells[span.start : span.stop]
        return header_score(header._replace(cells=cells), options) if any(cells) else 0

    def rows_used(span: range) -> list[bool]:
        return [any(row.cells[span.start : span.stop]) for row in rows]

    main = max(spans, key=lambda span: (score(span), sum(rows_used(span))))
    beside = set()
    for span in spans:
        key = header.at(span.start)
        has_key = (
            max(header_words.part_score(key) or 0, header_words.machine_score(key) or 0)
            > header_words.MENTIONED
        )
        if (
            span != main
            and len(span) > 1
            and ((has_key and score(main)) or rows_used(span) != rows_used(main))
        ):
            beside |= set(span)
    return beside


def _without_table_beside(grid: Grid, findings: Findings) -> Grid:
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


def _refuse_one_line(grid: Grid, draft: Draft) -> None:
    if not all(text in ("", "0", "1") for row in grid.rows for text in row.cells):
        shape = f"{len(draft.machines)} × {len(draft.parts)}"
        raise InputError(f"as a matrix this is only {shape}; if that is meant, set --layout matrix")
