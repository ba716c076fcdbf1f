"""An option as it is declared, once. Its flag, project key, control and JSON follow from that.

Most options are fields of a dataclass, made with `option`. docs/contributing.md has an example.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from numbers import Integral
from numbers import Real as RealNumber
from typing import Any

from cfp.core.errors import OptionError, unknown


class Kind:
    """The values that an option or a column takes. This base takes any."""

    def checked(self, key: str, value: Any) -> Any:
        """The value in its usual form. Raises OptionError."""
        return value

    def to_json(self, value: Any) -> Any:
        return value


@dataclass(frozen=True)
class Whole(Kind):
    least: int = 0
    most: int | None = None

    def checked(self, key: str, value: Any) -> int:
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        is_whole = isinstance(value, Integral) and not isinstance(value, bool)
        if is_whole and self.least <= value and (self.most is None or value <= self.most):
            return int(value)
        span = f"of {self.least} or more"
        if self.most is not None:
            span = f"from {self.least} to {self.most:,}"
        raise OptionError(key, f"{{option}} must be a whole number {span}, not {value!r}")


@dataclass(frozen=True)
class Real(Kind):
    """From 0 to `most`, or if it `is_positive`, over 0."""

    most: float = 1e12
    is_positive: bool = False

    @property
    def wanted(self) -> str:
        most = f"{self.most:g}".replace("e+", "e")
        return (
            f"a number over 0 and up to {most}"
            if self.is_positive
            else f"a number from 0 to {most}"
        )

    def checked(self, key: str, value: Any) -> float:
        is_number = isinstance(value, RealNumber) and not isinstance(value, bool)
        if is_number and 0 <= value <= self.most and (value > 0 or not self.is_positive):
            return float(value)
        raise OptionError(key, f"{{option}} must be {self.wanted}, not {value!r}")


@dataclass(frozen=True)
class Share(Real):
    """The app asks for it in percent."""

    most: float = 1
    is_positive: bool = True

    @property
    def wanted(self) -> str:
        return "a share over 0 and up to 1, such as 0.85"


class Signed(Real):
    """It may also be under 0, as a coordinate may."""

    @property
    def wanted(self) -> str:
        return "a number"

    def checked(self, key: str, value: Any) -> float:
        if isinstance(value, RealNumber) and -self.most <= float(value) < 0:
            return float(value)
        return super().checked(key, value)


class Money(Real):
    """In a table it may have a currency's sign."""


class Area(Real):
    """In square metres. In a table it may have another unit."""


class Choice(Kind):
    """One of some words. A mapping gives each its text in the app, which hides any with none."""

    def __init__(self, words: Iterable[str] | Mapping[str, str]) -> None:
        self.texts = dict(words) if isinstance(words, Mapping) else {word: word for word in words}

    def checked(self, key: str, value: Any) -> Any:
        if not (isinstance(value, str) and value in self.texts):
            raise OptionError(key, unknown("{option}", value, self.texts))
        return value


class Text(Kind):
    """Any text."""


class Texts(Kind):
    """A flag gives one text, and a project file one or several."""


class Switch(Kind):
    """Yes or no."""


@dataclass(frozen=True)
class Several(Kind):
    """A flag that may be repeated. `parse` gives the items in their usual form."""

    parse: Callable[[str, Any], Any] = lambda _, value: value
    item_to_json: Callable[[Any], Any] = lambda item: item

    def checked(self, key: str, value: Any) -> Any:
        return self.parse(key, value)

    def to_json(self, value: Any) -> list[Any]:
        return list(map(self.item_to_json, value))


@dataclass(frozen=True)
class Option:
    """It has a flag if it has `help`, and a control in the app if it has a `label`."""

    key: str
    kind: Kind
    default: Any = None
    help: str = ""
    # What the help shows in place of the value, where its kind does not say.
    metavar: str = ""
    label: str = ""
    # The line under its control, where that is not the help.
    hint: str = ""
    # What its control shows while it is blank.
    usual: str = ""
    # The unit that follows its control.
    unit: str = ""
    # Whether its control is folded away at first.
    is_advanced: bool = False

    @property
    def flag(self) -> str:
        return flag_for(self.key)

    def checked(self, value: Any) -> Any:
        """None stands for "not given" only where that is the default."""
        if value is None and self.default is None:
            return None
        return self.kind.checked(self.key, value)

    def to_json(self, value: Any) -> Any:
        return None if value is None else self.kind.to_json(value)


def option(kind: Kind, default: Any = None, **traits: Any) -> Any:
    """A dataclass's field that is an option. The `traits` are those of `Option`."""
    return field(default=default, metadata={"option": Option("", kind, default, **traits)})


def options_of(holder: Any) -> tuple[Option, ...]:
    """Those among the fields of a dataclass or its instance."""
    declared = (each for each in fields(holder) if "option" in each.metadata)
    return tuple(replace(each.metadata["option"], key=each.name) for each in declared)


def check_options(holder: Any) -> None:
    """For the `__post_init__` of a frozen dataclass: it leaves each value in its usual form."""
    for each in options_of(holder):
        object.__setattr__(holder, each.key, each.checked(getattr(holder, each.key)))


def options_to_json(holder: Any) -> dict[str, Any]:
    return {each.key: each.to_json(getattr(holder, each.key)) for each in options_of(holder)}


def whole_number(key: str, value: object, least: int) -> int:
    return Whole(least).checked(key, value)


def flag_for(key: str) -> str:
    return "--" + key.replace("_", "-")
