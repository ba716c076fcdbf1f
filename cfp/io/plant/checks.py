"""Checks of a plant as it was read: what no real plant looks like is probably a misread file."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from cfp.core.doubts import Grave
from cfp.core.errors import quoted
from cfp.core.plant.plant import Machine, Plant, places_today
from cfp.io.checks import lookalikes
from cfp.io.findings import Findings

# A shop may be overloaded by half. By so many times, it is the numbers that are wrong.
_SEVERAL = 3


def check_moves(plant: Plant, has_bill: bool, findings: Findings) -> None:
    def can_move(route: Sequence[Mapping[str, float]]) -> bool:
        return len(route) > 1 and len(set[str]().union(*route)) > 1

    if any(part.volume and any(map(can_move, part.routes)) for part in plant.parts):
        return
    if any(can_move(route) for part in plant.parts for route in part.routes):
        findings.doubt(Grave("Every part that moves has a volume of 0, so any layout would do."))
    else:
        advice = (
            " Check the part and order columns with `cfp inspect`. If parts go into each other, "
            "give the bill of materials with --bom."
        )
        findings.doubt(
            Grave(
                "No route has two steps on different machines, so nothing moves and there is "
                f"nothing to design.{advice * (not has_bill)}"
            )
        )


def check_hours(plant: Plant, time_advice: str, findings: Findings) -> None:
    if all(machine.hours is None for machine in plant.machines.values()):
        return
    steps = (step for part in plant.parts for route in part.routes for step in route)
    if not any(any(step.values()) for step in steps):
        findings.doubt(
            "The machines have hours, but no operation has a time, so they limit nothing."
            + time_advice
        )
        return
    # Only the work that no other machine or route could take.
    needed = defaultdict[str, float](float)
    for part in (part for part in plant.parts if len(part.routes) == 1):
        for name, hours in (next(iter(step.items())) for step in part.routes[0] if len(step) == 1):
            needed[name] += part.volume * hours
    available = {name: (m.hours or 0) * m.count for name, m in plant.machines.items()}
    loads = {name: hours / available[name] for name, hours in needed.items() if available[name]}
    if loads and loads[name := max(loads, key=loads.__getitem__)] >= _SEVERAL:
        findings.doubt(
            f"{quoted([name])} would need {needed[name]:,.6g} hours, {loads[name]:,.0f} times the "
            f"{available[name]:,.6g} that it has. Is a time in another unit, a rate, or for a base "
            "quantity of pieces? Or are the hours for a shorter period than the demand?"
        )
    return


def check_places(machines: Mapping[str, Machine], findings: Findings) -> None:
    places = (place for machine in machines.values() for place in places_today(machine))
    for noun, labels in (("place", places), ("type", (m.type for m in machines.values()))):
        if alike := lookalikes(list(dict.fromkeys(filter(None, labels)))):
            findings.doubt(f"These {noun}s look alike but are kept apart: {quoted(alike)}.")
