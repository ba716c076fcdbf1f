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
    found = re.fullmatch(r"([\w-]+) *= *([0-9]{1,5})\.\.([0-9]{1,5})", text.strip())
    if not found or int(found[2]) > int(found[3]):
        raise InputError(
            "--sweep takes an option and a range, such as relocate=0..8, max-machines=4..12 or "
            f"buy=0..3, not {text!r}"
        )
    return found[1], range(int(found[2]), int(found[3]) + 1)
