"""The options that several commands share."""

import inspect
from collections.abc import Callable
from dataclasses import asdict, dataclass, is_dataclass, replace
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Context, Option

from cfp.core.limits import Limits
from cfp.core.matrix.instance import Instance, source_of
from cfp.core.plant.plant import Plant
from cfp.io.limit_options import limit_keys, plant_limits, superseded
from cfp.io.mapping import LAYOUTS
from cfp.io.options import READ_KEYWORDS, PlantOptions, ReadOptions
from cfp.reading import project_of, read
from cfp.solve import EFFICACY

Input = Annotated[
    str,
    Argument(metavar="INPUT", help="A file, a project file, -, or a name from `instances list`."),
]
Objective = Annotated[str | None, Option(help="efficacy (the default), exceptions or edits.")]
TimeLimit = Annotated[float, Option(metavar="S", help="Seconds, not counting compilation.")]
Seed = Annotated[int, Option(metavar="N", help="The random seed.")]
Threads = Annotated[int | None, Option(metavar="N", help="By default, all cores.")]
Settings = Annotated[
    list[str] | None, Option("--set", metavar="NAME=VALUE", help="A parameter; see `cfp methods`.")
]
Outputs = Annotated[
    list[Path] | None, Option("--out", metavar="FILE", help="Save, by extension. Repeatable.")
]
Buy = Annotated[
    int | None,
    Option(metavar="N", help="So many more copies may be bought.", rich_help_panel="Plant"),
]
Priority = Annotated[
    bool | None,
    Option("--priority/--weighted", help="A shop's goals in strict order, or by weight."),
]
AsJson = Annotated[bool, Option("--json", help="Print JSON instead of the summary.")]


def _limit(text: str, metavar: str = "N") -> Any:
    return Option(help=text, metavar=metavar, rich_help_panel="Limits")


def _reading(text: str, metavar: str = "COLUMN") -> Any:
    return Option(help=text, metavar=metavar, rich_help_panel="Reading")


@dataclass(frozen=True)
class CellFlags:
    cells: Annotated[int | None, _limit("Exactly this many cells.", "K")] = None
    min_cells: Annotated[int | None, _limit("At least this many cells.")] = None
    max_cells: Annotated[int | None, _limit("At most this many cells.")] = None
    min_machines: Annotated[int | None, _limit("In each cell; 1 by default.")] = None
    max_machines: Annotated[int | None, _limit("In each cell.")] = None
    together: Annotated[list[str] | None, _limit("Machines in one cell. Repeatable.", "A,B")] = None
    apart: Annotated[list[str] | None, _limit("No two in one cell. Repeatable.", "A,B")] = None

    def plant_limits(self, plant: Plant) -> Limits | None:
        return plant_limits(asdict(self), plant)


@dataclass(frozen=True)
class LimitFlags(CellFlags):
    min_parts: Annotated[int | None, _limit("In each cell; 1 by default.")] = None
    allow_residual: Annotated[
        bool,
        Option(
            "--allow-residual", help="A cell may lack machines or parts.", rich_help_panel="Limits"
        ),
    ] = False

    def limits(self, instance: Instance) -> Limits | None:
        """None if no flag is given. Otherwise the file's own limits fill in the rest."""
        given = limit_keys(asdict(self), instance.machines)
        return replace(source_of(instance).limits or Limits(), **given) if given else None


@dataclass(frozen=True)
class ReadFlags:
    layout: Annotated[str | None, _reading(f"{', '.join(LAYOUTS)}.", "NAME")] = None
    sheet: Annotated[str | None, _reading("A workbook's sheet, by name or number.", "NAME")] = None
    rows: Annotated[str | None, _reading("The table's first and last row.", "A..B")] = None
    parts_in: Annotated[str | None, _reading("Where a matrix has its parts.", "rows|columns")] = (
        None
    )
    part_column: Annotated[str | None, _reading("By header, number or letter.")] = None
    machine_column: Annotated[str | None, _reading("The machine, or the whole route.")] = None
    volume_column: Annotated[str | None, _reading("The parts' volumes, or none.")] = None
    sequence_column: Annotated[str | None, _reading("The order of the steps, or none.")] = None
    order_column: Annotated[str | None, _reading("A log's work order, or none.")] = None
    route_separator: Annotated[str | None, _reading("What parts a route's steps.", "TEXT")] = None
    alternative_separator: Annotated[
        str | None, _reading("What parts a step's machines, or none.", "TEXT")
    ] = None
    date_order: Annotated[
        str | None, _reading("For dates such as 01/02.", "day-first|month-first")
    ] = None
    repeated_steps: Annotated[
        str | None, _reading("Rows that repeat a step number.", "alternatives|once|in-order")
    ] = None
    revisits: Annotated[
        str | None, _reading("Whether a return to a machine in a log is a step.", "count|merge")
    ] = None
    decimal: Annotated[str | None, _reading("The volumes' decimal mark.", "point|comma")] = None
    encoding: Annotated[str | None, _reading("Such as cp1250.", "NAME")] = None
    exclude: Annotated[list[str] | None, _reading("Leave out. Repeatable.", "MACHINE")] = None
    drop_empty: Annotated[
        bool,
        Option("--drop-empty", help="Set aside what has no operation.", rich_help_panel="Reading"),
    ] = False

    def _keywords(self) -> dict[str, Any]:
        return asdict(self) | {"exclude": self.exclude or ()}

    def options(self) -> ReadOptions:
        return ReadOptions(**{each: getattr(self, each, None) for each in READ_KEYWORDS})

    def instance(self, source: str) -> Instance:
        return read(source, **self._keywords())


def _plant(text: str, metavar: str) -> Any:
    return Option(help=text, metavar=metavar, rich_help_panel="Plant")


@dataclass(frozen=True)
class PlantFlags:
    machines: Annotated[
        str | None, _plant("Counts, hours, types and today's places.", "FILE|none")
    ] = None
    demand: Annotated[str | None, _plant("Parts and their quantities.", "FILE|none")] = None
    bom: Annotated[str | None, _plant("Parents, components and quantities.", "FILE")] = None
    hours: Annotated[float | None, _plant("For each copy that has none of its own.", "H")] = None
    time_column: Annotated[str | None, _plant("The run time, or none.", "COLUMN")] = None
    time_unit: Annotated[str | None, _plant("hours, minutes or seconds.", "UNIT")] = None

    def options(self) -> PlantOptions:
        return PlantOptions(**asdict(self))

    def files(self) -> list[str]:
        return list(filter(None, (self.machines, self.demand, self.bom)))


@dataclass(frozen=True)
class PolicyFlags:
    relocate: Annotated[int | None, _plant("At most so many machines leave their place.", "N")] = (
        None
    )
    max_load: Annotated[float | None, _plant("Of a machine's hours, such as 0.85.", "SHARE")] = None
    count: Annotated[str | None, _plant("Units, or trips of a unit load.", "units|trips")] = None
    pin: Annotated[list[str] | None, _plant("It stands there. Repeatable.", "MACHINE=PLACE")] = None

    def keywords(self) -> dict[str, Any]:
        """Those that are given."""
        return {name: value for name, value in asdict(self).items() if value not in (None, [])}


def with_flag_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Offer the fields of each dataclass that a command takes as options of its own."""
    own = inspect.signature(command).parameters.values()
    groups: dict[str, Any] = {p.name: p.annotation for p in own if is_dataclass(p.annotation)}
    members = {name: inspect.signature(group).parameters for name, group in groups.items()}

    @wraps(command)
    def gathered(context: Context, **values: Any) -> None:
        values |= _from_project(context, values, is_plant=command.__name__ == "plant")
        for name, group in groups.items():
            values[name] = group(**{field: values.pop(field) for field in members[name]})
        command(**values)

    flat = [p for p in own if p.name not in groups] + [
        p for f in members.values() for p in f.values()
    ]
    flat.append(inspect.Parameter("context", inspect.Parameter.KEYWORD_ONLY, annotation=Context))
    flat = [each.replace(kind=inspect.Parameter.KEYWORD_ONLY) for each in flat]
    gathered.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    gathered.__annotations__ = {each.name: each.annotation for each in flat}
    return gathered


def _from_project(context: Context, values: dict[str, Any], is_plant: bool) -> dict[str, Any]:
    """The options of a project's design that the command takes, and its line does not give."""
    given = {
        name
        for name in values
        if getattr(context.get_parameter_source(name), "name", "") == "COMMANDLINE"
    }
    given = superseded(given)
    # A value on the command line is wanted for itself, and not in the project's sweep over it.
    design = project_of(values.get("source")).design
    if design.get("sweep", "").partition("=")[0].strip().replace("-", "_") in given:
        given.add("sweep")
    # The reader takes the first three itself. The others mean something else to other commands.
    given |= {"hours", "exclude", "drop_empty"}
    given |= set() if is_plant else {"method", "start", "settings", "time_limit"}
    return {name: value for name, value in design.items() if name in values and name not in given}


def objective_or_default(objective: str | None) -> str:
    return EFFICACY if objective is None else objective
