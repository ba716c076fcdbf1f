"""Drafts the column of unit loads, in the routings or the demand table."""

from collections.abc import Collection

from cfp.io.findings import Findings
from cfp.io.guessing.words import says
from cfp.io.tables.listing import Listing
from cfp.io.tables.values import is_missing, is_number


def unit_load_column(listing: Listing, taken: Collection[int], findings: Findings) -> list[int]:
    """One or none. Only trips need it, so a fault in it is no reason to refuse the table."""
    titles = enumerate(listing.titles)
    for column in (n for n, title in titles if n not in taken and says(title, "unit-load")):
        contents = listing.contents(column)
        texts = (text for text in contents.distinct if not is_missing(text))
        fault = next((text for text in texts if not is_number(text) or text[0] == "-"), None)
        if fault is None:
            return [column]
        if contents.mostly(is_number, 0.5):
            findings.skip(
                f"{listing.name(column)} was not used, as {listing.place_of(fault, column)} has "
                f"{fault[:40]!r}, which is no number of units."
            )
    return []
