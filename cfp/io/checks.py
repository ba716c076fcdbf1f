"""Checks of a reading's outcome: what no real plant looks like is probably a misread file."""

import re
from collections import defaultdict
from collections.abc import Sequence
from unicodedata import normalize

import numpy as np

from cfp.core.arrays import IntArray
from cfp.core.doubts import Grave
from cfp.core.errors import quoted
from cfp.io.draft import Draft
from cfp.io.findings import Findings
from cfp.io.mapping import RoutingsMapping

# Spaces anywhere, and punctuation unless it parts two digits, as in 1.10 and 11.0.
_NOISE = re.compile(r"\s+|(?<!\d)[-_.,;:'’\"]+|[-_.,;:'’\"]+(?!\d)")
# Fewer of them than this show no pattern.
_MIN_PARTS = 5
_MIN_NUMBERS = 5
_MIN_MACHINES = 20


def check_labels(draft: Draft, findings: Findings) -> None:
    for noun, labels in (("machine", draft.machines), ("part", draft.parts)):
        if alike := lookalikes(labels):
            findings.doubt(f"These {noun}s look alike but are kept apart: {quoted(alike)}.")
    names = [label for label in draft.machines if not re.search(r"\d", label)]
    numbers = sum(label.replace(".", "").isdigit() for label in draft.machines)
    if names and numbers >= max(_MIN_NUMBERS, 3 * len(names)):
        findings.doubt(
            f"Most machines are numbers, but not {quoted(names)}: is another table or a "
            "heading being read as machines?"
        )


def check_list(draft: Draft, table: RoutingsMapping, is_instance: bool, findings: Findings) -> None:
    """For a list, whose columns could have been taken for the wrong things."""
    unsaid = [f"--{role}-column" for role in ("part", "machine") if not table.is_given(role)]
    is_stated = not unsaid or table.is_given("columns")
    check = f"check {'the columns' if is_stated else ' and '.join(unsaid)} with `cfp inspect`."
    height = len(draft.machines)
    operations = len(draft.rows)
    if (
        is_instance
        and len(draft.parts) >= _MIN_PARTS
        and np.bincount(draft.columns).max(initial=0) <= 1
    ):
        findings.doubt(
            Grave(
                f"No part visits more than one machine, so nothing ties machines together; {check}"
            )
        )
    elif height >= _MIN_MACHINES and height > 0.8 * operations:
        findings.doubt(
            Grave(f"{operations:,} operations are on {height:,} different machines; {check}")
        )


def check_choices(
    steps: IntArray,
    machines: IntArray,
    names: list[str],
    table: RoutingsMapping,
    findings: Findings,
) -> None:
    """For alternatives made of repeated step numbers. Each row has a step and a code in `names`."""
    sizes = np.bincount(steps)
    total = np.count_nonzero(sizes)
    is_choice = sizes[steps] > 1
    spares = np.bincount(machines[is_choice], minlength=1)
    if 2 * spares.max() > total > 2:
        fault = f"{quoted([names[spares.argmax()]])} an alternative at most steps"
    elif 2 * np.count_nonzero(sizes > 1) > total:
        fault = "alternatives of most steps"
    else:
        return
    advice = (
        " If such rows are tools or people, set --repeated-steps once; if they follow each other, "
        "--repeated-steps in-order. If a part has several routings, name their column as "
        "`alternative` in a project file."
    )
    findings.rival(
        Grave(f"Repeated step numbers made {fault}.{advice * (not table.repeated_steps)}")
    )


def lookalikes(labels: Sequence[str]) -> list[str]:
    spellings = defaultdict(list)
    for label in labels:
        plain = label.casefold() if label.isascii() else normalize("NFKC", label).casefold()
        plain = plain if plain.isalnum() else _NOISE.sub("", plain) or plain
        spellings[plain.lstrip("0")].append(label)
    return [label for group in spellings.values() if len(group) > 1 for label in group]
