"""Everything about one opened plant, and the runs that design it."""

from collections.abc import Callable, Mapping
from pathlib import PurePath
from typing import Any

import cfp
from cfp.app.board import board_from
from cfp.app.design import Found, Options, found_in, task_for
from cfp.app.opening import Opened
from cfp.app.tables.editor import Editor
from cfp.app.what_if import WhatIf
from cfp.core.errors import InputError
from cfp.core.plant.policy import NO_POLICY
from cfp.core.plant.problem import with_usual_size
from cfp.io.limit_options import plant_limits
from cfp.io.run_options import parsed_sweep
from cfp.io.text import naming

_USUAL_SWEEP = "relocate=0..6"
Answer = cfp.PlantResult | cfp.PlantSweep
# Runs a task elsewhere, and later calls back with its answer.
Runner = Callable[[Callable[..., Any], Callable[[Answer], None]], None]


class Work:
    """`best` is the last design with no pins. It `is_stale` once the tables give another plant."""

    def __init__(self, opened: Opened, run: Runner) -> None:
        self.editor = Editor(opened.tables, opened.is_guessed)
        self._run = run
        self.options: Options = {
            key: value for key, value in opened.design.items() if key not in ("pin", "sweep")
        }
        sweep = opened.app.get("sweep") or opened.design.get("sweep") or _USUAL_SWEEP
        option, values = parsed_sweep(sweep)
        self.swept = option.replace("-", "_"), values
        self.best: Found | None = None
        self.what_if: WhatIf | None = None
        self.is_stale = False
        self.takes_own = True
        # What a project had to say of these is taken up after the first design.
        self._pins = opened.design.get("pin")
        self._layout = opened.layout

    @property
    def name(self) -> str:
        return PurePath(str(self.editor.tables.stated.routings.file)).stem

    @property
    def has_layout(self) -> bool:
        return self.what_if is not None and not self.is_stale

    @property
    def usual_size(self) -> int | None:
        """What holds if no size is given."""
        plant = self.editor.reading and self.editor.reading.plant
        others = {
            k: v for k, v in self.options.items() if k not in ("max_machines", "together", "apart")
        }
        try:
            return (
                with_usual_size(plant, plant_limits(others, plant), NO_POLICY).max_machines
                if plant
                else None
            )
        except InputError:
            return None

    def catch_up(self) -> None:
        if not self.editor.is_read:
            self.editor.read()
            self._compare_plants()

    def design(self, sweep: str | None, start: Mapping[str, Any] | None = None) -> None:
        """With a `start`, a sweep shows the point that the options name."""
        options = self.options

        def take(answer: Answer) -> None:
            swept = getattr(answer, "option", None)
            self._take_best(
                found_in(answer, options, options.get(swept) if swept and start else None)
            )
            self._carry_on(start)

        starting = {"start": start} if start and not (sweep or self._pins) else {}
        self._run(task_for(self.editor.plant(), {**options, **starting}, sweep), take)
        self.swept = parsed_sweep(sweep) if sweep else self.swept

    def show_point(self, point: int) -> None:
        if self.best and self.best.sweep:
            self._take_best(found_in(self.best.sweep, self.best.options, point))

    def trying(self) -> WhatIf:
        self.catch_up()
        if self.what_if is None or self.is_stale:
            raise InputError("There is no layout for these tables yet. Design one first.")
        return self.what_if

    def solve_the_rest(self) -> None:
        if not (pins := self.trying().trial.board.pins):
            raise InputError("Pin a machine first.")
        self._solve_around([pin.to_dict() for pin in pins], None)

    def _solve_around(self, pins: list[dict[str, str]], start: Mapping[str, Any] | None) -> None:
        best = self.best
        what_if = self.trying()
        assert best is not None
        options = {**best.options, "pin": pins}

        def take(answer: Answer) -> None:
            solved = found_in(answer, options)
            if solved.result.value is None:
                is_proven = solved.result.status == "infeasible"
                lead = "No layout can keep these pins." if is_proven else "No layout was found."
                raise InputError(" ".join([lead, *solved.result.notes[-1:]]))
            if what_if is not self.what_if:
                raise InputError("Another design was chosen meanwhile. Solve the rest again.")
            what_if.take(solved)

        starting = {"start": start} if start else {}
        self._run(task_for(best.result.plant, options | starting, None), take)

    def _take_best(self, found: Found) -> None:
        result = found.result
        boards = self.what_if.boards if self.what_if else []
        boards = [board for board in boards if board.fits(result.plant)]
        if result.value is not None:
            self.what_if = WhatIf(result, boards)
        self.best = found
        self.options = found.options if found.sweep else self.options
        self._compare_plants()

    def _compare_plants(self) -> None:
        """With no layout in the last design, the one before waits for the next."""
        if self.best is not None:
            plant = self.editor.read().plant
            designed = self.best.result.plant
            is_same = plant is not None and plant.fingerprint == designed.fingerprint
            self.is_stale = not is_same or self.best.result.value is None

    def _carry_on(self, start: Mapping[str, Any] | None) -> None:
        if not self.has_layout:
            return
        pins = self._pins
        layout = self._layout
        self._pins = None
        self._layout = None
        if pins:
            self._solve_around(pins, start)
        elif layout:
            with naming("The saved layout was left out"):
                self.trying().change(board_from(layout, self.trying().best.result.plant))
