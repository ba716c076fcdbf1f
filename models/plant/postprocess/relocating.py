"""Takes back the relocations of a design that save nothing."""

from collections.abc import Callable, Iterator

from cfp.core.plant.design import PlantDesign
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.run import TOLERANCE
from cfp.heuristics.plant.shifting import Shift, Shifting
from cfp.models.plant.postprocess.tidying import flows_within


def with_fewer_relocations(
    problem: PlantProblem, design: PlantDesign, must_stop: Callable[[], bool]
) -> PlantDesign:
    """Copies go back to their places for as long as that adds nothing to the value."""
    value = problem.value(design)
    ceiling = float(value) * (1 + TOLERANCE)
    floor = Shifting(problem, design.copies, problem.places.of(design.copies))
    floor.start_at(floor.designed)
    is_improved = True
    while is_improved:
        is_improved = False
        for shifts in _ways_home(problem, floor, must_stop):
            copies = floor.copies_after(shifts)
            if floor.moved_after(shifts) > problem.traffic_at(ceiling, copies):
                continue
            if problem.placement_violations(copies := problem.canonical(copies)):
                continue
            flows = flows_within(problem, copies, ceiling, must_stop)
            if flows and flows.fit and not problem.beats(value, problem.value(flows.design)):
                design = flows.design
                is_improved = True
                for shift in shifts:
                    floor.shift(shift)
    return design


def _ways_home(
    problem: PlantProblem, floor: Shifting, must_stop: Callable[[], bool]
) -> Iterator[list[Shift]]:
    """One copy; or where its place is full, it and one that leaves there. The floor may change."""
    shifts = floor.shifts_to(floor.today)
    most = problem.places.most

    def is_left(shift: Shift) -> bool:
        return floor.leads_to(floor.today, shift) and not must_stop()

    for shift in filter(is_left, shifts):
        if floor.copies[:, shift.target].sum() < most[shift.target]:
            yield [shift]
            continue
        for other in (other for other in shifts if other.source == shift.target):
            if is_left(shift) and is_left(other):
                yield [shift, other]
