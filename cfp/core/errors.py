"""Errors that a user can mend, and the wording that they share."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A file, an option or an argument cannot be used. The message gives the place and cause.

    Attributes
    ----------
    option
        The keyword of the option whose value is at fault, such as "max_load"; else None.
    """

    option: str | None = None


class OptionError(InputError):
    """An option cannot have its value. Each front end calls the option by its own name for it.

    `template` has "{option}" where that goes. The message has `name` there, or else the key.
    """

    option: str

    def __init__(self, option: str, template: str, name: str | None = None) -> None:
        super().__init__(option, template, name)
        self.option = option
        self.template = template
        self._name = name or option

    def worded(self, name: str) -> str:
        return self.template.replace("{option}", name, 1)

    def __str__(self) -> str:
        return self.worded(self._name)


class TooLargeError(InputError):
    """The input is past a stated limit of a reader or a method."""


def reworded(error: InputError, message: str) -> InputError:
    """The same error in other words. One about an option keeps the name that it had for it."""
    other = InputError(message) if isinstance(error, OptionError) else type(error)(message)
    other.option = error.option
    if not isinstance(error, OptionError):
        vars(other).update(vars(error))
    return other


def quoted(names: Iterable[object], most: int = 8) -> str:
    """List names for a message, cut short where there are many."""
    names = list(names)
    shown = ", ".join(repr(str(name)[:60]) for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def unknown(kind: str, name: object, known: Iterable[str]) -> str:
    """Say that a name is not among the known ones, and offer the nearest."""
    known = list(known)
    by_case = {each.casefold(): each for each in known[:2000]}
    # difflib rates two swapped letters as far worse than they are.
    swapped = [each for each in by_case if sorted(each) == sorted(str(name).casefold())]
    near = swapped or get_close_matches(str(name).casefold(), by_case, n=1)
    advice = f"did you mean {by_case[near[0]]!r}?" if near else ""
    if not near or len(known) <= 14:
        advice = f"{advice} known: {quoted(known, 14) or 'none'}".lstrip()
    return f"unknown {kind} {quoted([name])} ({advice})"


def counted(number: int, noun: str) -> str:
    """A number with its noun, as in "1 cell" and "2 cells"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
