"""Pins: copies whose place in the new layout has been decided."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from cfp.core.errors import OptionError, quoted, unknown
from cfp.core.plant.plant import Copy, Plant, copies_of


class Pin(NamedTuple):
    """One copy whose place in the new layout is decided.

    Parameters
    ----------
    machine
        Its kind, or its own name.
    to
        The place where it is to stand, which may be new.
    origin
        Where it stands today. It is needed if the copies stand in several places.
    """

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
        raise OptionError(
            "pin",
            '{option}: expected "MACHINE=PLACE", "MACHINE@FROM=PLACE", or a machine with its `to` '
            f"and any `from`, not {given!r:.80}",
        )
    return Pin(*items)


def pinned_copies(plant: Plant, pins: Iterable[Pin]) -> dict[int, Pin]:
    """Each pin, under the number that its copy has in `copies_of`."""
    copies = copies_of(plant)
    labels = [*plant.machines, *(copy.name for copy in copies if copy.name)]
    pinned: dict[int, Pin] = {}
    # A pin on any copy must not take the one that another pin names.
    for pin in sorted(pins, key=lambda pin: pin.machine in plant.machines):
        label = pin.machine
        if label not in labels:
            raise OptionError("pin", f"{{option}}: {unknown('machine', label, labels)}")
        able = [n for n, copy in enumerate(copies) if is_for(pin, copy) and n not in pinned]
        if not able:
            where = "" if pin.origin is None else f" in {pin.origin!r}"
            raise OptionError(
                "pin", f"{{option}}: {label!r} has no copy{where} that is neither fixed nor pinned"
            )
        if plant.places and pin.to not in plant.places:
            raise OptionError("pin", f"{{option}}: {unknown('place', pin.to, plant.places)}")
        if pin.origin is None:
            # A copy that is yet to be installed has no origin by which to name it.
            able = [n for n in able if copies[n].home is None] or able
        if len(places := list(dict.fromkeys(copies[n].home for n in able))) > 1:
            raise OptionError(
                "pin", f"{{option}}: {label!r} stands in {quoted(places)}; say which it is from"
            )
        pinned[able[0]] = pin
    return pinned


def is_for(pin: Pin, copy: Copy) -> bool:
    """Whether the copy could be the one that the pin means."""
    is_named = pin.machine in (copy.machine, copy.name)
    return is_named and pin.origin in (None, copy.home) and not copy.is_fixed
