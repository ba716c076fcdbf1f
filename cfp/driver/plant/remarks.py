"""Notes on options that have nothing to work on, and on data that no option uses."""

from itertools import compress

from cfp.core.errors import counted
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
    is_new = (not copies.any() for copies in problem.places.actual.T)
    for place in compress(problem.places.names, is_new):
        run.note(f"No machine stands in {place!r} today, so it is a new place.")
    if problem.places.matter and not problem.places.is_known:
        run.note(
            "No place is given for any machine, so today's floor is taken to have a department for "
            "each type. To say otherwise, give the machines table a Today column."
        )
