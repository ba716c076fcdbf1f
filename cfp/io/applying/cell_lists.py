"""Lists within one cell: the steps of a route, and the machines that can do a step."""

import re
from collections.abc import Collection, Iterable, Sequence
from typing import TypeAlias

from cfp.io.grid import PADDING
from cfp.io.mapping import RoutingsMapping

# By machine that can do a step: the time written beside it, or 0.
TimedMachines: TypeAlias = dict[str, float]
# Commas of any width, and what else people put between alternatives.
BETWEEN_CHOICES = r"\s*[,，、;；/／|\n]\s*|\s+(?:or|OR|oder)\s+"
BRACKETED = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|\{[^{}]*\}|（[^（）]*）")
TIMED = re.compile(r"(.*?[^\s:])\s*(?::\s*(\d+\.?\d*)|[(（\[](\d+\.?\d*)[)）\]])")
_BRACKETS = ("[]", "()", "{}", "（）", "【】")
_QUOTED = re.compile(r"(?<!\w)'[^']+'(?!\w)|\"[^\"]+\"")


def pattern_of(separators: Iterable[str]) -> str:
    """A space in a separator stands for any white space."""
    longest_first = sorted(separators, key=len, reverse=True)
    return "|".join(re.escape(each).replace(r"\ ", r"\s+") for each in longest_first) or "(?!)"


def split(text: str, pattern: str, whole: Sequence[str] = ()) -> list[str]:
    """Nothing is parted within brackets, as in "Press (40 t, old)", or within a `whole` name."""
    masked = BRACKETED.sub(_hidden, text)
    for name in (name for name in whole if name in masked):
        masked = re.sub(rf"(?<!\w){re.escape(name)}(?!\w)", _hidden, masked)
    cuts = [0, *(end for found in re.finditer(pattern, masked) for end in found.span()), len(text)]
    pieces = (text[first:end] for first, end in zip(cuts[::2], cuts[1::2], strict=True))
    return [step for piece in pieces if (step := piece.strip(PADDING))]


def _hidden(found: re.Match[str]) -> str:
    return "0" * len(found[0])


def split_route(cell: str, pattern: str, whole: Sequence[str] = ()) -> list[str]:
    return split(unwrapped(cell) if re.search(pattern, cell) else cell, pattern, whole)


def unwrapped(cell: str) -> str:
    """A whole route may stand in brackets."""
    inner = cell[1:-1]
    has_stray_bracket = bool(set("[]()") & set(BRACKETED.sub("", inner)))
    return inner if cell[:1] + cell[-1:] in ("[]", "()") and not has_stray_bracket else cell


def inside(text: str) -> str:
    is_wrapped = text[:1] + text[-1:] in _BRACKETS and text[0] not in text[1:]
    return text[1:-1] if is_wrapped and len(text) > 2 else text


def choices_of(texts: Collection[str], pattern: str, whole: Sequence[str]) -> dict[str, list[str]]:
    """The pieces of each. Brackets make a list, which spaces part if nothing else does."""
    lists = [text for text in texts if inside(text) != text]
    in_brackets = f"{pattern}|{BETWEEN_CHOICES}"
    if not any(re.search(in_brackets, text) for text in lists):
        in_brackets = r"\s+"
        if len(lists) < len(texts) and not any(re.match(r"[\[{].*\s", text) for text in lists):
            lists = []
    pieces = {text: [text] for text in whole}
    for text in set(lists).difference(whole):
        names = [*_QUOTED.findall(text), *whole]
        pieces[text] = split(inside(text), in_brackets, names)
    found = {text: pieces.get(text) or split(text, pattern, whole) or [text] for text in texts}
    return {
        text: [re.sub(r"^(['\"])(.+)\1$", r"\2", piece) for piece in each]
        for text, each in found.items()
    }


def read_steps(texts: Collection[str], table: RoutingsMapping) -> dict[str, TimedMachines]:
    if table.alternative_separator == ("none",):
        return {text: {text: 0.0} for text in texts}
    pieces = choices_of(texts, pattern_of(table.alternative_separator), table.whole_names)

    def timed(piece: str) -> tuple[str, float]:
        found = table.timed_steps and piece not in table.whole_names and TIMED.fullmatch(piece)
        return (found[1], float(found[2] or found[3])) if found else (piece, 0.0)

    return {text: dict(map(timed, each)) for text, each in pieces.items()}
