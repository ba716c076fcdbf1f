"""The files of one reading. Each is opened once, however many tables come from it."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from cfp.core.errors import InputError
from cfp.io import delimited
from cfp.io.grid import Grid
from cfp.io.mapping import Place
from cfp.io.text import Text, decode
from cfp.io.workbook import Content, Workbook


class Book:
    """`name` is for messages. `path` is None for what has no file."""

    def __init__(self, content: Content | Grid, name: str, path: Path | None = None) -> None:
        self.content = content
        self.name = name
        self.path = path
        self.decoding_doubts: tuple[str, ...] = ()
        self._texts: dict[str | None, Text] = {}
        self._grids: dict[tuple[str | None, str | None], Grid] = {}

    @property
    def is_json(self) -> bool:
        return is_json(self.content)

    @property
    def has_tables(self) -> bool:
        """As far as it has been read."""
        return not isinstance(self.content, bytes) or bool(self._grids)

    def text(self, place: Place) -> str:
        assert isinstance(self.content, bytes)
        if place.sheet is not None:
            raise InputError(f"{place.source_of('sheet')} is for workbooks, and this is text")
        if place.encoding not in self._texts:
            self._texts[place.encoding] = decode(self.content, place.encoding)
            self.decoding_doubts = self._texts[place.encoding].warnings
        return self._texts[place.encoding].content

    def grid(self, place: Place, has_header: Callable[[Grid], bool] = lambda _: False) -> Grid:
        """`has_header` helps to find a delimiter that is not given."""
        if isinstance(self.content, Grid):
            return self.content
        if isinstance(self.content, Workbook):
            return next(iter(self.content.sheets(place.sheet, place.source_of("sheet")).values()))
        if (place.encoding, place.delimiter) not in self._grids:
            grid = delimited.split(self.text(place), has_header, delimiter=place.delimiter)
            self._grids[place.encoding, place.delimiter] = grid
            self._grids[place.encoding, grid.delimiter] = grid
            # The text is let go once it is split, which saves its size in memory.
            self._texts.clear()
        return self._grids[place.encoding, place.delimiter]

    def release(self) -> None:
        """A grid and its listings hold each other, so its rows would wait for the collector."""
        whole = [self.content] if isinstance(self.content, Grid) else []
        sheets = self.content.loaded() if isinstance(self.content, Workbook) else whole
        for grid in (*self._grids.values(), *sheets):
            for listing in grid.listings.values():
                listing.forget()
            grid.listings = {}
            grid.rows = []

    def origin(self, place: Place) -> str:
        return self.name + ("" if place.sheet is None else f": sheet {place.sheet!r}")


class Shelf(dict[Any, Book]):
    """By a mapping's `file`. `open_book` takes a path or a DataFrame, and what to call it."""

    def __init__(self, open_book: Callable[[Any, str], Book]) -> None:
        self._open_book = open_book

    def __missing__(self, file: str) -> Book:
        return self[self.put(file, "table")]

    def put(self, source: Any, noun: str) -> str:
        """Open it, unless it is here already, and give its key."""
        if not (isinstance(source, str | os.PathLike) and os.fspath(source) in self):
            book = self._open_book(source, noun)
            source = os.fspath(source) if book.path else book.name
            self[source] = book
        return str(os.fspath(source))


def is_json(content: Content | Grid) -> bool:
    if not isinstance(content, bytes) or b"{" not in content[:200]:
        return False
    return decode(content).content.lstrip().startswith("{")
