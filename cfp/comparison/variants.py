"""A method under settings of its own, written `pso:particles=30:iterations=60`."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import product
from typing import NamedTuple

from cfp.core.errors import InputError, TooLargeError, unknown
from cfp.driver.job import FOR_START
from cfp.driver.start import start_or_usual
from cfp.methods import METHODS, Method, method_named

_MAX_VARIANTS = 200


class Variant(NamedTuple):
    """`name` is as it was written."""

    name: str
    params: Mapping[str, object]
    start: str | None


def variants_of(
    kind: str,
    written: Iterable[str],
    params: Mapping[str, Mapping[str, object]],
    start: str | None,
) -> list[Variant]:
    """A variant's own settings come before `params` for it, and those before its method's."""
    names = variant_names(written)
    known = list(dict.fromkeys([*names, *map(method_of, names)]))
    for name in params.keys() - set(known):
        raise InputError(f"parameters are given for an {unknown('method', name, known)}")
    if start is not None:
        _check_start(kind, start)
    variants = []
    for name in names:
        method = method_named(kind, method_of(name))
        own = _settings(name)
        own_start = own.pop("start", start if method.exact else None)
        settings = {**params.get(method.name, {}), **params.get(name, {}), **own}
        variants.append(Variant(name, settings, own_start))
        _check(method, variants[-1])
    return variants


def variant_names(written: Iterable[str]) -> list[str]:
    """`NAME=A/B` stands for a variant with each value."""
    listed = written.split(",") if isinstance(written, str) else written
    names: dict[str, None] = {}
    for text in filter(None, (str(each).strip() for each in listed)):
        for name in _combinations(text):
            names[name] = None
            if len(names) > _MAX_VARIANTS:
                raise TooLargeError(f"a comparison takes up to {_MAX_VARIANTS} methods")
    return list(names)


def method_of(name: str) -> str:
    return name.partition(":")[0].strip()


def _combinations(text: str) -> Iterator[str]:
    method, *settings = text.split(":")
    choices = []
    for setting in settings:
        name, equals, values = setting.partition("=")
        if not equals:
            raise InputError(f"{text}: a variant is METHOD:NAME=VALUE, and {setting!r} has no =")
        choices.append([f"{name}={value}" for value in values.split("/")])
    return (":".join([method, *chosen]) for chosen in product(*choices))


def _settings(name: str) -> dict[str, str]:
    settings = {}
    for written, _, value in (setting.partition("=") for setting in name.split(":")[1:]):
        key = written.strip().replace("-", "_")
        if key in settings:
            raise InputError(f"{name}: {key} is given twice")
        settings[key] = value.strip()
    return settings


def _check(method: Method, variant: Variant) -> None:
    own = {key: value for key, value in variant.params.items() if not key.startswith(FOR_START)}
    for_start = {
        key.removeprefix(FOR_START): variant.params[key] for key in variant.params.keys() - own
    }
    method.params(own)
    start = start_or_usual(method, variant.start)
    _check_start(method.problem, start)
    if start != "none":
        METHODS[method.problem][start].params(for_start)
    elif for_start and ":" in variant.name:
        raise InputError(f"{variant.name}: there are parameters for a start, but no start")


def _check_start(kind: str, start: str) -> None:
    if start not in ("none", *METHODS[kind]):
        raise InputError(unknown("start", start, ["none", *METHODS[kind]]))
