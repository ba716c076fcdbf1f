"""Which problem a file is for."""

from collections.abc import Collection, Iterable
from typing import Literal, NoReturn

from cfp.core.errors import InputError, quoted
from cfp.io import json_file
from cfp.io.mapping import Place
from cfp.io.tables.books import Book
from cfp.io.text import naming
from cfp.io.workbook import Workbook

_SHOP_FIELDS = {"jobs", "workers", "machines", "period"}


def subject_of(book: Book) -> Literal["plant", "shop", "table"]:
    """A table may be an instance or a plant. A shop has machines too, but jobs and no parts."""
    if isinstance(book.content, Workbook):
        names = {name.strip().casefold() for name in book.content.names}
        return "shop" if {"jobs", "workers", "machines"} <= names else "table"
    with naming(book.name):
        if not book.is_json:
            return "table"
        fields = json_file.parse(book.text(Place()))
        if is_a_plant(fields):
            return "plant"
        if _SHOP_FIELDS.isdisjoint(fields):
            refuse_as_foreign(fields)
    return "shop"


def is_a_plant(fields: Collection[str]) -> bool:
    """Of some JSON."""
    return "parts" in fields and "jobs" not in fields


def is_a_shop(book: Book, has_period: bool) -> bool:
    """Where a shop is wanted: whether it is one, if perhaps a faulty one, and no routings.

    Routings need a period to be given, and a shop has its own.
    """
    if isinstance(book.content, Workbook):
        names = {name.strip().casefold() for name in book.content.names}
        own = names & {"jobs", "settings"}
        return len(own) == 2 or bool(own and not has_period)
    with naming(book.name):
        return book.is_json and not is_a_plant(json_file.parse(book.text(Place())))


def refuse_as_foreign(fields: Iterable[str]) -> NoReturn:
    raise InputError(
        f"this JSON is no file of ours: its fields are {quoted(fields, 3) or 'none'}, where a "
        "plant has `machines` and `parts`, and a virtual shop has `jobs`. Flows can be read from a "
        "table with the columns From, To and Volume"
    )
