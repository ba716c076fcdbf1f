"""Holds the state. One thread replaces it, a job at a time, and publishes its screen."""

import queue
import threading
import traceback
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import cfp
from cfp.app import runs, screens
from cfp.app.given import Given
from cfp.app.messages import message_of
from cfp.app.opening import opened
from cfp.app.situation import Situation
from cfp.app.solver import Solver
from cfp.app.state import Run, State
from cfp.app.tables.reading import Readings
from cfp.core.errors import InputError

Outcome = TypeVar("Outcome")
Change = Callable[[Situation], State]


class Sender(NamedTuple):
    """A browser's tab, with the revision and the notice that it was showing."""

    tab: str
    revision: int
    notice: str = ""


class Workspace:
    def __init__(self, solver: Solver) -> None:
        self.solver = solver
        self.last_result: cfp.PlantResult | None = None
        # Only the worker touches these.
        self._now = self._last_drawn = Situation(State(), Readings())
        self._run: Run | None = None
        self._revision = 0
        self._revision_by_tab: dict[str, int] = {}
        # It is replaced whole, so any thread may read it.
        self.screen = self._last_screen = screens.screen_of(self._now, None)
        self._jobs: queue.Queue[tuple[Callable[[], Any], Future[Any]]] = queue.Queue()
        threading.Thread(target=self._serve, daemon=True).start()

    def html(self) -> str:
        # In this order, as a job publishes its screen before it counts as done.
        is_working = self._jobs.unfinished_tasks > 0
        return screens.framed(self.screen, self.solver.status, is_working)

    def change(self, change: Change, sender: Sender | None = None) -> "Future[None]":
        """If it fails, the state stays as it is but for a notice."""
        return self._submit(lambda: self._apply(change, sender))

    def open(self, given: Callable[[], Given], sender: Sender | None = None) -> "Future[None]":
        def show_early(state: State) -> None:
            self._publish(self._now.of(state), is_read=False)

        return self.change(lambda now: opened(now, given(), show_early), sender)

    def ask(
        self, question: Callable[[Situation], Outcome], sender: Sender | None = None
    ) -> "Future[Outcome | None]":
        """If it fails, the future has None and the screen a notice."""

        def asked() -> Outcome:
            self._refuse_if_behind(sender)
            return question(self._now)

        return self._submit(asked)

    def _submit(self, job: Callable[[], Any]) -> "Future[Any]":
        future = Future[Any]()
        future.set_running_or_notify_cancel()
        self._jobs.put((job, future))
        return future

    def _serve(self) -> None:
        while True:
            job, future = self._jobs.get()
            outcome = None
            try:
                outcome = job()
            except Exception as failure:
                self._tell(failure)
            self._follow_up()
            self._jobs.task_done()
            future.set_result(outcome)

    def _apply(self, change: Change, sender: Sender | None) -> None:
        before = self._now.state
        # A notice stays until its tab has had it on the screen.
        is_seen = sender is not None and sender.notice == screens.key_of(before.notice)
        now = self._now.of(replace(before, notice=None)) if is_seen else self._now
        state = change(now)
        if state.document is not before.document:
            self._refuse_if_behind(sender)
            self._revision += 1
            if sender is not None:
                self._revision_by_tab[sender.tab] = self._revision
        self._now = now if state is now.state else now.of(state)

    def _refuse_if_behind(self, sender: Sender | None) -> None:
        by_tab = self._revision_by_tab
        if sender and any(by_tab[tab] > sender.revision for tab in by_tab if tab != sender.tab):
            raise InputError(
                "The work had been changed in another tab, so that was not done. This tab now "
                "shows it as it is."
            )

    def _follow_up(self) -> None:
        """A state that cannot be drawn gives way to the last one that could."""
        try:
            self._drive_the_solver()
            if not self._now.is_read:
                self._publish(self._now, is_read=False)
                # Reading waits for the last of several quick edits.
                if not self._jobs.empty():
                    return
            self._publish(self._now)
            self._last_drawn = self._now
        except Exception as failure:
            answers = self._now.state.answers
            self._now = self._now.of(replace(self._last_drawn.state, answers=answers, runs=()))
            self._tell(failure)
            drawn = self._last_screen
            self.screen = drawn._replace(notice=self._now.state.notice, run=self._run)

    def _publish(self, now: Situation, is_read: bool = True) -> None:
        screen = screens.screen_of(now, self._run, is_read)
        self.screen = screen._replace(revision=self._revision)
        if is_read:
            self._last_screen = self.screen

    def _drive_the_solver(self) -> None:
        """It works on the first run that waits, and on no other."""
        while self._run is None and self._now.state.runs:
            run = self._now.state.runs[0]
            try:
                task = runs.task_for(self._now, run)
            except InputError as error:
                self._now = self._now.of(runs.after(self._now, run, message_of(error)))
            else:
                self._run = run
                self.solver.solve(run, task, self._on_outcome)
        if self._run is not None and self._run not in self._now.state.runs:
            self.solver.stop()

    def _on_outcome(self, run: Run, outcome: object) -> None:
        def take() -> None:
            self._run = None
            try:
                self._apply(lambda now: runs.after(now, run, outcome), None)
            except Exception:
                # Or it would be run again and again.
                self._now = self._now.of(replace(self._now.state, runs=()))
                raise

        if isinstance(outcome, cfp.PlantResult):
            self.last_result = outcome
        self._submit(take)

    def _tell(self, failure: Exception) -> None:
        if isinstance(failure, InputError):
            notice = message_of(failure)
        elif isinstance(failure, MemoryError):
            notice = "There is not enough memory for that. Your work is as it was."
        else:
            traceback.print_exception(failure)
            notice = f"That did not work ({failure!r:.200}). Your work is as it was."
        self._now = self._now.of(replace(self._now.state, notice=notice))
