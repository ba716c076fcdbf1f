"""The formats of benchmark files, which have no columns to map."""

from cfp.core.errors import InputError
from cfp.io.benchmark_formats.boctor import read_boctor
from cfp.io.benchmark_formats.job_shops import read_flexible, read_jobshop
from cfp.io.benchmark_formats.lines import lines_of
from cfp.io.benchmark_formats.matrices import read_classic, read_tools
from cfp.io.benchmark_formats.matrix_market import read_matrix_market
from cfp.io.draft import Draft
from cfp.io.mapping import RoutingsMapping
from cfp.io.tables.books import Book

READERS = {
    "flexible": read_flexible,
    "jobshop": read_jobshop,
    "classic": read_classic,
    "tools": read_tools,
}


def read_text(book: Book, table: RoutingsMapping) -> Draft:
    layout = str(table.layout)
    if not isinstance(book.content, bytes):
        raise InputError(f"the {layout} layout is for text, and this is a workbook")
    has_side = table.parts_in and layout != "market"
    if has_side or table.rows or table.columns.get("volume"):
        raise InputError(f"the {layout} layout takes no --parts-in, --rows or --volume-column")
    text = book.text(table)
    if layout == "market":
        return read_matrix_market(text, table.parts_in)
    return read_boctor(text) if layout == "boctor" else READERS[layout](lines_of(text))
