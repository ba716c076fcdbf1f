"""How a method is written with settings of its own: `pso:particles=30:iterations=60`.

A user's function has a colon in its name, as in `mine.py:search`, and its path may have slashes.
"""

from collections.abc import Iterator
from itertools import product

from cfp.core.errors import InputError
from cfp.own.finding import is_reference
from cfp.own.method import RESERVED_NAMES


def parsed(text: str) -> tuple[str, dict[str, str]]:
    """The method, and its settings."""
    method, written = _split(text)
    settings = {}
    for name, value in written:
        key = name.strip().replace("-", "_")
        if key in settings:
            raise InputError(f"{text}: {key} is given twice")
        settings[key] = value.strip()
    return method.strip(), settings


def combinations(text: str) -> Iterator[str]:
    """`NAME=A/B` stands for a variant with each value."""
    method, settings = _split(text)
    choices = [[f"{name}={each}" for each in _values(name, value)] for name, value in settings]
    return (":".join([method, *chosen]) for chosen in product(*choices))


def _split(text: str) -> tuple[str, list[tuple[str, str]]]:
    method, *pieces = text.split(":")
    settings: list[tuple[str, str]] = []
    for piece in pieces:
        name, equals, value = piece.partition("=")
        if equals:
            settings.append((name, value))
        elif not settings and method.strip() not in RESERVED_NAMES and not is_reference(method):
            method += f":{piece}"
        elif settings and settings[-1][0].strip() == "start":
            settings[-1] = settings[-1][0], f"{settings[-1][1]}:{piece}"
        else:
            raise InputError(f"{text}: a variant is METHOD:NAME=VALUE, and {piece!r} has no =")
    return method, settings


def _values(name: str, text: str) -> list[str]:
    pieces = text.split("/")
    if name.strip() != "start" or ":" not in text:
        return pieces
    values = []
    folders: list[str] = []
    for piece in pieces:
        if is_reference(piece) or (piece in RESERVED_NAMES and not folders):
            values.append("/".join([*folders, piece]))
            folders = []
        else:
            folders.append(piece)
    return values + folders
