"""What a plant's design must respect besides the limits on its cells, and what it counts."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from cfp.core.errors import OptionError
from cfp.core.options import (
    Choice,
    Money,
    Option,
    Real,
    Several,
    Share,
    Whole,
    check_options,
    option,
    options_of,
)
from cfp.core.plant.pins import Pin, as_pins

_OBJECTIVE_TEXTS = {"moves": "traffic", "distance": "distance", "cost": "cost"}
PLANT_OBJECTIVES = tuple(_OBJECTIVE_TEXTS)
BUDGETS = Money(1e15)
BUY = Option(
    "buy",
    Whole(0),
    0,
    help="So many more copies may be bought.",
    label="Machines to buy",
    hint="Further copies of any machine.",
    usual="0",
)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PolicyOptions:
    """The declarations. A policy has these fields, and so has every result."""

    relocate: int | None = option(
        Whole(0),
        help="At most so many machines leave their place.",
        label="Machines to relocate",
        hint="The most that may leave today's place. Blank for a new floor.",
        usual="any",
    )
    max_load: float | None = option(
        Share(),
        help="Of a machine's hours, such as 0.85.",
        label="Highest load",
        hint="Of a machine's hours. Less leaves slack.",
        usual="100",
    )
    count: str = option(
        Choice(("units", "trips")),
        "units",
        help="Units, or trips of a unit load.",
        label="Count traffic in",
        hint="A trip carries a box or a pallet: the tables' unit load.",
    )
    pin: tuple[Pin, ...] = option(
        Several(lambda _, given: as_pins(given), Pin.to_dict),
        (),
        help="It stands there. Repeatable.",
        metavar="MACHINE=PLACE",
    )
    objective: str = option(
        Choice(_OBJECTIVE_TEXTS),
        "moves",
        help="Changes of cell, distance, or money.",
        label="Aim for the least",
        hint="Traffic is between cells. Cost is handling, moves and purchases.",
    )
    handling_cost: float | None = option(
        Real(is_positive=True),
        help="Of one unit or trip, over a metre.",
        metavar="C",
        label="Handling cost",
        hint="To carry one unit a metre. It gives the saving and the payback.",
    )
    horizon: float = option(
        Real(1e6, is_positive=True),
        1.0,
        help="The periods of demand that cost counts; 1 by default.",
        metavar="PERIODS",
        label="Periods to count",
        hint="Those of the demand that the cost covers.",
        usual="1",
    )
    budget: float | None = option(
        BUDGETS,
        help="The most to spend on moves and purchases.",
        metavar="B",
        label="Budget",
        usual="any",
    )


@dataclass(frozen=True, kw_only=True)
class Policy(PolicyOptions):
    def __post_init__(self) -> None:
        check_options(self)
        if self.objective == "cost" and self.handling_cost is None:
            raise OptionError(
                "handling_cost",
                "the objective cost needs {option}: what it costs to carry one unit over a metre, "
                "or with no distances, from one cell to another",
            )

    @property
    def weighs_investment(self) -> bool:
        return self.objective == "cost" or self.budget is not None

    @property
    def rate(self) -> float:
        """What a unit of traffic adds to the objective."""
        return self.horizon * (self.handling_cost or 0) if self.objective == "cost" else 1.0


NO_POLICY = Policy()
POLICY_KEYS = tuple(each.key for each in options_of(Policy))


def policy_of(*sources: Mapping[str, Any]) -> Policy:
    """Each option from the first source that has it as other than None. Other keys are ignored."""
    chosen: dict[str, Any] = {}
    for source in reversed(sources):
        chosen |= {key: source[key] for key in POLICY_KEYS if source.get(key) is not None}
    return Policy(**chosen)


def policy_keywords(holder: PolicyOptions) -> dict[str, Any]:
    """Of a policy or a result: those that would ask for it again."""
    return {key: getattr(holder, key) for key in POLICY_KEYS}
