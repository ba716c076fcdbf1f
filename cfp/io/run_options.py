"""The texts of --set and --sweep, which a project file has too."""

import re

from cfp.core.errors import InputError


def parsed_settings(settings: list[str] | None) -> dict[str, str]:
    pairs = [setting.partition("=") for setting in settings or ()]
    for name, equals, _ in pairs:
        if not equals:
            raise InputError(f"--set takes NAME=VALUE, not {name!r}")
    return {name.strip().replace("-", "_"): value.strip() for name, _, value in pairs}


def parsed_sweep(text: str) -> tuple[str, range]:
    """A..B goes in steps of 1, and A..B:S in steps of S."""
    whole = "([0-9]{1,15})"
    found = re.fullmatch(rf"([\w-]+) *= *{whole}\.\.{whole}(?::{whole})?", text.strip())
    if not found or int(found[2]) > int(found[3]) or not int(found[4] or 1):
        raise InputError(
            "--sweep takes an option and a range, such as relocate=0..8, max-machines=4..12, "
            f"buy=0..3 or budget=0..100000:10000, not {text!r}"
        )
    return found[1], range(int(found[2]), int(found[3]) + 1, int(found[4] or 1))
