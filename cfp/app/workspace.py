"""The app's state. One thread changes it, a job at a time, while the server only looks at it."""

import queue
import threading
import traceback
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

import cfp
from cfp.app.opening import Given, Opened, opened
from cfp.app.solver import Solver
from cfp.app.tables.editor import Editor
from cfp.app.tables.state import Tables
from cfp.app.work import Answer, Work
from cfp.core.errors import InputError

STEPS = {
    "open": "Open",
    "tables": "Say what it means",
    "design": "Design",
    "what-if": "What if",
    "take": "Take it away",
}


class Workspace:
    """`earlier` is the work before the last opening. `preview` is the start of a long file."""

    def __init__(self) -> None:
        self.step = "open"
        self.solver = Solver()
        self.notice: str | None = None
        self.work: Work | None = None
        self.earlier: Work | None = None
        self.preview: Editor | None = None
        self._last_answer: Answer | None = None
        self._jobs: queue.Queue[tuple[Callable[[], Any], Future[Any]]] = queue.Queue()
        threading.Thread(target=self._serve, daemon=True).start()

    @property
    def is_working(self) -> bool:
        return self._jobs.unfinished_tasks > 0

    @property
    def current(self) -> Work:
        if self.work is None:
            raise InputError("Open a file first.")
        return self.work

    def submit(self, job: Callable[[], Any]) -> "Future[Any]":
        """If it fails, the future has None and the screen a notice."""
        future = Future[Any]()
        future.set_running_or_notify_cancel()
        self._jobs.put((job, future))
        return future

    def open(self, given: Given) -> None:
        def show_early(tables: Tables) -> None:
            self.preview = Editor(tables)
            self.step = "tables"

        try:
            self._begin(opened(given, show_early))
        finally:
            self.preview = None

    def go_back(self) -> None:
        if self.earlier:
            self.work, self.earlier, self.step = self.earlier, self.work, "tables"

    def close(self) -> Answer | None:
        """The last thing that the solver found."""
        self.solver.close()
        return self._last_answer

    def _begin(self, found: Opened) -> None:
        self.solver.stop()
        self.work, self.earlier, self.step = Work(found, self._run), self.work, "tables"
        self.preview = None
        if found.start and found.app:
            self.solver.wait()
            self.work.design(found.app.get("sweep"), found.start)
            self.step = found.app.get("step", "design")

    def _run(self, task: Callable[..., Any], take: Callable[[Answer], None]) -> None:
        def on_answer(answer: object) -> None:
            if isinstance(answer, cfp.PlantResult | cfp.PlantSweep):
                self._last_answer = answer
            self.submit(lambda: take(_usable(answer)))

        self.solver.solve(task, on_answer)

    def _serve(self) -> None:
        while True:
            job, future = self._jobs.get()
            outcome = self._attempt(job)
            # Reading waits for the last of several quick edits.
            if self.work and self._jobs.empty():
                self._attempt(self.work.catch_up)
            self._jobs.task_done()
            future.set_result(outcome)

    def _attempt(self, job: Callable[[], Any]) -> Any:
        try:
            return job()
        except InputError as error:
            self.notice = str(error)
        except MemoryError:
            self.notice = "There is not enough memory for that. Your work is as it was."
        except Exception as failure:
            traceback.print_exc()
            self.notice = f"That did not work ({failure!r:.200}). Your work is as it was."
        return None


def _usable(answer: object) -> Answer:
    if isinstance(answer, cfp.PlantResult | cfp.PlantSweep):
        return answer
    if answer is None:
        raise InputError("The design was stopped before it began. Your work is as it was.")
    raise InputError(f"The design failed: {answer}. Your work is as it was.")
