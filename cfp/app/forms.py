"""From what was typed into a control to the value of its option."""

from contextlib import suppress
from typing import Any

from cfp.core.errors import InputError, OptionError
from cfp.core.options import Kind, Option, Real, Share, Switch, Whole

_PERCENT = Real(100, is_positive=True)


def typed_value(option: Option, text: str) -> Any:
    return value_of(option.kind, text, f"“{option.label}”")


def value_of(kind: Kind, text: str, name: str) -> Any:
    """An error calls the control by this `name`."""
    if isinstance(kind, Share):
        return value_of(_PERCENT, text, name) / 100
    if isinstance(kind, Switch):
        return text == "true"
    value: Any = text
    if isinstance(kind, Whole | Real):
        value = text[:40]
        with suppress(ValueError):
            value = float(text)
    try:
        return kind.checked(name, value)
    except OptionError as error:
        raise InputError(error.worded(name)) from None
