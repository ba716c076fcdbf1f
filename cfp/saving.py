"""Which writer serves which kind of result and which file extension."""

import os
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

from cfp.core.comparison import Comparison
from cfp.core.errors import InputError
from cfp.core.instance import Instance
from cfp.core.presentation import Presentable
from cfp.core.result import Result, Sweep
from cfp.core.solution import Solution
from cfp.core.table import Table
from cfp.core.virtual.result import VirtualResult
from cfp.core.virtual.shop import Shop
from cfp.io import atomic, json_file
from cfp.io.cell_text import cells_as_text
from cfp.io.instance_text import classic_text, matrix_table
from cfp.report import cells, comparisons, plans, terminal
from cfp.report.text_tables import comma_separated, latex, markdown

Writer = Callable[[Any], str | bytes]


def _report(module: str) -> Any:
    """matplotlib, Jinja and XlsxWriter load only when a file needs them."""
    return import_module(f"cfp.report.{module}")


def _design(result: Result) -> Solution:
    if result.solution is None:
        raise InputError(f"there is no design to write, as the status is {result.status}")
    return result.solution


def _pictures(plot: str, check: Callable[[Any], object] = bool) -> dict[str, Writer]:
    def writer(kind: str) -> Writer:
        def draw(subject: Any) -> bytes:
            check(subject)
            plots = _report("plots")
            return bytes(plots.rendered(getattr(plots, plot), subject, kind))

        return draw

    return {".svg": writer("svg"), ".png": writer("png")}


def _json(subject: Any) -> str:
    return json_file.dump(subject.to_dict())


def _cell_text(result: Result) -> str:
    return cells_as_text(_design(result), cells.headline(result))


def _plan_workbook(result: VirtualResult) -> Any:
    summary = Table("Summary", ["Item", "Value"], plans.facts(result))
    return _report("workbook").tables_workbook([summary, *plans.tables(result)])


def _shop_workbook(shop: Shop) -> Any:
    from cfp.io.shop_workbook import shop_tables

    return _report("workbook").tables_workbook(shop_tables(shop))


_WRITERS: dict[type, dict[str, Writer]] = {
    Result: {
        ".json": _json,
        ".csv": lambda result: comma_separated(cells.assignments(_design(result))),
        ".xlsx": lambda result: _report("workbook").result_workbook(result),
        ".html": lambda result: _report("page").result_page(result),
        **_pictures("block_matrix", _design),
        ".txt": _cell_text,
    },
    Sweep: {
        ".json": _json,
        ".csv": lambda sweep: comma_separated(cells.sweep_table(sweep)),
        ".xlsx": lambda s: _report("workbook").result_workbook(s.best, cells.sweep_table(s)),
        ".html": lambda sweep: _report("page").sweep_page(sweep),
        **_pictures("sweep"),
        ".txt": lambda sweep: _cell_text(sweep.best),
    },
    VirtualResult: {
        ".json": _json,
        ".csv": lambda result: comma_separated(plans.operations(result)),
        ".xlsx": _plan_workbook,
        ".html": lambda result: _report("page").plan_page(result),
        **_pictures("loads"),
        ".txt": lambda result: f"{result}\n",
    },
    Comparison: {
        ".json": _json,
        ".csv": lambda comparison: comma_separated(comparisons.by_instance(comparison)),
        ".xlsx": lambda c: _report("workbook").tables_workbook(
            [*comparisons.tables(c), comparisons.runs(c)]
        ),
        ".html": lambda comparison: _report("page").comparison_page(comparison),
        **_pictures("comparison"),
        ".md": lambda comparison: "\n".join(map(markdown, comparisons.tables(comparison))),
        ".tex": lambda comparison: "\n".join(map(latex, comparisons.tables(comparison))),
        ".txt": lambda comparison: f"{comparison}\n",
    },
    Instance: {
        ".txt": classic_text,
        ".csv": lambda instance: comma_separated(matrix_table(instance)),
        ".xlsx": lambda instance: _report("workbook").tables_workbook([matrix_table(instance)]),
    },
    Shop: {".json": _json, ".xlsx": _shop_workbook},
}
# For each kind of result, the start of its functions' names in `terminal` and `page`.
_NAMES = {Result: "result", Sweep: "sweep", VirtualResult: "plan", Comparison: "comparison"}


def writer_for(kind: type, path: str | os.PathLike[str]) -> Writer:
    if kind not in _WRITERS:
        raise InputError(f"{path}: a {kind.__name__} cannot be written")
    writers = _WRITERS[kind]
    if (writer := writers.get(Path(path).suffix.lower())) is None:
        raise InputError(f"{path}: the name must end in one of {' '.join(writers)}")
    return writer


def write(subject: Instance | Shop | Presentable, path: str | os.PathLike[str]) -> None:
    """Write an instance, a shop or a result, whole or not at all, by the file's extension."""
    writer = writer_for(type(subject), path)
    try:
        content = writer(subject)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    atomic.write(path, content)


class _Presenter:
    def text(self, subject: Presentable) -> str:
        return str(getattr(terminal, f"{_NAMES[type(subject)]}_text")(subject))

    def html(self, subject: Presentable) -> str:
        return str(getattr(_report("page"), f"{_NAMES[type(subject)]}_page")(subject, brief=True))

    def save(self, subject: Presentable, path: str | os.PathLike[str]) -> None:
        write(subject, path)


Presentable._presenter = _Presenter()
