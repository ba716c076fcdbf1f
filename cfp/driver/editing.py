"""`solve_model`: the unedited problem's bound, a start, and then the model with its added rules."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from cfp.core.errors import InputError, counted
from cfp.core.loading import not_counting_imports
from cfp.core.outcome import Outcome
from cfp.core.run import Run, Start
from cfp.driver.job import Driver, Request
from cfp.driver.plant.editing import PlantStages
from cfp.driver.readers import reader_for
from cfp.driver.start import planned_start
from cfp.methods import METHODS
from cfp.models.editing.edits import EditedProblem, Witness
from cfp.models.editing.solving import Candidate, solve_copy
from cfp.models.editing.users_model import UsersModel
from cfp.models.mip.choosing import chosen_solver, whose_bound
from cfp.models.mip.isolation import run_model

# The unedited problem gets this share of the time, but no more seconds than these.
_UNEDITED_SHARE = 0.25
_UNEDITED_SECONDS = 120
_AUTO = "auto"
_VALUES = "values"


@not_counting_imports()
def solve_edited(model: Any, request: Request, options: Mapping[str, Any] | None) -> Outcome:
    job = _Job(UsersModel(model), request, options)
    with job.run.interruptible():
        job.work()
    with job.run.ctrl_c.deferred():
        return job.result()


class _Job:
    """`run` keeps the time and makes the result. The work is done in runs beside it."""

    def __init__(self, users: UsersModel, request: Request, options: Any) -> None:
        self._users = users
        self._problem = problem = users.editable.problem
        self._request = request
        self._solver, left_out = chosen_solver(request.solver, options)
        start = _AUTO if request.start is None else request.start
        self._word = start if isinstance(start, str) else None
        self._present = users.present_values() if self._word in (_AUTO, _VALUES) else None
        if self._word == _VALUES and self._present is None:
            raise InputError('start is "values", but the model\'s variables have none')
        self._starter = None
        if self._word not in (_AUTO, _VALUES):
            milp = METHODS[problem.kind][request.method]
            self._starter = planned_start(problem, milp, start, {}, reader_for(problem))
        self._plant = PlantStages(users.editable) if problem.kind == "plant" else None
        self.run = request.run_for(problem)
        self._unedited = self.run.beside(problem, lambda _: None)
        self._edited: Run[Witness, Any] | None = None
        self._candidates: list[Candidate] = []
        # The start that the user chose, as it was before any repair.
        self._chosen: Start | None = None
        for note in filter(None, [*_notes_on_rules(users), left_out]):
            self.run.note(note)

    def work(self) -> None:
        if self._word == "none":
            self._problem.begin(self._unedited, True)
        else:
            self._solve_unedited()
            self._make_starts()
        users = self._users
        bound = self._unedited.bound
        judge = EditedProblem(self._problem, users.edits, bound)
        self._edited = edited = self.run.beside(judge, self._request.progress, Run)
        edited.infeasible = self._unedited.infeasible
        if bound is not None:
            edited.prove(bound)
        self._offer_as_it_is(edited)
        rows = users.editable.rows + len(users.edits.rules)
        with edited.using(self._solver):
            run_model(
                solve_copy, rows, edited, users.editable.recipe, users.edits, self._candidates
            )

    def _solve_unedited(self) -> None:
        """It is a relaxation, as edits only restrict."""
        run = self._unedited
        request = self._request._replace(method=_AUTO, start=None, solver="highs")
        driver = Driver(self._problem, request, reader_for(self._problem))
        seconds = min(_UNEDITED_SHARE * run.remaining, _UNEDITED_SECONDS)
        with driver.running(run), run.phase(_AUTO, seconds):
            if self._plant:
                self._plant.begin(run)
            driver.work(run)

    def _make_starts(self) -> None:
        if self._starter:
            run = self.run.beside(self._problem, lambda _: None)
            self._problem.begin(run, False)
            self._chosen = self._starter(run)
            self.run.error = run.error
            for note in run.notes:
                self.run.note(note)
            if self._chosen.taken is None:
                self._add_candidate(
                    self._chosen.source, run.best if run.given is None else run.given
                )
        elif self._word == _VALUES:
            self._chosen = Start(_VALUES, None, None)
        elif self._word == _AUTO:
            self._add_candidate(_AUTO, self._unedited.best)
        if self._present is not None:
            self._candidates.append(Candidate(_VALUES, self._present, None))
        if self._chosen:
            self._add_candidate(_AUTO, self._unedited.best, is_fallback=True)

    def _add_candidate(self, source: str, design: Any, is_fallback: bool = False) -> None:
        if design is not None and (values := self._users.values_in(design)) is not None:
            value = self._problem.value(design)
            self._candidates.append(Candidate(source, values, value, is_fallback))

    def _offer_as_it_is(self, edited: Run[Witness, Any]) -> None:
        """A start that meets the rules is then kept even if there is no time for the solver."""
        for first in self._candidates[:1]:
            witness = None if first.value is None else self._users.witness(first.values, edited)
            if witness and edited.offer(witness):
                edited.start = Start(first.source, edited.shown(edited.value), True)

    def result(self) -> Outcome:
        run = self.run
        users = self._users
        fields: dict[str, Any] = {"solver": self._solver.name}
        if edited := self._edited:
            self._take_over(edited)
        if self._plant:
            fields |= self._plant.finish(run)
        if run.best is not None:
            users.editable.leave(run.best)
        return self._problem.result(run, users.editable.model.name, **fields)

    def _take_over(self, edited: Run[Witness, Any]) -> None:
        run = self.run
        if edited.best is not None:
            self._users.leave(edited.best.values)
            run.best = edited.best.design
            run.value = self._problem.value(run.best)
        run.infeasible = edited.infeasible
        # A settled run's bound is its value, or None if it is infeasible.
        run.bound = run.value if edited.settled else edited.bound
        run.trace = edited.trace
        run.start = self._start_of(edited)
        for note in edited.notes:
            run.note(note)
        unedited = self._unedited
        if (edited.bound, edited.infeasible) != (unedited.bound, unedited.infeasible):
            if not self._solver.is_highs:
                run.note(whose_bound(self._solver, edited.settled))
        elif edited.infeasible:
            run.note("The problem is infeasible even without the added rules.")
        elif edited.bound is not None and self._word != "none":
            claim = "proof" if edited.settled else "bound"
            run.note(f"The {claim} is that of the unedited problem, by auto.")
            run.certificate = getattr(unedited, "certificate", None)

    def _start_of(self, edited: Run[Witness, Any]) -> Start | None:
        start = edited.start
        wanted = self._chosen or (Start(_AUTO, None, None) if self._word == _AUTO else None)
        if wanted is None:
            return None
        if start is None or (self._chosen and start.source != wanted.source):
            if wanted.taken is None and not edited.infeasible:
                self.run.note("The start was not taken: no design near it met the rules in time.")
            return replace(wanted, taken=False)
        before = next(each.value for each in self._candidates if each.source == start.source)
        if before is not None and self._problem.shown(before) != start.value:
            worth = f"{self._problem.shown(before):,.6g}"
            self.run.note(f"The start was worth {worth} before it was fitted to the model.")
        return replace(start, taken=edited.solver_took_start is not False)


def _notes_on_rules(users: UsersModel) -> list[str]:
    edits = users.edits
    editable = users.editable
    if not edits.rules:
        return []
    notes = [f"The limits include {counted(len(edits.rules), 'rule')} added to the model."]
    order = editable.model.component(editable.numbering_rows[0]) if edits.tell_cells_apart else None
    if order is not None and any(row.active for row in order.values()):
        notes.append(
            f"The added rules tell cells apart by number, and cells are numbered "
            f"{editable.numbering}. If any numbering will do, deactivate {order.name} and solve "
            "again."
        )
    if not editable.has_every_cell:
        notes.append(
            f"The model has {len(editable.model.cells):,} cells, and your rules may need more, so "
            "no bound is taken from the solver. With max_cells set, it has all that are allowed."
        )
    return notes
