"""Opens and names what a campaign is given, which must all be of one problem."""

import os
from collections import Counter
from collections.abc import Mapping
from typing import Any

from cfp.comparison.cases import KINDS, Given
from cfp.core.errors import InputError
from cfp.core.matrix.instance import Instance, as_instance
from cfp.core.plant.plant import Plant
from cfp.core.virtual.shop import Shop
from cfp.reading import read_plant, read_shop, reader_of, subject_with

_UNNAMED = {Instance: "matrix", Plant: "plant", Shop: "shop"}


def named_subjects(sources: Any, as_plants: bool = False) -> dict[str, Given]:
    """Routings are matrices, unless `as_plants`."""
    if _is_one(sources):
        sources = [sources]
    if isinstance(sources, Mapping):
        named = {str(name): _opened(source, as_plants) for name, source in sources.items()}
    else:
        named = {}
        seen = Counter[str]()
        for given in (_opened(source, as_plants) for source in sources):
            name = stem = given.subject.name or _UNNAMED[type(given.subject)]
            while name in named:
                seen[stem] += 1
                name = f"{stem} ({seen[stem] + 1})"
            named[name] = given
    _refuse_a_mixture(named)
    return named


def _is_one(sources: Any) -> bool:
    is_whole = isinstance(sources, str | os.PathLike | Plant | Shop)
    return is_whole or hasattr(sources, "shape") or _is_json(sources)


def _is_json(source: Any) -> bool:
    """A plant's or a shop's, and no mapping of names to instances."""
    return isinstance(source, Mapping) and isinstance(source.get("machines"), Mapping)


def _opened(source: Any, as_plant: bool) -> Given:
    if isinstance(source, Given):
        return source
    if isinstance(source, str | os.PathLike):
        reader = reader_of(source, {})
        return Given(subject_with(reader, as_plant), reader.project.design)
    if isinstance(source, Shop) or (_is_json(source) and "jobs" in source):
        return Given(read_shop(source), {})
    if as_plant or isinstance(source, Plant) or _is_json(source):
        return Given(read_plant(source), {})
    return Given(as_instance(source), {})


def _refuse_a_mixture(named: Mapping[str, Given]) -> None:
    first_of: dict[str, str] = {}
    for name, given in named.items():
        first_of.setdefault(KINDS[type(given.subject)].noun, name)
    if len(first_of) > 1:
        kinds = " and ".join(f"{name} is {noun}" for noun, name in first_of.items())
        raise InputError(f"a comparison is of one problem, but {kinds}")
