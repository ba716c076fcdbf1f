"""What a sited problem adds to the plant's model. Its cells k and l are the places, in order.

    minimise   rate · traffic + Σ move_cost[m, k] a[m, k] + Σ price[m] b[m]
    arrivals   a[m, k] ≥ n[m, k] − today[m, k]
    budget     Σ move_cost[m, k] a[m, k] + Σ price[m] b[m] ≤ budget
    areas      Σ_m area[m] n[m, k] ≤ room[k]

The investment is in the objective only for cost. Where distance counts, the traffic is

    Σ_s v_j(s) (Σ_k Σ_l distance[k, l] t[s, k, l] + Σ_k to_shared[s, k] Σ_p f[p, k])
    transport  Σ_l t[s, k, l] = Σ_p f[p, k] at s,    Σ_k t[s, k, l] = Σ_p f[p, l] at s + 1
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo

from cfp.core.plant.design import PlantDesign
from cfp.core.plant.investment import ROUNDING
from cfp.core.plant.problem import PlantProblem
from cfp.models.plant.milp.formulation import PlantModel


def model_for(problem: PlantProblem, free_cells: int | None = None) -> PlantModel:
    return (SitedModel if problem.places.is_sited else PlantModel)(problem, free_cells)


class SitedModel(PlantModel):
    """a: the copies of a machine that arrive in a cell. t: the share of an item that does a step in
    one cell and the next in another, or the same. Steps between two fixed ones share one t."""

    def _place_machines(self) -> None:
        super()._place_machines()
        model = self.model
        problem = self.problem
        cells = len(model.cells)
        most = problem.most_copies(cells)
        self._today = problem.today(cells)
        for (name, cell), copies in model.n.items():
            copies.setub(int(most[self.network.number[name], cell]))
        for name, is_for_sale in zip(model.b, problem.investment.is_for_sale.tolist(), strict=True):
            model.b[name].setub(problem.buy * is_for_sale)
        self._limit_areas()
        self._limit_investment()

    def _limit_areas(self) -> None:
        """Each row is divided by its limit, so that a solver's tolerance is a share of that."""
        model = self.model
        places = self.problem.places
        room = (places.room[self._place_of] * (1 + ROUNDING)).tolist()
        areas = {
            m: area for m, area in zip(model.machines, places.area.tolist(), strict=True) if area
        }
        model.machines_fit = pyo.Constraint(
            [k for k in model.cells if areas and 0 < room[k] < np.inf],
            rule=lambda o, k: sum(area / room[k] * o.n[m, k] for m, area in areas.items()) <= 1,
        )

    def _limit_investment(self) -> None:
        model = self.model
        problem = self.problem
        names = self.network.names
        move_cost, price = problem.investment.as_weighed(np.array(self._place_of))
        costs = {(names[m], k): float(move_cost[m, k]) for m, k in np.argwhere(move_cost).tolist()}
        model.a = pyo.Var(list(costs), bounds=(0, None))
        model.copies_arrive = pyo.Constraint(
            list(costs), rule=lambda o, m, k: o.a[m, k] >= self.gain(m, k)
        )
        self._investment = [(cost, model.a[slot]) for slot, cost in costs.items()]
        self._investment += [(float(price[m]), model.b[names[m]]) for m in np.flatnonzero(price)]
        budget = problem.spare_budget
        for _, variable in (term for term in self._investment if term[0] > budget):
            variable.setub(0)
        if affordable := [term for term in self._investment if term[0] <= budget < np.inf]:
            model.budget = pyo.Constraint(
                expr=sum(cost / budget * variable for cost, variable in affordable) <= 1
            )

    def gain(self, machine: str, cell: int) -> Any:
        """The copies that a cell has beyond today's."""
        return self.model.n[machine, cell] - int(self._today[self.network.number[machine], cell])

    def _count_moves(self) -> None:
        if (distances := self.network.distances) is None:
            super()._count_moves()
            return
        model = self.model
        network = self.network
        routes = network.routes
        volume = routes.volume[network.item_of_route[network.route_of_step]]
        leaders = dict[object, int]()
        # By step: the one whose t it has.
        self.leader_of: dict[int, int] = {}
        costs = defaultdict[int, Any](float)
        for step in np.flatnonzero(distances.weight).tolist():
            ends = tuple(self._machine[routes.first_option[s]] for s in (step, step + 1))
            is_fixed = self._is_fixed[step] and self._is_fixed[step + 1]
            self.leader_of[step] = leader = leaders.setdefault(ends if is_fixed else step, step)
            chart = distances.charts[distances.chart[step]]
            costs[leader] = costs[leader] + volume[step] * distances.weight[step] * chart
        self._transport(list(costs))
        self._traffic = [(float(costs[s][k, to]), share) for (s, k, to), share in model.t.items()]
        for step in np.flatnonzero(distances.row).tolist():
            ways = (volume[step] * distances.to_shared[distances.row[step]]).tolist()
            for option in self._options(step):
                self._traffic += [(ways[k], self.work(option, k)) for k in model.cells]

    def _transport(self, steps: list[int]) -> None:
        model = self.model
        model.t = pyo.Var(steps, model.cells, model.cells, bounds=(0, 1))
        model.work_leaves = pyo.Constraint(
            steps,
            model.cells,
            rule=lambda o, s, k: sum(o.t[s, k, to] for to in o.cells) == self._share(s, k),
        )
        model.work_arrives = pyo.Constraint(
            steps,
            model.cells,
            rule=lambda o, s, to: sum(o.t[s, k, to] for k in o.cells) == self._share(s + 1, to),
        )

    def terms(self) -> Iterator[tuple[float, Any]]:
        policy = self.problem.policy
        yield from ((policy.rate * cost, variable) for cost, variable in self._traffic if cost)
        if policy.objective == "cost":
            yield from self._investment
            yield self.problem.investment.decided, 1

    def set_flows(self, design: PlantDesign) -> None:
        super().set_flows(design)
        model = self.model
        for slot, arrivals in model.a.items():
            arrivals.value = max(0, pyo.value(self.gain(*slot)))
        if self.network.distances is None:
            return
        paths = design.paths
        steps = self.network.step_of_option[paths.option].tolist()
        shares = design.share[paths.owners(self.network)].tolist()
        cells = paths.cell.tolist()
        for variable in model.t.values():
            variable.value = 0
        for step, share, cell, to in zip(steps, shares, cells, cells[1:], strict=False):
            if self.leader_of.get(step) == step:
                model.t[step, cell, to].value = min(1, model.t[step, cell, to].value + share)
