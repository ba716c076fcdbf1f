"""Errors that a user can mend, and the wording that they share."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A file, an option or an argument cannot be used. The message gives the place and cause."""


class TooLargeError(InputError):
    """The input is past a stated limit of a reader or a method."""


def quoted(names: Iterable[object], most: int = 8) -> str:
    """List names for a message, cut short where there are many."""
    names = list(names)
    shown = ", ".join(repr(str(name)[:60]) for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def unknown(kind: str, name: object, known: Iterable[str]) -> str:
    """Say that a name is not among the known ones, and offer the nearest."""
    known = list(known)
    near = get_close_matches(str(name), known[:2000], n=1) if len(known) > 14 else []
    advice = f"did you mean {near[0]!r}?" if near else f"known: {quoted(known, 14) or 'none'}"
    return f"unknown {kind} {quoted([name])} ({advice})"


def counted(number: int, noun: str) -> str:
    """A number with its noun, as in "1 cell" and "2 cells"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
