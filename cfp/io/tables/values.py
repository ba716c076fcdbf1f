"""What one cell's text means: a mark in a matrix, or a number in some country's spelling."""

import re
from collections.abc import Iterable
from functools import lru_cache
from unicodedata import normalize

from cfp.core.errors import InputError
from cfp.io.grid import Number
from cfp.io.vocabulary import cell_meanings, folded

_YES = set("x*+×✓✔✅☑☒✕✖●•■√ü")
_NO = {"", *"-–—._☐□"}
CROSSES = set("✗✘❌")
RINGS = set("o○◯\u3007⭕")
# A number, a time such as 1:30, or several operation numbers, with or without a unit of time.
_AMOUNT = re.compile(r"\+?[.,]?\d[\d.,:;/&+' ]*(e[-+]?\d+)? ?(s|sec|min|h|hr|hrs)?", re.ASCII)
_GROUPING = re.compile(r"(?<=\d)['’ \u00a0\u202f\u2009](?=\d{3})")
# What a workbook's cell is read as if its formula has no stored result.
UNCALCULATED = "#UNCALCULATED!"
# In any language, as in #REF!, #SPILL!, #WERT! and #¡VALOR!; and LibreOffice's Err:502.
_ERROR = re.compile(r"#(N/[AD]|NV|N/B|GETTING_DATA|[¡¿]?[^\W\d_a-z]{3}[^\sa-z]*[!?])|Err:\d{3}")
_NUMBER = re.compile(r"[-+]?[.,]?\d[\d.,]*([eE][-+]?\d+)?")


@lru_cache(maxsize=65536)
def mark(text: str) -> bool | None:
    """Whether a matrix entry is an operation; None if it is no mark at all."""
    text = normalize("NFKC", text).casefold().rstrip("\ufe0f")
    if text in _YES or text in CROSSES or text in RINGS or meaning_of(text) == "yes":
        return True
    if text in _NO or meaning_of(text) == "no":
        return False
    if _AMOUNT.fullmatch(text):
        return bool(re.search("[1-9]", text.partition("e")[0]))
    return None


def meaning_of(text: str) -> str | None:
    """Of a whole cell that is a word in some language, such as "ja" or "min"."""
    return cell_meanings().get(folded(text)) if len(text) < 20 else None


def same(first: str, second: str) -> bool:
    return "".join(first.casefold().split()) == "".join(second.casefold().split())


def bare(label: str) -> str:
    """Without what two tables may differ in: case, spaces and leading zeros."""
    label = without_point(label)
    return label.lstrip("0") if label.isdecimal() else "".join(label.casefold().split())


def natural(label: str) -> list[tuple[int, str]]:
    """Sorts M2 before M10."""
    pieces = re.split(r"([0-9]+)", label)
    return [(len(p.lstrip("0")) if n % 2 else 0, p) for n, p in enumerate(pieces)]


def is_plain_mark(text: str) -> bool:
    """A yes or a no, as opposed to a time or an operation number."""
    return mark(text) is not None and not re.search(r"[2-9]|1.*1|1[^.,]|[.,]0*1", text)


def is_number(text: str) -> bool:
    return text.isdecimal() or bool(_NUMBER.fullmatch(_GROUPING.sub("", text)))


def is_missing(label: str) -> bool:
    """A placeholder where a label would be."""
    return label.casefold() in ("", "-", "–", "—", "n/a", "null", "nan")


def is_error(text: str) -> bool:
    return text[:1] in "#E" and bool(_ERROR.fullmatch(text))


class SpreadsheetError(InputError):
    fills_its_column = False


def refuse_errors(text: str, place: str) -> None:
    if text == UNCALCULATED:
        raise SpreadsheetError(
            f"{place}: a formula that was never calculated; open the workbook in a spreadsheet "
            "program and save it"
        )
    if is_error(text):
        raise SpreadsheetError(f"{place}: {text!r} is a spreadsheet error, not data")


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark that some number shows beyond doubt."""
    for text in texts:
        text = _GROUPING.sub("", text)
        if isinstance(text, Number) or not is_number(text) or is_ambiguous(text):
            continue
        if marks := re.findall("[.,]", text):
            if marks.count(marks[-1]) == 1:
                return str(marks[-1])
            if _is_grouped(text, marks[-1]):
                return "," if marks[-1] == "." else "."
    return None


def number(text: str, decimal: str | None) -> float:
    """Raises InputError, with no place, for text that is no number or could be two."""
    if isinstance(text, Number):
        return float(text)
    plain = _GROUPING.sub("", text)
    if decimal is None and is_ambiguous(plain):
        raise InputError(
            f"{text!r} could hold a decimal mark or a thousands mark; set --decimal point or comma"
        )
    decimal = decimal or decimal_mark([plain]) or "."
    thousands = "," if decimal == "." else "."
    whole, _, fraction = plain.partition(decimal)
    if is_number(plain) and (thousands not in whole or _is_grouped(whole, thousands)):
        try:
            return float(f"{whole.replace(thousands, '')}{'.' if fraction else ''}{fraction}")
        except ValueError:
            pass
    raise InputError(f"{text[:40]!r} is not a number with {decimal!r} as its decimal mark")


def is_ambiguous(text: str) -> bool:
    return bool(re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", text))


def _is_grouped(text: str, thousands: str) -> bool:
    return bool(re.fullmatch(rf"[-+]?\d{{1,3}}(\{thousands}\d{{2,3}})*\{thousands}\d{{3}}", text))


def form_of(piece: str) -> str:
    """M1 and M12 have the same form, and so have 7 and 110."""
    return re.sub(r"\d+", "9", piece)


def without_point(label: str) -> str:
    """A column of whole numbers with gaps is often written as 110.0, beside a full one as 110."""
    return label[:-2] if label.endswith(".0") and label[:-2].isdecimal() else label
