"""Where hours matter and copies may be bought: one model for each purchase that could be best.

The window bound rules out most purchases. A model whose purchases are known is far tighter than one
that chooses them, and several can be solved side by side.
"""

from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from fractions import Fraction

from cfp.auto.plant.search import PlantSearchParams, search
from cfp.core.plant.problem import PlantProblem
from cfp.core.plant.run import PlantRun
from cfp.core.sparse import Array
from cfp.models.isolation import is_isolated
from cfp.models.plant.milp import row_count, solve_below
from cfp.models.plant.tidying import offer_placement
from cfp.models.plant.window_tree import PurchaseSieve

_MOST_CASES, _SECONDS_BETWEEN_LOOKS = 40, 0.2
# Shares of the time left.
_SIEVE, _SEARCH = 0.3, 0.03


def solve_by_purchases(problem: PlantProblem, run: PlantRun) -> None:
    """It gives up at once if too many purchases are left."""
    sieve = PurchaseSieve(problem, run)
    with run.phase("colgen", _SIEVE * run.remaining):
        sieve.advance()
    if run.over or (left := sieve.left()) is None or not 0 < len(left) <= _MOST_CASES:
        return
    # The lowest bound comes first, so that the run's own rises as the cases are solved.
    cases = [_Case(problem, run, *case) for case in sorted(left, key=lambda case: case[1])]
    # Only a model in a process of its own can be solved beside another.
    workers = run.threads if all(is_isolated(row_count(case.problem)) for case in cases) else 1
    with run.phase("milp"), ThreadPoolExecutor(workers) as pool:
        waiting = {pool.submit(case.solve) for case in cases}
        while waiting:
            done, waiting = wait(waiting, _SECONDS_BETWEEN_LOOKS)
            for each in done:
                each.result()
            for case in cases:
                case.pass_on()
            assert run.value is not None
            problem.prove(run, min(run.value, *(case.bound(run.value) for case in cases)))


class _Case:
    """The plant with these copies bought, and no more to buy."""

    def __init__(
        self, problem: PlantProblem, run: PlantRun, bought: Array, bound: Fraction
    ) -> None:
        machines = {
            name: replace(machine, count=machine.count + more)
            for (name, machine), more in zip(
                problem.plant.machines.items(), bought.tolist(), strict=True
            )
        }
        self.problem = PlantProblem(replace(problem.plant, machines=machines), problem.limits, 0)
        self.run = run.beside(self.problem, lambda _: None)
        self._whole, self._outer, self._bound, self._passed_on = problem, run, bound, run.best
        if self.problem.contradiction():
            self.run.prove_no_better()
        elif run.best is not None:
            self.run.offer(run.best)

    def solve(self) -> None:
        run, outer = self.run, self._outer
        run.threads = 1
        if outer.over:
            return
        with run.phase("search", _SEARCH * outer.remaining):
            search(self.problem, run, PlantSearchParams(patience=5))
        with run.phase("milp", outer.remaining):
            values = [value for value in (outer.value, run.value) if value is not None]
            solve_below(self.problem, run, float(min(values)))

    def pass_on(self) -> None:
        best, value, to_beat = self.run.best, self.run.value, self._outer.value
        if best is not None and best is not self._passed_on and value is not None:
            self._passed_on = best
            if to_beat is None or value < to_beat:
                offer_placement(self._whole, self._outer, best.copies)

    def bound(self, if_infeasible: Fraction) -> Fraction:
        if self.run.infeasible:
            return if_infeasible
        return max(self._bound, self.run.bound or Fraction(0))
