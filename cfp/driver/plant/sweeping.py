"""A run for each value of one option, from the tightest to the loosest."""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from itertools import islice

from cfp.core.errors import InputError, TooLargeError, unknown
from cfp.core.limits import Limits
from cfp.core.numbers import plain
from cfp.core.options import whole_number
from cfp.core.plant.plant import Plant
from cfp.core.plant.policy import BUDGETS, Policy
from cfp.core.plant.result import PlantResult
from cfp.core.plant.sweep import SWEPT, PlantSweep
from cfp.driver.job import Request
from cfp.driver.plant.solving import drive_plant

_MAX_VALUES = 2_001


def drive_sweep(
    option: str,
    values: Iterable[float],
    plant: Plant,
    limits: Limits | None,
    buy: int,
    policy: Policy,
    request: Request,
) -> PlantSweep:
    if (option := str(option).replace("-", "_")) not in SWEPT:
        raise InputError(unknown("option to sweep", option, SWEPT))
    results = dict[float, PlantResult]()
    earlier = None
    try:
        for value in _checked(option, values):
            if option == "relocate":
                policy = replace(policy, relocate=int(value))
            elif option == "budget":
                policy = replace(policy, budget=value)
            elif option == "max_machines":
                limits = replace(limits or Limits(), max_machines=int(value))
            else:
                buy = int(value)
            solved = drive_plant(plant, limits, buy, policy, request, earlier)
            results[value] = solved.result
            if solved.result.interrupted:
                return PlantSweep(option, results, interrupted=True)
            earlier = earlier if solved.design is None else solved
    except KeyboardInterrupt:
        if not results:
            raise
        return PlantSweep(option, results, interrupted=True)
    except TooLargeError as error:
        if not results:
            raise
        return PlantSweep(option, results, note=f"It ends before {value:,}, where {error}.")
    return PlantSweep(option, results)


def _checked(option: str, values: Iterable[float]) -> list[float]:
    if not isinstance(values, Iterable):
        raise InputError(f"a sweep takes several values, such as range(9), not {values!r}")
    given = list(islice(values, _MAX_VALUES + 1))
    if not 0 < len(given) <= _MAX_VALUES:
        advice = "; give it a step, as in budget=0..100000:10000" * (option == "budget")
        raise InputError(f"a sweep takes from 1 to {_MAX_VALUES:,} values{advice}")
    if option == "budget":
        return sorted({plain(Fraction(BUDGETS.checked(option, value))) for value in given})
    return sorted({whole_number(option, value, int(option == "max_machines")) for value in given})
