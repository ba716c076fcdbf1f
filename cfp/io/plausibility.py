"""Checks of a reading's outcome: what no real plant looks like is probably a misread file."""

import re
from collections import defaultdict
from collections.abc import Sequence
from unicodedata import normalize

import numpy as np

from cfp.core.errors import quoted
from cfp.io.draft import Draft
from cfp.io.findings import Findings

# Spaces anywhere, and punctuation unless it parts two digits, as in 1.10 and 11.0.
_NOISE = re.compile(r"\s+|(?<!\d)[-_.,;:'’\"]+|[-_.,;:'’\"]+(?!\d)")
# Fewer of them than this show no pattern.
_FEWEST_PARTS, _FEWEST_NUMBERS, _FEWEST_MACHINES = 5, 5, 20


def check_labels(draft: Draft, findings: Findings) -> None:
    for noun, labels in (("machine", draft.machines), ("part", draft.parts)):
        if alike := _lookalikes(labels):
            findings.doubt(f"These {noun}s look alike but are kept apart: {quoted(alike)}.")
    names = [label for label in draft.machines if not re.search(r"\d", label)]
    numbers = sum(label.replace(".", "").isdigit() for label in draft.machines)
    if names and numbers >= max(_FEWEST_NUMBERS, 3 * len(names)):
        findings.doubt(
            f"Most machines are numbers, but not {quoted(names)}: is another table or a "
            "heading being read as machines?"
        )


def check_list(draft: Draft, findings: Findings) -> None:
    """For a list, whose columns could have been taken for the wrong things."""
    check = "check --part-column and --machine-column with `cfp inspect`."
    height, operations = len(draft.machines), len(draft.rows)
    if len(draft.parts) >= _FEWEST_PARTS and np.bincount(draft.columns).max(initial=0) <= 1:
        findings.doubt(
            f"No part visits more than one machine, so nothing ties machines together; {check}"
        )
    elif height >= _FEWEST_MACHINES and height > 0.8 * operations:
        findings.doubt(f"{operations:,} operations are on {height:,} different machines; {check}")


def _lookalikes(labels: Sequence[str]) -> list[str]:
    spellings = defaultdict(list)
    for label in labels:
        plain = label.casefold() if label.isascii() else normalize("NFKC", label).casefold()
        plain = plain if plain.isalnum() else _NOISE.sub("", plain) or plain
        spellings[plain.lstrip("0")].append(label)
    return [label for group in spellings.values() if len(group) > 1 for label in group]
