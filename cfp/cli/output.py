"""How commands speak: results on standard output, everything else on standard error."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NoReturn

import typer

from cfp.core.ctrl_c import CtrlC
from cfp.core.errors import InputError
from cfp.core.jit.helpers import is_first_run
from cfp.core.loading import Preloader
from cfp.core.matrix.result import Result, Sweep
from cfp.core.plant.result import PlantResult
from cfp.core.run import Progress, relative_gap
from cfp.core.table import amount
from cfp.io import json_file
from cfp.reading import project_of
from cfp.report.matrix import terminal
from cfp.report.terminal import warning_lines
from cfp.report.text_tables import printable
from cfp.report.wording import number, percent_up
from cfp.saving import write, writer_for

Saver = Callable[[Any, Path], Path]

BAD_INPUT = 2
NO_DESIGN = 3
INTERRUPTED = 130
_SECONDS_BETWEEN_LINES = 2
# A first run waits in these stages, while another process compiles their kernel.
_COMPILING = ("enumeration", "branch and bound")


def say(text: str) -> None:
    with suppress(OSError):
        print(printable(text), file=sys.stderr, flush=True)


def warn_about(subject: object) -> None:
    for line in warning_lines(getattr(subject, "warnings", ())):
        say(line)


def check_outputs(kind: type, outputs: list[Path] | None, inputs: Iterable[str] = ()) -> list[Path]:
    """Refuse before the work starts what could not be saved after it."""
    inputs = [each for source in inputs for each in (source, *project_of(source).files)]
    for path in outputs or ():
        writer_for(kind, path)
        if any(path.resolve() == Path(each).resolve() for each in inputs):
            raise InputError(f"{path}: --out would overwrite the input")
    return outputs or []


@contextmanager
def live_line() -> Iterator[Callable[[str], None]]:
    """A status line with a clock on a terminal; elsewhere a plain line now and then."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import Progress as Display
        from rich.progress import SpinnerColumn, TextColumn, TimeElapsedColumn

        columns = (
            SpinnerColumn(),
            TimeElapsedColumn(),
            TextColumn("{task.description}", markup=False),
        )
        with Display(*columns, console=Console(stderr=True), transient=True) as display:
            task = display.add_task("starting")
            yield lambda text: display.update(task, description=text)
        return
    last = time.monotonic()

    def show(text: str) -> None:
        nonlocal last
        if time.monotonic() - last > _SECONDS_BETWEEN_LINES:
            last = time.monotonic()
            say(text)

    yield show


@contextmanager
def watching(outputs: list[Path]) -> Iterator[Callable[[Progress], None]]:
    """Shows a run's progress. Where a core is apt to be idle, it loads matplotlib."""
    loader = Preloader("cfp.report.plots")
    has_pictures = any(path.suffix.lower() in (".html", ".png", ".svg", ".pdf") for path in outputs)

    def watch(point: Progress) -> None:
        show(_described(point))
        is_proving = point.stage == "milp" and point.bound
        is_waiting = point.stage in _COMPILING and is_first_run()
        if has_pictures and (is_proving or is_waiting) and loader.ident is None:
            loader.start()

    with live_line() as show:
        yield watch


def _described(point: Progress) -> str:
    value, bound = (amount(n) if n and n >= 100 else number(n) for n in (point.value, point.bound))
    text = f"{point.stage or 'start'}: best {value}, bound {bound}"
    gap = relative_gap(point.value, point.bound)
    return text + ("" if gap is None else f", gap {percent_up(gap)}") + f" at {point.seconds:.1f} s"


def deliver(
    subject: Any, outputs: list[Path], as_json: bool, status: int = 0, save: Saver = write
) -> NoReturn:
    """Print, then save. Neither may keep the other from happening, nor one file the next.

    Nor may a first Ctrl-C.
    """
    ctrl_c = CtrlC()
    with ctrl_c.deferred():
        status = _print_and_save(subject, outputs, as_json, status, save)
    is_interrupted = subject.interrupted or ctrl_c.pressed_at is not None
    raise typer.Exit(INTERRUPTED if is_interrupted else status)


def _print_and_save(
    subject: Any, outputs: list[Path], as_json: bool, status: int, save: Saver
) -> int:
    with suppress(OSError):
        text = json_file.dump(subject.to_dict(), only_ascii=True) if as_json else str(subject)
        print(text.rstrip(), flush=True)
    has_design = not isinstance(subject, Result | Sweep) or _best(subject).solution is not None
    has_design = has_design and (not isinstance(subject, PlantResult) or bool(subject.cells))
    saved = []
    for path in outputs:
        try:
            saved.append(save(subject, path))
            say(f"Wrote {saved[-1]}")
        except InputError as error:
            say(f"Error: {error}")
            status = BAD_INPUT if has_design else status
    if outputs and not saved and not as_json and isinstance(subject, Result | Sweep):
        with suppress(OSError):
            print(terminal.left_out(_best(subject)), end="", flush=True)
    return status


def _best(subject: Result | Sweep) -> Result:
    return subject.best if isinstance(subject, Sweep) else subject
