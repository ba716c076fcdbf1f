"""The files that were handed to the app. They are held in memory, so no name leads to the disk."""

import posixpath
import re
from collections.abc import Collection, Mapping
from functools import cached_property
from typing import NamedTuple

from cfp.app.archives import members_of
from cfp.core.errors import InputError, TooLargeError
from cfp.io.project import is_project
from cfp.io.tables.books import Book, Shelf
from cfp.io.text import MAX_BYTES, naming
from cfp.io.workbook import Workbook, content_in

MAX_FILES = 50
# A saved project has so many files besides the user's, and must open again.
_OWN_FILES = 5
TOO_LARGE = f"an upload may have up to {MAX_FILES} files and {MAX_BYTES // 10**6} MB in all"
# A longer text is first shown from so much of its start.
_BRIEF_BYTES = 400_000


class File:
    def __init__(self, name: str, data: bytes) -> None:
        self.name = name
        self.data = data
        with naming(name):
            if not data.strip():
                raise InputError("the file is empty")
            self.book = Book(content_in(data), name)

    @property
    def sheets(self) -> list[str | None]:
        content = self.book.content
        return list(content.names) if isinstance(content, Workbook) else [None]

    @cached_property
    def brief(self) -> "File":
        """Itself, unless it is a long text."""
        is_long = isinstance(self.book.content, bytes) and len(self.data) > 4 * _BRIEF_BYTES
        if not is_long or self.data.lstrip().startswith(b"{"):
            return self
        head = self.data[:_BRIEF_BYTES]
        is_wide = b"\0" in head  # UTF-16 or UTF-32, which may not be cut at any byte
        return File(self.name, head if is_wide else head.rpartition(b"\n")[0] or head)


class Source(NamedTuple):
    """Where a table could be."""

    file: str
    sheet: str | None

    def __str__(self) -> str:
        return self.file if self.sheet is None else f"{self.file}: {self.sheet}"


def sources_in(files: Mapping[str, File]) -> list[Source]:
    return [Source(name, sheet) for name, file in files.items() for sheet in file.sheets]


def shelf_of(files: Mapping[str, File]) -> Shelf:
    return Shelf(lambda name, _: files[name].book)


def free_name(path: str, taken: Collection[str]) -> str:
    """Its last part, made safe for any disk and for an archive."""
    name = re.sub(r'[\x00-\x1f<>:"|?*]', "_", re.split(r"[/\\]", path)[-1]).strip(" .")
    name = name.encode(errors="replace").decode()[-150:]
    stem, suffix = posixpath.splitext(name if name.strip("-") else "table")
    name = stem + suffix
    number = 1
    used = {each.casefold() for each in taken}
    while name.casefold() in used:
        number += 1
        name = f"{stem}-{number}{suffix}"
    return name


def unpacked(given: Mapping[str, bytes]) -> dict[str, bytes]:
    """With the members of each zip archive in its place."""
    found = dict[str, bytes]()
    for name, data in given.items():
        room = MAX_BYTES - sum(map(len, found.values()))
        with naming(name):
            members = {name: data}
            if name.lower().endswith(".zip"):
                members = members_of(data, MAX_FILES + _OWN_FILES, room, TOO_LARGE)
            for twice in found.keys() & members.keys():
                raise InputError(f"{twice!r} was given twice")
        found |= members
    if len(found) > MAX_FILES + _OWN_FILES * any(map(is_project, found)):
        raise TooLargeError(TOO_LARGE)
    return found


def files_of(data: Mapping[str, bytes], beside: Mapping[str, File]) -> dict[str, File]:
    """In the order of `data`, under names that none of those `beside` them has."""
    sizes = [*map(len, data.values()), *(len(file.data) for file in beside.values())]
    if len(sizes) > MAX_FILES or sum(sizes) > MAX_BYTES:
        raise TooLargeError(TOO_LARGE.replace("an upload", "a plant"))
    files = dict[str, File]()
    for path, content in data.items():
        name = free_name(path, [*beside, *files])
        files[name] = File(name, content)
    return files
