"""Exact numbers from the floats and the text that users give."""

import math
import re
from collections.abc import Iterable
from fractions import Fraction

# A spreadsheet keeps 15 digits, so a number that it computed is within this share of its meaning.
_ROUNDING = Fraction(2, 10**14)
# Numerator × denominator. A number is that near so simple a fraction by chance once in 5,000.
_SIMPLE = 10**10
_FRACTION = re.compile(r"\d{1,40}(/\d{1,40}|\.\d{0,40})?|\.\d{1,40}", re.ASCII)


def as_meant(number: float, unit: Fraction = Fraction(1)) -> Fraction:
    """The decimal that was written; or the simple share of `unit` that a long one was rounded from.

    So 200/60 hours are 10/3, and sums that are equal in one unit of time are equal in any other.
    """
    written = Fraction(repr(float(number)))
    if not written or (_is_short(number) and _is_short(float(unit))):
        return written
    share = written / unit
    simple = share.limit_denominator(max(1, math.isqrt(int(_SIMPLE / share))))
    is_simple = simple.numerator * simple.denominator <= _SIMPLE
    return simple * unit if is_simple and abs(simple - share) <= share * _ROUNDING else written


def _is_short(number: float) -> bool:
    return float(f"{number:.12g}") == number


def parsed_fraction(text: object) -> Fraction | None:
    """Text such as 127/163 or 0.75; else None. An exponent could ask for a number of any size."""
    digits = text.strip() if isinstance(text, str) else ""
    if not _FRACTION.fullmatch(digits) or re.search("/0+$", digits):
        return None
    return Fraction(digits)


def common_step(numbers: Iterable[Fraction]) -> Fraction:
    """The largest number of which all are whole multiples; 1 if they are all zero."""
    numbers = list(numbers)
    denominator = math.lcm(*(number.denominator for number in numbers))
    return Fraction(math.gcd(*(int(n * denominator) for n in numbers)), denominator) or Fraction(1)


def plain(number: Fraction) -> float:
    """A fraction for JSON or print: an int where it is whole."""
    return number.numerator if number.denominator == 1 else float(number)
