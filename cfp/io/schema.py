"""What the schemas of JSON and TOML share: strict pydantic models whose errors name the field."""

import unicodedata
from collections.abc import Callable, Iterable, Mapping
from typing import Annotated, Any, Literal, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StrictInt,
    StrictStr,
    ValidationError,
    create_model,
)

from cfp.core.errors import InputError
from cfp.core.options import Choice, Kind, Option, Real, Several, Switch, Texts, Whole
from cfp.io.grid import PADDING

Model = TypeVar("Model", bound=BaseModel)
# Says where a field is: by its dotted path, or in a workbook by its cell.
Locator = Callable[..., str]


def _not_a_truth_value(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("expected a number, not true or false")
    return value


def _trimmed(value: Any) -> Any:
    if isinstance(value, int) and not isinstance(value, bool):
        return str(value)
    return unicodedata.normalize("NFC", value.strip(PADDING)) if isinstance(value, str) else value


Number = Annotated[float, BeforeValidator(_not_a_truth_value)]
Amount = Annotated[float, BeforeValidator(_not_a_truth_value), Field(ge=0, le=1e12)]
Count = Annotated[int, BeforeValidator(_not_a_truth_value), Field(ge=0, le=10**6)]
Name = Annotated[str, BeforeValidator(_trimmed), Field(min_length=1)]
SomeText = Annotated[StrictStr, Field(min_length=1)]


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


def type_of(kind: Kind) -> Any:
    """What pydantic is to take for an option or a column of this kind."""
    if isinstance(kind, Whole):
        return Annotated[StrictInt, Field(ge=kind.least, le=kind.most)]
    if isinstance(kind, Real):
        return Annotated[Number, Field(ge=0, gt=0 if kind.is_positive else None, le=kind.most)]
    if isinstance(kind, Choice):
        return Literal[*kind.texts]
    if isinstance(kind, Texts):
        return Annotated[tuple[SomeText, ...], BeforeValidator(listed)]
    if isinstance(kind, Several):
        return Annotated[list[Any], BeforeValidator(listed)]
    return bool if isinstance(kind, Switch) else SomeText


def with_options(base: type[Model], options: Iterable[Option]) -> type[Model]:
    """The model with a field for each option that it does not spell out itself."""
    derived: dict[str, Any] = {}
    for each in (each for each in options if each.key not in base.model_fields):
        is_tuple = isinstance(each.kind, Texts)
        derived[each.key] = (
            (type_of(each.kind), ()) if is_tuple else (type_of(each.kind) | None, None)
        )
    return create_model(base.__name__, __base__=base, **derived)


def listed(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def dotted(*path: object) -> str:
    return ".".join(map(str, path))


def validated(model: type[Model], data: Mapping[str, Any], locate: Locator = dotted) -> Model:
    _refuse_lookalike_keys(data, (), locate)
    try:
        return model.model_validate(data)
    except ValidationError as failure:
        # Where a field has two forms, the complaint about the value is the useful one.
        error = min(failure.errors(), key=lambda each: each["type"].endswith("_type"))
        path = [step for step in error["loc"] if not ("[" in str(step) and str(step)[-1] == "]")]
        cause = {"missing": "this field is missing", "extra_forbidden": "unknown field"}.get(
            error["type"],
            f"{error['msg'].removeprefix('Value error, ')}, got {error['input']!r:.60}",
        )
        raise InputError(f"{locate(*path)}: {cause[0].lower()}{cause[1:]}") from None


def _refuse_lookalike_keys(value: Any, path: tuple[object, ...], locate: Locator) -> None:
    """Names are trimmed, so two that differ only in their spaces would overwrite each other."""
    if isinstance(value, Mapping):
        seen = set()
        for key, item in value.items():
            if _trimmed(key) in seen:
                raise InputError(f"{locate(*path, key)}: the name is given twice")
            seen.add(_trimmed(key))
            _refuse_lookalike_keys(item, (*path, key), locate)
