"""What one step's text names: a machine, or a choice of them such as `saw 1, saw 2`."""

import re
import shlex
from collections.abc import Collection
from typing import TypeAlias

from cfp.core.errors import quoted
from cfp.io.draft import Options
from cfp.io.findings import Findings
from cfp.io.grid import PADDING
from cfp.io.tables.route_splitting import split_outside_brackets
from cfp.io.tables.values import form_of

# Commas of any width, and what else people put between alternatives.
_SEPARATOR = re.compile(r"\s*[,，、;；/／|\n]\s*|\s+(?:or|OR|oder)\s+")
_TIMED = re.compile(r"(.*?[^\s:])\s*(?::\s*(\d+\.?\d*)|[(（\[](\d+\.?\d*)[)）\]])")
_BRACKETS = ("[]", "()", "{}", "（）", "【】")
# By machine that can do a step: the time written beside it, or 0.
Step: TypeAlias = dict[str, float]


def read_steps(texts: Collection[str], options: Options, findings: Findings) -> dict[str, Step]:
    """`texts` are all the distinct steps of a file, as each is evidence on the others."""
    asked = options.alternative_separator
    if asked == "none":
        return {text: {text: 0.0} for text in texts}
    pattern = re.compile(re.escape(asked)) if asked else _SEPARATOR
    are_lists = all(_inside(text) != text for text in texts) or any(
        _inside(text) != text and pattern.search(text) for text in texts
    )
    pieces = {text: _pieces(_inside(text) if are_lists else text, pattern) for text in texts}
    times = _times({piece for each in pieces.values() for piece in each})
    names = {
        text: [times.get(piece, (piece, 0))[0] for piece in each] for text, each in pieces.items()
    }
    whole = set(options.known_machines.intersection(texts))
    if not asked:
        whole |= _whole_names(
            {text: [text] if text in whole else each for text, each in names.items()},
            options.known_machines,
            findings,
        )
    return {
        text: {text: 0.0} if text in whole else dict(times.get(p, (p, 0.0)) for p in each)
        for text, each in pieces.items()
    }


def _inside(text: str) -> str:
    is_wrapped = text[:1] + text[-1:] in _BRACKETS and text[0] not in text[1:]
    return text[1:-1] if is_wrapped and len(text) > 2 else text


def _pieces(text: str, pattern: re.Pattern[str]) -> list[str]:
    """A separator within a name's own brackets, as in "Press (40 t, old)", parts nothing."""
    pieces = [piece.strip(PADDING) for piece in split_outside_brackets(text, pattern.pattern)]
    return [re.sub(r"^(['\"])(.+)\1$", r"\2", piece) for piece in pieces if piece] or [text]


def _times(pieces: set[str]) -> dict[str, tuple[str, float]]:
    """For steps such as M1(5): if all are so, and some machine comes with two times."""
    found = {piece: match for piece in pieces if (match := _TIMED.fullmatch(piece))}
    names = {match[1] for match in found.values()}
    # "Press (1)" and "Press (2)" are two presses, and their numbers count up.
    numbers = {match[2] or match[3] for match in found.values()}
    counts_up = numbers == set(map(str, range(1, len(numbers) + 1))) and not any(
        n[-1].isdigit() for n in names
    )
    if len(found) < len(pieces) or len(names) in (1, len(found)) or counts_up:
        return {}
    return {piece: (match[1], float(match[2] or match[3])) for piece, match in found.items()}


def _whole_names(
    pieces: dict[str, list[str]], listed: frozenset[str], findings: Findings
) -> set[str]:
    """The texts with a separator that are one machine's name all the same.

    A piece is a machine if it stands alone elsewhere, or is first in one list and later in another.
    The words of names keep their places, as in "Saw, band" and "Saw, circular".
    """
    lists = {text: each for text, each in pieces.items() if len(each) > 1}
    firsts = {each[0] for each in lists.values()}
    later = {piece for each in lists.values() for piece in each[1:]}
    known = {each[0] for each in pieces.values() if len(each) == 1} | (firsts & later) | listed

    def is_choice(text: str) -> bool:
        each = lists[text]
        is_series = len({form_of(piece) for piece in each}) == 1 and any(map(str.isdigit, each[0]))
        return is_series or _inside(text) != text or all(piece in known for piece in each)

    sure = set(filter(is_choice, lists))
    known |= {piece for text in sure for piece in lists[text]}
    # Once a file is seen to list alternatives, one known machine in a list is evidence enough.
    sure |= {
        text
        for text, each in lists.items()
        if sure and known.intersection(each) and not _is_name(text, each)
    }
    whole = set(lists) - sure
    if doubtful := sorted(text for text in whole if not _is_name(text, lists[text])):
        separator = _SEPARATOR.findall(doubtful[0])[0].strip(" ") or " "
        findings.rival(
            f"{quoted(doubtful, 3)}: each was read as one machine. If it lists alternatives, set "
            f"--alternative-separator {shlex.quote(separator)}."
        )
    if guessed := sorted(text for text in sure if not listed.issuperset(lists[text])):
        findings.rival(
            f"{quoted(guessed, 3)}: each was read as a choice of machines. If it is one name, "
            "set --alternative-separator none."
        )
    return whole


def _is_name(text: str, pieces: list[str]) -> bool:
    """As in "Saw, band": a capital, a comma and a space, and then no capital."""
    return ", " in text and pieces[0][0].isupper() and not any(p[0].isupper() for p in pieces[1:])
