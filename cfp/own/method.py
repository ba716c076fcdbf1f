"""A user's function as a row of the method table, and the choice among all methods."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from cfp.core.design_reader import DesignReader
from cfp.core.errors import InputError, unknown
from cfp.core.problem import Problem
from cfp.core.run import Run
from cfp.methods import METHODS, Method
from cfp.own.calling import call
from cfp.own.finding import installed, own_function
from cfp.own.function import OwnFunction
from cfp.own.task import Offers

# Results and reports tell things by these, so no function goes by one.
RESERVED_NAMES = {
    "evaluate",
    "none",
    "values",
    *(name for rows in METHODS.values() for name in rows),
}


@dataclass(frozen=True)
class OwnMethod(Method):
    """It takes any problem, as every design is checked. It needs its `reader` only to run."""

    function: OwnFunction = field(kw_only=True)
    reader: DesignReader | None = field(kw_only=True)

    def run(self, problem: Problem[Any, Any], run: Run[Any, Any], params: Any) -> None:
        assert self.reader is not None
        call(self.function, params, Offers(problem, run, self.reader))

    def params(self, given: Mapping[str, object] | None = None) -> dict[str, Any]:
        return self.function.keywords(given or {})

    def params_as_start(
        self, problem: Problem[Any, Any], given: Mapping[str, object], patience: float
    ) -> dict[str, Any]:
        return self.params(given)

    def params_to_dict(self, params: Any) -> dict[str, Any]:
        return dict(params)

    def has_param(self, name: str) -> bool:
        return self.function.takes(name)

    def check(self, problem: Problem[Any, Any]) -> None:
        """Nothing is known of what it can do."""


def found_method(kind: str, given: Any, reader: DesignReader | None = None) -> Method | None:
    """One of cfp's by its name, or else the user's. None if `given` is no method."""
    if isinstance(given, str) and given in METHODS[kind]:
        return METHODS[kind][given]
    if (function := own_function(given)) is None:
        return None
    name = f"own {function.name}" if function.name in RESERVED_NAMES else function.name
    # One that looks only at `task.over` would never end as a start.
    traits: dict[str, Any] = {"takes_start": True, "seconds_as_start": 10}
    return OwnMethod(kind, name, "", "", function=function, reader=reader, **traits)


def method_for(kind: str, given: Any, reader: DesignReader | None = None) -> Method:
    if method := found_method(kind, given, reader):
        return method
    advice = "; a function of your own is FILE.py:NAME" * str(given).endswith(".py")
    raise InputError(unknown("method", given, [*METHODS[kind], *installed()]) + advice)
