"""Splits routes that are written in one cell, such as `1,4,7` or `saw > mill`."""

import re
from collections.abc import Iterable

from cfp.core.errors import InputError
from cfp.io.grid import PADDING

# In order of trust. The first that a column uses is its separator.
_CLEAR = {
    "an arrow": r"\s*(?:-+>|=>|→|⇒|➔|➜|»)\s*|\s+>+\s+",
    "'>'": r"(?<![<])>(?!$)",
    "a line break": r"\n",
    "';'": ";",
    "'|'": r"\|",
    "','": ",",
}
# These also occur inside names.
_DOUBTFUL = {"' - '": r"\s+[-–]\s+", "'-'": "[-–]", "'/'": "/", "spaces": r"\s+"}


def separator_of(cells: Iterable[str], doubtful_too: bool) -> tuple[str, str] | None:
    """The name and pattern of the separator that a column of routes uses."""
    distinct = set(cells)
    for name, pattern in _CLEAR.items():
        if any(re.search(pattern, c) and not (name == "'>'" and "<" in c) for c in distinct):
            return name, pattern
    numeric = all(re.fullmatch(r"[\d\s/–-]*", cell) for cell in distinct)
    used = [(n, p) for n, p in _DOUBTFUL.items() if any(re.search(p, cell) for cell in distinct)]
    if not used or not (doubtful_too or numeric):
        return None
    if used[0][0] == "' - '":
        return used[0]
    # A wrong separator leaves many different fragments; the right one leaves the few machines.
    name, pattern = min(
        used, key=lambda pair: len({s for c in distinct for s in _split(c, pair[1])})
    )
    places = {pair for cell in distinct for pair in enumerate(_split(cell, pattern))}
    # Real routes have some machine early in one and late in another; the words of a name do not.
    if not numeric and len({step for _, step in places}) == len(places):
        example = max(sorted(distinct), key=len)
        raise InputError(
            f"{example[:40]!r} could be one machine or a route; choose with --layout operations "
            "or --route-separator"
        )
    return name, pattern


def split_routes(cells: list[str], pattern: str, exact: bool) -> list[list[str]]:
    """Unless `exact`, another separator counts too where it parts numbers or known machines."""
    routes = {cell: _split(cell, pattern) for cell in set(cells)}
    if not exact:
        known = {step for route in routes.values() for step in route}
        for cell, route in routes.items():
            routes[cell] = [piece for step in route for piece in _further(step, known)]
    return [routes[cell] for cell in cells]


def _split(cell: str, pattern: str) -> list[str]:
    if cell[:1] + cell[-1:] in ("[]", "()") and re.search(pattern, cell):
        cell = cell[1:-1]
    return [step for piece in re.split(pattern, cell) if (step := piece.strip(PADDING))]


def _further(step: str, known: set[str]) -> list[str]:
    for pattern in _CLEAR.values():
        pieces = _split(step, pattern)
        if len(pieces) > 1 and all(piece in known or piece.isdigit() for piece in pieces):
            return pieces
    return [step]
