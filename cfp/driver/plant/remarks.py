"""Notes on options that have nothing to work on, and on data that no option uses."""

from collections.abc import Iterator
from itertools import compress

from cfp.core.errors import counted, quoted
from cfp.core.plant.plant import has_areas
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.run import PlantRun


def remark_on_policy(problem: PlantProblem, run: PlantRun) -> None:
    policy = problem.policy
    parts = [part for part in problem.plant.parts if part.volume]
    lacking = sum(not part.unit_loads for part in parts)
    if policy.count == "units" and lacking < len(parts):
        run.note(
            "The unit loads were not used, so each unit counts alike; --count trips uses them."
        )
    if policy.count == "trips" and lacking:
        run.note(
            f"No unit load is given for {counted(lacking, 'part')} of {len(parts):,}, so each unit "
            "of those is a trip."
        )
    if policy.max_load and all(m.hours is None for m in problem.plant.machines.values()):
        run.note("No machine has hours, so --max-load limits nothing.")
    for remark in (*problem.investment.remarks, *_on_the_floor_plan(problem)):
        run.note(remark)
    if problem.plant.places:
        return
    is_new = (not copies.any() for copies in problem.places.actual.T)
    for place in compress(problem.places.names, is_new):
        run.note(f"No machine stands in {place!r} today, so it is a new place.")
    if problem.places.matter and not problem.places.is_known:
        run.note(
            "No place is given for any machine, so today's floor is taken to have a department for "
            "each type. To say otherwise, give the machines table a Today column."
        )


def _on_the_floor_plan(problem: PlantProblem) -> Iterator[str]:
    plant = problem.plant
    if problem.unknown_distance:
        yield f"The distance is not worked out, as {problem.unknown_distance}."
    if has_areas(plant):
        if lacking := [name for name, machine in plant.machines.items() if machine.area is None]:
            yield f"No area is given for {quoted(lacking)}, so each takes up no room."
        if lacking := [name for name, place in plant.places.items() if place.area is None]:
            yield f"No area is given for {quoted(lacking)}, so each has room for any machines."
    elif any(place.area is not None for place in plant.places.values()):
        yield "No machine has an area, so the areas of the places limit nothing."
    if problem.places.is_known and (waiting := problem.places.uninstalled.nonzero()[0]).size:
        names = quoted(problem.network.names[machine] for machine in waiting)
        yield f"No place is given for {names}, so each is taken as yet to be installed."
