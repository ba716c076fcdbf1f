"""Lengths, areas and money with their units, in a cell or in a header."""

import re
from typing import Literal, NamedTuple, TypeAlias
from unicodedata import category, normalize

from cfp.core.errors import InputError
from cfp.io.grid import Number
from cfp.io.tables.values import is_number

Dimension: TypeAlias = Literal["length", "area", "money"]

_FOOT = 0.3048
_METRES_IN = {
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 1.0),
    **dict.fromkeys(("ft", "foot", "feet"), _FOOT),
    **dict.fromkeys(("in", "inch", "inches"), 0.0254),
    **dict.fromkeys(("yd", "yard", "yards"), 0.9144),
    **{"mm": 0.001, "cm": 0.01, "km": 1000.0},
}
_SQUARE = re.compile(r"(?:sq|square|q)(\w+)|(\w+?)\^?2")
_CURRENCIES = {
    "eur": "€",
    "euro": "€",
    "euros": "€",
    "usd": "$",
    "us$": "$",
    "gbp": "£",
    "kr": "kr",
}
_CURRENCIES |= {"dollars": "$", "jpy": "¥", "inr": "₹", "r$": "R$", "zł": "zł", "kč": "Kč"}
_CODES = "aud brl cad chf cny czk dkk huf krw mxn nok nzd pln rmb sek sgd thb try twd zar"
_CURRENCIES |= {code: code.upper() for code in _CODES.split()}
_MULTIPLES = {"": 1.0, "m": 1e6, "mio": 1e6, "million": 1e6, "millions": 1e6}
_MULTIPLES |= dict.fromkeys(
    ("k", "t", "thousand", "thousands", "000", "000s", "1000", "1000s"), 1e3
)
_AMOUNT = re.compile(
    r"([-−]?)([^\d+−-]*?) ?([-−+]?[.,]?\d(?:[\d.,'’ ]*\d)?(?:[eE][-+]?\d+)?) ?(.*)"
)
_BRACKETS = re.compile(r"[(\[](.*?)[)\]]")


class Unit(NamedTuple):
    """`factor` turns a number into metres, square metres, or whole units of the `currency`."""

    factor: float = 1.0
    currency: str = ""


def unit_of(text: str, dimension: Dimension) -> Unit | None:
    """None if the text is no such unit."""
    plain = re.sub(r"[\s.,'’]", "", normalize("NFKC", text).casefold())
    if dimension == "money":
        return _money(plain)
    if dimension == "length":
        return Unit(_METRES_IN[plain]) if plain in _METRES_IN else None
    square = _SQUARE.fullmatch(plain)
    length = square and _METRES_IN.get(square[1] or square[2])
    return Unit(length**2) if length else None


def _money(text: str) -> Unit | None:
    for cut in range(len(text) + 1):
        for sign, multiple in ((text[:cut], text[cut:]), (text[cut:], text[:cut])):
            is_sign = len(sign) == 1 and category(sign) == "Sc"
            if multiple in _MULTIPLES and (is_sign or sign in _CURRENCIES or not sign):
                return Unit(_MULTIPLES[multiple], _CURRENCIES.get(sign, sign))
    return None


def unit_in_header(title: str, dimension: Dimension) -> Unit | None:
    """In brackets, or else in its last words: "X (ft)", "Area m²" or "Price in k€"."""
    candidates = [text.removeprefix("in ") for text in _BRACKETS.findall(title)]
    words = re.split(r"[\s_/,]+", _BRACKETS.sub(" ", title).strip())[1:]
    candidates += [" ".join(words[-count:]) for count in (2, 1) if words]
    return next(filter(None, (unit_of(text, dimension) for text in candidates if text)), None)


def split_unit(text: str, dimension: Dimension) -> tuple[str, Unit | None]:
    """A cell's number as it is written, and its unit if it has one."""
    if isinstance(text, Number) or is_number(text):
        return text, None
    found = _AMOUNT.fullmatch(normalize("NFKC", text[:80]))
    if not found:
        return text, None
    minus, before, digits, after = found.groups()
    number = (minus + digits).replace("−", "-")
    if not (before + after).strip():
        return number, None
    if (unit := unit_of(before + after, dimension)) is None:
        noun = {"length": "a length", "area": "an area", "money": "a sum of money"}[dimension]
        raise InputError(f"{text[:40]!r} is not {noun} in a unit that cfp knows")
    return number, unit


def is_amount(text: str, dimension: Dimension) -> bool:
    try:
        return is_number(split_unit(text, dimension)[0])
    except InputError:
        return False
