"""A method's parameters: a frozen dataclass whose fields carry their allowed range."""

import math
from collections.abc import Mapping
from dataclasses import Field, dataclass, field, fields
from typing import Any, TypeVar

from cfp.core.errors import InputError, unknown

Params = TypeVar("Params")


@dataclass(frozen=True)
class NoParams:
    """For a method with nothing to set."""


def whole(default: int | None, least: int = 1, most: int = 10**9) -> Any:
    return field(default=default, metadata={"kind": int, "range": (least, most)})


def real(default: float | None, least: float = 0.0, most: float = 1.0) -> Any:
    return field(default=default, metadata={"kind": float, "range": (least, most)})


def choice(*options: str) -> Any:
    """One of some words. The first is the default."""
    return field(default=options[0], metadata={"options": options})


def configured(kind: type[Params], given: Mapping[str, object] | None, method: str) -> Params:
    """Build parameters from values or from the text of `--set`."""
    known = {each.name: each for each in fields(kind)}  # type: ignore[arg-type]
    values = {}
    for name, value in (given or {}).items():
        if name not in known:
            raise InputError(f"{method}: {unknown('parameter', name, known)}")
        values[name] = _converted(known[name], value, method)
    return kind(**values)


def _converted(spec: Field[Any], value: Any, method: str) -> object:
    if spec.default is None and str(value).lower() == "none":
        return None
    if options := spec.metadata.get("options"):
        if value not in options:
            raise InputError(f"{method}: {unknown(spec.name, value, options)}")
        return value
    kind = spec.metadata["kind"]
    (least, most) = spec.metadata["range"]
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not least <= number <= most or kind(number) != number:
        noun = "a whole number" if kind is int else "a number"
        raise InputError(
            f"{method}: {spec.name} must be {noun} from {least:,} to {most:,}, not {value!r}"
        )
    return kind(number)
