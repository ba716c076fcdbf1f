"""Whether the hours suffice. Volume may be split, so that does not depend on the cells."""

import numpy as np

from cfp.core.plant.network import OVERRUN
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.run import PlantRun
from cfp.core.plant.violations import short_of_hours
from cfp.models.plant.routing.flows import best_flows


def check_hours(problem: PlantProblem, run: PlantRun) -> None:
    """Prove a plant infeasible if no way to share out the work fits, and say by how much."""
    network = problem.network.by_moves()
    if run.has_checked_hours or run.best is not None or not network.has_choice:
        return
    run.has_checked_hours = True
    if problem.buy and not network.counts.all():
        return  # With a machine that could only be bought, this LP would not be a relaxation.
    flows = best_flows(network, network.counts[:, None].copy(), run.must_stop)
    if flows is None and not problem.buy:
        run.prove_no_better()
        run.note("Some part has no route over the machines that the plant has.")
    elif flows is not None and flows.least_overtime > problem.buy + 10 * OVERRUN:
        loads = flows.design.loads(network)[:, 0]
        short = (
            short_of_hours(network, m, loads[m], network.counts[m])
            for m in np.flatnonzero(flows.overtime > OVERRUN)[:10]
        )
        run.prove_no_better()
        run.note(
            "However the work is shared out, the hours do not suffice. At best, "
            f"{'; '.join(short)}."
        )
