"""From the mapping of the routings, in any layout, to a draft."""

from dataclasses import replace
from typing import Literal, TypeAlias

from cfp.core.errors import InputError
from cfp.io.applying.flows import read_chart, read_flows
from cfp.io.applying.lists import ListReader
from cfp.io.applying.matrix import read_matrix
from cfp.io.applying.selection import listing_of
from cfp.io.applying.texts import read_text
from cfp.io.draft import Draft
from cfp.io.findings import Findings, describe_columns
from cfp.io.mapping import TEXT_LAYOUTS, RoutingsMapping
from cfp.io.tables.books import Shelf
from cfp.io.tables.values import SpreadsheetError

# An instance ignores times. A plant needs them once any machine has hours.
Times: TypeAlias = Literal["ignored", "optional", "needed"]
_TIMES = ("time", "rate", "setup", "end")
_READERS = {"matrix": read_matrix, "flows": read_flows, "chart": read_chart}


def read_routings(table: RoutingsMapping, shelf: Shelf, times: Times, findings: Findings) -> Draft:
    if table.layout in TEXT_LAYOUTS:
        return read_text(shelf[table.file], table)
    listing = listing_of(table, shelf, findings)
    findings.listings.setdefault("routings", listing)
    if not findings.columns:
        describe_columns(listing.header, listing.rows, findings)
    if table.layout in _READERS:
        return _READERS[table.layout](listing, table, findings)
    reader = ListReader(listing, table, findings)
    draft = reader.draft()
    if times != "ignored":
        reader.add_unit_loads(draft)
    if times == "needed":
        reader.add_times(draft, findings)
    elif times == "optional":
        # They limit nothing, so doubts about them are not worth a word.
        said = Findings(roles=dict(findings.roles))
        try:
            reader.add_times(draft, said)
            findings.roles |= said.roles
        except InputError as error:
            is_all_errors = isinstance(error, SpreadsheetError) and error.fills_its_column
            if is_all_errors or table.is_given("columns"):
                raise
            columns = {role: each for role, each in table.columns.items() if role not in _TIMES}
            findings.guessed["routings"] = replace(table, columns=columns)
            if "--decimal" in str(error):
                with findings.guessing():
                    findings.tidy(f"The times were not used: {error}.")
    return draft
