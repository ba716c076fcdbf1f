"""What parts the steps of routes that are written in one cell, such as `1,4,7` or `saw > mill`."""

import re
from collections.abc import Iterable

from cfp.core.errors import InputError
from cfp.io.applying.cell_lists import BRACKETED, split, split_route, unwrapped
from cfp.io.tables.values import form_of

# In order of trust. The first that a column uses is its separator.
_CLEAR = {
    "an arrow": r"\s*(?:-+>|=>|→|⇒|➔|➜|»)\s*|\s+>+\s+",
    "'>'": r"(?<![<])>(?!$)",
    "a line break": r"\n",
    "';'": "[;；]",
    "'|'": r"\|",
    "','": "[,，、]",
}
# These also occur inside names.
_DOUBTFUL = {"' - '": r"\s+[-–]\s+", "'-'": "[-–]", "'/'": "/", "spaces": r"\s+"}
ARROWS = ("an arrow", "'>'")


def separator_of(cells: Iterable[str], doubtful_too: bool) -> tuple[str, str] | None:
    """The name and pattern of the separator that a column of routes uses."""
    # What brackets hold within a route is one step's alternatives.
    distinct = {BRACKETED.sub("0", unwrapped(cell)) for cell in set(cells)}
    for name, pattern in _CLEAR.items():
        if any(re.search(pattern, c) and not (name == "'>'" and "<" in c) for c in distinct):
            return name, pattern
    numeric = all(re.fullmatch(r"[\d\s/–-]*", cell) for cell in distinct)
    used = [(n, p) for n, p in _DOUBTFUL.items() if any(re.search(p, cell) for cell in distinct)]
    if not used or not (doubtful_too or numeric):
        return None
    if used[0][0] == "' - '":
        return used[0]
    # Beside another separator, a slash parts alternatives.
    if len(used) > 1 and all(
        re.search(r"\d", step) for cell in distinct for step in re.split(r"[-–/\s]+", cell) if step
    ):
        used = [pair for pair in used if pair[0] != "'/'"]
    # A wrong separator leaves many different fragments; the right one leaves the few machines.
    name, pattern = min(
        used, key=lambda pair: len({s for c in distinct for s in split_route(c, pair[1])})
    )
    places = {pair for cell in distinct for pair in enumerate(split_route(cell, pattern))}
    # Real routes have some machine early in one and late in another; the words of a name do not.
    steps = {step for _, step in places}
    are_codes = len({form_of(step.split("/")[0]) for step in steps}) == 1 < len(steps)
    if not numeric and not are_codes and len(steps) == len(places):
        example = max(sorted(distinct), key=len)
        raise InputError(
            f"{example[:40]!r} could be one machine or a route; choose with --layout operations "
            "or --route-separator"
        )
    return name, pattern


def spelt_out(cells: Iterable[str], name: str, pattern: str) -> tuple[tuple[str, ...], list[str]]:
    """The separators as they are written, and the names that hold one all the same.

    Another separator counts too where it parts numbers or known machines. Between arrows, it parts
    alternatives instead.
    """
    routes = {cell: split_route(cell, pattern) for cell in cells}
    found = _written(routes, pattern, name)
    known = {step: None for route in routes.values() for step in route}
    between = {step for route in routes.values() if len(route) > 1 for step in route}
    whole = []
    for other, further in _CLEAR.items():
        pieces = {step: each for step in known if len(each := split(step, further)) > 1}
        lists = [s for s, each in pieces.items() if all(p in known or p.isdigit() for p in each)]
        if lists and not (name in ARROWS and between.intersection(pieces)):
            found += _written(lists, further, other)
            whole += [step for step in pieces if step not in lists]
    return tuple(dict.fromkeys(found)), whole


def _written(cells: Iterable[str], pattern: str, name: str) -> list[str]:
    found = dict.fromkeys(each for cell in cells for each in re.findall(pattern, cell))
    if name in ("spaces", "a line break"):
        return [" " if name == "spaces" else "\n"]
    cores = dict.fromkeys(each.strip() for each in found)
    # A dash or a bare > may be a separator only between spaces.
    is_spaced = name in ("' - '", "an arrow")
    return [f" {core} " if is_spaced and re.fullmatch("[-–]|>+", core) else core for core in cores]
