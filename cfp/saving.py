"""Which writer serves which kind of result and which file extension."""

import os
from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from cfp.core.comparison.comparison import Comparison, FigureRequest
from cfp.core.errors import InputError
from cfp.core.matrix.instance import Instance
from cfp.core.matrix.result import Result, Sweep
from cfp.core.matrix.solution import Solution
from cfp.core.plant.plant import Plant
from cfp.core.plant.result import PlantResult
from cfp.core.plant.sweep import PlantSweep
from cfp.core.presentation import Presentable, present_with
from cfp.core.virtual.result import VirtualResult
from cfp.core.virtual.shop import Shop
from cfp.io import atomic, json_file
from cfp.io.matrix.cell_text import cells_as_text
from cfp.io.matrix.instance_text import classic_text, matrix_table
from cfp.io.plant.plant_workbook import plant_tables
from cfp.report.comparison import facts as comparisons
from cfp.report.matrix import facts as matrix
from cfp.report.text_tables import comma_separated
from cfp.report.virtual import facts as virtual

Writer = Callable[[Any], str | bytes]


def _late(place: str) -> Any:
    """A report's function, loaded on first use, as few runs need matplotlib or Jinja."""
    module, _, name = f"cfp.report.{place}".rpartition(".")
    return lambda *given, **options: getattr(import_module(module), name)(*given, **options)


def _design(result: Result) -> Solution:
    if result.solution is None:
        raise InputError(f"there is no design to write, as the status is {result.status}")
    return result.solution


def _check_placement(result: PlantResult) -> None:
    if not result.cells:
        raise InputError(f"there is no layout to write, as the status is {result.status}")


def _placement_csv(result: PlantResult) -> str:
    _check_placement(result)
    return comma_separated(_late("plant.changes.placement")(result))


def _pictures(plot: str, check: Callable[[Any], object] = bool) -> dict[str, Writer]:
    def draw(kind: str, subject: Any) -> bytes:
        check(subject)
        return bytes(_late("plots.rendered")(_late(plot), subject, kind))

    return {f".{kind}": partial(draw, kind) for kind in ("svg", "png", "pdf")}


def _json(subject: Any) -> str:
    return json_file.dump(subject.to_dict())


def _text(subject: Presentable) -> str:
    return f"{subject}\n"


def _cell_text(result: Result) -> str:
    return cells_as_text(_design(result), matrix.headline(result))


def _shop_workbook(shop: Shop) -> Any:
    from cfp.io.virtual.shop_workbook import shop_tables

    return _late("workbook.tables_workbook")(shop_tables(shop))


_WRITERS: dict[type, dict[str, Writer]] = {
    Result: {
        ".json": _json,
        ".csv": lambda result: comma_separated(matrix.assignments(_design(result))),
        ".xlsx": _late("matrix.workbook.result_workbook"),
        ".html": _late("matrix.page.result_page"),
        **_pictures("matrix.plots.block_matrix", _design),
        ".txt": _cell_text,
    },
    Sweep: {
        ".json": _json,
        ".csv": lambda sweep: comma_separated(matrix.sweep_table(sweep)),
        ".xlsx": _late("matrix.workbook.sweep_workbook"),
        ".html": _late("matrix.page.sweep_page"),
        **_pictures("matrix.plots.sweep"),
        ".txt": lambda sweep: _cell_text(sweep.best),
    },
    PlantResult: {
        ".json": _json,
        ".csv": _placement_csv,
        ".xlsx": _late("plant.workbook.placement_workbook"),
        ".html": _late("plant.page.placement_page"),
        **_pictures("plant.plots.placement", _check_placement),
        ".txt": _text,
    },
    PlantSweep: {
        ".json": _json,
        ".csv": lambda sweep: comma_separated(_late("plant.sweeps.table")(sweep, False)),
        ".xlsx": _late("plant.workbook.sweep_workbook"),
        ".html": _late("plant.page.sweep_page"),
        **_pictures("plant.plots.sweep"),
        ".txt": _text,
    },
    VirtualResult: {
        ".json": _json,
        ".csv": lambda result: comma_separated(virtual.operations(result)),
        ".xlsx": _late("virtual.workbook.plan_workbook"),
        ".html": _late("virtual.page.plan_page"),
        **_pictures("virtual.plots.loads"),
        ".txt": _text,
    },
    Comparison: {
        ".json": _json,
        ".csv": lambda comparison: comma_separated(comparisons.by_instance(comparison)),
        ".xlsx": _late("comparison.workbook.comparison_workbook"),
        ".html": _late("comparison.page.comparison_page"),
        **_pictures("comparison.plots.overview"),
        ".md": _late("comparison.documents.comparison_markdown"),
        ".tex": _late("comparison.documents.comparison_latex"),
        ".txt": _text,
    },
    FigureRequest: _pictures("comparison.plots.requested"),
    Instance: {
        ".txt": classic_text,
        ".csv": lambda instance: comma_separated(matrix_table(instance)),
        ".xlsx": lambda instance: _late("workbook.tables_workbook")([matrix_table(instance)]),
    },
    Plant: {
        ".json": _json,
        ".xlsx": lambda plant: _late("workbook.tables_workbook")(plant_tables(plant)),
    },
    Shop: {".json": _json, ".xlsx": _shop_workbook},
}
_SUMMARIES: dict[type, Callable[[Any], str]] = {
    Result: _late("matrix.terminal.result_text"),
    Sweep: _late("matrix.terminal.sweep_text"),
    Comparison: _late("comparison.documents.comparison_text"),
    PlantResult: _late("plant.terminal.placement_text"),
    PlantSweep: _late("plant.terminal.sweep_text"),
    VirtualResult: _late("virtual.terminal.plan_text"),
}


def writer_for(kind: type, path: str | os.PathLike[str]) -> Writer:
    if kind not in _WRITERS:
        raise InputError(f"{path}: a {kind.__name__} cannot be written")
    writers = _WRITERS[kind]
    if (writer := writers.get(Path(path).suffix.lower())) is None:
        raise InputError(f"{path}: the name must end in one of {' '.join(writers)}")
    return writer


def write(subject: Instance | Plant | Shop | Presentable, path: str | os.PathLike[str]) -> Path:
    """Write a file, whole or not at all, in the format that its extension names.

    Parameters
    ----------
    subject
        An instance, a plant, a shop, or any result, sweep or comparison.
    path
        An instance takes .txt, .csv and .xlsx, and a plant or a shop .json and .xlsx. The others
        take .json, .csv, .xlsx, .html, .svg, .png, .pdf and .txt.

    Returns
    -------
    Path
        The file that was written. If another program has `cells.xlsx` open, as Excel may, that is
        `cells-2.xlsx` or the next free name, and the logger "cfp" has a warning.

    Examples
    --------
    >>> path = cfp.write(cfp.read("demo"), "demo.csv")
    >>> cfp.read(path).ones == cfp.read("demo").ones
    True
    """
    writer = writer_for(type(subject), path)
    try:
        content = writer(subject)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return atomic.save(path, content)


class _Presenter:
    def text(self, subject: Presentable) -> str:
        return _SUMMARIES[type(subject)](subject)

    def html(self, subject: Presentable) -> str:
        page: Any = _WRITERS[type(subject)][".html"]
        return str(page(subject, brief=True))

    def save(self, subject: Presentable, path: str | os.PathLike[str]) -> Path:
        return write(subject, path)


present_with(_Presenter())
