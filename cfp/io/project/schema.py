"""The keys of a project file, and the values that each takes. docs/formats.md explains them."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, ConfigDict, Field, StrictInt, StrictStr

from cfp.io.mapping import DecimalMark, Revisits, TableLayout, TextLayout, TimeUnit
from cfp.io.schema import Amount, Name, Strict


def _listed(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _column(value: Any) -> Any:
    if isinstance(value, bool) or not isinstance(value, int | str):
        raise ValueError("expected a header or a column's number")
    return value


def _cell(value: Any) -> Any:
    return str(value) if isinstance(value, int | float) else value


_Whole = Annotated[StrictInt, Field(ge=0)]
_Text = Annotated[StrictStr, Field(min_length=1)]
_Texts = Annotated[tuple[_Text, ...], BeforeValidator(_listed)]
_Cells = Annotated[tuple[Annotated[str, BeforeValidator(_cell)], ...], BeforeValidator(_listed)]
_Column = Annotated[int | str, BeforeValidator(_column)]
_Columns = Annotated[tuple[_Column, ...], BeforeValidator(_listed)]
_Names = Annotated[list[Name], BeforeValidator(_listed)]


class _Place(Strict):
    model_config = ConfigDict(defer_build=True)

    file: _Text | None = None
    sheet: _Column | None = None
    encoding: _Text | None = None
    delimiter: Annotated[_Text, Field(max_length=1, pattern='[^"\r\n]')] | None = None
    rows: _Text | None = None
    header: bool | None = None
    skip_rows: Annotated[tuple[_Whole, ...], BeforeValidator(_listed)] = ()


class JoinKeys(_Place):
    on: Annotated[dict[str, _Column], Field(min_length=1)]


class TableKeys(_Place):
    decimal: DecimalMark | None = None
    time_unit: TimeUnit | None = None
    keep: dict[str, _Cells] = Field(default_factory=dict)
    skip: dict[str, _Cells] = Field(default_factory=dict)
    join: Annotated[tuple[JoinKeys, ...], BeforeValidator(_listed)] = ()
    columns: dict[str, _Columns] = Field(default_factory=dict)


class RoutingsKeys(TableKeys):
    layout: Literal[TableLayout, TextLayout, "json"] | None = None
    in_order: bool | None = None
    log: bool | None = None
    repeated_steps: Literal["alternatives", "once", "in-order"] | None = None
    revisits: Revisits | None = None
    restarts: bool | None = None
    date_order: Literal["day-first", "month-first"] | None = None
    events: Annotated[_Texts, Field(min_length=2, max_length=2)] = ()
    volume_for: Literal["order", "part", "row"] | None = None
    time_for: Literal["unit", "lot", "order"] | None = None
    time_per: Annotated[Amount, Field(gt=0)] | None = None
    setup_unit: TimeUnit | None = None
    part_separator: _Texts = ()
    route_separator: _Texts = ()
    alternative_separator: _Texts = ()
    whole_names: _Texts = ()
    timed_steps: bool | None = None
    parts_in: Literal["rows", "columns"] | None = None
    has_corner: bool | None = None
    volume_row: _Whole | None = None
    exclude: _Names | None = None
    drop_empty: bool | None = None


class DesignKeys(Strict):
    model_config = ConfigDict(defer_build=True)

    cells: _Whole | None = None
    min_cells: _Whole | None = None
    max_cells: _Whole | None = None
    min_machines: _Whole | None = None
    max_machines: _Whole | None = None
    together: list[Any] | None = None
    apart: list[Any] | None = None
    buy: _Whole | None = None
    relocate: _Whole | None = None
    max_load: Annotated[Amount, Field(gt=0, le=1)] | None = None
    count: Literal["units", "trips"] | None = None
    pin: Annotated[list[Any], BeforeValidator(_listed)] | None = None
    sweep: _Text | None = None
    hours: Amount | None = None
    exclude: _Names | None = None
    drop_empty: bool | None = None
    method: _Text | None = None
    start: _Text | None = None
    set: Any = None
    time_limit: Amount | None = None
    seed: _Whole | None = None
    threads: _Whole | None = None


class AppKeys(Strict):
    model_config = ConfigDict(defer_build=True)

    step: Literal["tables", "design", "what-if", "take"] | None = None
    sweep: _Text | None = None
    layout: _Text | None = None
    doubts: _Texts = ()
