"""The methods of a campaign, each under settings of its own, checked before any run is made."""

import reprlib
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from cfp.comparison.variant_names import combinations, parsed
from cfp.core.errors import InputError, TooLargeError, unknown
from cfp.core.solver import HIGHS
from cfp.driver.job import FOR_START
from cfp.driver.start import start_or_usual
from cfp.methods import METHODS, Method
from cfp.own.fingerprint import fingerprint
from cfp.own.method import OwnMethod, found_method, method_for
from cfp.own.parcel import Parcel, packed

_MAX_VARIANTS = 200


class Variant(NamedTuple):
    """`name` is as it was written.

    `code` is a digest of any user's function, with its parameters.
    """

    name: str
    method: str | Parcel
    params: Mapping[str, object] = {}
    start: str | Parcel | None = None
    solver: str = HIGHS.name
    code: str | None = None
    is_exact: bool = True
    # Its settings with their defaults, so that equal ones look equal however they were given.
    conditions: Mapping[str, Any] = {}

    @property
    def settings(self) -> dict[str, Any]:
        """All that its name may not say. Journals are filed under it, so it must stay stable."""
        start = self.start.name if isinstance(self.start, Parcel) else self.start
        settings: dict[str, Any] = {"params": self.params, "start": start}
        if self.code:
            settings |= {"params": None, "code": self.code}
        return settings | ({} if self.solver == HIGHS.name else {"solver": self.solver})


class Entrants:
    """`written` has each variant's method and settings, by its name."""

    def __init__(self, kind: str, given: Iterable[Any]) -> None:
        self._kind = kind
        self._methods: dict[str, Method] = {}
        self.written: dict[str, tuple[str, dict[str, str]]] = {}
        listed = (
            given.split(",") if isinstance(given, str) else [given] if callable(given) else given
        )
        # The functions come first, as a variant may go by the name of one.
        named = [self._entered(each) if callable(each) else str(each).strip() for each in listed]
        for text in filter(None, named):
            for name in [text] if text in self._methods else combinations(text):
                self.written[name] = (name, {}) if name in self._methods else parsed(name)
                if len(self.written) > _MAX_VARIANTS:
                    raise TooLargeError(f"a comparison takes up to {_MAX_VARIANTS} methods")

    @property
    def methods(self) -> dict[str, Method]:
        """By the name that is written for each."""
        return {name: self._method(name) for name, _ in self.written.values()}

    def variants(
        self, params: Mapping[str, Mapping[str, object]], start: Any, solver: str
    ) -> list[Variant]:
        """A variant's own settings come before `params` for it, and those before its method's."""
        known = list(dict.fromkeys([*self.written, *self.methods]))
        for name in params.keys() - set(known):
            raise InputError(f"parameters are given for an {unknown('method', name, known)}")
        if start is not None:
            self._starting(start)
        if solver != HIGHS.name and not any(each.takes_solver for each in self.methods.values()):
            METHODS[self._kind]["auto"].solver(solver)
        variants = []
        for name, (method_name, written) in self.written.items():
            method = self._method(method_name)
            own = dict(written)
            own_start = own.pop("start", start if method.exact else None)
            own_solver = solver if method.takes_solver else HIGHS.name
            if not method.has_param("solver"):
                own_solver = method.solver(own.pop("solver", own_solver)).name
            settings = {**params.get(method_name, {}), **params.get(name, {}), **own}
            variants.append(self._variant(name, method, settings, own_start, own_solver))
        return variants

    def _variant(
        self, name: str, method: Method, params: Mapping[str, object], start: Any, solver: str
    ) -> Variant:
        own = {key: value for key, value in params.items() if not key.startswith(FOR_START)}
        for_start = {key.removeprefix(FOR_START): params[key] for key in params.keys() - own}
        values = method.params_to_dict(method.params(own))
        starting = self._starting(start_or_usual(method, start))
        if starting:
            start_values = starting.params_to_dict(starting.params(for_start))
            values |= {FOR_START + key: value for key, value in start_values.items()}
        elif for_start and self.written[name][1]:
            raise InputError(f"{name}: there are parameters for a start, but no start")
        calls = [each.function.call for each in (method, starting) if isinstance(each, OwnMethod)]
        code = fingerprint(*calls, params) if calls else None
        start = _to_send(starting) if isinstance(starting, OwnMethod) else start
        conditions = {key: reprlib.repr(value) for key, value in values.items()}
        conditions |= {"start": starting.name if starting else "none", "solver": solver}
        conditions["code"] = fingerprint(*calls) if calls else "cfp's"
        return Variant(
            name, _to_send(method), params, start, solver, code, method.exact, conditions
        )

    def _entered(self, function: Any) -> str:
        """Two functions of one name are told apart by a number."""
        method = method_for(self._kind, function)
        name = method.name
        for number in range(2, len(self._methods) + 2):
            other = self._methods.get(name)
            if isinstance(other, OwnMethod) and other.function.call is not function:
                name = f"{method.name} ({number})"
        self._methods[name] = method
        return name

    def _method(self, name: str) -> Method:
        return self._methods.get(name) or method_for(self._kind, name)

    def _starting(self, start: Any) -> Method | None:
        if isinstance(start, str) and (start == "none" or start in self._methods):
            return self._methods.get(start)
        if method := found_method(self._kind, start):
            return method
        raise InputError(unknown("start", start, ["none", *METHODS[self._kind]]))


def _to_send(method: Method) -> str | Parcel:
    return packed(method.function) if isinstance(method, OwnMethod) else method.name
