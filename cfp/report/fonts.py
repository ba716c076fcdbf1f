"""Finds installed fonts for the characters that matplotlib's own font lacks."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font


def fonts_for(text: str) -> tuple[list[str], set[str]]:
    """The further font families that some text needs, and the characters that no font has."""
    usual = font_manager.findfont(font_manager.FontProperties())
    missing = {c for c in set(text) if not c.isspace() and ord(c) not in _characters(str(usual))}
    families = []
    for path in _installed() if missing else ():
        if found := {c for c in missing if ord(c) in _characters(path)}:
            font_manager.fontManager.addfont(path)
            families.append(FT2Font(path).family_name)
            missing -= found
        if not missing:
            break
    return families, missing


def _installed() -> Iterator[str]:
    """Plain faces first. The disk is searched, as matplotlib's list misses newer fonts."""

    def oddness(path: str) -> tuple[bool, bool, str]:
        name = Path(path).stem.casefold()
        return "regular" not in name, "sans" not in name, name

    return iter(sorted(font_manager.findSystemFonts(), key=oddness))


@cache
def _characters(path: str) -> frozenset[int]:
    try:
        font = FT2Font(path)
    except (OSError, RuntimeError):
        return frozenset()
    # A "last resort" font has every character, each as a box.
    is_usable = font.scalable and "lastresort" not in font.family_name.casefold().replace(" ", "")
    return frozenset(font.get_charmap() if is_usable else ())
