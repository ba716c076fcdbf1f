"""Finds the column that gives an operation a row for its start and another for its end."""

from collections.abc import Iterable
from dataclasses import replace

from cfp.io.applying.selection import roles_of
from cfp.io.guessing.words import has_meaning, says
from cfp.io.mapping import RoutingsMapping
from cfp.io.tables.listing import Listing
from cfp.io.tables.values import meaning_of


def with_events(listing: Listing, table: RoutingsMapping, free: Iterable[int]) -> RoutingsMapping:
    """The words may stand in a phrase, as in "Start Op"."""
    for column in free:
        title = listing.title(column)
        if says(title, "event", "status", "type") or not has_meaning(title):
            texts = listing.contents(column).distinct[:20]
            found = {meaning_of(text): text for text in texts}
            if len(texts) == 2:
                found |= {meaning_of(word): text for text in texts for word in text.split()}
            if found.keys() >= {"start", "complete"} and found["start"] != found["complete"]:
                roles = roles_of(listing, table)
                table = table.with_columns(
                    event=column, start=roles["start"] or roles["sequence"][:1]
                )
                return replace(table, events=(found["start"], found["complete"]))
    return table
