"""The options that several commands share."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from cfp.cli.flags import Flags, flag
from cfp.core.errors import InputError
from cfp.core.limits import Limits
from cfp.core.matrix.instance import Instance, source_of
from cfp.core.options import options_of
from cfp.core.plant.plant import Plant
from cfp.core.plant.policy import BUY, PLANT_OBJECTIVES, Policy
from cfp.io import design_options
from cfp.io.limit_options import limit_keys, plant_limits
from cfp.io.mapping import SIDE_TABLES
from cfp.io.options import READ_OPTIONS, PlantOptions, ReadOptions
from cfp.io.shop_options import OWN_OPTIONS, ShopOptions
from cfp.reading import read
from cfp.solve import EFFICACY

Input = Annotated[
    str,
    Argument(metavar="INPUT", help="A file, a project file, -, or a name from `instances list`."),
]
Objective = Annotated[str | None, Option(help="efficacy (the default), exceptions or edits.")]
AnyObjective = Annotated[
    str | None,
    Option(
        help="efficacy (the default), exceptions or edits; for a plant moves, distance or cost."
    ),
]
TimeLimit = Annotated[float, flag(design_options.TIME_LIMIT)]
Seed = Annotated[int, flag(design_options.SEED)]
Threads = Annotated[int | None, flag(design_options.THREADS)]
SolverName = Annotated[str, flag(design_options.SOLVER)]
StartFrom = Annotated[str | None, flag(design_options.START)]
SweepOver = Annotated[str | None, flag(design_options.SWEEP, "Plant")]
Settings = Annotated[
    list[str] | None, Option("--set", metavar="NAME=VALUE", help="A parameter; see `cfp methods`.")
]
Outputs = Annotated[
    list[Path] | None, Option("--out", metavar="FILE", help="Save, by extension. Repeatable.")
]
Buy = Annotated[int | None, flag(BUY, "Plant")]
Priority = Annotated[
    bool | None,
    Option("--priority/--weighted", help="A shop's goals in strict order, or by weight."),
]
AsJson = Annotated[bool, Option("--json", help="Print JSON instead of the summary.")]


class CellFlags(Flags):
    panel = "Limits"
    declared = design_options.PLANT_LIMITS

    def plant_limits(self, plant: Plant) -> Limits | None:
        return plant_limits(self.given, plant)


class LimitFlags(CellFlags):
    declared = design_options.MATRIX_LIMITS

    def limits(self, instance: Instance) -> Limits | None:
        """None if no flag is given. Otherwise the file's own limits fill in the rest."""
        given = limit_keys(self.given, instance.machines)
        return replace(source_of(instance).limits or Limits(), **given) if given else None


class ReadFlags(Flags):
    panel = "Reading"
    declared = (*READ_OPTIONS, design_options.EXCLUDE, design_options.DROP_EMPTY)

    @property
    def exclude(self) -> list[str]:
        return list(self.given.get("exclude", ()))

    @property
    def drop_empty(self) -> bool:
        return "drop_empty" in self.given

    def options(self) -> ReadOptions:
        return {each.key: self.given.get(each.key) for each in READ_OPTIONS}

    def instance(self, source: str) -> Instance:
        return read(source, **self.given)


class PlantFlags(Flags):
    panel = "Plant"
    declared = options_of(PlantOptions)

    def options(self) -> PlantOptions:
        return PlantOptions(**self.given)

    def files(self) -> list[str]:
        return [self.given[name] for name in SIDE_TABLES if self.given.get(name)]


class JobTableFlags(PlantFlags):
    """The tables that a virtual shop takes. It has no floor, and its period gives the hours."""

    panel = "Tables"
    declared = tuple(
        each for each in PlantFlags.declared if each.key not in ("places", "distances", "hours")
    )


class ShopFlags(Flags):
    panel = "Shop"
    declared = options_of(ShopOptions)

    def options(self) -> ShopOptions:
        return ShopOptions(**self.given)

    def files(self) -> list[str]:
        return list(filter(None, [self.given.get("workers")]))


class OtherShopFlags(ShopFlags):
    """For a command that has --cells and --max-machines among its limits."""

    panel = "Virtual shop"
    declared = OWN_OPTIONS


class PolicyFlags(Flags):
    panel = "Plant"
    declared = options_of(Policy)


class OtherPolicyFlags(PolicyFlags):
    """For a command whose --objective serves matrices too."""

    declared = tuple(each for each in PolicyFlags.declared if each.key != "objective")

    def asks_for_a_plant(self, objective: str | None, buy: int | None) -> bool:
        return bool(self.given) or buy is not None or objective in PLANT_OBJECTIVES


def objective_or_default(objective: str | None) -> str:
    return EFFICACY if objective is None else objective


def check_plant_objective(objective: str | None) -> None:
    if objective not in (None, *PLANT_OBJECTIVES):
        raise InputError(f"a plant's --objective is moves, distance or cost, not {objective!r}")
