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
from typing import Any

from cfp.core.errors import InputError

_HERE = Path(__file__).parent
_SECTIONS = ("words", "fields", "cells")


def folded(text: str) -> str:
    """In lower case and without accents."""
    if text.isascii():
        return text.lower()
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return unicodedata.normalize("NFC", "".join(letters)).casefold().replace("\u0131", "i")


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


@cache
def fields_whose_ties_go_by_row() -> frozenset[str]:
    listed = (file.get("ties_go_by_row_beside", "") for file in _files())
    return frozenset(folded(field) for each in listed for field in _split(each))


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
    return data
