"""Drafts the mapping of the routings, from a file of any format."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from cfp.core.errors import InputError
from cfp.io.applying.selection import listing_of, roles_of
from cfp.io.benchmark_formats.boctor import is_boctor
from cfp.io.benchmark_formats.lines import lines_of
from cfp.io.benchmark_formats.matrices import check_counts
from cfp.io.benchmark_formats.matrix_market import is_matrix_market
from cfp.io.findings import Findings
from cfp.io.grid import Grid
from cfp.io.guessing.counted import likeliest_layout, resemblance
from cfp.io.guessing.events import with_events
from cfp.io.guessing.flows import flow_listing
from cfp.io.guessing.header_row import Block, find_listing
from cfp.io.guessing.lists import Needs
from cfp.io.guessing.route_separators import separator_of, spelt_out
from cfp.io.guessing.sheets import choose_sheet
from cfp.io.guessing.tables import guess_table
from cfp.io.mapping import TEXT_LAYOUTS, RoutingsMapping
from cfp.io.tables.books import Book, Shelf
from cfp.io.workbook import Workbook


def with_sheet(
    book: Book, said: RoutingsMapping, taken: Collection[object], findings: Findings
) -> RoutingsMapping:
    """`taken` are the sheets that hold side tables."""
    if not isinstance(book.content, Workbook) or said.layout in TEXT_LAYOUTS:
        return said
    sheets = book.content.sheets(said.sheet, said.source_of("sheet"))
    free = {name: grid for name, grid in sheets.items() if name not in taken} or sheets
    return replace(said, sheet=choose_sheet(free, said, findings))


def guess_routings(
    book: Book, said: RoutingsMapping, needs: Needs, findings: Findings
) -> RoutingsMapping:
    """A workbook's sheet has been chosen."""
    if isinstance(book.content, bytes):
        said = _with_text_layout(book.text(said), said, findings)
    if said.layout in TEXT_LAYOUTS:
        return said

    def has_header(sample: Grid) -> bool:
        return bool(find_listing(Block.whole(sample), said) or flow_listing(Block.whole(sample)))

    grid = book.grid(said, has_header)
    said = replace(said, delimiter=grid.delimiter)
    findings.guessed["routings"] = said
    return guess_table(grid, said, needs, findings)


def completed(table: RoutingsMapping, shelf: Shelf, findings: Findings) -> RoutingsMapping:
    """What a project file may leave to be found: a matrix's bounds, a route's separator, and
    the events of a log whose rows would otherwise count their pieces twice.
    """
    if table.layout in ("matrix", "chart") and not table.columns.keys() & {"label", "entries"}:
        return guess_routings(shelf[table.file], table, Needs(), findings)
    is_dated = table.columns.keys() & {"start", "sequence"} and "end" not in table.columns
    if table.volume_for == "row" and is_dated and not table.events:
        listing = listing_of(table, shelf, Findings())
        roles = roles_of(listing, table)
        free = (n for n in range(listing.width) if n not in roles.taken)
        table = with_events(listing, table, roles.get("event", free))
    role = "machine" if table.layout == "routes" and "route" not in table.columns else "route"
    if table.columns.get(role) and not table.route_separator:
        listing = listing_of(table, shelf, Findings())
        cells = listing.codes(roles_of(listing, table)[role][0])[0]
        if found := separator_of(cells, doubtful_too=True):
            separators, whole = spelt_out(cells, *found)
            return replace(
                table, route_separator=separators, whole_names=(*table.whole_names, *whole)
            )
    return table


def _with_text_layout(text: str, said: RoutingsMapping, findings: Findings) -> RoutingsMapping:
    if text[:1000].lstrip().startswith(("{", "<?xml", "<html", "<!DOCTYPE", "%PDF")):
        raise InputError("line 1: this is JSON, XML, HTML or PDF, not a matrix or a routing table")
    if (
        said.layout not in (None, "matrix")
        or said.rows
        or said.columns.keys() & {"part", "machine"}
    ):
        return said
    looks = resemblance(text)
    if looks == "matrix":
        check_counts(lines := lines_of(text))
        return replace(said, layout="matrix", rows=f"{lines[1].number}..", delimiter=" ")
    if said.layout:
        return said
    if is_matrix_market(text) or is_boctor(text):
        return replace(said, layout="market" if is_matrix_market(text) else "boctor")
    layout: Any = looks and likeliest_layout(text, looks, findings)
    return replace(said, layout=layout)
