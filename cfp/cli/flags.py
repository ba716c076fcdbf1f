"""From the options' declarations to a command's flags, with a project's design behind them."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any, ClassVar

import typer

from cfp.core.options import Choice, Option, Real, Several, Share, Switch, Whole
from cfp.io.limit_options import superseded
from cfp.io.shop_options import SHOP_KEYS
from cfp.reading import project_of

_BY_KEYWORD = inspect.Parameter.KEYWORD_ONLY
# By kind, the first that fits: the type that typer reads, and what the help shows for the value.
_FORMS: dict[type, tuple[Any, str]] = {
    Whole: (int, "N"),
    Share: (float, "SHARE"),
    Real: (float, "NUMBER"),
    Several: (list[str], "TEXT"),
    object: (str, "TEXT"),
}


class Flags:
    """Some `declared` options, under one `panel` of the help. A command takes them as one value."""

    panel: ClassVar[str]
    declared: ClassVar[tuple[Option, ...]]

    def __init__(self, **values: Any) -> None:
        self.given = {
            key: value
            for key, value in values.items()
            if value not in (None, []) and value is not False
        }


def flag(option: Option, panel: str | None = None) -> Any:
    kind = option.kind
    if isinstance(kind, Switch):
        return typer.Option(option.flag, help=option.help, rich_help_panel=panel)
    usual = "|".join(kind.texts) if isinstance(kind, Choice) else _form_of(option)[1]
    return typer.Option(help=option.help, metavar=option.metavar or usual, rich_help_panel=panel)


def with_flag_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Offer the options of each `Flags` that a command takes as flags of its own."""
    own = inspect.signature(command).parameters.values()
    groups = {each.name: each.annotation for each in own if _is_group(each.annotation)}

    @wraps(command)
    def gathered(context: typer.Context, **values: Any) -> None:
        values |= _from_project(context, values, is_plant=command.__name__ == "plant")
        for name, group in groups.items():
            values[name] = group(**{each.key: values.pop(each.key) for each in group.declared})
        command(**values)

    flat = [each.replace(kind=_BY_KEYWORD) for each in own if each.name not in groups]
    flat += [_parameter(each, group.panel) for group in groups.values() for each in group.declared]
    flat.append(inspect.Parameter("context", _BY_KEYWORD, annotation=typer.Context))
    gathered.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    gathered.__annotations__ = {each.name: each.annotation for each in flat}
    return gathered


def _is_group(annotation: Any) -> bool:
    return isinstance(annotation, type) and issubclass(annotation, Flags)


def _form_of(option: Option) -> tuple[Any, str]:
    return next(form for kind, form in _FORMS.items() if isinstance(option.kind, kind))


def _parameter(option: Option, panel: str) -> inspect.Parameter:
    """It has no default of its own, so that a saved design's or a file's can apply."""
    is_switch = isinstance(option.kind, Switch)
    value_type = bool if is_switch else _form_of(option)[0] | None
    annotation = Annotated[value_type, flag(option, panel)]  # type: ignore[valid-type]
    default = False if is_switch else None
    return inspect.Parameter(option.key, _BY_KEYWORD, default=default, annotation=annotation)


def _from_project(context: typer.Context, values: dict[str, Any], is_plant: bool) -> dict[str, Any]:
    """The options of a project's design that the command takes, and its line does not give."""
    given = superseded([name for name in values if _is_on_the_line(context, name)])
    design = project_of(values.get("source")).design
    # A value on the command line is wanted for itself, and not in the project's sweep over it.
    if design.get("sweep", "").partition("=")[0].strip().replace("-", "_") in given:
        given.add("sweep")
    # The reader takes these itself.
    given |= {"hours", "exclude", "drop_empty", *SHOP_KEYS}
    if not is_plant:
        # They mean something else to other commands.
        given |= {"method", "solver", "start", "settings", "time_limit"}
    if "buy" not in values:
        # A project's is a plant's, and this command takes none.
        given.add("objective")
    return {name: value for name, value in design.items() if name in values and name not in given}


def _is_on_the_line(context: typer.Context, name: str) -> bool:
    return getattr(context.get_parameter_source(name), "name", "") == "COMMANDLINE"
