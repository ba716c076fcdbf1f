"""Whether a step's text names a machine, or a choice of them such as `saw 1, saw 2`."""

import re
import shlex
from collections.abc import Collection
from dataclasses import replace

from cfp.core.errors import quoted
from cfp.io.applying.cell_lists import BETWEEN_CHOICES, TIMED, choices_of, inside, pattern_of
from cfp.io.findings import Findings
from cfp.io.mapping import RoutingsMapping
from cfp.io.tables.values import form_of


def with_choices(
    table: RoutingsMapping, texts: Collection[str], known: frozenset[str], findings: Findings
) -> RoutingsMapping:
    """`texts` are all the distinct steps of a file, as each is evidence on the others.

    `known` are the names in the machines table.
    """
    asked = table.alternative_separator
    if asked == ("none",):
        return table
    pattern = pattern_of(asked) if asked else BETWEEN_CHOICES
    pieces = choices_of(texts, pattern, ())
    spaced = _names_in_brackets(pieces, known)
    pieces = choices_of(texts, pattern, spaced) if spaced else pieces
    times = _times({piece for each in pieces.values() for piece in each})
    names = {text: [times.get(p, (p, 0))[0] for p in each] for text, each in pieces.items()}
    whole = {text for text in known.intersection(texts) if names[text] != [text]}
    if not asked:
        lists = {text: [text] if text in whole else each for text, each in names.items()}
        whole |= _whole_names(lists, known, findings)
        parted = (t for t, each in pieces.items() if len(each) > 1 and t not in whole)
        found = (each for text in parted for each in re.findall(pattern, text))
        asked = tuple(sorted({_spelt_out(each) for each in found}))
    splits = choices_of(texts, pattern_of(asked), spaced)
    kept = [*table.whole_names, *spaced, *sorted(text for text in whole if splits[text] != [text])]
    return replace(
        table, alternative_separator=asked, whole_names=tuple(kept), timed_steps=bool(times) or None
    )


def _spelt_out(found: str) -> str:
    core = found.strip()
    return f" {core} " if core.isalpha() else core or "\n"


def _names_in_brackets(pieces: dict[str, list[str]], known: frozenset[str]) -> list[str]:
    """As in "[Big saw]", whose words are no series and no machines by themselves."""
    alone = known | {each[0] for each in pieces.values() if len(each) == 1}
    return [
        inside(text)
        for text, each in pieces.items()
        if len(each) > 1
        and each == inside(text).split() != text.split()
        and not (len(set(map(form_of, each))) == 1 or alone.intersection(each))
    ]


def _times(pieces: set[str]) -> dict[str, tuple[str, float]]:
    """For steps such as M1(5): if all are so, and some machine comes with two times."""
    found = {piece: match for piece in pieces if (match := TIMED.fullmatch(piece))}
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
        return is_series or inside(text) != text or all(piece in known for piece in each)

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
        separator = re.findall(BETWEEN_CHOICES, doubtful[0])[0].strip(" ") or " "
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
