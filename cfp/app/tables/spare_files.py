"""What a file that no table uses could be used for."""

import re
from functools import lru_cache
from typing import NamedTuple

from cfp.app.files import Source
from cfp.app.tables.guesses import side_table_in
from cfp.app.tables.rereading import from_source, with_file_replaced
from cfp.app.tables.state import Tables
from cfp.app.words import TABLES
from cfp.core.errors import InputError

_side_table_in = lru_cache(maxsize=8)(side_table_in)


class Use(NamedTuple):
    """It would be a `table`, or else take the place of the file that it `replaces`."""

    table: str = ""
    replaces: str = ""

    def __str__(self) -> str:
        if self.replaces:
            return f"Use it in place of {self.replaces}"
        return f"Use it for the {TABLES[self.table].lower()}"


def uses_of(tables: Tables, name: str) -> list[Use]:
    """The likeliest first."""
    stated = tables.stated
    used = dict.fromkeys(stated.project.files)
    if earlier := [each for each in used if _as_dropped(each) == _as_dropped(name)]:
        return [Use(replaces=each) for each in earlier]
    if side := _side_table_in(stated.files[name]):
        return [Use(side)]
    routings = str(stated.routings.file)
    has_choices = tables.has_own_roles("routings") or stated.routings.keep or stated.routings.skip
    has_sides = used.keys() == {routings} and len(stated.mappings) > 1
    keeping = [Use(replaces=routings)] if has_choices or has_sides else []
    return [Use("routings"), *keeping]


def with_file_used(tables: Tables, name: str, use: Use) -> Tables:
    files = tables.stated.files
    if name not in files or not (use.replaces in files or use.table in TABLES):
        raise InputError(f"There is no file {name!r:.60} any longer.")
    if use.replaces:
        return with_file_replaced(tables, use.replaces, name)
    return from_source(tables, use.table, Source(name, files[name].sheets[0]))


def _as_dropped(name: str) -> str:
    """Without the number that a second file of one name is given."""
    return re.sub(r"(-\d+| \(\d+\))+(?=\.\w+$|$)", "", name).casefold()
