"""Pins: copies whose place in the new layout has been decided."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from cfp.core.errors import InputError, quoted, unknown
from cfp.core.plant.plant import Plant, fixed_copies, homes


class Pin(NamedTuple):
    """One copy is to stand in the place `to`, which may be new. `origin` is where it is today."""

    machine: str
    to: str
    origin: str | None = None

    def to_dict(self) -> dict[str, str]:
        origin = {} if self.origin is None else {"from": self.origin}
        return {"machine": self.machine, **origin, "to": self.to}


def as_pins(given: object) -> tuple[Pin, ...]:
    """Each is "MACHINE=TO", "MACHINE@FROM=TO", a pin's items, or its JSON."""
    if isinstance(given, str | Pin | Mapping) or not isinstance(given, Iterable):
        given = [given]
    return tuple(map(_as_pin, given))


def _as_pin(given: Any) -> Pin:
    items = list(given) if isinstance(given, list | tuple) else []
    if isinstance(given, str):
        copy, _, to = given.rpartition("=")
        machine, at, origin = copy.partition("@")
        items = [machine.strip(), to.strip(), origin.strip() if at else None]
    elif isinstance(given, Mapping) and given.keys() <= {"machine", "from", "to"}:
        items = [given.get("machine"), given.get("to"), given.get("from")]
    if items[2:] == [None]:
        items.pop()
    if len(items) not in (2, 3) or not all(isinstance(each, str) and each for each in items):
        raise InputError(
            'pin: expected "MACHINE=PLACE", "MACHINE@FROM=PLACE", or a machine with its `to` and '
            f"any `from`, not {given!r:.80}"
        )
    return Pin(*items)


def pinned_copies(plant: Plant, pins: Iterable[Pin]) -> Iterator[tuple[str, str, str]]:
    """For each pin its kind of machine, today's place and the new one."""
    free = []
    for kind, places in homes(plant).items():
        machine = plant.machines[kind]
        copies = zip(machine.names or [kind] * machine.count, places, strict=True)
        free += [
            (kind, *copy)
            for copy, is_fixed in zip(copies, fixed_copies(machine), strict=True)
            if not is_fixed
        ]
    labels = [*plant.machines, *(name for each in plant.machines.values() for name in each.names)]
    # A pin on any copy must not take the one that another pin names.
    for label, to, origin in sorted(pins, key=lambda pin: pin.machine in plant.machines):
        if label not in labels:
            raise InputError(f"pin: {unknown('machine', label, labels)}")
        able = [copy for copy in free if label in copy[:2] and origin in (None, copy[2])]
        if not able:
            where = "" if origin is None else f" in {origin!r}"
            raise InputError(f"pin: {label!r} has no copy{where} that is neither fixed nor pinned")
        if len(places := list(dict.fromkeys(copy[2] for copy in able))) > 1:
            raise InputError(f"pin: {label!r} stands in {quoted(places)}; say which it is from")
        free.remove(able[0])
        yield able[0][0], able[0][2], to
