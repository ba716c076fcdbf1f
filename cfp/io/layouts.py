"""From a file of any layout to a draft of its instance."""

from cfp.core.errors import InputError, unknown
from cfp.io import boctor, delimited, numbered
from cfp.io.draft import Draft, Options
from cfp.io.tables.detection import choose_sheet, read_table
from cfp.io.tables.listing import find_listing
from cfp.io.text import decode, naming
from cfp.io.workbook import Content, Workbook

_TEXT_READERS = {
    "classic": numbered.read_classic,
    "jobshop": numbered.read_jobshop,
    "boctor": boctor.read_boctor,
}
LAYOUTS = ("matrix", "operations", "routes", *_TEXT_READERS)


def read_draft(data: Content, options: Options) -> Draft:
    for kind, value, known in (
        ("--layout", options.layout, LAYOUTS),
        ("--parts-in", options.parts_in, ("rows", "columns")),
        ("--decimal", options.decimal, ("point", "comma")),
    ):
        if value is not None and value not in known:
            raise InputError(unknown(kind, value, known))
    if isinstance(data, Workbook):
        return _from_workbook(data, options)
    if options.sheet is not None:
        raise InputError("--sheet is for workbooks, and this is text")
    text = decode(data, options.encoding)
    draft = _from_text(text.content, options)
    draft.warnings += text.warnings
    return draft


def _from_workbook(book: Workbook, options: Options) -> Draft:
    if options.layout in _TEXT_READERS:
        raise InputError(f"the {options.layout} layout is for text, and this is a workbook")
    sheets = book.sheets(options.sheet)
    name = choose_sheet(sheets, options) if len(sheets) > 1 else next(iter(sheets))
    with naming(f"sheet {name!r}"):
        draft = read_table(sheets[name], options)
    draft.description = f"sheet {name!r}, {draft.description}"
    return draft


def _from_text(text: str, options: Options) -> Draft:
    if text.lstrip().startswith(("{", "<?xml", "<html", "<!DOCTYPE", "%PDF")):
        raise InputError("line 1: this is JSON, XML, HTML or PDF, not a matrix or a routing table")
    counted = numbered.detect(text)
    layout = options.layout
    if layout is None and not (options.part_column or options.machine_column):
        layout = "boctor" if boctor.is_boctor(text) else counted
    if layout in _TEXT_READERS:
        if options.parts_in or options.volume_column not in (None, "none"):
            raise InputError(f"the {layout} layout takes neither --parts-in nor --volume-column")
        return _TEXT_READERS[layout](text)
    if layout == counted == "matrix":
        text = numbered.without_counts(text)
    grid = delimited.split(text, lambda sample: find_listing(sample, options) is not None)
    return read_table(grid, options)
