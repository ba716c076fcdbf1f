"""The plant's compact model in Pyomo.

For machines m, cells k, items j of volume v_j, their routes q, steps s and options p:

    minimise   Σ_s Σ_k v_j(s) l[s, k]
    copies     Σ_k n[m, k] = count_m + b[m],    Σ_m b[m] ≤ buy
    sizes      least · used[k] ≤ Σ_m n[m, k] ≤ most · used[k]
    routes     Σ_q r[q] = 1,    Σ_p Σ_k f[p, k] = r[q(s)] for each step
    hours      f[p, k] ≤ n[m(p), k],    Σ_p load_p f[p, k] ≤ n[m, k]
    moves      l[s, k] ≥ Σ_p f[p, k] at s − Σ_p f[p, k] at s + 1
    places     n[m, k] + g[m, k] ≥ today[m, k],    Σ g ≤ relocate

Any shares f can be joined into paths that leave each cell just so often, so its optimum is the
plant's. `_tie_machines` and `_break_symmetry` add the rest, and `sited` the metres and money.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo

from cfp.core.arrays import IntArray
from cfp.core.plant.design import PlantDesign
from cfp.core.plant.from_to import even_chart
from cfp.core.plant.places import NEW
from cfp.core.plant.problem import PlantProblem
from cfp.models.mip.compiling import Model, Values


class PlantModel:
    """n: the copies of a machine in a cell. b: those bought. r: the share of an item on a route.

    f: its share that does a step on a machine in a cell. l: its share that then leaves the cell.
    A step that all of an item must do on a machine with one copy needs no f, as that is n. Steps
    between two such machines share one l. g: the copies of a machine that leave a place.

    The first cells stand in the places that some rule depends on.
    """

    def __init__(self, problem: PlantProblem, free_cells: int | None = None) -> None:
        """With `free_cells` it is for a user to edit. It then has so many cells besides those in
        places, and none of the shortcuts that her rules could make wrong."""
        self._is_for_editing = free_cells is not None
        self._free_cells = problem.most_free_cells if free_cells is None else free_cells
        self.problem = problem
        self.network = problem.network
        self.model = model = pyo.ConcreteModel("plant")
        model.machines = pyo.Set(initialize=self.network.names)
        self._anchors = problem.places.anchors.tolist()
        self._place_of = [*self._anchors, *[NEW] * self._free_cells]
        model.cells = pyo.RangeSet(0, len(self._place_of) - 1)
        model.place = [None if at == NEW else problem.places.names[at] for at in self._place_of]
        self._place_machines()
        self._limit_relocations()
        self._limit_cells()
        self._tie_machines()
        self._break_symmetry()
        self._share_out_work()
        self._count_moves()
        model.objective = pyo.Objective(expr=0)
        self.set_costs(1, np.inf)

    def _place_machines(self) -> None:
        model = self.model
        problem = self.problem
        plant = self.problem.plant
        places = problem.places

        def most(_: Model, m: str, k: int) -> tuple[int, int]:
            place = self._place_of[k]
            fixed = 0 if place == NEW else int(places.fixed[self.network.number[m], place])
            return fixed, min(plant.machines[m].count + problem.buy, int(places.most[place]))

        model.n = pyo.Var(model.machines, model.cells, domain=pyo.NonNegativeIntegers, bounds=most)
        model.b = pyo.Var(model.machines, domain=pyo.NonNegativeIntegers, bounds=(0, problem.buy))
        model.every_copy_stands_somewhere = pyo.Constraint(
            model.machines,
            rule=lambda o, m: sum(o.n[m, k] for k in o.cells) == plant.machines[m].count + o.b[m],
        )
        model.purchases = pyo.Constraint(expr=sum(model.b.values()) <= problem.buy)

    def _limit_relocations(self) -> None:
        model = self.model
        places = self.problem.places
        names = self.network.names
        if places.relocate is None or not places.today.any():
            return
        today = {
            (names[m], k): int(places.today[m, k]) for m, k in np.argwhere(places.today).tolist()
        }
        model.g = pyo.Var(list(today), bounds=(0, None))
        model.copies_stay_or_go = pyo.Constraint(
            list(today), rule=lambda o, m, k: o.n[m, k] + o.g[m, k] >= today[m, k]
        )
        model.relocations = pyo.Constraint(expr=sum(model.g.values()) <= places.most_relocations)

    def _limit_cells(self) -> None:
        model = self.model
        problem = self.problem
        places = self.problem.places
        size = {k: sum(model.n[m, k] for m in model.machines) for k in model.cells}
        least = places.least[self._place_of].tolist()
        most = places.most[self._place_of].tolist()
        has_too_many = len(model.cells) > problem.cell_ceiling
        model.used = pyo.Var(model.cells, domain=pyo.Binary)
        has_no_minimum = max(least) == problem.limits.min_cells == 1
        self._are_all_used = has_no_minimum and not (has_too_many or self._is_for_editing)
        if self._are_all_used:
            model.used.setlb(1)
        else:
            model.enough_cells = pyo.Constraint(
                expr=sum(model.used.values()) >= problem.limits.min_cells
            )
            model.enough_machines = pyo.Constraint(
                model.cells, rule=lambda o, k: size[k] >= least[k] * o.used[k]
            )
        if has_too_many:
            model.not_too_many_cells = pyo.Constraint(
                expr=sum(model.used.values()) <= problem.cell_ceiling
            )
        model.not_too_many_machines = pyo.Constraint(
            model.cells, rule=lambda o, k: size[k] <= most[k] * o.used[k]
        )

    def _tie_machines(self) -> None:
        model = self.model
        limits = self.problem.limits
        tied = dict.fromkeys(m for group in (*limits.together, *limits.apart) for m in group)
        model.has = pyo.Var(list(tied), model.cells, domain=pyo.Binary)
        model.ties = pyo.ConstraintList()
        for (m, k), has in model.has.items():
            model.ties.add(has <= model.n[m, k])
            model.ties.add(model.n[m, k] <= model.n[m, k].ub * has)
        for k in model.cells:
            for first, *others in limits.together:
                for other in others:
                    model.ties.add(model.has[first, k] == model.has[other, k])
            for group in limits.apart:
                model.ties.add(sum(model.has[m, k] for m in group) <= 1)

    def _break_symmetry(self) -> None:
        """Number the free cells as the busiest machines come: the i-th has a copy by the i-th."""
        model = self.model
        network = self.network
        first = len(self._anchors)
        busiest = np.lexsort((-even_chart(network).sum(axis=1), network.counts > 1))
        is_free = (network.counts > 0) & ~self.problem.places.fixed.any(axis=1)
        leaders = busiest[is_free[busiest]].tolist()
        self.leaders = leaders[: max(self._free_cells - 1, 0)]
        model.cells_ordered_by_busiest_machine = pyo.Constraint(
            range(len(self.leaders)),
            rule=lambda o, i: (
                sum(o.n[network.names[self.leaders[i]], k] for k in range(first + i + 1)) >= 1
            ),
        )
        only_relocates = self.problem.places.relocate is not None and not self.problem.buy
        if only_relocates and not (self._is_for_editing or self.problem.places.is_sited):
            self._let_the_busiest_loner_stay()

    def _let_the_busiest_loner_stay(self) -> None:
        """A loner is the one copy of its machine, and alone in its place today.

        If it went to a lower one's place, or to a new one that has the same sizes, the two places'
        cells could be exchanged with no more relocations.
        """
        places = self.problem.places
        network = self.network
        is_lone = (places.today.sum(axis=0) == 1) & ~places.fixed.any(axis=0)
        loners = np.argwhere(places.today * is_lone * (network.counts == 1)[:, None]).tolist()
        new = range(len(self._anchors), len(self._place_of)) if places.least[NEW] == 1 else ()
        for machine, _ in loners:
            lower = (place for other, place in loners if places.rank[other] < places.rank[machine])
            for cell in (*lower, *new):
                self.model.n[network.names[machine], cell].setub(0)

    def _share_out_work(self) -> None:
        model = self.model
        network = self.network
        routes = self.network.routes
        self._machine = [network.names[m] for m in routes.machine]
        first_machine = routes.machine[routes.first_option[:-1]]
        self._is_fixed = (
            network.is_forced & (network.counts[first_machine] == 1) & (not self.problem.buy)
        )
        free_steps = np.flatnonzero(~self._is_fixed).tolist()
        options = [o for step in free_steps for o in self._options(step)]
        model.r = pyo.Var(range(len(network.item_of_route)), bounds=(0, 1))
        model.f = pyo.Var(
            options, model.cells, bounds=lambda _, o, k: (0, int(routes.load[o] < np.inf))
        )
        model.item_takes_its_routes = pyo.Constraint(
            range(len(routes.volume)),
            rule=lambda o, j: sum(o.r[q] for q in range(*routes.first_route[j : j + 2])) == 1,
        )
        model.step_is_done = pyo.Constraint(
            free_steps,
            rule=lambda o, s: (
                sum(self._share(s, k) for k in o.cells) == o.r[network.route_of_step[s]]
            ),
        )
        model.work_needs_its_machine = pyo.Constraint(
            options, model.cells, rule=lambda o, p, k: o.f[p, k] <= o.n[self._machine[p], k]
        )
        self._limit_hours(options)

    def _limit_hours(self, options: list[int]) -> None:
        """In copies. The load of steps with no f falls wherever their machine stands."""
        model = self.model
        network = self.network
        routes = self.network.routes
        fixed = np.where(self._is_fixed[network.step_of_option], routes.load, 0)
        fixed_load = dict(
            zip(
                network.names,
                np.bincount(routes.machine, fixed, len(network.names)).tolist(),
                strict=True,
            )
        )
        timed = defaultdict(list)
        for option in options:
            if 0 < routes.load[option] < np.inf:
                timed[self._machine[option]].append(option)
        model.hours = pyo.Constraint(
            list(timed),
            model.cells,
            rule=lambda o, m, k: (
                sum(float(routes.load[p]) * o.f[p, k] for p in timed[m])
                <= (1 - fixed_load[m]) * o.n[m, k]
            ),
        )

    def _count_moves(self) -> None:
        model = self.model
        network = self.network
        routes = self.network.routes
        # By the step that stands for them: the volume of all steps with the same two ends.
        volumes = defaultdict[int, float](float)
        leader = dict[object, int]()
        for step in np.flatnonzero(np.diff(network.route_of_step) == 0).tolist():
            ends = frozenset(self._machine[routes.first_option[s]] for s in (step, step + 1))
            is_fixed = self._is_fixed[step] and self._is_fixed[step + 1]
            if not is_fixed or len(ends) > 1:
                item = network.item_of_route[network.route_of_step[step]]
                volume = routes.volume[item] * routes.move_weight[step]
                volumes[leader.setdefault(ends if is_fixed else step, step)] += volume
        model.l = pyo.Var(list(volumes), model.cells, bounds=(0, 1))
        model.leaving = pyo.Constraint(
            list(volumes),
            model.cells,
            rule=lambda o, s, k: o.l[s, k] >= self.outflow(s, k),
        )
        self._traffic = [(float(volumes[step]), left) for (step, _), left in model.l.items()]

    def terms(self) -> Iterator[tuple[float, Any]]:
        """The objective's costs, each with its variable."""
        return iter(self._traffic)

    def set_costs(self, unit: float, dearest: float) -> None:
        """The objective is the value, over `unit`. No cost counts for over `dearest`."""
        self.model.objective.expr = sum(
            float(min(cost, dearest) / unit) * variable for cost, variable in self.terms()
        )

    def _options(self, step: int) -> range:
        return range(*self.network.routes.first_option[step : step + 2].tolist())

    def work(self, option: int, cell: int) -> Any:
        """The variable for the share of its item that takes an option in a cell."""
        if self._is_fixed[self.network.step_of_option[option]]:
            return self.model.n[self._machine[option], cell]
        return self.model.f[option, cell]

    def outflow(self, step: int, cell: int) -> Any:
        """The share that does a step in a cell, less the share that does the next one there."""
        return self._share(step, cell) - self._share(step + 1, cell)

    def _share(self, step: int, cell: int) -> Model:
        """Of its item, that does a step in a cell."""
        return sum(self.work(option, cell) for option in self._options(step))

    def set_start(self, design: PlantDesign) -> bool:
        """False if the design has more cells than the model, as a user's may."""
        model = self.model
        network = self.network
        anchored = len(self._anchors)
        column = self.problem.places.columns(design.copies)
        if column.max() >= len(model.cells):
            return False
        design = design.renumbered(column)
        firsts = [int((design.copies[m] > 0).argmax()) for m in self.leaders]
        cells = design.copies.shape[1]
        order = list(dict.fromkeys([*range(anchored), *firsts, *range(cells)]))
        design = design.renumbered(np.argsort(order)[:cells])
        copies = design.copies
        for variable in model.component_data_objects(pyo.Var):
            variable.set_value(0, skip_validation=True)
        for used in model.used.values():
            used.value = int(self._are_all_used)
        for m, k in np.argwhere(copies).tolist():
            name = network.names[m]
            model.n[name, k].value = int(copies[m, k])
            model.used[k].value = 1
            model.b[name].value = int(copies[m].sum() - network.counts[m])
            if (name, k) in model.has:
                model.has[name, k].value = 1
        for (name, k), gone in model.g.items() if hasattr(model, "g") else ():
            today = self.problem.places.today[network.number[name], k]
            gone.value = max(0, int(today) - model.n[name, k].value)
        self.set_flows(design)
        return True

    def set_flows(self, design: PlantDesign) -> None:
        """The design's cells are the model's, and `n` holds its placement."""
        model = self.model
        network = self.network
        paths = design.paths
        share = design.share
        leaving = getattr(model, "l", {})
        for variable in (*model.r.values(), *model.f.values(), *leaving.values()):
            variable.value = 0
        for route, amount in zip(paths.route.tolist(), share.tolist(), strict=True):
            _add_to(model.r[route], amount)
        amounts = share[paths.owners(network)].tolist()
        for option, cell, amount in zip(
            paths.option.tolist(), paths.cell.tolist(), amounts, strict=True
        ):
            if (option, cell) in model.f:
                _add_to(model.f[option, cell], amount)
        for (step, k), left in leaving.items():
            _add_to(left, max(0, pyo.value(self.outflow(step, k))))

    def copies(self, values: Values) -> IntArray:
        counts = [round(values(n)) for n in self.model.n.values()]
        return np.array(counts, np.int64).reshape(len(self.network.names), -1)


def _add_to(share: Any, amount: float) -> None:
    share.value = min(1, share.value + amount)
