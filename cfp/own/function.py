"""A user's function, with its name and its parameters."""

import ast
import inspect
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from cfp.core.errors import InputError, unknown

_BY_KEYWORD = (inspect.Parameter.KEYWORD_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)
_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_NOUNS = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


class SourceFile(NamedTuple):
    """A file as it was read, and a function in it."""

    path: str
    content: bytes
    function: str


class OwnFunction:
    """`source` is its file, if it was named by that."""

    def __init__(
        self, call: Callable[..., Any], name: str | None = None, source: SourceFile | None = None
    ) -> None:
        self.call = call
        self.name = name or _name_of(call)
        self.source = source
        try:
            signature = inspect.signature(call)
            signature.bind_partial(None)
        except (TypeError, ValueError):
            raise InputError(
                f"{self.name} must be a function whose first argument is the task"
            ) from None
        after_task = list(signature.parameters.values())[1:]
        self._parameters = {each.name: each for each in after_task if each.kind in _BY_KEYWORD}
        self._takes_any = any(each.kind is each.VAR_KEYWORD for each in after_task)

    @property
    def defaults(self) -> dict[str, Any]:
        parameters = self._parameters.values()
        return {each.name: each.default for each in parameters if each.default is not each.empty}

    def takes(self, name: str) -> bool:
        return self._takes_any or name in self._parameters

    def keywords(self, given: Mapping[str, object]) -> dict[str, Any]:
        """Every parameter's value. Text is converted to the type of the annotation or default."""
        values = self.defaults
        for name, value in given.items():
            if not self.takes(name):
                raise InputError(f"{self.name}: {unknown('parameter', name, self._parameters)}")
            values[name] = self._converted(name, value) if isinstance(value, str) else value
        for name in self._parameters.keys() - values.keys():
            raise InputError(f"{self.name}: the parameter {name} has no default, and needs a value")
        return values

    def _converted(self, name: str, text: str) -> Any:
        parameter = self._parameters.get(name)
        annotated = parameter and _type_named(parameter.annotation)
        kind = annotated or (parameter and type(parameter.default))
        # A default of 1 does not rule out 0.5.
        kinds: list[Any] = [int, float] if kind is int and not annotated else [kind]
        if kind not in _NOUNS:
            with suppress(ValueError, SyntaxError):
                return ast.literal_eval("None" if text == "none" else text)
            return text
        for each in kinds:
            with suppress(ValueError, KeyError):
                return _TRUTHS[text.lower()] if each is bool else each(text)
        raise InputError(f"{self.name}: {name} must be {_NOUNS[kinds[-1]]}, not {text!r}")


def _type_named(annotation: Any) -> Any:
    """An annotation may be the name of a type."""
    return next(
        (kind for kind in _NOUNS if annotation is kind or annotation == kind.__name__), None
    )


def _name_of(call: Callable[..., Any]) -> str:
    if isinstance(call, partial) and not hasattr(call, "__name__"):
        plain = {k: v for k, v in call.keywords.items() if isinstance(v, int | float | str)}
        return ":".join([_name_of(call.func), *(f"{key}={value}" for key, value in plain.items())])
    return str(getattr(call, "__name__", type(call).__name__)).strip("<>")
