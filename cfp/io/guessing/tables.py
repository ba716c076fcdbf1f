"""Decides which layout a grid has, and drafts its mapping."""

from typing import NamedTuple

from cfp.core.errors import InputError
from cfp.io.applying.matrix import unique_labels
from cfp.io.applying.selection import span_of
from cfp.io.findings import Findings, describe_columns
from cfp.io.grid import Grid
from cfp.io.guessing.beside import columns_beside, without_table_beside
from cfp.io.guessing.charts import find_chart, guess_chart
from cfp.io.guessing.columns import list_columns, no_column
from cfp.io.guessing.flows import flow_listing, guess_flows
from cfp.io.guessing.header_row import Block, assumed_listing, find_listing
from cfp.io.guessing.lists import Needs, guess_list
from cfp.io.guessing.matrix import guess_matrix
from cfp.io.guessing.matrix_bounds import Frame
from cfp.io.guessing.matrix_evidence import is_plain_matrix, weigh_matrix
from cfp.io.mapping import MACHINE_ROLES, RoutingsMapping
from cfp.io.tables.listing import Listing


class _Attempt(NamedTuple):
    """A list's mapping; or else why there is none, if the table looks like no matrix either."""

    table: RoutingsMapping | None = None
    refusal: InputError | None = None


def guess_table(
    grid: Grid, said: RoutingsMapping, needs: Needs, findings: Findings
) -> RoutingsMapping:
    block = Block(grid, *span_of(grid, said))
    is_list = said.layout in ("operations", "routes") or any(
        role in said.columns for role in ("part", *MACHINE_ROLES)
    )
    if said.layout == "flows" or (not (said.layout or is_list) and flow_listing(block)):
        return guess_flows(block, said, findings)
    may_be_chart = said.layout in (None, "chart") and not (is_list or said.parts_in)
    if may_be_chart and (chart := find_chart(block)):
        return guess_chart(chart, said, findings)
    part = Grid(block.head(len(grid.rows)), grid.delimiter) if said.rows else grid
    attempt = _Attempt()
    if said.layout not in ("matrix", "chart"):
        listing = find_listing(block, said)
        if listing or is_list or not (said.parts_in or is_plain_matrix(part)):
            attempt = _as_list(block, listing, is_list, said, needs, findings)
        if attempt.table:
            return attempt.table
    noted = Findings()
    try:
        table, frame = guess_matrix(grid, without_table_beside(part, noted), said, noted)
        if said.layout is None and table.layout == "matrix":
            if frame.label_column is not None:
                unique_labels(grid, [(row, frame.label_column) for row in frame.rows])
            weigh_matrix(frame, table.parts_in)
            _refuse_one_line(part, frame)
    except InputError as error:
        if attempt.refusal is None or is_plain_matrix(part):
            findings.columns = noted.columns
            raise
        raise _likelier(error, attempt.refusal, assumed_listing(block)) from None
    findings.absorb(noted)
    findings.columns = noted.columns
    findings.listings.pop("routings", None)
    return table


def _as_list(
    block: Block,
    headed: Listing | None,
    is_list: bool,
    said: RoutingsMapping,
    needs: Needs,
    findings: Findings,
) -> _Attempt:
    """`headed` is the table under a header that names its columns, if there is one."""
    whole = listing = headed or assumed_listing(block)
    describe_columns(listing.header, listing.rows, findings)
    findings.listings["routings"] = listing
    # What is said of a list must not be left behind if it turns out to be a matrix.
    noted = Findings()
    if beside := columns_beside(listing, said, noted) if headed else set():
        masked = block.grid.without_columns(beside)
        found = find_listing(Block(masked, *span_of(masked, said)), said)
        if found is None:
            return _Attempt()
        listing = found
    try:
        columns = list_columns(listing, said, needs.known_machines, noted)
    except InputError as refusal:
        if headed or is_list:
            raise
        return _Attempt(refusal=refusal)
    if columns is None:
        return _Attempt(refusal=no_column(listing, ["machine"], set()))
    findings.absorb(noted)
    return _Attempt(guess_list(whole, listing, beside, columns, said, needs, findings))


def _likelier(as_matrix: InputError, as_list: InputError, listing: Listing) -> InputError:
    """A table with text in several columns is no broken matrix."""
    texts = sum(
        listing.contents(n).kind in ("text", "dates") for n in range(min(listing.width, 50))
    )
    if texts > 1 and 5 * texts >= listing.width:
        return as_list
    return InputError(f"{as_matrix}. If this is a list of operations or routes, {as_list}")


def _refuse_one_line(grid: Grid, frame: Frame) -> None:
    is_binary = all(text in ("", "0", "1") for row in grid.rows for text in row.cells)
    if min(len(frame.rows), len(frame.columns)) < 2 and not is_binary:
        shape = f"{len(frame.rows)} × {len(frame.columns)}"
        raise InputError(f"as a matrix this is only {shape}; if that is meant, set --layout matrix")
