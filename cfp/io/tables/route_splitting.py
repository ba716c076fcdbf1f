"""Splits routes that are written in one cell, such as `1,4,7` or `saw > mill`."""

import re
from collections.abc import Iterable

from cfp.core.errors import InputError
from cfp.io.grid import PADDING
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
_BRACKETED = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|\{[^{}]*\}|（[^（）]*）")
ARROWS = ("an arrow", "'>'")


def separator_of(cells: Iterable[str], doubtful_too: bool) -> tuple[str, str] | None:
    """The name and pattern of the separator that a column of routes uses."""
    # What brackets hold within a route is one step's alternatives.
    distinct = {_BRACKETED.sub("0", _unwrapped(cell)) for cell in set(cells)}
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
        used, key=lambda pair: len({s for c in distinct for s in _split(c, pair[1])})
    )
    places = {pair for cell in distinct for pair in enumerate(_split(cell, pattern))}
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


def split_routes(cells: list[str], pattern: str, exact: bool) -> list[list[str]]:
    """Unless `exact`, another separator counts too where it parts numbers or known machines.

    Between arrows, it parts alternatives instead.
    """
    routes = {cell: _split(cell, pattern) for cell in set(cells)}
    if not exact:
        known = {step for route in routes.values() for step in route}
        for cell, route in routes.items():
            if len(route) == 1 or pattern not in map(_CLEAR.get, ARROWS):
                routes[cell] = [piece for step in route for piece in _further(step, known)]
    return [routes[cell] for cell in cells]


def _split(cell: str, pattern: str) -> list[str]:
    pieces = split_outside_brackets(_unwrapped(cell) if re.search(pattern, cell) else cell, pattern)
    return [step for piece in pieces if (step := piece.strip(PADDING))]


def _unwrapped(cell: str) -> str:
    """A whole route may stand in brackets."""
    inner = cell[1:-1]
    is_wrapped = cell[:1] + cell[-1:] in ("[]", "()") and not set("[]()") & set(
        _BRACKETED.sub("", inner)
    )
    return inner if is_wrapped else cell


def split_outside_brackets(text: str, pattern: str) -> list[str]:
    if not _BRACKETED.search(text):
        return re.split(pattern, text)
    masked = _BRACKETED.sub(lambda found: "0" * len(found[0]), text)
    cuts = [0, *(end for found in re.finditer(pattern, masked) for end in found.span()), len(text)]
    return [text[first:end] for first, end in zip(cuts[::2], cuts[1::2], strict=True)]


def _further(step: str, known: set[str]) -> list[str]:
    for pattern in _CLEAR.values():
        pieces = split_outside_brackets(step, pattern)
        pieces = [found for piece in pieces if (found := piece.strip(PADDING))]
        if len(pieces) > 1 and all(piece in known or piece.isdigit() for piece in pieces):
            return pieces
    return [step]
