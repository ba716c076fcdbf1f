"""How much harm a warning about a reading points to.

A warning is text. Plain text puts some figures in doubt, and the two kinds here rank around it.
"""

from collections.abc import Iterable, Sequence

# So many small warnings hide nothing, if they are all there is.
_MAX_MINOR_SHOWN = 2


class Grave(str):
    """The routes themselves may be wrong, and every figure with them."""


class Minor(str):
    """Something was tidied away that is very seldom data."""


def by_harm(warnings: Iterable[str]) -> tuple[str, ...]:
    """Each once, the most harmful first. Equals keep their order."""
    return tuple(sorted(dict.fromkeys(warnings), key=_rank))


def fold(warnings: Sequence[str]) -> tuple[list[str], list[str]]:
    """Those to show, and the small ones that would draw the eye away from them."""
    minor: list[str] = [text for text in warnings if isinstance(text, Minor)]
    if len(minor) == len(warnings) <= _MAX_MINOR_SHOWN:
        return minor, []
    return [text for text in warnings if not isinstance(text, Minor)], minor


def prefixed(prefix: str, warning: str) -> str:
    """It keeps its rank."""
    return type(warning)(prefix + warning)


def _rank(warning: str) -> int:
    return 0 if isinstance(warning, Grave) else 2 if isinstance(warning, Minor) else 1
