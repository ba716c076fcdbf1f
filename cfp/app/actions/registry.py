"""The actions by name. Their arguments come as text, and are checked by their types."""

from collections.abc import Callable, Mapping
from typing import Annotated, TypeVar

from pydantic import BeforeValidator, NonNegativeInt, ValidationError, validate_call

from cfp.app.situation import Situation
from cfp.app.state import State
from cfp.core.errors import InputError

Action = TypeVar("Action", bound=Callable[..., State])
Number = NonNegativeInt
NumberOrBlank = Annotated[NonNegativeInt | None, BeforeValidator(lambda text: text or None)]

_ACTIONS: dict[str, Callable[..., State]] = {}


def action(function: Action) -> Action:
    _ACTIONS[function.__name__] = validate_call(config={"arbitrary_types_allowed": True})(function)
    return function


def perform(now: Situation, name: str, arguments: Mapping[str, str]) -> State:
    if name not in _ACTIONS:
        raise InputError(f"There is no action {name!r:.40}.")
    try:
        return _ACTIONS[name](now, **arguments)
    except ValidationError as failure:
        error = failure.errors()[0]
        raise InputError(f"{error['input']!r:.40} will not do: {error['msg'].lower()}.") from None
