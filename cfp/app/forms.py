"""Between what is typed into a control and the value of its option.

Numbers come as text, as a browser's own number field misreads 37,5 in some languages.
"""

from collections.abc import Mapping
from typing import Any

from cfp.app.words import OPTIONS
from cfp.core.errors import InputError, OptionError
from cfp.core.options import Kind, Money, Real, Share, Switch, Whole
from cfp.io.tables.values import is_ambiguous, is_number, number

_PERCENT = Real(100, is_positive=True)


def with_options(options: Mapping[str, Any], typed: Mapping[str, str]) -> dict[str, Any]:
    """`typed` is from the form, where a blank or the default leaves an option out."""
    changed = dict(options)
    for key, option in OPTIONS.items():
        text = typed.get(key)
        if text is None or text == as_typed(options.get(key), option.kind):
            continue
        changed[key] = value_of(option.kind, text, f"“{option.label}”") if text.strip() else None
        if changed[key] in (None, option.default):
            del changed[key]
    return changed


def value_of(kind: Kind, text: str, name: str) -> Any:
    """An error calls the control by this `name`."""
    if isinstance(kind, Share):
        return value_of(_PERCENT, text.strip().removesuffix("%"), name) / 100
    if isinstance(kind, Switch):
        return text == "true"
    value = typed_number(kind, text, name) if isinstance(kind, Whole | Real) else text
    try:
        return kind.checked(name, value)
    except OptionError as error:
        raise InputError(error.worded(name)) from None


def typed_number(kind: Kind, text: str, name: str) -> float | str:
    """With either decimal mark. Text that is no number is left for the kind to refuse."""
    text = text.strip()[:40]
    if is_ambiguous(text):
        if not isinstance(kind, Whole | Money):
            whole = text[:-4] + text[-3:]
            raise InputError(f"{name}: {text} could be read in two ways. Type {whole} or {text}0.")
        text = text[:-4] + text[-3:]
    if not is_number(text):
        return text
    try:
        value = number(text, None)
    except InputError:
        return text
    return int(value) if value.is_integer() else value


def as_typed(value: object, kind: Kind | None = None) -> str:
    """A value as its control holds it, so that it reads back the same."""
    if isinstance(value, tuple):
        return " ".join(value)
    if isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, int | float):
        return "" if value is None else str(value)
    text = f"{value * 100 if isinstance(kind, Share) else value:.15g}"
    return text + "0" * is_ambiguous(text)
