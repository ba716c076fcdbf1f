"""From a file of any layout to a draft."""

from cfp.core.collecting import without_collecting
from cfp.core.errors import InputError, unknown
from cfp.io import delimited
from cfp.io.counted.boctor import is_boctor, read_boctor
from cfp.io.counted.detection import COUNTED_LAYOUTS, read_counted, resemblance
from cfp.io.counted.lines import lines_of
from cfp.io.counted.matrices import without_counts
from cfp.io.counted.matrix_market import is_matrix_market, read_matrix_market
from cfp.io.draft import Draft, Options
from cfp.io.findings import Findings
from cfp.io.grid import Grid
from cfp.io.plausibility import check_labels
from cfp.io.tables.detection import read_table
from cfp.io.tables.listing import find_listing
from cfp.io.tables.sheets import choose_sheet
from cfp.io.text import decode, naming
from cfp.io.workbook import Content, Workbook

_TEXT_LAYOUTS = (*COUNTED_LAYOUTS, "boctor", "market")
LAYOUTS = ("matrix", "operations", "routes", *_TEXT_LAYOUTS)


def read_draft(content: Content, options: Options, findings: Findings) -> Draft:
    for kind, value, known in (
        ("--layout", options.layout, LAYOUTS),
        ("--parts-in", options.parts_in, ("rows", "columns")),
        ("--decimal", options.decimal, ("point", "comma")),
        ("--date-order", options.date_order, ("day-first", "month-first")),
    ):
        if value is not None and value not in known:
            raise InputError(unknown(kind, value, known))
    with without_collecting():
        if isinstance(content, Workbook):
            draft = _from_workbook(content, options, findings)
        elif options.sheet is not None:
            raise InputError("--sheet is for workbooks, and this is text")
        else:
            # The text is let go once it is split, which saves its size in memory.
            found = _from_text(content, options, findings)
            draft = read_table(found, options, findings) if isinstance(found, Grid) else found
        check_labels(draft, findings)
    return draft


def _from_workbook(book: Workbook, options: Options, findings: Findings) -> Draft:
    if options.layout in _TEXT_LAYOUTS:
        raise InputError(f"the {options.layout} layout is for text, and this is a workbook")
    sheets = book.sheets(options.sheet)
    name = choose_sheet(sheets, options, findings)
    with naming(f"sheet {name!r}"):
        draft = read_table(sheets[name], options, findings)
    draft.description = f"sheet {name!r}, {draft.description}"
    return draft


def _from_text(content: bytes, options: Options, findings: Findings) -> Draft | Grid:
    text, guesses = decode(content, options.encoding)
    findings.warnings += guesses
    if text[:1000].lstrip().startswith(("{", "<?xml", "<html", "<!DOCTYPE", "%PDF")):
        raise InputError("line 1: this is JSON, XML, HTML or PDF, not a matrix or a routing table")
    layout, looks = options.layout, resemblance(text)
    if layout is None and not (options.part_column or options.machine_column or options.rows):
        layout = "market" if is_matrix_market(text) else "boctor" if is_boctor(text) else looks
    if layout in _TEXT_LAYOUTS:
        has_side = options.parts_in and layout != "market"
        if has_side or options.rows or options.volume_column not in (None, "none"):
            raise InputError(f"the {layout} layout takes no --parts-in, --rows or --volume-column")
        if layout == "market":
            return read_matrix_market(text, options)
        if layout == "boctor":
            return read_boctor(text)
        return read_counted(text, layout, options.layout is not None, findings)
    if layout == looks == "matrix":
        text = without_counts(text, lines_of(text))
    return delimited.split(text, lambda sample: find_listing(sample, options) is not None)
