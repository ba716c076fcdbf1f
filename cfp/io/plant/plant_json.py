"""Reads and checks a plant's JSON."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field, StrictBool, create_model

from cfp.core.errors import InputError, unknown
from cfp.core.machine_columns import MACHINE_COLUMNS, MachineColumn
from cfp.core.options import Switch, Text, Whole
from cfp.core.plant.floor_plan import CostByPlace, Place
from cfp.core.plant.plant import MIN_UNIT_LOAD, Machine, Part, Plant
from cfp.io import json_file
from cfp.io.schema import Amount, Count, Name, Number, Strict, type_of, validated
from cfp.io.subjects import refuse_as_foreign

_Step = Annotated[dict[Name, Amount], Field(min_length=1)]
_Route = Annotated[list[_Step], Field(min_length=1)]
_Coordinate = Annotated[Number, Field(ge=-1e12, le=1e12)]
_Load = Annotated[Amount, Field(ge=MIN_UNIT_LOAD)]


def _field(column: MachineColumn) -> tuple[Any, Any]:
    """Its type and its default."""
    kind = column.kind
    default = getattr(Machine(), column.key, False)
    own = {Text: Name, Switch: StrictBool, Whole: Count}
    one: Any = own[type(kind)] if type(kind) in own else type_of(kind)
    one = one | dict[Name, one] if column.key == "move_cost" else one
    one = one | None if default is None else one
    return one | list[one] if column.is_by_copy else one, default


_FIELDS: dict[str, Any] = {column.key: _field(column) for column in MACHINE_COLUMNS}
_Machine: Any = create_model(
    "_Machine", __base__=Strict, names=(list[Name] | None, None), **_FIELDS
)


class _Part(Strict):
    name: Name
    volume: Amount = 1
    routes: Annotated[list[_Route], Field(min_length=1)]
    product: Name | None = None
    order: Name | None = None
    unit_load: _Load | list[list[_Load]] | None = None


class _Place(Strict):
    x: _Coordinate | None = None
    y: _Coordinate | None = None
    area: Amount | None = None


class _Plant(Strict):
    format_version: int = 1
    places: dict[Name, _Place] = Field(default_factory=dict)
    distances: dict[Name, dict[Name, Amount]] = Field(default_factory=dict)
    currency: Annotated[str, Field(max_length=8)] = ""
    machines: Annotated[dict[Name, _Machine], Field(min_length=1)]
    parts: Annotated[list[_Part], Field(min_length=1)]


def plant_from_dict(data: Mapping[str, Any]) -> tuple[Plant, list[str]]:
    """The plant as it is written, and the machines that it marks as shared."""
    json_file.check_version(data)
    if data and {"machines", "parts"}.isdisjoint(data):
        refuse_as_foreign(data)
    given = validated(_Plant, data)
    seen = set[str]()
    for number, part in enumerate(given.parts):
        if part.name in seen:
            raise InputError(f"parts.{number}.name: {part.name!r} is given twice")
        seen.add(part.name)
        for place, route in enumerate(part.routes):
            for step, machine in ((n, m) for n, options in enumerate(route) for m in options):
                if machine not in given.machines:
                    cause = unknown("machine", machine, given.machines)
                    raise InputError(f"parts.{number}.routes.{place}.{step}: {cause}")
    machines = {label: _machine(label, machine) for label, machine in given.machines.items()}
    parts = [
        Part(
            part.name, part.volume, part.routes, part.product, _unit_loads(number, part), part.order
        )
        for number, part in enumerate(given.parts)
    ]
    shared = [label for label, machine in given.machines.items() if machine.shared]
    floor: dict[str, Any] = {
        "places": {name: Place(**dict(place)) for name, place in given.places.items()},
        "distances": given.distances,
        "currency": given.currency,
    }
    return Plant(machines, parts, read_as="a plant's JSON", **floor), shared


def _unit_loads(number: int, part: _Part) -> list[list[float]] | None:
    if isinstance(loads := part.unit_load, float):
        return [[loads] * len(route) for route in part.routes]
    if loads is not None and list(map(len, loads)) != list(map(len, part.routes)):
        raise InputError(
            f"parts.{number}.unit_load: expected a number, or for each route a list with one for "
            "each operation"
        )
    return loads


def _machine(label: str, given: Any) -> Machine:
    values = {key: value for key, value in given if key != "shared" and value is not None}
    for key, value in values.items():
        if isinstance(value, list):
            if len(value) != given.count:
                raise InputError(
                    f"machines.{label}.{key}: expected one for each of {given.count} copies"
                )
            values[key] = tuple(value)
        elif isinstance(value, dict):
            values[key] = CostByPlace(value)
    return Machine(**values)
