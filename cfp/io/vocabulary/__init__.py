"""Internal: the words of each language and planning system, from the data files in this folder.

`languages/en.toml` explains their form. Where two files give a word, the first has its way:
those in CFP_VOCABULARY, then English, then the rest by name.
"""

import os
import tomllib
import unicodedata
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from cfp.core.errors import InputError

_HERE = Path(__file__).parent
_SECTIONS = ("words", "fields", "cells", "cautions")


def folded(text: str) -> str:
    """In lower case and without accents."""
    if text.isascii():
        return text.lower()
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return unicodedata.normalize("NFC", "".join(letters)).casefold().replace("\u0131", "i")


def cautions() -> Iterator[tuple[str, str]]:
    """Each header that needs one, with its caution."""
    for file in _files():
        yield from file.get("cautions", {}).items()


def meanings(section: str) -> Iterator[tuple[str, str]]:
    """Each spelling with its meaning, the last word on it coming last."""
    for file in reversed(_files()):
        for meaning, spellings in file.get(section, {}).items():
            yield from ((spelling, meaning) for spelling in _split(spellings))
            if section == "words" and meaning.isalpha():
                yield meaning, meaning


@cache
def cell_meanings() -> dict[str, str]:
    """By a cell's whole text, folded."""
    return {folded(spelling): meaning for spelling, meaning in meanings("cells")}


class Export(NamedTuple):
    """A planning system's table. `systems/odoo.toml` explains the fields. Spellings are folded."""

    name: str
    known_by: list[list[str]]
    keys: dict[str, Any]
    columns: dict[str, list[list[str]]]
    unused: list[str]


@cache
def exports() -> list[Export]:
    def lists(entry: str | list[str]) -> list[list[str]]:
        return [_split(folded(each)) for each in ([entry] if isinstance(entry, str) else entry)]

    return [
        Export(
            each["name"],
            lists(each["known_by"]),
            each.get("keys", {}),
            {role: lists(entry) for role, entry in each.get("columns", {}).items()},
            _split(folded(each.get("unused", ""))),
        )
        for file in _files()
        for each in file.get("exports", ())
    ]


def _split(spellings: str) -> list[str]:
    return [spelling.strip() for spelling in spellings.split(",") if spelling.strip()]


@cache
def _files() -> list[dict[str, Any]]:
    own = sorted(_HERE.glob("*/*.toml"), key=lambda path: (path.stem != "en", path))
    folder = os.environ.get("CFP_VOCABULARY")
    return list(map(_loaded, [*(sorted(Path(folder).glob("*.toml")) if folder else ()), *own]))


def _loaded(path: Path) -> dict[str, Any]:
    try:
        data = tomllib.loads(path.read_text("utf-8-sig"))
    except (OSError, ValueError) as failure:
        raise InputError(f"the vocabulary {path} cannot be read: {failure}") from None
    for name in _SECTIONS:
        section = data.get(name, {})
        if not isinstance(section, dict) or not all(isinstance(v, str) for v in section.values()):
            raise InputError(f"the vocabulary {path}: each entry of [{name}] must be one text")
    for export in data.get("exports", ()):
        if not isinstance(export, dict) or not export.keys() >= {"name", "known_by"}:
            raise InputError(f"the vocabulary {path}: each of [[exports]] needs name and known_by")
    return data
