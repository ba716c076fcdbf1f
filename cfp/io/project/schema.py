"""The keys of a project file, and the values that each takes. docs/formats.md explains them.

Most follow from the options' declarations. Those that are spelt out here take a form of their own.
"""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, ConfigDict, Field, StrictInt

from cfp.core.options import options_of
from cfp.io.changes import MAX_CURRENCY
from cfp.io.design_options import DESIGN_OPTIONS, DROP_EMPTY
from cfp.io.mapping import Join, RoutingsMapping, TableLayout, TableMapping, TextLayout
from cfp.io.schema import Name, Number, SomeText, Strict, listed, with_options


def _column(value: Any) -> Any:
    if isinstance(value, bool) or not isinstance(value, int | str):
        raise ValueError("expected a header or a column's number")
    return value


def _cell(value: Any) -> Any:
    return str(value) if isinstance(value, int | float) else value


_Texts = Annotated[tuple[SomeText, ...], BeforeValidator(listed)]
_Cells = Annotated[tuple[Annotated[str, BeforeValidator(_cell)], ...], BeforeValidator(listed)]
_Column = Annotated[int | str, BeforeValidator(_column)]
_Columns = Annotated[tuple[_Column, ...], BeforeValidator(listed)]
_Share = Annotated[Number, Field(ge=0, le=10)]
_Names = Annotated[list[Name], BeforeValidator(listed)]


class _Place(Strict):
    model_config = ConfigDict(defer_build=True)

    sheet: _Column | None = None
    delimiter: Annotated[SomeText, Field(max_length=1, pattern='[^"\r\n]')] | None = None
    skip_rows: Annotated[
        tuple[Annotated[StrictInt, Field(ge=0)], ...], BeforeValidator(listed)
    ] = ()


class _Join(_Place):
    on: Annotated[dict[str, _Column], Field(min_length=1)]


JoinKeys: Any = with_options(_Join, options_of(Join))


class _Table(_Place):
    keep: dict[str, _Cells] = Field(default_factory=dict)
    skip: dict[str, _Cells] = Field(default_factory=dict)
    join: Annotated[tuple[JoinKeys, ...], BeforeValidator(listed)] = ()
    columns: dict[str, _Columns] = Field(default_factory=dict)


class _Routings(_Table):
    layout: Literal[TableLayout, TextLayout, "json"] | None = None
    events: Annotated[_Texts, Field(min_length=2, max_length=2)] = ()
    exclude: _Names | None = None


class _Design(Strict):
    model_config = ConfigDict(defer_build=True)

    together: list[Any] | None = None
    apart: list[Any] | None = None
    exclude: _Names | None = None
    set: Any = None


TableKeys = with_options(_Table, options_of(TableMapping))
RoutingsKeys = with_options(_Routings, (*options_of(RoutingsMapping), DROP_EMPTY))
DesignKeys = with_options(_Design, DESIGN_OPTIONS)


class ChangesKeys(Strict):
    """The columns' own kinds check the values."""

    model_config = ConfigDict(defer_build=True)

    machines: dict[Name, dict[str, Any]] = Field(default_factory=dict)
    places: dict[Name, dict[str, Any]] = Field(default_factory=dict)
    currency: Annotated[SomeText, Field(max_length=MAX_CURRENCY)] | None = None


class AppKeys(Strict):
    model_config = ConfigDict(defer_build=True)

    step: Literal["tables", "design", "what-if", "take"] | None = None
    sweep: SomeText | None = None
    next_sweep: SomeText | None = None
    layout: SomeText | None = None
    take: Literal["own", "best"] | None = None
    answers: SomeText | None = None
    doubts: _Texts = ()
    files: _Texts = ()
    picture: SomeText | None = None
    width: Annotated[Number, Field(gt=0, le=1e6)] | None = None
    spots: dict[Name, tuple[_Share, _Share]] = Field(default_factory=dict)
