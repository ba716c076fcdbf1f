"""What a plant's design must respect besides the limits on its cells, and what it counts."""

from dataclasses import dataclass
from numbers import Real

from cfp.core.errors import InputError, unknown
from cfp.core.limits import whole_number
from cfp.core.plant.pins import Pin, as_pins

COUNTS = ("units", "trips")


@dataclass(frozen=True)
class Policy:
    """At most `relocate` copies leave their places, and `max_load` of a copy's hours is used."""

    relocate: int | None = None
    max_load: float | None = None
    count: str = "units"
    pin: tuple[Pin, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "pin", as_pins(self.pin))
        if self.relocate is not None:
            object.__setattr__(self, "relocate", whole_number("relocate", self.relocate, 0))
        if (share := self.max_load) is not None:
            if isinstance(share, bool) or not isinstance(share, Real) or not 0 < float(share) <= 1:
                raise InputError(
                    f"max_load must be a share over 0 and up to 1, such as 0.85, not {share!r}"
                )
            object.__setattr__(self, "max_load", float(share))
        if self.count not in COUNTS:
            raise InputError(unknown("count", str(self.count), COUNTS))


NO_POLICY = Policy()
