"""What a doubt about the routes tells the user to do."""

import json

from cfp.core.errors import quoted
from cfp.io.applying.row_steps import machine_role
from cfp.io.applying.selection import roles_of
from cfp.io.checking.rivals import Rival
from cfp.io.mapping import RoutingsMapping
from cfp.io.tables.listing import Listing

_NOUNS = {
    "part": "the parts",
    "order": "the orders",
    "sequence": "the order of the steps",
    "machine": "the machines",
}


class Advice:
    """Where the mapping `is_stated` in a project file, it names that file's keys for the flags."""

    def __init__(self, listing: Listing, table: RoutingsMapping, is_stated: bool) -> None:
        self._listing = listing
        self._table = table
        self._is_stated = is_stated

    def source_of(self, role: str) -> str:
        listing = self._listing
        roles = roles_of(listing, self._table)
        if columns := machine_role(roles, self._table)[1] if role == "machine" else roles[role]:
            verb = "was" if role == "sequence" else "were"
            return f"{_NOUNS[role].capitalize()} {verb} taken from {listing.names(columns)}."
        if role == "order":
            return f"All rows of one {listing.names(roles['part'])} were taken as one route."
        return "The steps were taken in the order of the rows."

    def to_take(self, rival: Rival) -> str:
        listing = self._listing
        role, column = rival
        if column is None:
            option = f"say `{role} = []`" if self._is_stated else f"set --{role}-column none"
            return f"The routes are more plausible with no such column; for that, {option}."
        option = f"set {listing.option(role, column)}"
        if self._is_stated:
            option = f"say `{role} = {json.dumps(listing.called(column), ensure_ascii=False)}`"
        examples = quoted(listing.contents(column).distinct[:2])
        return (
            f"The routes are more plausible with {_NOUNS[role]} from {listing.name(column)} "
            f"({examples}); for that, {option}."
        )

    def question(self, role: str) -> str:
        """For a fault that no column in the table mends."""
        option = f"name it as `{role}`" if self._is_stated else f"set --{role}-column"
        if role == "order":
            return f"Several orders or lots may be mixed; if a column tells them apart, {option}."
        if self._table.is_given(role):
            return "So the routes may be made up."
        article = "a" if role == "sequence" else "another"
        return f"If {article} column gives {_NOUNS[role]}, {option}."
