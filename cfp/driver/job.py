"""The one driver: check the request, make the start, run the method, and build the result."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

from cfp.core.design_reader import DesignReader
from cfp.core.errors import InputError
from cfp.core.jit.helpers import helped_by
from cfp.core.loading import not_counting_imports
from cfp.core.outcome import Outcome
from cfp.core.problem import Problem
from cfp.core.run import Progress, Run
from cfp.core.solver import HIGHS
from cfp.driver.rehearsals import rehearsals
from cfp.driver.start import planned_start
from cfp.models.mip.choosing import whose_bound
from cfp.own.method import method_for

FOR_START = "start."


class Request(NamedTuple):
    """How a problem is to be solved."""

    method: Any
    start: Any
    params: Mapping[str, object] | None
    time_limit: float | None
    seed: int
    threads: int | None
    progress: Callable[[Progress], object] | None
    solver: str = HIGHS.name

    def run_for(self, problem: Problem[Any, Any]) -> Any:
        return problem.run_type(problem, self.time_limit, self.seed, self.threads, self.progress)


@not_counting_imports()
def drive(problem: Problem[Any, Any], request: Request, reader: DesignReader) -> Outcome:
    job = Driver(problem, request, reader)
    run = request.run_for(problem)
    with job.running(run):
        job.work(run)
    with run.ctrl_c.deferred():
        return job.result(run)


class Driver:
    """Whatever is wrong with the request is refused here, before any time is spent."""

    def __init__(self, problem: Problem[Any, Any], request: Request, reader: DesignReader) -> None:
        self._problem = problem
        self.contradiction = problem.contradiction()
        self._method = method = method_for(problem.kind, request.method, reader)
        if not self.contradiction:
            method.check(problem)
        self._solver = method.solver(request.solver)
        own = dict(request.params or {})
        self._prefixed = {name: own.pop(name) for name in list(own) if name.startswith(FOR_START)}
        self._settings = method.params(own)
        for_start = {name.removeprefix(FOR_START): v for name, v in self._prefixed.items()}
        if getattr(self._settings, "steers_start", False):
            for_start = own | for_start
        self._starter = planned_start(problem, method, request.start, for_start, reader)
        if self._prefixed and self._starter is None:
            raise InputError("there are parameters for a start, but no starting method")

    @contextmanager
    def running(self, run: Run[Any, Any]) -> Iterator[None]:
        """Under Ctrl-C, and with the other cores at hand for compiling."""
        with (
            helped_by(rehearsals(self._problem, self._method.name), run.threads),
            run.interruptible(),
        ):
            yield

    def work(self, run: Run[Any, Any]) -> None:
        if self.contradiction:
            run.prove_no_better()
            run.note(f"{self._problem.contradiction_heading}: {self.contradiction}.")
            return
        self._problem.begin(run, self._method.exact)
        run.start = self._starter(run) if self._starter else None
        if not run.settled and not run.interrupted:
            self.run_method(run)

    def run_method(self, run: Run[Any, Any]) -> None:
        method = self._method
        before = run.bound, run.infeasible
        try:
            with run.phase(method.name), run.using(self._solver):
                method.run(self._problem, run, self._settings)
        finally:
            if not self._solver.is_highs and (run.bound, run.infeasible) != before:
                run.note(whose_bound(self._solver, run.settled))
            if run.start and run.start.taken is None and run.start.value is not None:
                taken = run.solver_took_start if method.uses_solver else True
                run.start = replace(run.start, taken=taken)

    def result(self, run: Run[Any, Any], **fields: Any) -> Outcome:
        params = self._method.params_to_dict(self._settings) | self._prefixed
        solver = self._solver.name if self._method.takes_solver else None
        return self._problem.result(run, self._method.name, params=params, solver=solver, **fields)
